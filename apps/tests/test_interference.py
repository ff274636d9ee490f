# SPDX-License-Identifier: GPL-3.0-or-later
"""Other users of the band on the simulated channel, and what the commands say of them."""

import json
import signal
import unittest

from harness import DIGIPEATER_IPV4, PROGRAM, SystemTest, run, wait_until


class InterferenceTest(SystemTest):
    def test_a_link_works_under_a_carrier_and_every_command_names_it(self):
        recording = self.folder / "air.cf32"
        air = self.start_air("--esn0", 20, "--carrier", "21.3k,20", "--record", recording)
        digipeater = self.start_station("digipeater", "N0DIGI", air.radio())
        client = self.start_station("client", "N0CALL", air.radio())
        monitor = self.start(PROGRAM, "monitor", "--radio", air.radio())
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        self.check_tcp_transfer(client.namespace, digipeater.namespace, DIGIPEATER_IPV4, 20_000)

        def status(*options):
            return digipeater.namespace.run(PROGRAM, "status", *options, check=True).stdout

        def found():
            return json.loads(status("--json"))["interference"]

        phrase = r"carrier at \+21\.3 kHz, (19|20|21) dB above the signal"
        self.assertRegex(status(), "Interference: " + phrase)
        self.assertAlmostEqual(found()["signals"][0]["offset_hz"], 21_300, delta=10)
        self.assertAlmostEqual(json.loads(status("--json"))["peers"][0]["rx_esn0_db"], 20, delta=2)
        monitor.wait_for("above the signal")
        self.assertRegex(monitor.stderr(), phrase)

        air.control("--carrier", "off", "--fm", "-25k,0", "--impulses", "100,25",
                    "--fading", "5,15")
        wait_until(lambda: {round(one["offset_hz"] / 25e3) for one in found()["signals"]} == {-1}
                   and found()["impulses_per_s"] > 70, "the new interference in the status")
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)

        air.stop(signal.SIGINT)
        decoded = run(PROGRAM, "decode", recording, "--rate", "400k", "--json", check=True)
        self.assertRegex(decoded.stderr, phrase)
        self.assertRegex(decoded.stderr, r"\d+ impulses a second")
        self.assertTrue(all("frame" in json.loads(line) for line in decoded.stdout.splitlines()))

    def test_a_link_works_in_hills_beside_a_dmr_repeater(self):
        air = self.start_air("--esn0", 20, "--terrain", "town")
        digipeater = self.start_station("digipeater", "N0DIGI", air.radio())
        client = self.start_station("client", "N0CALL", air.radio())
        client.namespace.wait_for_ping(DIGIPEATER_IPV4)
        air.control("--terrain", "Hills,50", "--dmr", "12k,0")
        self.check_tcp_transfer(client.namespace, digipeater.namespace, DIGIPEATER_IPV4, 20_000)
        status = json.loads(digipeater.namespace.run(PROGRAM, "status", "--json").stdout)
        self.assertAlmostEqual(status["interference"]["signals"][0]["offset_hz"], 12e3, delta=1500)

    def test_sim_modem_crosses_terrains_and_neighbours_at_any_symbol_rate(self):
        def trial(*options):
            return json.loads(run(PROGRAM, "sim", "modem", "--json", "--modcod=256qam-5/7",
                                  "--bytes=1500", "--esn0=20", "--frames=10", *options,
                                  check=True).stdout)

        # 12000 bits take 111 symbols of head, 2106 of data and 68 pilots.
        self.assertAlmostEqual(trial("--symbol-rate=800k")["kbit_s"], 9600e3 / 2285, delta=1)
        self.assertGreater(trial("--terrain=hills,50")["lost"], 3)
        beside = trial("--dmr=12k,0")
        self.assertGreater(beside["rescued"], beside["lost"])

    def test_bad_settings_are_refused_and_leave_the_channel_running(self):
        air = self.start_air()
        for option, value, complaint in [
                ("--carrier", "21k", "21.3k,10"), ("--carrier", "1,2,3,4", "neither off"),
                ("--carrier", "900k,0", "offset"), ("--fm", "5k,loud", "neither off"),
                ("--impulses", "-5,10", "impulses a second"), ("--fading", "20,", "neither off"),
                ("--fading", "1M", "Doppler"), ("--dmr", "12k", "12k,0"),
                ("--dmr", "12k,0,3", "slots"), ("--terrain", "moon", "town or hills"),
                ("--terrain", "town,900", "km/h"), ("--terrain", "clear,50", "use country")]:
            for command in ("air-control", air.socket), ("air", self.folder / "other.sock"):
                result = run(PROGRAM, *command, f"{option}={value}")
                self.assertEqual(result.returncode, 2, result.stderr)
                self.assertIn(complaint, result.stderr)
        air.control("--carrier", "1k,0", "--carrier", "9k,0,100")


if __name__ == "__main__":
    unittest.main()
