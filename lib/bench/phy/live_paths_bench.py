# SPDX-License-Identifier: GPL-3.0-or-later
"""live_paths_bench.py BUILD [CASE...]: TCP between two live stations, through echoes, beside
neighbours and in a wide channel, with nothing set by hand. It needs root or user namespaces, and
iperf3."""

import json
import sys

from harness import DIGIPEATER_IPV4, SystemTest

SECONDS = 20
# The symbol rate, the channel's options, and the kbit/s to reach.
CASES = {
    "wide": ("800k", "--esn0=25", 4000),
    "town-400k": ("400k", "--esn0=20 --terrain=town", 1295),
    "town-800k": ("800k", "--esn0=20 --terrain=town", 2485),
    "hills": ("100k", "--esn0=20 --terrain=hills", 329),
    "hills-800k": ("800k", "--esn0=20 --terrain=hills", 2520),
    "town-car": ("100k", "--esn0=20 --terrain=town,50", 207),
    "town-car-400k": ("400k", "--esn0=20 --terrain=town,50", 749),
    "hills-car": ("100k", "--esn0=20 --terrain=hills,50", 207),
    "dmr-repeater": ("100k", "--esn0=20 --dmr=12k,0", 315),
    "strong-dmr-repeater": ("100k", "--esn0=20 --dmr=12k,20", 287),
    "dmr-handheld": ("100k", "--esn0=20 --dmr=-20k,10,1", 308),
    "fm-speech": ("100k", "--esn0=20 --fm=-25k,6", 315),
    "dmr-in-a-car": ("100k", "--esn0=20 --dmr=12k,0,2,20", 259),
}


def download_kbit_per_s(symbol_rate: str, channel: str) -> float:
    rig = SystemTest()
    rig.setUp()
    try:
        rate = f"--symbol-rate={symbol_rate}"
        air = rig.start_air(rate, "--cfo=1k", *channel.split())
        digipeater = rig.start_station("digipeater", "N0DIGI", air.radio(), rate)
        client = rig.start_station("client", "N0CALL", air.radio(), rate)
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        rig.start("iperf3", "-s", "-1", "--forceflush",
                  namespace=digipeater.namespace).wait_for("listening")
        iperf = rig.start("iperf3", "-c", DIGIPEATER_IPV4, "-t", SECONDS, "-J", "-l", "4K", "-R",
                          "-C", "cubic", namespace=client.namespace)
        iperf.wait()
        return float(json.loads(iperf.stdout())["end"]["sum_received"]["bits_per_second"]) / 1e3
    finally:
        rig.doCleanups()


def main(names: list[str]) -> None:
    for name in names or CASES:
        symbol_rate, channel, target = CASES[name]
        rate = download_kbit_per_s(symbol_rate, channel)
        print(f"{name:<22}{rate:6.0f} kbit/s   target {target}: "
              f"{'met' if rate >= target else 'MISSED'}", flush=True)


if __name__ == "__main__":
    main(sys.argv[2:])
