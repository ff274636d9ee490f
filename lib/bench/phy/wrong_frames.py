# SPDX-License-Identifier: GPL-3.0-or-later
"""wrong_frames.py PROGRAM [standard|ldpc]: counts wrong frames among a million damaged ones of each
kind, and in an hour of noise. Most are sent where the decoder is likeliest to be misled."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

# MODCOD, bytes, Es/N0 and frames to send.
STANDARD = [("qpsk", 32, 3.5, 450_000), ("qpsk", 64, 4.0, 300_000), ("qpsk", 64, 2.0, 200_000),
            ("qpsk", 256, 4.6, 100_000), ("qpsk", 256, 5.1, 100_000), ("16qam", 64, 9.8, 300_000),
            ("16qam", 64, 7.0, 100_000), ("16qam", 256, 10.7, 100_000),
            ("16qam", 1500, 11.6, 30_000)]
# Only short code words have neighbours near enough to be mistaken for them.
LDPC = [("256qam-7/8", 8, 14.5, 500_000), ("16qam-5/6", 8, 5.5, 400_000),
        ("64qam-5/6", 16, 12.5, 200_000), ("qpsk-3/4", 8, -0.3, 60_000),
        ("256qam-7/8", 40, 20.5, 50_000), ("256qam-7/8", 400, 22.6, 3_000)]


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


def count_wrong(program: str, trials: list[tuple[str, int, float, int]]) -> tuple[int, int]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda trial: simulate(program, *trial), trials))
    print("| MODCOD | Bytes | Es/N0 (dB) | Damaged | Rescued | Wrong |\n|---|---|---|---|---|---|")
    for row in results:
        print("| {modcod} | {bytes} | {esn0_db} | {damaged} | {rescued} | {wrong} |".format(**row))
    damaged, wrong = (sum(row[key] for row in results) for key in ("damaged", "wrong"))
    print(f"{wrong} wrong frames among {damaged} damaged; 2^-16 would be {damaged / 65536:.1f}")
    return damaged, wrong


def main(program: str, kind: str = "") -> int:
    failed = False
    if kind != "ldpc":
        damaged, wrong = count_wrong(program, STANDARD)
        failed |= wrong > damaged / 65536
    if kind != "standard":
        failed |= count_wrong(program, LDPC)[1] > 0
    from_noise = frames_in_an_hour_of_noise(program)
    print(f"{from_noise} frames in an hour of noise")
    return int(failed or from_noise > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
