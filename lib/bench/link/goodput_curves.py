# SPDX-License-Identifier: GPL-3.0-or-later
"""goodput_curves.py PROGRAM PICTURE: what one client downloads in `hamnet70 sim` at each Es/N0,
with the ladder and with the specification's MODCODs, beside Shannon's limit."""

import json
import math
import subprocess
import sys

from matplotlib.figure import Figure

LEVELS_DB = [step / 4 for step in range(-16, 113)]
CURVES: dict[str, list[str]] = {"all MODCODs": [],
                                "QPSK and 16-QAM alone": ["--no-extensions", "--packet-size=700"]}


def kbit_per_s(program: str, esn0_db: float, *options: str) -> float:
    result = json.loads(subprocess.check_output(
        [program, "sim", "--json", f"--esn0={esn0_db}", "--duration=60", *options]))
    return float(result["goodput_bit_rate"]) / 1e3


def main(program: str, picture: str) -> None:
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.plot(LEVELS_DB, [100 * math.log2(1 + 10 ** (level / 10)) for level in LEVELS_DB], "k--",
              label="Shannon's limit")
    for label, options in CURVES.items():
        axes.plot(LEVELS_DB, [kbit_per_s(program, level, *options) for level in LEVELS_DB],
                  label=label)
    axes.set(xlabel="Es/N0 (dB)", ylabel="IP goodput (kbit/s)", ylim=(0, 800),
             xlim=(LEVELS_DB[0], LEVELS_DB[-1]))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(picture, dpi=100, metadata={"Software": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
