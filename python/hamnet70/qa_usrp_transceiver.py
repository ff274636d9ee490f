# SPDX-License-Identifier: GPL-3.0-or-later
"""usrp_transceiver through UHD and uhd-soapysdr, against the SoapySDR stand-in."""

import unittest

from gnuradio import hamnet70

from flowgraphs import loud_stretches, tagged, tone
from harness import SystemTest, wait_until
from real_radio_cases import RealRadioCases
from standin_radios import events, restart_among_standins, uhd_args


class UsrpTransceiverTest(RealRadioCases, SystemTest):
    USUAL_RX_GAIN = 15

    def make(self, standin, **parameters):
        return hamnet70.usrp_transceiver(args=uhd_args(self.air, **standin), **parameters)

    def test_uses_one_antenna_and_the_gains(self):
        self.radio(tagged(tone(600)), tx_gain=12).durations_s(1)
        wait_until(lambda: "off" in events(self.log), "the end of the burst")
        self.assertEqual(events(self.log), [
            "rx frequency=434700000 rate=400000 gain=15 antenna=TX/RX",
            "tx frequency=434700000 rate=400000 gain=12 antenna=TX/RX", "off"])

    def test_narrows_filters_that_can_be_set(self):
        self.radio(tagged(tone(600)), {"filters": 1}).durations_s(1)
        self.assertEqual(events(self.log)[:2], ["filter rx 1600000", "filter tx 1600000"])

    def test_sends_nothing_if_it_lacks_the_keying_pin(self):
        with self.assertRaisesRegex(ValueError, "no GPIO bank FP0"):
            self.radio(tagged(tone(600)), ptt="usrp-gpio:3")
        self.assertEqual(events(self.log), [])

    def test_follows_a_rate_that_the_device_has_rounded(self):
        peer = self.peer()
        self.radio(tagged(tone(50_000)), device_rate=1.5e6)
        self.assert_is_tone(peer.wait_for_bursts(1)[0], 50_000)
        self.assertIn("rate=1492537", self.log.read_text())

    def test_drops_what_it_hears_of_its_own_burst(self):
        rig = self.radio(tagged(tone(800_000)))
        rig.durations_s(1)
        # On a loaded machine the end of the leak arrives after the burst is reckoned to be over.
        leaked = sum(map(len, loud_stretches(rig.listen(200_000).heard(), 0.05)))
        self.assertLess(leaked, 400_000)

    def test_an_overflow_is_a_counted_break(self):
        rig = self.radio(standin={"overflow_every": 10})
        wait_until(lambda: len(rig.breaks()) >= 3, "breaks")
        self.assertGreaterEqual(rig.counter("overflows"), 2)

    def test_bursts_are_timed_and_their_underflows_counted(self):
        rig = self.radio(tagged(*[tone(600)] * 7), {"underflow_every": 3, "clock": 0})
        rig.durations_s(7)
        self.assertEqual(rig.counter("underflows"), 2)
        self.assertIn("timed", events(self.log))

    def test_names_the_antennas_and_a_missing_device(self):
        with self.assertRaisesRegex(ValueError, "rx_antenna must be one of TX/RX, RX2"):
            self.radio(rx_antenna="J1")
        with self.assertRaisesRegex(RuntimeError, "no USRP matches"):
            hamnet70.usrp_transceiver(
                435e6, args="type=soapy,driver=hamnet70_standin", receive_only=True)


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
