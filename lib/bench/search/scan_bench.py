# SPDX-License-Identifier: GPL-3.0-or-later
"""What `scan` finds at an Es/N0 of 0 dB, and its speed and memory, at 2.4 MS/s."""

import dataclasses
import json
import pathlib
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio.hamnet70 import modem

RATE = 2_400_000
NOISE_RMS = 0.03
TRIALS = 10


@dataclasses.dataclass
class Station:
    offset_hz: float
    symbol_rate: float
    esn0_db: float = 20
    modcod: str = "16qam-3/4"
    frame_bytes: int = 500
    gap_symbols: int = 300

    def burst(self, rng: np.random.Generator) -> Any:
        frame = modem.build_frame("N0CALL", "*", rng.bytes(self.frame_bytes - 10))
        samples = modem.modulate([frame], self.modcod, RATE, self.symbol_rate,
                                 offset=self.offset_hz)
        gain = NOISE_RMS / 0.38 * (self.symbol_rate / RATE * 10 ** (self.esn0_db / 10)) ** 0.5
        return np.pad(gain * samples, (round(self.gap_symbols * RATE / self.symbol_rate), 0))


def record(path: pathlib.Path, signal: Any, rng: np.random.Generator, others: Sequence[Any] = (),
           repeats: int = 1) -> None:
    samples = modem.channel(signal, 0, RATE, RATE / 2, amplitude=NOISE_RMS / 2 ** 0.5,
                            interference=others, seed=rng)
    packed = np.clip(np.rint(samples.view(np.float32) * 4096), -32768, 32767).astype("<i2")
    with path.open("wb") as file:
        for _ in range(repeats):
            file.write(packed)


def scan(program: str, path: pathlib.Path) -> tuple[list[dict[str, Any]], float, float]:
    """The channels, the processor's seconds and the megabytes."""
    done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", program, "scan", path, "--json",
                           f"--rate={RATE}"], capture_output=True, text=True, check=True)
    user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
    return list(map(json.loads, done.stdout.splitlines())), user + system, kilobytes / 1e3


def weak_stations(program: str, path: pathlib.Path, count: int, frame_bytes: int) -> None:
    print(f"{count} of {frame_bytes} bytes, in qpsk-3/8 at 0 dB:\n")
    print(f"| ksym/s | Found, of {TRIALS} | Frames counted | Channels that are not there |")
    print("|--:" * 4 + "|")
    for symbol_rate in 10e3, 23.7e3, 56e3, 100e3, 333.3e3, 1000e3:
        rng = np.random.default_rng(1)
        found = frames = false = 0
        for _ in range(TRIALS):
            offset_hz = rng.uniform(-1, 1) * (RATE / 2 - 0.7 * symbol_rate)
            station = Station(offset_hz, symbol_rate, 0, "qpsk-3/8", frame_bytes, 1000)
            record(path, np.concatenate([station.burst(rng) for _ in range(count)]), rng)
            rows, _, _ = scan(program, path)
            right = [row for row in rows if abs(row["symbol_rate"] / symbol_rate - 1) < 0.002
                     and abs(row["offset_hz"] - offset_hz) < 0.02 * symbol_rate][:1]
            found += len(right)
            frames += sum(row["frames"] for row in right)
            false += len(rows) - len(right)
        print(f"| {symbol_rate / 1e3:g} | {found} | {frames} of {count * TRIALS} | {false} |")
    print()


def speed(program: str, path: pathlib.Path) -> None:
    others = [kind(side * (310e3 + 100e3 * i + shift), 10 + i) for i in range(8) for side in (-1, 1)
              for kind, shift in ((modem.Fm, 0), (modem.Dmr, 37.5e3))]
    bands: list[tuple[str, list[Station], list[Any], int]] = [
        ("Noise", [], [], 5),
        ("Three busy stations: 56, 100 and 400 ksym/s",
         [Station(-700e3, 56e3), Station(100e3, 100e3), Station(650e3, 400e3)], [], 5),
        ("The same for a minute",
         [Station(-700e3, 56e3), Station(100e3, 100e3), Station(650e3, 400e3)], [], 30),
        ("One at 100 ksym/s, among 16 FM and 16 DMR stations", [Station(0, 100e3)], others, 5),
        ("15 at 100 ksym/s, which fill the band",
         [Station(150e3 * i, 100e3) for i in range(-7, 8)], [], 5),
        ("One at 1000 ksym/s and 0 dB", [Station(300e3, 1e6, 0, "qpsk-3/8")], [], 5),
    ]
    print("| In the band | Channels | Frames counted | Times real time | Memory |")
    print("|---" + "|--:" * 4 + "|")
    for name, stations, interference, repeats in bands:
        rng = np.random.default_rng(1)
        signal, sent = np.zeros(2 * RATE, np.complex64), 0
        for station in stations:
            at = int(rng.integers(RATE // 100))
            while at + (burst := station.burst(rng)).size < signal.size:
                signal[at:at + burst.size] += burst
                at += burst.size
                sent += repeats
        record(path, signal, rng, interference, repeats)
        rows, seconds, megabytes = scan(program, path)
        print(f"| {name} | {len(rows)} | {sum(row['frames'] for row in rows)} of {sent} | "
              f"{2 * repeats / seconds:.1f} | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        rig = f"{sys.argv[1]}/apps/hamnet70", pathlib.Path(folder, "band.cs16")
        weak_stations(*rig, count=5, frame_bytes=60)
        weak_stations(*rig, count=1, frame_bytes=11)
        speed(*rig)
