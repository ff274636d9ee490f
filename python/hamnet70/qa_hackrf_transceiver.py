# SPDX-License-Identifier: GPL-3.0-or-later
"""hackrf_transceiver through libhackrf, against a model of the USB device."""

import os
import unittest
from unittest import mock

import numpy
from gnuradio import hamnet70

from flowgraphs import tagged, tone
from harness import SystemTest, wait_until
from real_radio_cases import RealRadioCases
from standin_radios import events, hackrf_environment, restart_among_standins


class HackrfTransceiverTest(RealRadioCases, SystemTest):
    USUAL_RX_GAIN = 32

    def make(self, standin, **parameters):
        self.enterContext(mock.patch.dict(os.environ, hackrf_environment(self.air, **standin)))
        return hamnet70.hackrf_transceiver(**parameters)

    def test_each_direction_gets_its_own_gains_and_amplifier(self):
        rig = self.radio(tagged(tone(600)), {"slow_stop": 0.02}, lna_gain=24, vga_gain=10,
                         rx_gain=None, tx_gain=7, rx_amp=True)
        rig.durations_s(1)
        rig.stop()
        receiving = "rx frequency=434700000 rate=8000000 filter=1750000 lna=24 vga=10 amp=1"
        self.assertEqual(events(self.log), [
            receiving, "off", "tx frequency=434700000 gain=7 amp=0", "off", receiving, "off"])

    def test_a_pro_transmits_on_frequency_whatever_its_firmware(self):
        peer = self.peer()
        for count, firmware in enumerate(["2026.01.1", "2026.01.2", "2026.01.3", "2026.07.1"], 1):
            self.log.unlink(missing_ok=True)
            rig = self.radio(tagged(tone(4000)), {"pro": 1, "firmware": firmware},
                             frequency=435_012_345)
            self.assert_is_tone(peer.wait_for_bursts(count)[-1], 4000, 32_345)
            rig.durations_s(1)
            rig.stop()
            self.assertEqual({event.split()[1] for event in events(self.log) if event != "off"},
                             {"frequency=434712345"})

    def test_firmware_that_locks_up_may_only_listen(self):
        old = {"firmware": "2021.03.1"}
        with self.assertRaisesRegex(RuntimeError, "2021.03.1 can lock up.*hackrf_spiflash"):
            self.radio(tagged(tone(600)), old)
        self.assertIn("lock up", self.radio(standin=old).listen().radio.info()["warning"])

    def powered_streams(self, firmware, **parameters):
        """The streams that ran with power on the antenna port, which must be off at last."""
        self.log.unlink(missing_ok=True)
        rig = self.radio(tagged(tone(600)), {"firmware": firmware, "slow_stop": 0.02}, **parameters)
        rig.durations_s(1)
        rig.stop()
        powered, stream, streams = False, None, []
        for event in events(self.log):
            if event.startswith("antenna"):
                powered = event == "antenna on"
            elif event == "off":
                stream = None
            else:
                stream = event.split()[0]
            if powered and stream and event != "antenna off":
                streams.append(stream)
        self.assertFalse(powered)
        return streams

    def test_antenna_power_is_on_only_where_asked_for(self):
        for firmware in ("2022.09.1", "2026.01.3"):
            self.assertEqual(self.powered_streams(firmware), [])
            self.assertEqual(self.powered_streams(firmware, ptt="antenna-power"), ["tx"])
            self.assertEqual(self.powered_streams(firmware, antenna_power=True), ["rx", "rx"])

    def test_keying_by_antenna_power_waits_for_the_lead_and_the_tail(self):
        peer = self.peer()
        rig = self.radio(tagged(tone(4000), tone(4000)), ptt="antenna-power", ptt_lead=0.1,
                         ptt_tail=0.05)
        self.assert_is_tone(peer.wait_for_bursts(2)[1], 4000)
        loud = numpy.flatnonzero(abs(peer.heard()) > 0.05)
        self.assertGreater(numpy.diff(loud).max(), 0.15 * 400e3)
        self.assertEqual(rig.durations_s(2), [0.01, 0.01])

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

    def test_the_firmware_s_shortfalls_are_counted_and_told(self):
        rig = self.radio(tagged(tone(500_000)), {"late": 0.15})
        wait_until(lambda: rig.counter("underflows") and rig.counter("overflows"), "shortfalls")
        wait_until(lambda: "tears bursts" in rig.radio.status_json(), "the problem")

    def test_is_chosen_by_the_end_of_its_serial_number(self):
        standin = {"serial": "0000000000000000a06063c8234e925f"}
        self.radio(standin=standin, serial="925F").listen()
        with self.assertRaisesRegex(RuntimeError, "no HackRF whose serial number ends in 1234"):
            self.radio(standin=standin, serial="1234")

    def test_refuses_gains_between_the_steps(self):
        for name in ("lna_gain", "vga_gain"):
            with self.assertRaisesRegex(ValueError, name):
                self.radio(rx_gain=None, **{name: 13})


if __name__ == "__main__":
    restart_among_standins()
    unittest.main()
