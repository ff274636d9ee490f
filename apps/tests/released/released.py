# SPDX-License-Identifier: GPL-3.0-or-later
"""Our station on the air with the programs of earlier releases, which `./run released` builds."""

import json
import unittest

from harness import BUILD, DIGIPEATER_IPV4, DIGIPEATER_IPV6, PROGRAM, SystemTest, wait_until


def peer_of(station):
    status = json.loads(station.namespace.run(PROGRAM, "status", "--json", check=True).stdout)
    return status["peers"][0]


class WithARelease:
    """Each release keeps what it could agree on with its own kind, and so its rates."""

    def start_released(self, *options, namespace):
        program = BUILD / "released" / self.release / "build/apps/hamnet70"
        return self.start(program, "station", "--tun", "hn0", *options, namespace=namespace)

    def link(self, our_role, esn0_db):
        """Returns our station, and the client's and the digipeater's namespace."""
        radio = self.start_air("--esn0", esn0_db, "--cfo", 1000).radio()
        calls = {"client": "N0CALL", "digipeater": "N0DIGI"}
        hosts = {role: self.namespace() for role in calls}
        ours = self.start_station(our_role, calls.pop(our_role), radio, namespace=hosts[our_role])
        (role, call), = calls.items()
        self.start_released("--role", role, "--call", call, "--radio", radio, namespace=hosts[role])
        for address in DIGIPEATER_IPV4, DIGIPEATER_IPV6:
            hosts["client"].wait_for_ping(address, "-s1400")
        return ours, hosts["client"], hosts["digipeater"]

    def check_link(self, our_role, esn0_db):
        ours, client, digipeater = self.link(our_role, esn0_db)
        self.check_tcp_transfer(client, digipeater, DIGIPEATER_IPV4, 60_000)
        self.check_tcp_transfer(digipeater, client, "10.70.0.2", 60_000)
        peer = peer_of(ours)
        self.assertEqual({name: peer[name] for name in self.agreed}, self.agreed)

        self.start("ping", "-i0.2", "-s1400", DIGIPEATER_IPV4, namespace=client)
        for direction in "rx_modcod", "tx_modcod":
            wait_until(lambda: peer_of(ours)[direction] in self.modcods[esn0_db],
                       f"{direction} in {self.modcods[esn0_db]}")

    def test_our_digipeater_on_a_strong_link(self):
        self.check_link("digipeater", 25)

    def test_our_client_on_a_strong_link(self):
        self.check_link("client", 25)

    def test_our_digipeater_on_a_weak_link(self):
        self.check_link("digipeater", 8)

    def test_our_client_on_a_weak_link(self):
        self.check_link("client", 8)

    def test_a_client_keeps_its_lease_when_the_digipeater_is_upgraded(self):
        radio, hill = self.start_air("--esn0", 25).radio(), self.namespace()
        old = self.start_released("--role=digipeater", "--call=N0DIGI", "--radio", radio,
                                  namespace=hill)
        clients = []
        for call in "N0CALL-1", "N0CALL-2":
            clients.append(self.start_released("--role=client", "--call", call, "--radio", radio,
                                               namespace=self.namespace()))
            clients[-1].namespace.wait_for_ping(DIGIPEATER_IPV4)
        for station in clients[0], old:
            self.assertEqual(station.stop(), 0)

        ours = self.start_station("digipeater", "N0DIGI", radio, namespace=hill)
        clients[1].namespace.wait_for_ping(DIGIPEATER_IPV4)
        self.assertIn("10.70.0.3", peer_of(ours)["addresses"])  # not the first free one


class Release10(WithARelease, SystemTest):
    release = "1.0"
    agreed = {"extensions": True, "selective_repeat": False, "ladder": False}
    modcods = {25: ["16qam"], 8: ["qpsk"]}


class Release11(WithARelease, SystemTest):
    release = "1.1"
    agreed = {"extensions": True, "selective_repeat": True, "ladder": True}
    modcods = {25: ["256qam-5/6", "256qam-7/8"], 8: ["16qam-1/2", "16qam-4/7"]}


if __name__ == "__main__":
    unittest.main()
