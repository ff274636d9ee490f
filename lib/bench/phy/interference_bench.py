# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames lost beside other users of the band, in an LDPC MODCOD and in the standard's."""

import json
import os
import subprocess

CHANNELS = {
    "A carrier at +20 dB": "--carrier=21.3k,20",
    "Four carriers at 0 to +20 dB":
        "--carrier=-41k,0 --carrier=-9k,20 --carrier=17k,6 --carrier=38k,12",
    "A carrier at +20 dB that drifts by 8 kHz a second": "--carrier=-20k,20,8k",
    "FM speech at +6 dB": "--fm=-25k,6",
    "A DMR repeater at 0 dB": "--dmr=12k,0",
    "100 impulses a second at +40 dB": "--impulses=100,40",
    "500 impulses a second at +15 dB": "--impulses=500,15",
    "A carrier at +20 dB, FM at +6 dB and 100 impulses a second":
        "--carrier=21.3k,20 --fm=-25k,6 --impulses=100,25",
}
FRAMES = 200


def lost(modcod: str, channel: str) -> str:
    report = subprocess.run(
        [os.environ["HAMNET70"], "sim", "modem", "--json", f"--modcod={modcod}", "--bytes=1400",
         "--esn0=20", f"--frames={FRAMES}", *channel.split()], capture_output=True, check=True)
    return f"{json.loads(report.stdout)['lost'] / FRAMES:.1%}"


if __name__ == "__main__":
    print("| In the channel | `16qam-3/4` | The standard's `16qam` |\n|---|--:|--:|")
    for name, options in CHANNELS.items():
        print(f"| {name} | {lost('16qam-3/4', options)} | {lost('16qam', options)} |", flush=True)
