# SPDX-License-Identifier: GPL-3.0-or-later
"""radio-check, on stand-in radios whose faults are known."""

import unittest

from harness import PROGRAM, SystemTest, run, wait_until
from standin_radios import (CALLSIGNS, ENVIRONMENT, FREQUENCY, events, hackrf_environment,
                            soapy_args, uhd_args)

TRANSMIT = "--frequency", FREQUENCY, "--transmit", "--call", CALLSIGNS[0], "--bursts", 3


class RadioCheckTest(SystemTest):
    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 25)
        self.log = self.folder / "radio.log"

    def findings(self, radio, *options, env=ENVIRONMENT, status=0, seconds=0.5):
        check = self.start(PROGRAM, "radio-check", "--json", "--radio", radio, "--seconds", seconds,
                           *options, namespace=self.namespace(), env=env)
        self.assertEqual(check.wait(), status)
        return {finding["topic"]: finding for finding in check.json_lines()}

    def hackrf(self, **standin):
        return hackrf_environment(self.air, log=self.log, **standin)

    def test_finds_the_crystal_and_the_noise_without_transmitting(self):
        self.start_station("digipeater", "N0DIGI", self.air.radio()).wait_for("running")
        found = self.findings("hackrf", "--ppm", 5, "--call", CALLSIGNS[0], "--rx-gain", 32,
                              seconds=2.5, env=self.hackrf(ppm=17, firmware="2026.01.1"))
        self.assertIn("N0DIGI", found["station"]["text"])
        self.assertAlmostEqual(found["station"]["ppm"], 17, delta=0.3)
        self.assertIn("use --ppm 1", found["station"]["advice"])
        # A level of 0.38 × 0.3 is -18.9 dBFS, and the channel's noise lies 25 dB below.
        self.assertAlmostEqual(found["noise"]["noise_dbfs"], -43.9, delta=1.5)
        self.assertEqual(found["rate"]["nominal_hz"], 8e6)
        # How many samples arrive depends on the computer, but the verdict must fit them.
        self.assertEqual(found["rate"]["verdict"],
                         "ok" if abs(found["rate"]["delivered_hz"] - 8e6) <= 40e3 else "warning")
        self.assertEqual(found["clipping"]["share"], 0)
        self.assertIn("mixer", found["firmware"]["advice"])
        self.assertEqual([event.split()[0] for event in events(self.log)], ["rx", "off"])

    def test_advises_on_too_much_and_too_little_gain(self):
        loud = self.findings("hackrf", "--rx-gain", 32, env=self.hackrf(level=20))
        self.assertIn("lower --rx-gain", loud["clipping"]["advice"])
        self.assertIn("lower --rx-gain", loud["noise"]["advice"])
        quiet = self.findings("hackrf", "--rx-gain", 32, env=self.hackrf(level=0.001))
        self.assertIn("raise --rx-gain", quiet["noise"]["advice"])

    def test_reports_overflows_and_a_driver_s_firmware(self):
        found = self.findings("soapy:" + soapy_args(self.air, model="lime", overflow_every=20))
        self.assertEqual(found["overflows"]["verdict"], "warning")
        found = self.findings("soapy:" + soapy_args(self.air, model="pluto"))
        self.assertEqual(found["firmware"]["text"], "v0.38")

    def test_a_deaf_time_that_is_measured_needs_no_advice(self):
        deaf = self.findings("hackrf", *TRANSMIT, env=self.hackrf(deaf=0.06))["deaf"]
        self.assertEqual(deaf["verdict"], "ok")
        self.assertGreater(deaf["told_s"], 0.05)

    def test_times_a_slow_switch_and_sends_the_callsign(self):
        monitor = self.start(PROGRAM, "monitor", "--json", "--radio", self.air.radio())
        monitor.wait_for("listening")
        found = self.findings("hackrf", *TRANSMIT, "--deaf-time", "10ms",
                              env=self.hackrf(deaf=0.06))
        self.assertEqual(found["bursts"]["sent"], 3)
        self.assertGreater(found["deaf"]["median_s"], 0.05)
        self.assertIn("use --deaf-time", found["deaf"]["advice"])
        wait_until(lambda: len(monitor.json_lines()) == 4, "three bursts and the identification")
        self.assertEqual({frame["src"] for frame in monitor.json_lines()}, {CALLSIGNS[0]})

    def emissions(self, **faults):
        """The channel is narrowed, so that leak and image lie within the simulated band."""
        self.air.control("--esn0", 65)
        return self.findings(
            "soapy:" + soapy_args(self.air, **faults), *TRANSMIT, "--symbol-rate", "40k",
            "--tuning-offset", "-60k", "--listen-with",
            "soapy:" + soapy_args(self.air, serial=2), seconds=2)

    def test_a_second_radio_measures_leak_and_image_and_finds_their_trims(self):
        found = self.emissions(leak="0.0038;0", image="0.03;-0.04")
        # The signal has an amplitude of 0.38, and the image's factor a magnitude of 0.05.
        self.assertAlmostEqual(found["image"]["dbc"], -26, delta=1)
        self.assertAlmostEqual(found["image"]["trim_i"], -0.03, delta=0.004)
        self.assertAlmostEqual(found["image"]["trim_q"], 0.04, delta=0.004)
        self.assertAlmostEqual(found["leak"]["dbc"], -40, delta=1.5)
        self.assertAlmostEqual(found["leak"]["trim_i"], -0.0038, delta=0.001)
        self.assertIn("use --dc-trim=", found["leak"]["advice"])

    def test_a_second_radio_tells_an_overdriven_amplifier_from_a_clean_one(self):
        clean, hot = self.emissions(), self.emissions(saturation=0.48)
        self.assertEqual({clean[topic]["verdict"] for topic in ("adjacent", "leak", "image")},
                         {"ok"})
        self.assertEqual(hot["heard"]["frames"], 4)
        self.assertAlmostEqual(hot["adjacent"]["above_dbc"], -28, delta=4)
        self.assertIn("lower --tx-gain", hot["adjacent"]["advice"])

    def test_a_usrp_is_described_and_timed(self):
        found = self.findings("uhd:" + uhd_args(self.air), *TRANSMIT)
        self.assertRegex(found["driver"]["text"], r"UHD 4\.")
        self.assertEqual(found["bursts"]["sent"], 3)

    def test_a_radio_that_cannot_be_used_still_gives_a_report(self):
        found = self.findings("hackrf", *TRANSMIT, env=self.hackrf(firmware="2021.03.1"), status=1)
        self.assertIn("hackrf_spiflash", found["radio"]["text"])
        self.assertIn("GNU Radio 3.10", found["program"]["text"])

    def test_transmitting_needs_a_real_callsign_and_a_frequency(self):
        for options, message in [([], "--call"), (["--call", CALLSIGNS[0]], "--frequency"),
                                 (["--call", "N0CALL", "--frequency", "435M"], "placeholder")]:
            result = run(PROGRAM, "radio-check", "--radio", "hackrf", "--transmit", *options,
                         env=self.hackrf())
            self.assertEqual(result.returncode, 2)
            self.assertIn(message, result.stderr)
        self.assertEqual(events(self.log), [])


if __name__ == "__main__":
    unittest.main()
