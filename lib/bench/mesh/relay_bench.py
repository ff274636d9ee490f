# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel messages through repeaters side by side: live nodes on `air`, beside the simulator.

Usage: relay_bench.py BUILD_DIRECTORY [MESSAGES]
"""

import contextlib
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

PROGRAM = f"{sys.argv[1]}/apps/hamnet70"
MESSAGES = int(sys.argv[2]) if len(sys.argv) > 2 else 200

# Repeaters, bytes of text, and options that both `mesh node` and `sim mesh` take.
CASES = [
    *((2, size, f"--no-extensions --contention {contention}")
      for contention in (1, 2, 5) for size in (40, 150)),
    (2, 150, "--no-extensions"),
    *((repeaters, 40, "") for repeaters in range(2, 7)),
    (2, 150, ""),
]
TEXT_HEADER_BYTES = 2
# `air` hands a burst on one tick late: far sooner than the nodes allow for a radio.
AIR_LATENCY_S = 0.001


@contextlib.contextmanager
def running(ready: str, *words: object) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen([PROGRAM, *map(str, words)], text=True, bufsize=1, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            if not any(ready in line for line in process.stderr or []):
                raise RuntimeError(f"{words} did not start")
            yield process
        finally:
            process.terminate()


def live(repeaters: int, size: int, options: str) -> float:
    with contextlib.ExitStack() as stack:
        folder = pathlib.Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(running("listening", "air", folder / "air"))
        nodes = []
        for index, position in enumerate([0, *[1] * repeaters, 2]):
            key = folder / f"{index}.key"
            subprocess.check_output([PROGRAM, "mesh", "keygen", key])
            nodes.append(stack.enter_context(running(
                "on the mesh", "mesh", "node", "--key-file", key, "--call", f"N{index}CALL",
                "--radio", f"air:{folder}/air,position={position}", "--no-beacon",
                *options.split())))
        sender, receiver = nodes[0], nodes[-1]
        assert sender.stdin and sender.stdout
        time.sleep(1)
        for number in range(MESSAGES):
            print(f"{number:0{size}}", file=sender.stdin)
            sender.stdout.readline()
            time.sleep(0.5)
        time.sleep(2)
        receiver.terminate()
        printed = receiver.communicate()[0]
    return printed.count("on channel") / MESSAGES


def simulated(repeaters: int, size: int, options: str) -> float:
    output = subprocess.check_output(
        f"{PROGRAM} sim mesh --json --topology relay --channel-messages --fading 0 --interval 60 "
        f"--messages 1000 --nodes {repeaters + 2} --payload {size + TEXT_HEADER_BYTES} "
        f"--latency {AIR_LATENCY_S} {options}".split())
    return float(json.loads(output.splitlines()[0])["delivered"] / 1000)


if __name__ == "__main__":
    print("| Repeaters | Bytes | Options | Live | Simulated |\n|--:|--:|---|--:|--:|")
    with ThreadPoolExecutor(4) as pool:  # The nodes mostly wait.
        for case, share in zip(CASES, pool.map(live, *zip(*CASES))):
            print("| {} | {} | {} | {:.0%} | {:.1%} |".format(*case, share, simulated(*case)),
                  flush=True)
