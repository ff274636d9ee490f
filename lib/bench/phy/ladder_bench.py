# SPDX-License-Identifier: GPL-3.0-or-later
"""What each MODCOD carries beside Shannon's limit, and what combining repeats gains on a fading
channel."""

import json
import os
import subprocess
from typing import Any

import numpy as np
from numpy.typing import NDArray
from recording_files import with_crc

PROGRAM = os.environ["HAMNET70"]
RATE, SAMPLES_PER_SYMBOL = 400_000, 4
FADING_DB, FADING_BYTES, DOPPLER_HZ = 12, 500, 5
GROUPS, GROUP_FRAMES, COPIES = 60, 8, 4
Samples = NDArray[np.complex64]


def run(*arguments: str, given: bytes = b"") -> bytes:
    return subprocess.run([PROGRAM, *arguments], input=given, capture_output=True,
                          check=True).stdout


def new_frame(size: int, random: np.random.Generator) -> bytes:
    return bytes(with_crc(b"\x80" + random.bytes(size - 3)))


def encode(frames: list[bytes], modcod: str) -> Samples:
    lines = "".join(json.dumps({"frame": f.hex(), "modcod": modcod}) + "\n" for f in frames)
    return np.frombuffer(run("encode", "-", "--format=cf32", given=lines.encode()), np.complex64)


def decode(samples: Samples) -> list[dict[str, Any]]:
    lines = run("decode", "-", "--format=cf32", f"--rate={RATE}", "--json", given=samples.tobytes())
    return [json.loads(line) for line in lines.splitlines()]


def airtime_s(modcod: str, size: int) -> float:
    frame = new_frame(size, np.random.default_rng(1))
    return float(decode(encode([frame], modcod))[0]["duration_s"])


def print_rungs() -> None:
    print("| MODCOD | Es/N0 for 10% loss, dB | kbit/s | Of the limit |\n|---|--:|--:|--:|")
    for row in map(json.loads, run("modcods", "--json").splitlines()):
        size = min(1500, row["max_frame_bytes"])
        rate = size / 125 / airtime_s(row["name"], size)
        limit = 100 * np.log2(1 + 10 ** (row["esn0_db"] / 10))
        print(f"| `{row['name']}` | {row['esn0_db']:.1f} | {rate:.0f} | {rate / limit:.0%} |")


def faded(samples: Samples) -> Samples:
    """Rayleigh fading from 16 rays, and noise. It is the same channel each time."""
    random = np.random.default_rng(1)
    coarse_s = np.arange(0, samples.size / RATE + 0.01, 0.002)
    rays = [np.exp(2j * np.pi * (DOPPLER_HZ * np.cos(2 * np.pi * angle) * coarse_s + phase))
            for angle, phase in random.uniform(size=(16, 2))]
    gain = np.interp(np.arange(samples.size) / RATE, coarse_s, np.sum(rays, axis=0) / 4)
    deviation = 0.38 * np.sqrt(SAMPLES_PER_SYMBOL / 2 / 10 ** (FADING_DB / 10))
    noise = random.standard_normal(2 * samples.size, np.float32).view(np.complex64)
    return np.asarray(samples * gain + deviation * noise, np.complex64)


def fading_goodput(modcod: str, combine: bool) -> float:
    """Each group of frames is sent COPIES times. A frame costs the copies up to the first that
    arrives. Without combining, each copy is a different frame, so that none is recognised."""
    random = np.random.default_rng(2)
    frames: list[bytes] = []
    for _ in range(GROUPS):
        for copy in range(COPIES):
            frames += (frames[-GROUP_FRAMES:] if combine and copy > 0 else
                       [new_frame(FADING_BYTES, random) for _ in range(GROUP_FRAMES)])
    samples = encode(frames, modcod)
    starts_s = np.array([line["time_s"] for line in decode(samples)])
    arrived = np.zeros(len(frames), bool)
    for line in decode(faded(samples)):
        arrived[abs(starts_s - line["time_s"]).argmin()] = True
    by_copy = arrived.reshape(GROUPS, COPIES, GROUP_FRAMES)
    copies = np.where(by_copy.any(axis=1), by_copy.argmax(axis=1) + 1, COPIES).sum()
    delivered = by_copy.any(axis=1).sum()
    return float(delivered * FADING_BYTES / 125 / (copies * airtime_s(modcod, FADING_BYTES)))


def main() -> None:
    print_rungs()
    print("\n| MODCOD | Without combining, kbit/s | With |\n|---|--:|--:|")
    for modcod in "16qam-1/2", "16qam-3/4", "64qam-3/5", "64qam-3/4", "256qam-5/7":
        alone, combined = (fading_goodput(modcod, combine) for combine in (False, True))
        print(f"| `{modcod}` | {alone:.0f} | {combined:.0f} |")


if __name__ == "__main__":
    main()
