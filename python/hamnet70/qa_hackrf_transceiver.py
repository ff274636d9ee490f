# SPDX-License-Identifier: GPL-3.0-or-later
"""hackrf_transceiver against the stand-in for libhackrf."""

import os
import unittest
from unittest import mock

import numpy
from gnuradio import hamnet70

from flowgraphs import tagged, tone
from harness import SystemTest
from real_radio_cases import RealRadioCases
from standin_radios import events, hackrf_environment, restart_among_standins


class HackrfTransceiverTest(RealRadioCases, SystemTest):
    def make(self, standin, **parameters):
        self.enterContext(mock.patch.dict(os.environ, hackrf_environment(self.air, **standin)))
        return hamnet70.hackrf_transceiver(**parameters)

    def test_each_direction_gets_its_own_gains_and_amplifier(self):
        rig = self.radio(tagged(tone(600)), lna_gain=24, vga_gain=10, tx_gain=7, rx_amp=True)
        rig.durations_s(1)
        rig.stop()
        receiving = "rx frequency=435300000 rate=8000000 filter=1750000 lna=24 vga=10 amp=1"
        self.assertEqual(events(self.log), [
            receiving, "off", "tx frequency=435300000 gain=7 amp=0", "off", receiving, "off"])

    def test_the_dc_spike_stays_out_of_the_channel(self):
        spectrum = numpy.fft.fft(self.radio().listen().heard()[1000:17000]) / 16000
        channel = abs(numpy.fft.fftfreq(16000, 1 / 400e3)) < 100e3
        self.assertLess(abs(spectrum[channel]).max(), 1e-4)  # the spike has 0.09

    def test_the_watchdog_turns_off_a_radio_that_never_finishes(self):
        rig = self.radio(tagged(*[tone(600)] * 3), {"stuck": 1})
        rig.flowgraph.wait()
        self.assertIn("watchdog", rig.radio.failure())
        self.assertEqual([event.split()[0] for event in events(self.log)],
                         ["rx", "off", "tx", "off"] * 3 + ["off"])
        self.assertEqual(rig.counter("watchdog_stops"), 3)

    def test_is_chosen_by_the_end_of_its_serial_number(self):
        standin = {"serial": "0000000000000000a06063c8234e925f"}
        self.radio(standin=standin, serial="925F").listen()
        with self.assertRaisesRegex(RuntimeError, "no HackRF whose serial number ends in 1234"):
            self.radio(standin=standin, serial="1234")

    def test_refuses_gains_between_the_steps(self):
        for name in ("lna_gain", "vga_gain"):
            with self.assertRaisesRegex(ValueError, name):
                self.radio(**{name: 13})


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
