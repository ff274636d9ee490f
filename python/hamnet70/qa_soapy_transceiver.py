# SPDX-License-Identifier: GPL-3.0-or-later
"""soapy_transceiver against the SoapySDR stand-ins."""

import unittest

from gnuradio import hamnet70

from flowgraphs import tagged, tone
from harness import SystemTest, wait_until
from real_radio_cases import RealRadioCases
from standin_radios import events, restart_among_standins, soapy_args


class SoapyTransceiverTest(RealRadioCases, SystemTest):
    USUAL_RX_GAIN = 15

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

    def send_once(self, standin, **parameters):
        """What the radio was made to do, with the streams' settings left out."""
        rig = self.radio(tagged(tone(60_000)), standin, **parameters)
        rig.durations_s(1)
        rig.listen().stop()
        return [event.split(" frequency")[0] for event in events(self.log)]

    def test_a_pluto_is_muted_between_bursts_never_starved_and_off_at_the_end(self):
        peer = self.peer()
        self.assertEqual(self.send_once({"model": "pluto", "unity_tx_gain": 60}, tx_gain=60), [
            "gain 0", "oscillator on", "oscillator off", "filter rx 2000000", "filter tx 2000000",
            "oscillator on", "rx", "gain 60", "tx", "off", "gain 0", "oscillator off"])
        self.assert_is_tone(peer.wait_for_bursts(1)[0], 60_000)
        self.assertIn("rate=2000000 ", self.log.read_text())

    def test_a_pluto_with_long_transmit_blocks_is_not_muted_before_they_have_played(self):
        self.assertNotIn("cut", self.send_once({"model": "pluto", "big_blocks": 1}, tx_gain=1))

    def test_underflows_are_counted(self):
        rig = self.radio(tagged(*[tone(600)] * 7), {"underflow_every": 3})
        rig.durations_s(7)
        self.assertEqual(rig.counter("underflows"), 2)

    def test_bursts_are_timed_by_the_radio_s_clock_and_earlier_if_they_come_late(self):
        rig = self.radio(tagged(*[tone(600)] * 8), {"clock": 0.012})
        rig.durations_s(8)
        starts = [event for event in events(self.log) if event in ("late", "timed")]
        self.assertEqual((starts[0], starts[-1]), ("late", "timed"))
        self.assertEqual(rig.counter("late_bursts"), starts.count("late"))
        self.assertEqual(len(starts), 8)

    def test_a_pluto_that_only_listens_has_its_transmitter_off(self):
        self.radio(standin={"model": "pluto"}).listen()
        self.assertEqual(events(self.log)[:3], ["gain 0", "oscillator on", "oscillator off"])
        with self.assertRaisesRegex(ValueError, "no device_rate of 2400000; the nearest is 2000"):
            self.radio(standin={"model": "pluto", "ppm": 0}, device_rate=2.4e6)

    def test_a_lime_calibrates_at_a_gain_that_works_and_is_released(self):
        self.assertEqual(self.send_once({"model": "lime"}, tx_gain=20), [
            "powered", "filter rx 1400100", "filter tx 5000000", "gain 41", "calibrated at 41",
            "rx", "gain 0", "gain 20", "tx", "off", "gain 0", "powered down"])

    def test_a_jump_in_a_lime_s_timestamps_is_an_overflow(self):
        self.assertEqual(self.radio(standin={"model": "lime"}).listen().counter("overflows"), 0)
        rig = self.radio(standin={"model": "lime", "overflow_every": 10})
        wait_until(lambda: rig.counter("overflows") >= 2, "overflows")

    def test_an_rtl_sdr_takes_settings_and_powers_its_antenna_while_it_runs(self):
        self.radio(standin={"model": "rtlsdr", "offset_tune": "true"},
                   antenna_power=True).listen().stop()
        self.assertEqual([event for event in events(self.log) if not event.startswith("rx")],
                         ["offset_tune true", "biastee true", "biastee false"])
        self.log.unlink()
        self.radio(standin={"model": "rtlsdr"})
        self.assertEqual(events(self.log)[0], "biastee false")
        with self.assertRaisesRegex(ValueError, "antenna_power needs"):
            self.radio(antenna_power=True)

    def test_one_device_cannot_serve_two_blocks(self):
        self.radio()
        with self.assertRaisesRegex(ValueError, "in use already"):
            self.radio()

    def test_names_a_missing_device(self):
        with self.assertRaisesRegex(RuntimeError, "cannot open the radio"):
            hamnet70.soapy_transceiver(435e6, args="driver=hamnet70_standin", receive_only=True)


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
