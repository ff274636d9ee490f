# SPDX-License-Identifier: GPL-3.0-or-later
"""wrong_frames.py PROGRAM: counts wrong frames among a million damaged ones, and in an hour of
noise. Most of the frames are sent where the decoder tries the most paths."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

# MODCOD, bytes, Es/N0 and frames to send.
TRIALS = [("qpsk", 32, 3.5, 450_000), ("qpsk", 64, 4.0, 300_000), ("qpsk", 64, 2.0, 200_000),
          ("qpsk", 256, 4.6, 100_000), ("qpsk", 256, 5.1, 100_000), ("16qam", 64, 9.8, 300_000),
          ("16qam", 64, 7.0, 100_000), ("16qam", 256, 10.7, 100_000), ("16qam", 1500, 11.6, 30_000)]


def simulate(program: str, modcod: str, size: int, esn0_db: float, frames: int) -> dict[str, int]:
    result: dict[str, int] = json.loads(subprocess.check_output([
        program, "sim", "modem", "--json", f"--modcod={modcod}", f"--bytes={size}",
        f"--esn0={esn0_db}", f"--frames={frames}"]))
    return result


def frames_in_an_hour_of_noise(program: str) -> int:
    hour_of_cs8_bytes = 3600 * 400_000 * 2
    with subprocess.Popen(["head", f"--bytes={hour_of_cs8_bytes}", "/dev/urandom"],
                          stdout=subprocess.PIPE) as noise:
        return len(subprocess.check_output(
            [program, "decode", "-", "--format=cs8", "--rate=400k", "--json"],
            stdin=noise.stdout).splitlines())


def main(program: str) -> int:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda trial: simulate(program, *trial), TRIALS))
    print("| MODCOD | Bytes | Es/N0 (dB) | Damaged | Rescued | Wrong |\n|---|---|---|---|---|---|")
    for row in results:
        print("| {modcod} | {bytes} | {esn0_db} | {damaged} | {rescued} | {wrong} |".format(**row))
    damaged, wrong = (sum(row[key] for row in results) for key in ("damaged", "wrong"))
    print(f"{wrong} wrong frames among {damaged} damaged; 2^-16 would be {damaged / 65536:.1f}")
    from_noise = frames_in_an_hour_of_noise(program)
    print(f"{from_noise} frames in an hour of noise")
    return int(wrong > damaged / 65536 or from_noise > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
