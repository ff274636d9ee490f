# SPDX-License-Identifier: GPL-3.0-or-later
"""TCP goodput of live stations whose computers stall, and of a near and a far client together."""

import json
import os
from typing import Any

from harness import DIGIPEATER_IPV4, SystemTest

SECONDS = 30
STALLS = [(10, 0.01), (2, 0.03), (1, 0.1)]


def goodputs(air_options: list[Any], seats: list[str], *options: str) -> list[float]:
    """In kbit/s, of clients that upload at once. The first seat is the digipeater's."""
    rig: Any = SystemTest()
    try:
        rig.setUp()
        socket = rig.start_air(*air_options).socket
        hill, *clients = [
            rig.start_station("client" if index else "digipeater", f"N{index}CALL",
                              f"air:{socket}{seat}", *options)
            for index, seat in enumerate(seats)]
        for port, client in enumerate(clients, 5201):
            client.namespace.wait_for_ping(DIGIPEATER_IPV4)
            rig.start("iperf3", "-s", "-1", "--forceflush", "-p", port,
                      namespace=hill.namespace).wait_for("listening")
        senders = [rig.start("iperf3", "-c", DIGIPEATER_IPV4, "-p", port, "-J", "-l1k", "-O3",
                             f"-t{SECONDS}", namespace=client.namespace)
                   for port, client in enumerate(clients, 5201)]
        for sender in senders:
            sender.wait()
        return [json.loads(sender.stdout())["end"]["sum_received"]["bits_per_second"] / 1e3
                for sender in senders]
    finally:
        rig.doCleanups()


def measure_stalls() -> None:
    [calm] = goodputs(["--esn0", 14], ["", ""])
    print(f"| Stalls at each end | TCP | Of what is left |\n|---|---|---|\n| none | {calm:.0f} | |")
    for rate, length_s in STALLS:
        [goodput] = goodputs(["--esn0", 14, "--stalls", f"{rate},{length_s}"], ["", ""])
        left = calm * (1 - rate * length_s)
        print(f"| {rate} a second, of {1e3 * length_s:.0f} ms | {goodput:.0f} | "
              f"{goodput / left:.0%} |", flush=True)


def measure_near_and_far() -> None:
    """Each one's share is half of what it gets alone, with perfect converters."""
    air, losses = ["--esn0", 70], [",loss=0", ",loss=50"]
    together = goodputs(air, [",bits=8", *(loss + ",bits=8" for loss in losses)])
    print("\n| Client | TCP | Of its share |\n|---|---|---|")
    for name, loss, goodput in zip(("near", "far"), losses, together):
        [alone] = goodputs(air, ["", loss])
        print(f"| {name} | {goodput:.0f} | {2 * goodput / alone:.0%} |", flush=True)


if __name__ == "__main__":
    if os.geteuid() != 0:
        print("This benchmark needs root.")
    else:
        measure_stalls()
        measure_near_and_far()
