# SPDX-License-Identifier: GPL-3.0-or-later
"""soapy_transceiver through gr-soapy, against the SoapySDR stand-in."""

import unittest

from gnuradio import hamnet70

from flowgraphs import tagged, tone
from harness import SystemTest, wait_until
from real_radio_cases import RealRadioCases
from standin_radios import restart_among_standins, soapy_args


class SoapyTransceiverTest(RealRadioCases, SystemTest):
    def make(self, standin, **parameters):
        return hamnet70.soapy_transceiver(args=soapy_args(self.air, **standin), **parameters)

    def test_a_radio_without_a_transmitter_only_listens(self):
        self.radio(standin={"receive_only": 1}).listen().stop()
        with self.assertRaisesRegex(ValueError, "can only receive"):
            self.radio(tagged(tone(600)), {"receive_only": 1})

    def test_an_overflow_is_a_break_though_the_radio_has_no_clock(self):
        rig = self.radio(standin={"overflow_every": 10})
        wait_until(lambda: len(rig.breaks()) >= 3, "breaks")
        self.assertGreaterEqual(rig.counter("overflows"), 2)

    def test_names_a_missing_device(self):
        with self.assertRaisesRegex(RuntimeError, "cannot open the radio"):
            hamnet70.soapy_transceiver(435e6, args="driver=hamnet70_standin", receive_only=True)


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
