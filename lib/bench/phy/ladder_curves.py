# SPDX-License-Identifier: GPL-3.0-or-later
"""ladder_curves.py PROGRAM: measures where each LDPC MODCOD loses one frame in ten, and prints the
rows of the table in lib/phy/format/loss_curves.cc. Its present rows are the first guess."""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import NormalDist

SOURCE = (Path(__file__).parents[2] / "phy/format/loss_curves.cc").read_text()
FRAMES = 400, 300, 200, 100, 50  # for each length and level


def numbers_of(name: str) -> list[float]:
    text = SOURCE.split(name + "{")[1].split(";")[0]
    return [float(number) for number in re.findall(r"-?[\d.]+", re.sub("//.*", "", text))]


def threshold_db(program: str, name: str, size: int, frames: int, level_db: float,
                 spread_db: float) -> float:
    """Newton's method on the normal curve; the result is the mean of three good steps."""
    deviations = NormalDist().inv_cdf
    good: list[float] = []
    for seed in range(1, 20):
        lost = json.loads(subprocess.check_output([
            program, "sim", "modem", "--json", f"--modcod={name}", f"--bytes={size}",
            f"--esn0={level_db:.3f}", f"--frames={frames}", f"--seed={seed}"]))["lost"]
        loss = (lost + 0.5) / (frames + 1)
        level_db += spread_db * (deviations(loss) - deviations(0.1))
        if 0.025 < loss < 0.3:
            good.append(level_db)
        if len(good) == 3:
            return sum(good) / 3
    raise RuntimeError(f"no threshold for {size} bytes in {name}")


def main(program: str) -> None:
    listed = subprocess.check_output([program, "modcods", "--json"]).splitlines()
    names = [name for line in listed if "-" in (name := json.loads(line)["name"])]
    sizes, guesses = numbers_of("measured_bytes"), numbers_of("ladder_thresholds_db")

    def row(rung: int) -> str:
        levels = [threshold_db(program, names[rung], int(size), frames, guess, spread)
                  for size, frames, guess, spread in
                  zip(sizes, FRAMES, guesses[len(sizes) * rung:], numbers_of("ladder_spreads_db"))]
        return "    { " + ", ".join(f"{level:.2f}" for level in levels) + f" }}, // {names[rung]}"

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for line in pool.map(row, range(len(names))):
            print(line, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
