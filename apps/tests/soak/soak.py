# SPDX-License-Identifier: GPL-3.0-or-later
"""soak.py [MINUTES]: two-way TCP between a digipeater and three clients, through one fault after
another. It fails on a hang, a corrupt byte, growing memory or a link that takes 10 s to return."""

import collections
import json
import pathlib
import random
import re
import signal
import sys
import time
import unittest

import soak_traffic
from harness import DIGIPEATER_IPV4, SystemTest, wait_until

CALLS = ["N0DIGI", "N0CALL-1", "N0CALL-2", "N0CALL-3"]
MAX_RECOVERY_S = 10
# Queues and the allocator's pools fill to a level that depends on the faults so far.
MAX_GROWTH_KIB = 2048


def resident_kib(process):
    status = pathlib.Path(f"/proc/{process.popen.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s*(\d+)", status)[1])


class Soak(SystemTest):
    minutes = 30.0

    def start_call(self, call, namespace=None):
        role = "digipeater" if call == CALLS[0] else "client"
        self.stations[call] = self.start_station(role, call, self.air.radio(), namespace=namespace)
        return self.stations[call].wait_for("is running")

    def traffic(self, call):
        return json.loads((self.folder / call).read_text())

    def setUp(self):
        super().setUp()
        self.random = random.Random(1)
        self.air = self.start_air("--esn0", 17, "--cfo", 4000)
        self.stations, self.users = {}, []
        for call in CALLS:
            role = ["server"] if call == CALLS[0] else ["client", DIGIPEATER_IPV4]
            self.users.append(self.start(sys.executable, soak_traffic.__file__, *role,
                                         self.folder / call,
                                         namespace=self.start_call(call).namespace))
            wait_until((self.folder / call).exists, "the traffic to start")

    def restart(self, call):
        self.stations[call].stop(signal.SIGKILL)
        time.sleep(self.random.uniform(0, 5))
        self.start_call(call, self.stations[call].namespace)

    def kill_the_digipeater(self):
        self.restart(CALLS[0])

    def kill_a_client(self):
        self.restart(self.random.choice(CALLS[2:]))  # the first lives on, to show its memory

    def fade_out(self):
        self.air.control("--loss", 100)
        time.sleep(self.random.choice([1, 5, 15, 45]))
        self.air.control("--loss", 0)

    def delete_a_tun_device(self):
        namespace = self.stations[self.random.choice(CALLS)].namespace
        namespace.run("ip", "link", "delete", "hn0", check=True)

    def drop_samples(self):
        for _ in range(20):
            self.air.control("--drop", self.random.randint(1, 20_000))
            time.sleep(0.1)

    def seconds_until_all_show(self, key, since):
        wait_until(lambda: all(self.traffic(call)[key] > since for call in CALLS[1:]), key)
        return time.monotonic() - since

    def test_soak(self):
        self.seconds_until_all_show("last_received", 0)
        start, length_s = time.monotonic(), 60 * self.minutes
        recoveries = collections.defaultdict(list)
        memory = collections.defaultdict(list)
        faults = []
        while (elapsed_s := time.monotonic() - start) < length_s:
            # In the second half the digipeater lives on too.
            faults = faults or [self.kill_a_client, self.fade_out, self.delete_a_tun_device,
                                self.drop_samples,
                                *[self.kill_the_digipeater] * (elapsed_s < length_s / 2)]
            fault = faults.pop()
            fault()
            ended = time.monotonic()
            link_s = self.seconds_until_all_show("last_probe_answered", ended)
            tcp_s = self.seconds_until_all_show("last_received", ended)
            recoveries[fault.__name__].append(link_s)
            print(f"{elapsed_s:6.0f} s  {fault.__name__:20} links back in {link_s:4.1f} s, "
                  f"TCP in {tcp_s:4.1f} s", file=sys.stderr, flush=True)
            time.sleep(8)
            for process in self.air, *self.stations.values(), *self.users:
                self.assertTrue(process.running(), process.stdout() + process.stderr())
            for process in self.air, *self.stations.values():
                memory[process].append(resident_kib(process))
        self.report(recoveries, memory)

    def report(self, recoveries, memory):
        for name, times in recoveries.items():
            print(f"{name:20} {len(times):3} times, median {sorted(times)[len(times) // 2]:.1f} s, "
                  f"worst {max(times):.1f} s")
        print(f"{self.traffic(CALLS[0])['received'] / 1e6:.1f} MB up and "
              f"{sum(self.traffic(call)['received'] for call in CALLS[1:]) / 1e6:.1f} MB down, "
              "all checked")
        growths = []
        for name, process in {"air": self.air, **{c: self.stations[c] for c in CALLS[:2]}}.items():
            sizes = memory[process]
            growths.append(sizes[-1] - sizes[len(sizes) // 3])
            print(f"{name:9} private memory {sizes[-1]} KiB, {growths[-1]:+} KiB over the last two "
                  "thirds of its life")
        self.assertLess(max(map(max, recoveries.values())), MAX_RECOVERY_S)
        self.assertLess(max(growths), MAX_GROWTH_KIB)


if __name__ == "__main__":
    Soak.minutes = float(sys.argv[1]) if sys.argv[1:] else Soak.minutes
    unittest.main(argv=sys.argv[:1])
