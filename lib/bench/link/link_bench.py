# SPDX-License-Identifier: GPL-3.0-or-later
"""The link layer's figures, simulated and live, each beside its target.

./run bench link runs both parts. The words "simulated" and "live" after the build folder choose.
The live part needs root or user namespaces, and iperf3.
"""

import itertools
import json
import re
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from harness import DIGIPEATER_IPV4, PROGRAM, SystemTest

SEEDS = range(1, 11)


def report(measure: str, value: str, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{measure:<56}{value:<34}{verdict}".rstrip(), flush=True)


def simulate(*options: object) -> Any:
    command = [str(word) for word in (PROGRAM, "sim", "--json", *options)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def goodput(*options: object) -> float:
    return float(simulate(*options)["goodput_bit_rate"])


def one_client() -> None:
    for traffic in "download", "upload":
        report(f"One client, {traffic}", f"{goodput('--traffic', traffic) / 1e3:.1f} kbit/s")
    result = simulate("--no-extensions")
    share = result["goodput_bit_rate"] / result["ceiling_bit_rate"]
    report("One plain client", f"{result['goodput_bit_rate'] / 1e3:.1f} kbit/s, {share:.1%}", "95%",
           share >= 0.95)
    for turnaround in "30ms", "300ms":
        report(f"One client, {turnaround} turnaround",
               f"{goodput('--turnaround', turnaround) / 1e3:.1f} kbit/s")


def efficiency() -> None:
    lossless = goodput()
    for loss in 0.05, 0.1, 0.2, 0.3, 0.5:
        rate = goodput("--loss", loss)
        share = rate / (1 - loss) / lossless
        report(f"{loss:.0%} of all frames lost", f"{rate / 1e3:.1f} kbit/s, {share:.1%}",
               "85%" if loss <= 0.3 else "", share >= 0.85)
    for size in 60, 100, 200:
        rate = goodput("--packet-size", size)
        report(f"Packets of {size} bytes", f"{rate / 1e3:.1f} kbit/s, {rate / lossless:.1%}", "85%",
               rate >= 0.85 * lossless)


def adaptation() -> None:
    listed = subprocess.check_output([PROGRAM, "modcods", "--json"]).splitlines()
    needs_db = {row["name"]: row["esn0_db"] for row in map(json.loads, listed)}
    shares = {}
    for level in (step / 2 for step in range(-4, 55)):
        near = [name for name, needed in needs_db.items() if -1 < min(level, 24) - needed < 3]
        best = max(goodput("--esn0", level, "--modcod", name) for name in near)
        shares[level] = goodput("--esn0", level) / best
    worst = min(shares, key=lambda level: shares[level])
    report("Adaptation from -2 to 27 dB, of the best fixed MODCOD",
           f"at least {shares[worst]:.1%}, at {worst} dB", "92%", shares[worst] >= 0.92)


def crowds() -> None:
    alone = goodput()
    for idle in 49, 249:
        results = [simulate("--hidden", "--group", f"count={idle},traffic=idle", "--group",
                            "traffic=download", "--warm-up", 30 if idle == 49 else 90,
                            "--duration", 60, "--seed", seed)
                   for seed in SEEDS]
        times = [result["all_connected_after_s"] or float("inf") for result in results]
        share = min(result["goodput_bit_rate"] for result in results) / alone
        report(f"{idle + 1} clients switched on together, all connected",
               f"median {statistics.median(times):.1f} s, worst {max(times):.1f} s",
               "30 s" if idle == 49 else "all", max(times) <= (30 if idle == 49 else 90))
        report(f"The last of them, with {idle} idle", f"{share:.1%} of its rate alone",
               "75%" if idle == 49 else "", share >= 0.75)
    times = [simulate("--hidden", "--clients", 50, "--traffic", "idle", "--turnaround", "100ms",
                      "--duration", 40, "--seed", seed)["all_connected_after_s"] or float("inf")
             for seed in SEEDS]
    report("50 clients with a turnaround of 100 ms",
           f"median {statistics.median(times):.1f} s, worst {max(times):.1f} s", "23 s",
           max(times) <= 23)
    busy = simulate("--hidden", "--clients", 250, "--warm-up", 200, "--duration", 1200)
    least = min(client["download_bit_rate"] for client in busy["clients"])
    report("250 clients all downloading",
           f"{busy['goodput_bit_rate'] / 1e3:.1f} kbit/s, fairness {busy['airtime_fairness']:.3f}",
           "all served", least > 0)
    times = [simulate("--hidden", "--clients=250", "--traffic=download+upload", "--seed", seed,
                      "--duration", 40)["all_connected_after_s"] or float("inf") for seed in SEEDS]
    report("250 clients busy both ways, all connected",
           f"median {statistics.median(times):.1f} s, worst {max(times):.1f} s", "60 s",
           max(times) <= 60)
    calls = simulate("--clients", 8, "--traffic", "voice")["clients"]
    worst_s = max(client["voice_delay"]["p95_s"] for client in calls)
    report("Eight calls, one way, 95%", f"{worst_s:.3f} s", "0.15 s", worst_s <= 0.15)
    voice = simulate("--group", "traffic=voice", "--group", "traffic=download")["clients"][0]
    report("Voice beside another client's download, one way",
           "median {median_s:.3f} s, 95% {p95_s:.3f} s".format(**voice["voice_delay"]))


@contextmanager
def live_link(esn0_db: float) -> Iterator[Any]:
    """The system tests' rig, with a channel and a connected digipeater and client."""
    rig = SystemTest()
    rig.setUp()
    try:
        rig.air = rig.start_air("--esn0", esn0_db, "--cfo", 1000)
        rig.digipeater = rig.start_station("digipeater", "N0DIGI", rig.air.radio())
        rig.client = rig.start_station("client", "N0CALL", rig.air.radio())
        rig.client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        yield rig
    finally:
        rig.doCleanups()


def pings(rig: Any, count: int, *options: object) -> list[float]:
    output = rig.client.namespace.run("ping", "-n", "-c", count, *options).stdout
    return [float(value) for value in re.findall(r"time=([\d.]+)", output)]


def tcp_with_pings(rig: Any, address: str, *options: str) -> tuple[float, float]:
    """The receiver's bit rate over 30 s, and the median of the pings beside it."""
    server = rig.start("iperf3", "-s", "-1", "--forceflush",
                       namespace=rig.digipeater.namespace).wait_for("listening")
    iperf = rig.start("iperf3", "-c", address, "-t", 30, "-J", "-l", "4K", *options,
                      namespace=rig.client.namespace)
    time.sleep(3)
    times = pings(rig, 25, address)
    iperf.wait()
    server.wait()
    rate = json.loads(iperf.stdout())["end"]["sum_received"]["bits_per_second"]
    return rate, statistics.median(times)


def live_traffic() -> None:
    with live_link(25) as rig:
        idle = statistics.median(pings(rig, 30, DIGIPEATER_IPV4))
        report("Live at 25 dB, idle ping, median", f"{idle:.1f} ms", "60 ms", idle <= 60)
        for control, name in itertools.product(("cubic", "bbr"), ("upload", "download")):
            flags = ["-R"] if name == "download" else []
            rate, beside = tcp_with_pings(rig, DIGIPEATER_IPV4, "-C", control, *flags)
            report(f"Live at 25 dB, iperf3 TCP {name}, {control}", f"{rate / 1e3:.1f} kbit/s",
                   "510 kbit/s", rate >= 510e3)
            report("  ping beside it, median", f"{beside:.0f} ms", "300 ms", beside <= 300)


def live_levels() -> None:
    for level, target in (0, 40), (3, 78), (8, 168), (12, 250), (16, 325), (20, 400):
        with live_link(level) as rig:
            rate, beside = tcp_with_pings(rig, DIGIPEATER_IPV4, "-C", "cubic", "-R")
            report(f"Live at {level} dB, iperf3 TCP download",
                   f"{rate / 1e3:.1f} kbit/s, ping {beside:.0f} ms", f"{target} kbit/s",
                   rate >= 1e3 * target)


def live_recovery() -> None:
    def restart(rig: Any, role: str, call: str) -> None:
        old = getattr(rig, role)
        old.stop(signal.SIGKILL)
        time.sleep(3)
        setattr(rig, role, rig.start_station(role, call, rig.air.radio(), namespace=old.namespace))

    def fade(rig: Any, length_s: float) -> None:
        rig.air.control("--loss", 100)
        time.sleep(length_s)
        rig.air.control("--loss", 0)

    faults: dict[str, Callable[[Any], object]] = {
        "a deleted interface": lambda rig: rig.client.namespace.run("ip", "link", "del", "hn0"),
        "a killed client": lambda rig: restart(rig, "client", "N0CALL"),
        "a killed digipeater": lambda rig: restart(rig, "digipeater", "N0DIGI"),
        "a fade of 10 s": lambda rig: fade(rig, 10),
        "a fade of 40 s": lambda rig: fade(rig, 40)}
    with live_link(25) as rig:
        for name, fault in faults.items():
            fault(rig)
            start = time.monotonic()
            rig.digipeater.namespace.wait_for_ping("10.70.0.2", "-W", 0.5)
            took_s = time.monotonic() - start
            report(f"Live, first ping after {name}", f"{took_s:.1f} s", "10 s", took_s <= 10)


def main() -> None:
    parts = {"simulated": [one_client, efficiency, adaptation, crowds],
             "live": [live_traffic, live_levels, live_recovery]}
    for part in sys.argv[2:] or parts:
        for measure in parts[part]:
            measure()


if __name__ == "__main__":
    main()
