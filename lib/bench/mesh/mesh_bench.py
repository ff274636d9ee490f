# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the tables of docs/reference/mesh.md: UMSH beside two kinds of flooding, over five seeds.

Usage: mesh_bench.py BUILD_DIRECTORY
"""

import json
import statistics
import subprocess
import sys
from typing import Any

SEEDS = range(1, 6)
MESHES = [
    "--topology line --nodes 10",
    "--topology line --nodes 200 --loss 0.1",
    "--topology grid --nodes 49 --loss 0.1",
    "--topology random --nodes 50",
    "--topology random --nodes 200",
    "--topology random --nodes 200 --loss 0.1 --deaths 0.2",
    "--topology random --nodes 200 --loss 0.3 --deaths 0.2",
    "--topology random --nodes 100 --interval 0.2",
]
TRAFFIC = ["--pairs 10", "--pairs 1000"]

Run = dict[str, Any]


def simulate(program: str, scenario: str, seed: int) -> list[Run]:
    """One result for each protocol. Raises if a packet looped or was delivered twice."""
    command = [program, "sim", "mesh", "--json", "--retrying", "--seed", str(seed),
               *scenario.split()]
    return [json.loads(line) for line in subprocess.check_output(command).splitlines()]


def per_message(runs: list[Run], key: str) -> float:
    return float(sum(run[key] for run in runs) / sum(run["messages"] for run in runs))


def cells(runs: list[Run]) -> list[str]:
    delays = [statistics.mean(run[key] for run in runs)
              for key in ("median_delay_s", "p95_delay_s")]
    return [f"{100 * per_message(runs, 'delivered'):.1f}",
            f"{per_message(runs, 'transmissions'):.0f}", *(f"{delay:.1f}" for delay in delays)]


def print_table(program: str, traffic: str) -> None:
    print(f"\n{traffic}\n\n| Options | Delivered, % | Transmissions a message | Median delay, s "
          "| 95th percentile, s | Acknowledged, % |\n|---|--:|--:|--:|--:|--:|")
    for mesh in MESHES:
        results = [simulate(program, f"{mesh} {traffic}", seed) for seed in SEEDS]
        umsh, plain, retrying = ([result[index] for result in results] for index in range(3))
        columns = [" / ".join(column) for column in zip(*map(cells, (umsh, retrying, plain)))]
        acknowledged = [f"{100 * per_message(runs, 'acknowledged'):.1f}"
                        for runs in (umsh, retrying)]
        print(f"| `{mesh}` | {' | '.join(columns)} | {' / '.join(acknowledged)} |", flush=True)


if __name__ == "__main__":
    for each in TRAFFIC:
        print_table(f"{sys.argv[1]}/apps/hamnet70", each)
