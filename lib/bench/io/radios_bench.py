# SPDX-License-Identifier: GPL-3.0-or-later
"""Ping time, TCP goodput and CPU load of two stations, for each pair of radio stand-ins."""

import json
import os
import pathlib
import re
import statistics
import sys
import time
from typing import Any

from harness import DIGIPEATER_IPV4
from radio_stations import RadioTest
from standin_radios import CALLSIGNS

PAIRS = [("hackrf", "hackrf"), ("hackrf", "uhd"), ("pluto", "pluto"), ("uhd", "uhd"),
         ("soapy", "soapy")]
PINGS = 40
TCP_SECONDS = 20


def cpu_seconds(station: Any) -> float:
    fields = pathlib.Path(f"/proc/{station.popen.pid}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def turnaround_ms(frames: list[dict[str, Any]]) -> float:
    """The median time from the end of a poll to the start of the client's answer."""
    digipeater = CALLSIGNS[0]
    return statistics.median(
        1e3 * float(answer["time_s"] - poll["time_s"] - poll["duration_s"])
        for poll, answer in zip(frames, frames[1:])
        if (poll["src"], answer["dst"]) == (digipeater,) * 2)


def measure(rig: Any, digipeater_radio: str, client_radio: str) -> str:
    address = DIGIPEATER_IPV4
    digipeater = rig.station("digipeater", digipeater_radio)
    client = rig.station("client", client_radio)
    client.namespace.wait_for_ping(address)
    monitor = rig.monitor("--json")
    pings = client.namespace.run("ping", "-n", f"-c{PINGS}", "-i0.23", address).stdout
    times_ms = [float(value) for value in re.findall(r"time=([\d.]+)", pings)]
    monitor.stop()

    server = rig.start("iperf3", "-s", "-1", "--forceflush", namespace=digipeater.namespace)
    server.wait_for("listening")
    started, cpu_before = time.monotonic(), cpu_seconds(client)
    report = client.namespace.run("iperf3", "-c", address, "-J", "-l1k", f"-t{TCP_SECONDS}").stdout
    load = (cpu_seconds(client) - cpu_before) / (time.monotonic() - started)
    goodput = json.loads(report)["end"]["sum_received"]["bits_per_second"]
    return (f"| {digipeater_radio} | {client_radio} | "
            f"{turnaround_ms(monitor.json_lines()):.0f} ms | "
            f"{statistics.median(times_ms):.0f} ms | {len(times_ms)} of {PINGS} | "
            f"{goodput / 1e3:.0f} kbit/s | {load:.0%} |")


def main() -> None:
    build = pathlib.Path(sys.argv[1]).resolve()
    if os.geteuid() != 0 or not (build / "standins").is_dir():
        print("The radio benchmark needs root, and the stand-ins that ./run test builds.")
        return
    print("| Digipeater | Client | Turnaround | Ping | Answered | TCP | Client's CPU |")
    print("|---" * 7 + "|")
    for pair in PAIRS:
        rig = RadioTest()
        try:
            rig.setUp()
            print(measure(rig, *pair), flush=True)
        finally:
            rig.doCleanups()


if __name__ == "__main__":
    main()
