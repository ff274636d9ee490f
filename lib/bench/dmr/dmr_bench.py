# SPDX-License-Identifier: GPL-3.0-or-later
"""dmr_bench.py BUILD: the gaps in a DMR call that crosses the radio link beside a TCP transfer,
and, where the shared load tool is at hand, the server's CPU and delay beside a bare loop's."""

import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

from test_dmr import DmrSite

FRAMES = 500


def measure_gaps() -> None:
    site = DmrSite()
    site.setUp()
    try:
        site.start_site()
        for number, (name, talker, listener) in enumerate(
                [("to", site.home, site.hill), ("from", site.hill, site.home)], 1):
            times = [frame[0] for frame in site.relay_call(FRAMES, number, talker, listener)]
            gaps_ms = [1000 * (later - earlier) for earlier, later in zip(times, times[1:])]
            print(f"DMR call {name} the digipeater: {len(times)} of {FRAMES} frames, gaps p99 "
                  f"{statistics.quantiles(gaps_ms, n=100)[-1]:.0f} ms, worst {max(gaps_ms):.0f} ms")
    finally:
        site.doCleanups()


def measure_load(load_tool: Path, build: Path) -> None:
    for repeaters, calls in (1000, 100), (5000, 100):
        for server in (f"{build}/apps/hamnet70 dmr --config {{config}}",
                       f"{build}/lib/bench/bare_forwarder {{config}} {calls}"):
            result = json.loads(subprocess.check_output([
                sys.executable, load_tool, f"--server={server}", f"--repeaters={repeaters}",
                f"--streams={calls}"]))
            print(f"{Path(server.split()[0]).name:14} {repeaters} repeaters, {calls} calls: "
                  f"{result['cpu_us_per_datagram_fine']} us of CPU a datagram, "
                  f"p99 {result['p99_us']} us, loss {result['loss']}, {result['rss_mib']} MiB")


if __name__ == "__main__":
    measure_gaps()
    if "HAMNET70_SHARED" in os.environ:
        measure_load(Path(os.environ["HAMNET70_SHARED"], "dmr", "load.py"), Path(sys.argv[1]))
