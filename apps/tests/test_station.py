# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations in network namespaces, talking through IQ samples on the simulated channel."""

import json
import os
import pathlib
import signal
import unittest

from harness import DIGIPEATER_IPV4, DIGIPEATER_IPV6, PROGRAM, SystemTest, run, wait_until

EXAMPLES = pathlib.Path(os.environ["HAMNET70_SOURCE"], "examples")


def status_of(station):
    return json.loads(station.namespace.run(PROGRAM, "status", "--json", check=True).stdout)


class StationTest(SystemTest):
    def start_link(self, *air_options, digipeater_options=(), client_options=()):
        self.air = self.start_air(*air_options)
        self.digipeater = self.start_station(
            "digipeater", "N0DIGI", self.air.radio(), *digipeater_options)
        self.client = self.start_station("client", "N0CALL-1", self.air.radio(), *client_options)
        self.client.namespace.wait_for_ping(DIGIPEATER_IPV4)

    def test_pings_tcp_status_capture_and_an_orderly_end(self):
        capture = self.folder / "link.pcapng"
        self.start_link("--esn0", 20, "--cfo", 3000, client_options=["--pcap", capture])
        self.client.namespace.wait_for_ping(DIGIPEATER_IPV6)
        self.digipeater.namespace.wait_for_ping("10.70.0.2", "-s", 1472)
        self.check_tcp_transfer(self.client.namespace, self.digipeater.namespace,
                                DIGIPEATER_IPV6, 30_000)

        peer = status_of(self.digipeater)["peers"][0]
        self.assertEqual((peer["call"], peer["addresses"]), ("N0CALL-1", ["10.70.0.2", "fd70::2"]))
        self.assertTrue(peer["selective_repeat"] and peer["ladder"])
        self.assertAlmostEqual(peer["rx_esn0_db"], 20, delta=2)
        self.assertGreater(peer["counters"]["bytes_received"], 30_000)
        self.assertRegex(self.client.namespace.run(PROGRAM, "status").stdout,
                         r"client N0CALL-1, connected(.|\n)*N0DIGI +connected"
                         r"(.|\n)*Digipeater +State.*\nN0DIGI +connected +\d")
        self.assertEqual(self.namespace().run(PROGRAM, "status").returncode, 1)

        self.assertEqual(self.client.stop(signal.SIGINT), 0)
        self.digipeater.wait_for("N0CALL-1: closed")
        self.assertEqual(self.digipeater.stop(), 0)
        self.assertGreater(capture.stat().st_size, 30_000)
        self.assertEqual(self.digipeater.stdout(), "", "logs belong on standard error")

    def test_a_link_at_zero_decibels_carries_large_packets(self):
        self.start_link("--esn0", 0, "--cfo", 3000)
        self.client.namespace.wait_for_ping(DIGIPEATER_IPV6, "-s", 1232)
        self.check_tcp_transfer(self.digipeater.namespace, self.client.namespace, "fd70::2", 8000)
        status = status_of(self.digipeater)
        self.assertRegex(status["peers"][0]["tx_modcod"], "^qpsk-")
        self.assertGreater(status["counters"]["packets_segmented"], 0)

    def test_frames_too_weak_to_decode_arrive_together_with_their_repeats(self):
        config = self.folder / "digipeater.toml"
        config.write_text("link.modcod = '64qam-3/4'")  # needs 15 dB
        self.start_link("--esn0", 13, digipeater_options=["--config", config])
        self.check_tcp_transfer(self.digipeater.namespace, self.client.namespace, "10.70.0.2",
                                30_000)
        self.assertGreaterEqual(status_of(self.client)["counters"]["receiver.frames_combined"], 10)

    def test_routes_are_given_back_and_taken_again(self):
        config = self.folder / "client.toml"
        config.write_text("tun.default_route = true\ntun.routes = ['192.0.2.0/24']")
        self.start_link(client_options=["--config", config])

        def routes():
            return [line.split()[0] for family in ("-4", "-6") for line in
                    self.client.namespace.run("ip", family, "route").stdout.splitlines()]

        whole = routes()
        self.assertEqual((whole.count("default"), whole.count("192.0.2.0/24")), (2, 1))
        self.digipeater.stop()
        wait_until(lambda: routes() == ["10.70.0.0/24", "fd70::/64"], "the routes to go")
        self.start_station("digipeater", "N0DIGI", self.air.radio())
        wait_until(lambda: routes() == whole, "the routes to return")

    def test_two_stations_keyed_through_rigctld_carry_tcp(self):
        self.air = self.start_air()
        stations = []
        for role, call in ("digipeater", "N0DIGI"), ("client", "N0CALL"):
            namespace = self.namespace()
            self.start("rigctld", "--model=1", "--ptt-type=RIG", "--listen-addr=127.0.0.1",
                       namespace=namespace)
            wait_until(lambda: ":4532" in namespace.run("ss", "-ltn").stdout, "rigctld")
            stations.append(self.start_station(
                role, call, self.air.radio(), "--ptt", "rigctld:127.0.0.1:4532", "--ptt-lead",
                "30ms", "--ptt-tail", "20ms", namespace=namespace))
        hill, home = stations
        home.namespace.wait_for_ping(DIGIPEATER_IPV4)
        self.check_tcp_transfer(home.namespace, hill.namespace, DIGIPEATER_IPV4, 20_000)
        peer = status_of(hill)["peers"][0]
        self.assertGreaterEqual(peer["turnaround_s"], 0.03)
        self.assertGreaterEqual(peer["reply_delay_s"], 0.02)
        # Before their daemons go, or a guardian would stay behind to release the rig.
        self.assertEqual([station.stop() for station in stations], [0, 0])

    def test_a_weak_link_without_extensions_carries_tcp(self):
        self.start_link("--esn0", 8, client_options=["--no-extensions"])
        self.check_tcp_transfer(self.client.namespace, self.digipeater.namespace,
                                DIGIPEATER_IPV6, 15_000)
        counters = status_of(self.digipeater)["counters"]
        self.assertGreater(counters["mss_clamped"], 0)
        self.assertEqual(counters["packets_segmented"], 0)

    def test_the_link_returns_after_each_fault(self):
        self.start_link()
        home = self.client.namespace
        home.run("ip", "link", "delete", "hn0", check=True)
        home.wait_for_ping(DIGIPEATER_IPV6)

        self.digipeater.stop(signal.SIGKILL)
        self.digipeater = self.start_station("digipeater", "N0DIGI", self.air.radio(),
                                             namespace=self.digipeater.namespace)
        home.wait_for_ping(DIGIPEATER_IPV4)

        self.air.control("--loss", 100)
        wait_until(lambda: status_of(self.digipeater)["peers"][0]["state"] == "silent", "the fade")
        self.air.control("--loss", 0)
        home.wait_for_ping(DIGIPEATER_IPV4)

        self.assertEqual(self.digipeater.stop(), 0)
        self.client.wait_for("closed by the digipeater")

    def test_example_configs_with_a_hidden_slow_client(self):
        air = self.start_air()
        stations = [
            self.start(PROGRAM, "station", "--config", EXAMPLES / name, "--radio",
                       air.radio(position), namespace=self.namespace())
            for position, name in enumerate(["client.toml", "digipeater.toml"])]
        slow = self.start_station("client", "N0CALL-2", air.radio(2), "--reply-delay", "200ms")
        slow.namespace.wait_for_ping("10.70.0.10")
        stations[0].namespace.wait_for_ping("fd70::2")
        self.assertIn("10.71.0.0/24", stations[1].namespace.run("ip", "route").stdout)
        self.assertGreater(status_of(stations[1])["peers"][1]["turnaround_s"], 0.15)

    def test_cap_net_admin_suffices_and_its_lack_is_explained(self):
        air = self.start_air()
        command = [PROGRAM, "station", "--role", "digipeater", "--call", "N0DIGI",
                   "--radio", air.radio()]
        refused = self.namespace().run("setpriv", "--bounding-set=-all", *command)
        self.assertEqual(refused.returncode, 1)
        self.assertIn("setcap cap_net_admin", refused.stderr)
        station = self.start("setpriv", "--bounding-set=-all,+net_admin", *command,
                             namespace=self.namespace())
        wait_until(lambda: "fd70::1/64" in station.namespace.run("ip", "address").stdout, "setup")


class SettingsTest(SystemTest):
    def check(self, text, *options, encoding="utf-8"):
        path = self.folder / "station.toml"
        path.write_bytes(text.encode(encoding))
        return run(PROGRAM, "station", "--check", "--config", path, *options)

    def test_a_config_saved_on_windows_is_read(self):
        text = (EXAMPLES / "digipeater.toml").read_text().replace("\n", "\r\n")
        for encoding in "utf-8-sig", "utf-16":
            self.assertIn("digipeater N0DIGI", self.check(text, encoding=encoding).stdout)

    def test_options_override_the_file(self):
        text = "role = 'client'\ncall = 'N0CALL'\nradio.device = 'nonsense'"
        result = self.check(text, "--call", "n0else", "--radio", "air:x")
        self.assertIn("client N0ELSE", result.stdout)

    def test_mistakes_are_named(self):
        start = "role = 'digipeater'\ncall = 'N0DIGI'\nradio.device = 'air:x'\n"
        for line, options, expected in (
                ("radio.gain = 3", [], "station.toml:4: radio.gain"),
                ("radio.frequency = 'high'", [], "station.toml:4: radio.frequency"),
                ("tun.mtu = 10", [], "tun.mtu"),
                ("digipeater.max_clients = 0", [], "digipeater.max_clients"),
                ("", ["--ipv4", "10.70.0.1"], "ipv4"),
                ("", ["--role", "client", "--ipv6", "fd70::1/64"], "--ipv6")):
            with self.subTest(expected):
                result = self.check(start + line, *options)
                self.assertEqual(result.returncode, 2)
                self.assertIn(expected, result.stderr)


if __name__ == "__main__":
    unittest.main()
