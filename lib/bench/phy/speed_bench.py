# SPDX-License-Identifier: GPL-3.0-or-later
"""speed_bench.py BUILD: the symbols that `decode` handles in a CPU second, on a busy and on an idle
channel, beside a receiver made of liquid-dsp and libfec."""

import json
import random
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from recording_files import DATA, frame

Signal = NDArray[np.complex64]

SAMPLES_PER_SYMBOL = 4
ESN0_DB = 20
BURSTS, FRAMES_IN_BURST, COPIES = 4, 15, 40
RUNS = 3


def busy_channel(program: Path) -> Signal:
    generator = random.Random(1)
    payload_bytes = 1500 - len(frame(DATA, b""))
    frames = [frame(DATA, generator.randbytes(payload_bytes), over=number == FRAMES_IN_BURST - 1)
              for _ in range(BURSTS) for number in range(FRAMES_IN_BURST)]
    lines = [json.dumps({"frame": each.hex(), "modcod": "16qam"}) for each in frames]
    return np.frombuffer(subprocess.check_output(
        [program, "encode", "-", "--format=cf32"], input="\n".join(lines).encode()), np.complex64)


def noise_for(signal: Signal) -> Signal:
    power = np.mean(np.abs(signal[signal != 0]) ** 2) * SAMPLES_PER_SYMBOL / 10 ** (ESN0_DB / 10)
    parts = np.random.default_rng(1).normal(0, np.sqrt(power / 2), 2 * signal.size)
    return parts.astype(np.float32).view(np.complex64)


def cpu_seconds_to_decode(program: Path, recording: str, frames: int) -> float:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    lines = subprocess.run([program, "decode", recording, "--rate=400k", "--json"], check=True,
                           capture_output=True).stdout.splitlines()
    if len(lines) != frames:
        sys.exit(f"{len(lines)} frames were decoded, and {frames} sent")
    return spent() - before


def main(build: Path) -> None:
    baseline = max(float(subprocess.check_output(build / "lib/bench/liquid_receiver"))
                   for _ in range(RUNS))
    print(f"liquid-dsp and libfec   {baseline / 1e6:5.1f} Msym a CPU second")
    program = build / "apps/hamnet70"
    signal = busy_channel(program)
    noise = noise_for(signal)
    for name, samples, frames in (("busy", signal + noise, BURSTS * FRAMES_IN_BURST * COPIES),
                                  ("idle", noise, 0)):
        with tempfile.NamedTemporaryFile(suffix=".cf32") as recording:
            np.tile(samples, COPIES).tofile(recording.name)
            cpu_s = min(cpu_seconds_to_decode(program, recording.name, frames) for _ in range(RUNS))
        rate = COPIES * samples.size / SAMPLES_PER_SYMBOL / cpu_s
        print(f"decode, {name} channel    {rate / 1e6:5.1f} Msym a CPU second: "
              f"{rate / baseline:.1f} times as many")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
