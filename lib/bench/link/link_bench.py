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

from harness import PROGRAM, SystemTest

SEEDS = range(1, 11)
IPV4, IPV6 = "10.70.0.1", "fd70::1"


def report(measure: str, value: str, target: str = "", met: bool = True) -> None:
    verdict = f"target {target}: {'met' if met else 'MISSED'}" if target else ""
    print(f"{measure:<52}{value:<34}{verdict}".rstrip(), flush=True)


def simulate(*options: object) -> Any:
    command = [str(word) for word in (PROGRAM, "sim", "--json", *options)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def goodput(*options: object) -> float:
    return float(simulate(*options)["goodput_bit_rate"])


def one_client() -> None:
    for traffic in "download", "upload":
        result = simulate("--traffic", traffic, "--turnaround", "2ms")
        share = result["goodput_bit_rate"] / result["ceiling_bit_rate"]
        report(f"One client, 2 ms turnaround, {traffic}",
               f"{result['goodput_bit_rate'] / 1e3:.1f} kbit/s, {share:.1%}", "95%", share >= 0.95)
    for turnaround in "30ms", "300ms":
        report(f"One client, {turnaround} turnaround",
               f"{goodput('--turnaround', turnaround) / 1e3:.1f} kbit/s")


def adaptation() -> None:
    frames = [("qpsk", 766), ("qpsk", 397), ("16qam", 1534), ("16qam", 766), ("16qam", 397)]
    for level in 6, 7, 8, 9, 10, 11, 11.5, 12, 12.5, 13, 14, 16, 18, 20:
        best, setting = max(
            (goodput("--esn0", level, "--modcod", modcod, "--frame-bytes", size,
                     "--burst-frames", count), f"{modcod} {count}x{size}")
            for (modcod, size), count in itertools.product(frames, (1, 2, 3, 5, 8, 11, 15)))
        adaptive = goodput("--esn0", level)
        report(f"{level} dB; best fixed: {setting}, {best / 1e3:.1f} kbit/s",
               f"{adaptive / 1e3:.1f} kbit/s, {adaptive / best:.1%}", "85%",
               adaptive >= 0.85 * best)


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
    busy = simulate("--hidden", "--clients", 250, "--warm-up", 200, "--duration", 1200)
    least = min(client["download_bit_rate"] for client in busy["clients"])
    report("250 clients all downloading",
           f"{busy['goodput_bit_rate'] / 1e3:.1f} kbit/s, fairness {busy['airtime_fairness']:.3f}",
           "all served", least > 0)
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
        rig.client.namespace.wait_for_ping(IPV4)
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
        idle = statistics.median(pings(rig, 30, IPV4))
        report("Live at 25 dB, idle ping, median", f"{idle:.1f} ms", "60 ms", idle <= 60)
        for control, name in itertools.product(("cubic", "bbr"), ("upload", "download")):
            flags = ["-R"] if name == "download" else []
            rate, beside = tcp_with_pings(rig, IPV4, "-C", control, *flags)
            report(f"Live at 25 dB, iperf3 TCP {name}, {control}", f"{rate / 1e3:.1f} kbit/s",
                   "240 kbit/s", rate >= 240e3)
            report("  ping beside it, median", f"{beside:.0f} ms", "1 s", beside <= 1000)
    with live_link(8) as rig:
        times = pings(rig, 20, "-s", 1232, IPV6)
        report("Live at 8 dB, 1280-byte IPv6 pings",
               f"{len(times)} of 20, median {statistics.median(times or [0]):.0f} ms", "work",
               len(times) == 20)
        rate, _ = tcp_with_pings(rig, IPV6)
        report("Live at 8 dB, iperf3 TCP over IPv6", f"{rate / 1e3:.1f} kbit/s", "work", rate > 0)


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
    parts = {"simulated": [one_client, adaptation, crowds], "live": [live_traffic, live_recovery]}
    for part in sys.argv[2:] or parts:
        for measure in parts[part]:
            measure()


if __name__ == "__main__":
    main()
