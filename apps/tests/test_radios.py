# SPDX-License-Identifier: GPL-3.0-or-later
"""station and monitor on real drivers, with stand-ins for the radios."""

import json
import signal
import unittest

from harness import DIGIPEATER_IPV4, DIGIPEATER_IPV6, PROGRAM, wait_until
from radio_stations import RadioTest
from standin_radios import CALLSIGNS, FREQUENCY, events, hackrf_environment


class LinkTest(RadioTest):
    def check_link(self, digipeater_radio, client_radio):
        logs = self.folder / "digipeater.log", self.folder / "client.log"
        monitor = self.monitor("--json")
        # The crystals err in opposite directions: 17.4 kHz between two HackRFs.
        digipeater = self.station("digipeater", digipeater_radio, ppm=20, log=logs[0])

        def bursts_sent():
            return sum(event.startswith("tx") for event in events(logs[0]))
        wait_until(lambda: len(monitor.json_lines()) == bursts_sent() >= 2, "the first two beacons")

        client = self.station("client", client_radio, log=logs[1],
                              ppm=-20 if client_radio == "hackrf" else -2)
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        client.namespace.wait_for_ping(DIGIPEATER_IPV6)
        self.check_tcp_transfer(client.namespace, digipeater.namespace, DIGIPEATER_IPV4, 30_000)
        # An Empty Frame alone is the shortest burst that there is.
        monitor.wait_for('"type":"empty"')
        # In this order, no beacon can collide with the client's last identification.
        self.assertEqual(digipeater.stop(), 0)
        self.assertEqual(client.stop(signal.SIGINT), 0)
        for log in logs:
            self.assertRegex(events(log)[-1], "off$")

        def ends_with_identification(call):
            last = [frame for frame in monitor.json_lines() if frame["src"] == call][-1]
            return call.encode() in bytes.fromhex(last["frame"])
        # The monitor may still be behind the channel.
        wait_until(lambda: all(map(ends_with_identification, CALLSIGNS)), "last identifications")
        self.assertEqual(monitor.stop(), 0)
        self.assertAlmostEqual(monitor.json_lines()[0]["cfo_hz"], 8700, delta=100)

    def test_hackrf_to_hackrf(self):
        self.check_link("hackrf", "hackrf")

    def test_hackrf_to_usrp(self):
        self.check_link("hackrf", "uhd")

    def test_hackrf_to_soapy(self):
        self.check_link("hackrf", "soapy")

    def test_pluto_to_pluto(self):
        self.check_link("pluto", "pluto")

    def test_large_pings_cross_from_a_pluto_to_a_lime(self):
        log = self.folder / "pluto.log"
        self.station("digipeater", "lime", "--tx-gain", 50, unity_tx_gain=62)
        client = self.station("client", "soapy-pluto", "--tx-gain", 70, log=log, unity_tx_gain=70)
        client.namespace.wait_for_ping(DIGIPEATER_IPV4, "-s", 1400)
        self.assertEqual(client.stop(), 0)
        self.assertNotIn("starved", events(log))
        self.assertEqual(events(log)[-1], "oscillator off")

    def test_a_slower_symbol_rate_at_which_no_device_rate_is_a_whole_multiple(self):
        slow = "--symbol-rate", "56k"
        self.air = self.start_air(*slow, name="slow.sock")
        self.station("digipeater", "uhd", *slow)
        client = self.station("client", "hackrf", *slow, "--ppm", -20, ppm=-20)
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)


class ControlTest(RadioTest):
    def status(self, station):
        return json.loads(station.namespace.run(PROGRAM, "status", "--json").stdout)

    def test_a_client_joins_a_slow_channel_with_crystals_40_ppm_apart(self):
        slow = "--symbol-rate", "19.2k"
        self.station("digipeater", "pluto", *slow, ppm=20)
        client = self.station("client", "pluto", *slow, ppm=-20)
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        self.assertAlmostEqual(self.status(client)["radio"]["shift_hz"], 17_400, delta=600)

    def test_a_near_client_turns_down_and_a_far_one_gets_through(self):
        air = self.start_air("--esn0", 75, name="wide.sock")
        hill = self.start_station("digipeater", "N0DIGI", f"air:{air.socket},bits=8")
        near, far = [self.start_station("client", call, f"air:{air.socket},bits=8,loss={loss}")
                     for call, loss in [("N0NEAR", 0), ("N0FAR", 55)]]
        for client in (near, far):
            client.namespace.wait_for_ping(DIGIPEATER_IPV4, "-s", 1400)
        wait_until(lambda: self.status(near)["radio"]["tx_gain_db"] < -30, "less power")
        self.assertEqual(self.status(far)["radio"]["tx_gain_db"], 0)
        self.assertTrue(self.status(hill)["radio"]["rx_gain_automatic"])
        # It is back at full power for a moment whenever one of its turns comes late.
        wait_until(lambda: "turned down by" in near.namespace.run(PROGRAM, "status").stdout,
                   "the status to say so")

    def test_a_link_on_a_split_channel(self):
        low, high = FREQUENCY - 80e3, FREQUENCY + 80e3
        for role, listens, sends in [("digipeater", low, high), ("client", high, low)]:
            station = self.station(role, "soapy", "--tx-frequency", sends, frequency=listens)
        station.namespace.wait_for_ping(DIGIPEATER_IPV4)


class SafetyTest(RadioTest):
    def test_unsafe_settings_are_refused_before_the_radio_is_opened(self):
        log = self.folder / "radio.log"
        cases = [("N0CALL", ["--frequency", "435M"], "placeholder"),
                 (CALLSIGNS[0], [], "--frequency"),
                 (CALLSIGNS[0], ["--frequency", "435"], "--allow-out-of-band"),
                 (CALLSIGNS[0], ["--frequency", "450M"], "--allow-out-of-band")]
        namespace = self.namespace()
        for kind in ("hackrf", "uhd", "soapy"):
            radio, env = self.radio(kind, log=log)
            for call, options, message in cases:
                with self.subTest(kind=kind, message=message):
                    station = self.start_station(
                        "digipeater", call, radio, *options, namespace=namespace, env=env)
                    self.assertEqual(station.wait(), 2)
                    self.assertIn(message, station.stderr())
        self.assertEqual(events(log), [])

    def test_a_hackrf_is_off_after_any_signal_within_a_burst(self):
        for number in (signal.SIGHUP, signal.SIGKILL, signal.SIGSEGV):
            with self.subTest(number.name):
                log = self.folder / f"{number.name}.log"
                station = self.station("digipeater", "hackrf", log=log, stuck=1)
                wait_until(lambda: "".join(events(log)[-1:]).startswith("tx"), "a burst")
                station.stop(number)
                wait_until(lambda: events(log)[-1] == "off", "the HackRF to be off")

    def test_a_pluto_and_a_lime_are_powered_down_after_sigkill(self):
        for kind, last in [("pluto", "oscillator off"), ("soapy-pluto", "oscillator off"),
                           ("lime", "powered down")]:
            with self.subTest(kind):
                log = self.folder / f"{kind}.log"
                station = self.station("digipeater", kind, log=log)
                wait_until(lambda: "off" in events(log), "a beacon")
                station.stop(signal.SIGKILL)
                wait_until(lambda: events(log)[-1] == last, "the transmitter to be off")

    def test_an_unplugged_radio_ends_the_station_with_an_error(self):
        logs = {kind: self.folder / f"{kind}.log" for kind in ("hackrf", "uhd", "soapy")}
        stations = [self.station("digipeater", kind, log=log) for kind, log in logs.items()]
        wait_until(lambda: all(events(log).count("off") >= 2 for log in logs.values()), "beacons")
        self.air.stop(signal.SIGKILL)
        for station in stations:
            self.assertEqual(station.wait(), 1)
            self.assertRegex(station.stderr(), "hamnet70 station: .*unplugged")

    def test_a_missing_radio_is_an_error(self):
        station = self.start_station("client", CALLSIGNS[0], "hackrf:abcd", "--frequency", "435M",
                                     env=hackrf_environment(self.air, serial="1234"))
        self.assertEqual(station.wait(), 1)
        self.assertIn("no HackRF whose serial number ends in abcd", station.stderr())


class MonitorTest(RadioTest):
    def test_prints_what_it_hears_and_never_transmits(self):
        log = self.folder / "radio.log"
        capture = self.folder / "frames.pcapng"
        radio, env = self.radio("hackrf", log=log)
        monitor = self.monitor("--frequency", FREQUENCY, "--rx-gain", 50, "--pcap", capture,
                               radio=radio, env=env)
        self.start_station("digipeater", "N0CALL", self.air.radio())
        self.assertEqual(monitor.wait_for("N0CALL").stop(signal.SIGINT), 0)
        self.assertIn(b"esn0", capture.read_bytes().lower().replace(b"/", b""))
        self.assertEqual(events(log), [
            "rx frequency=434700000 rate=8000000 filter=1750000 lna=24 vga=26 amp=0", "off"])

    def test_bad_usage_names_the_option(self):
        for options, message in [([], "--radio"), (["--radio", "walkie"], "--radio must be"),
                                 (["--radio", "air:x,position=far"], "position"),
                                 (["--radio", "soapy"], "driver"),
                                 (["--radio", "hackrf", "--tx-gain", "3"], "tx-gain")]:
            with self.subTest(message):
                monitor = self.start(PROGRAM, "monitor", *options, namespace=self.namespace())
                self.assertEqual(monitor.wait(), 2)
                self.assertIn(message, monitor.stderr())


if __name__ == "__main__":
    unittest.main()
