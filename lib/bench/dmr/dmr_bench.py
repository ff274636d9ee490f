# SPDX-License-Identifier: GPL-3.0-or-later
"""The gaps in a DMR call that crosses the radio link beside a TCP transfer."""

import statistics

from dmr_site import DmrSite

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


if __name__ == "__main__":
    measure_gaps()
