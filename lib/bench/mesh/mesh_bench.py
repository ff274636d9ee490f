# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the table of docs/mesh.md: UMSH beside plain flooding, over five seeds each.

Usage: mesh_bench.py BUILD_DIRECTORY
"""

import json
import statistics
import subprocess
import sys
from typing import Any

SEEDS = range(1, 6)
SCENARIOS = [
    "--topology line --nodes 10",
    "--topology line --nodes 200 --loss 0.1",
    "--topology grid --nodes 49 --loss 0.1",
    "--topology grid --nodes 200 --loss 0.1 --deaths 0.2",
    "--topology random --nodes 50",
    "--topology random --nodes 200",
    "--topology random --nodes 200 --loss 0.1 --deaths 0.2",
    "--topology random --nodes 200 --loss 0.3 --deaths 0.2",
    "--topology random --nodes 100 --pairs 30 --interval 0.2",
]

Run = dict[str, Any]


def simulate(program: str, scenario: str, seed: int) -> list[Run]:
    """One result for each protocol. Raises if a packet looped or was delivered twice."""
    command = [program, "sim", "mesh", "--json", "--seed", str(seed), *scenario.split()]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def per_message(runs: list[Run], key: str) -> float:
    return float(sum(run[key] for run in runs) / sum(run["messages"] for run in runs))


def cells(runs: list[Run]) -> list[str]:
    delays = [statistics.mean(run[key] for run in runs)
              for key in ("median_delay_s", "p95_delay_s")]
    return [f"{per_message(runs, 'delivered'):.1%}", *(f"{delay:.2f}" for delay in delays),
            f"{per_message(runs, 'transmissions'):.0f}"]


def main() -> None:
    print("| Options | Delivered | Median delay, s | 95th percentile, s "
          "| Transmissions a message | Acknowledged |\n|---|--:|--:|--:|--:|--:|")
    for scenario in SCENARIOS:
        results = [simulate(f"{sys.argv[1]}/apps/hamnet70", scenario, seed) for seed in SEEDS]
        umsh, flooding = ([result[index] for result in results] for index in (0, 1))
        pairs = [f"{ours} / {plain}" for ours, plain in zip(cells(umsh), cells(flooding))]
        print(f"| `{scenario}` | {' | '.join(pairs)} | {per_message(umsh, 'acknowledged'):.1%} |",
              flush=True)


if __name__ == "__main__":
    main()
