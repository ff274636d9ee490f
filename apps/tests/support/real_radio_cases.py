# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block for a real radio must do. Each qa_*_transceiver.py runs these on its own."""

import signal

import numpy
import pmt
from gnuradio import hamnet70

from flowgraphs import RadioRig, length_tag, tagged, tone
from harness import wait_until
from standin_radios import CALLSIGNS, FREQUENCY, events

SAMPLE_RATE = 400e3


def frequency_hz(burst):
    phase = numpy.unwrap(numpy.angle(burst[50:-50]))
    return (phase[-1] - phase[0]) / (len(phase) - 1) / (2 * numpy.pi) * SAMPLE_RATE


class RealRadioCases:
    """A mix-in for a SystemTest that defines make(standin_settings, **block_parameters)."""

    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 60)
        self.log = self.folder / "radio.log"

    def radio(self, stream=None, standin=None, **parameters):
        parameters = {"frequency": FREQUENCY, "callsign": CALLSIGNS[0],
                      "receive_only": not stream, **parameters}
        return RadioRig(self, self.make({"log": self.log, **(standin or {})}, **parameters), stream)

    def peer(self, stream=None):
        radio = hamnet70.air_transceiver(str(self.air.socket), receive_only=not stream)
        return RadioRig(self, radio, stream).listen(1)

    def assert_is_tone(self, burst, count, hertz=20e3):
        self.assertAlmostEqual(len(burst), count, delta=8)
        self.assertAlmostEqual(frequency_hz(burst), hertz, delta=30)
        level = numpy.abs(burst[20:-20])
        self.assertLess(level.max() - level.min(), 0.2 * level.mean())

    def test_every_burst_airs_whole_and_once_from_the_first_on(self):
        # The shortest that the modem makes, and those around one and four USB transfers.
        counts = [600, 600, 6521, 6522, 26182, 26183, 600, 100_000]
        peer = self.peer()
        rig = self.radio(tagged(*map(tone, counts)))
        self.assertEqual(rig.durations_s(len(counts)), [count / SAMPLE_RATE for count in counts])
        bursts = peer.wait_for_bursts(len(counts))
        self.assertEqual(len(bursts), len(counts))
        for burst, count in zip(bursts, counts):
            self.assert_is_tone(burst, count)
        self.assertAlmostEqual(numpy.abs(bursts[-1]).mean(), 0.5, delta=0.02)

    def test_receives_after_a_burst_and_marks_the_break(self):
        rig = self.radio(tagged(tone(40_000)))
        rig.durations_s(1)
        start = len(rig.listen(200_000).heard())
        self.peer(tagged(tone(30_000, -0.1)))
        [burst] = rig.wait_for_bursts(1, start=start)
        self.assert_is_tone(burst, 30_000, -40e3)
        self.assertTrue(rig.breaks())

    def test_ppm_corrects_the_crystal(self):
        peer = self.peer()
        for count, (ppm, error_hz) in enumerate([(0, 8700), (20, 0)], 1):
            rig = self.radio(tagged(tone(4000)), {"ppm": 20}, ppm=ppm)
            self.assert_is_tone(peer.wait_for_bursts(count)[-1], 4000, 20e3 + error_hz)
            rig.stop()

    def test_an_overdriven_burst_is_clamped_and_does_not_wrap_round(self):
        peer = self.peer()
        self.radio(tagged(3 * tone(4000)))
        [burst] = peer.wait_for_bursts(1)
        self.assert_is_tone(burst, 4000)
        self.assertAlmostEqual(numpy.abs(burst).mean(), 1, delta=0.03)

    def test_the_watchdog_ends_an_overlong_burst(self):
        peer = self.peer()
        endless = (tone(50_000), [length_tag(0, pmt.from_long(10**15))])
        rig = self.radio(endless, max_burst_s=0.05)
        self.assertEqual(rig.durations_s(1), [0.05])
        self.assert_is_tone(peer.wait_for_bursts(1)[0], 20_000)
        self.assertEqual(rig.counter("bursts_cut"), 1)

    def test_is_off_after_a_stop_within_a_burst_and_restarts(self):
        rig = self.radio(tagged(tone(1_000_000)))
        wait_until(lambda: any(event.startswith("tx") for event in events(self.log)), "the burst")
        rig.stop()
        self.assertEqual(events(self.log)[-1], "off")
        rig.source.set_data(*tagged(tone(600)))
        peer = self.peer()
        wait_until(lambda: abs(peer.heard()[-1]) < 0.05, "the radio's buffer to drain")
        start = len(peer.heard())
        rig.flowgraph.start()
        self.assert_is_tone(peer.wait_for_bursts(1, start)[0], 600)
        self.assertEqual(rig.listen().radio.failure(), "")

    def test_the_flowgraph_ends_when_the_radio_is_unplugged(self):
        rig = self.radio().listen()
        self.air.stop(signal.SIGKILL)
        rig.flowgraph.wait()
        self.assertIn("unplugged", rig.radio.failure())

    def test_refuses_unsafe_and_bad_parameters_before_it_transmits(self):
        cases = {"placeholder": {"callsign": "n0call-7"}, "callsign": {"callsign": ""},
                 "frequency must be given": {"frequency": 0},
                 "allow_out_of_band": {"frequency": 449.95e6}, "ppm": {"ppm": numpy.nan},
                 "symbol_rate": {"symbol_rate": -1}, "max_burst_s": {"max_burst_s": -1},
                 "tx_gain": {"tx_gain": 99}, "device_rate": {"device_rate": 250e3}}
        for message, parameters in cases.items():
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                self.radio(tagged(tone(600)), **parameters)
        self.assertEqual([event for event in events(self.log) if event.startswith("tx")], [])

    def test_the_oscillator_stays_inside_the_band_and_the_override_works(self):
        for frequency, oscillator in [(420.1e6, 420.4e6), (449.9e6, 449.6e6), (145e6, 145.3e6)]:
            rig = self.radio(tagged(tone(600)), frequency=frequency,
                             allow_out_of_band=frequency < 420e6)
            rig.durations_s(1)
            rig.stop()
            self.assertIn(f"tx frequency={oscillator:.0f} ", self.log.read_text())
