# SPDX-License-Identifier: GPL-3.0-or-later
"""loss_curves.py PROGRAM PICTURE: measures frame loss against Es/N0, and draws the curves."""

import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from matplotlib.figure import Figure

SEED = 1
MOST_FRAMES, ENOUGH_LOST = 10_000, 300


@dataclass(frozen=True)
class Curve:
    label: str
    modcod: str
    frame_bytes: int
    first_db: float


@dataclass(frozen=True)
class Point:
    esn0_db: float
    loss: float
    # What a receiver with our synchronisation but only the best Viterbi path would lose.
    plain_loss: float


CURVES = [Curve("QPSK, 256 bytes", "qpsk", 256, 4.2),
          Curve("16-QAM, 1500 bytes", "16qam", 1500, 11.0)]


def measure(program: str, curve: Curve, esn0_db: float) -> Point:
    result = json.loads(subprocess.check_output([
        program, "sim", "modem", "--json", f"--modcod={curve.modcod}",
        f"--bytes={curve.frame_bytes}", f"--esn0={esn0_db:.1f}", f"--seed={SEED}",
        f"--frames={MOST_FRAMES}", f"--enough-lost={ENOUGH_LOST}"]))
    return Point(esn0_db, result["lost"] / result["sent"],
                 (result["lost"] + result["rescued"]) / result["sent"])


def one_tenth_db(levels_db: list[float], losses: list[float]) -> float:
    """Where the curve crosses 10% loss, interpolated on the logarithmic scale."""
    after = next(i for i, loss in enumerate(losses) if loss <= 0.1)
    share = math.log(losses[after - 1] / 0.1) / math.log(losses[after - 1] / losses[after])
    return levels_db[after - 1] + share * (levels_db[after] - levels_db[after - 1])


def main(program: str, picture: str) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for axes, curve in zip(figure.subplots(1, len(CURVES), sharey=True), CURVES):
        levels_db = [curve.first_db + 0.2 * step for step in range(10)]
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            points = list(pool.map(lambda level: measure(program, curve, level), levels_db))
        for name, style, losses in (("receiver", "o-", [point.loss for point in points]),
                                    ("best path only", "s--", [p.plain_loss for p in points])):
            level_db = one_tenth_db(levels_db, losses)
            print(f"{curve.label}, {name}: 10% loss at {level_db:.2f} dB")
            axes.semilogy(levels_db, losses, style, markersize=4,
                          label=f"{level_db:.2f} dB: {name}")
        axes.set(title=curve.label, xlabel="Es/N0 (dB)", ylabel="frames lost", ylim=(1e-3, 1.1))
        axes.label_outer()
        axes.grid(which="both", alpha=0.3)
        axes.legend(loc="lower left", title="10% loss at", fontsize="small")
    figure.savefig(picture, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
