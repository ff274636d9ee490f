# SPDX-License-Identifier: GPL-3.0-or-later
"""What every block for a real radio must do. Each qa_*_transceiver.py runs these on its own."""

import json
import signal

import numpy
import pmt
from gnuradio import hamnet70

from flowgraphs import RadioRig, length_tag, tagged, tone
from harness import PROGRAM, wait_until
from standin_radios import CALLSIGNS, FREQUENCY, events

SAMPLE_RATE = 400e3


def frequency_hz(burst):
    phase = numpy.unwrap(numpy.angle(burst[50:-50]))
    return (phase[-1] - phase[0]) / (len(phase) - 1) / (2 * numpy.pi) * SAMPLE_RATE


class RealRadioCases:
    """A mix-in for a SystemTest that defines make(standin_settings, **block_parameters), and
    USUAL_RX_GAIN, at which its stand-in receives at the channel's own level."""

    LAST_EVENT = "off"
    NOISE_SCALE = 0.2  # puts the right gain within the stand-in's range

    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 60)
        self.log = self.folder / "radio.log"

    def radio(self, stream=None, standin=None, commanded=False, **parameters):
        parameters = {"frequency": FREQUENCY, "callsign": CALLSIGNS[0],
                      "receive_only": not stream, "rx_gain": self.USUAL_RX_GAIN,
                      "identify": False, **parameters}
        radio = self.make({"log": self.log, **(standin or {})}, **parameters)
        return RadioRig(self, radio, stream, commanded=commanded)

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
        self.assertEqual(events(self.log)[-1], self.LAST_EVENT)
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

    def test_the_oscillator_spares_the_satellites_and_the_band_s_edges(self):
        for frequency, oscillator in [(420.1e6, 420.4e6), (434.9e6, 434.6e6), (400e6, 400.3e6)]:
            rig = self.radio(tagged(tone(600)), frequency=frequency,
                             allow_out_of_band=frequency < 420e6)
            rig.durations_s(1)
            rig.stop()
            self.assertIn(f"tx frequency={oscillator:.0f} ", self.log.read_text())

    def test_a_split_channel_transmits_on_one_frequency_and_receives_on_the_other(self):
        peer = self.peer()
        rig = self.radio(tagged(tone(4000)), frequency=FREQUENCY + 30e3,
                         tx_frequency=FREQUENCY - 50e3)
        self.assert_is_tone(peer.wait_for_bursts(1)[0], 4000, -30e3)
        rig.durations_s(1)
        start = len(rig.listen(100_000).heard())
        self.peer(tagged(tone(30_000)))
        self.assert_is_tone(rig.wait_for_bursts(1, start)[0], 30_000, -10e3)

    def test_takes_a_new_frequency_and_gain_between_bursts(self):
        peer = self.peer()
        rig = self.radio(tagged(tone(200_000), tone(4000)))
        wait_until(lambda: any(event.startswith("tx") for event in events(self.log)), "the burst")
        rig.radio.set_frequency(FREQUENCY + 10e3)
        rig.radio.set_tx_gain(rig.radio.tx_gain() + 6)
        first, second = peer.wait_for_bursts(2)
        self.assert_is_tone(first, 200_000)
        self.assert_is_tone(second, 4000, 30e3)
        self.assertAlmostEqual(abs(second).mean() / abs(first).mean(), 2, delta=0.1)

    def test_takes_commands_and_refuses_what_it_cannot_do(self):
        rig = self.radio(tagged(tone(600)), commanded=True)
        for name, value in [("rx_gain", 300), ("tx_gain", -300), ("frequency", 145e6)]:
            before = getattr(rig.radio, name)()
            with self.assertRaisesRegex(ValueError, f"{name}.* [0-9]+"):
                getattr(rig.radio, "set_" + name)(value)
            self.assertEqual(getattr(rig.radio, name)(), before)
        for command in [{"freq": "high"}, {"freq": 433e6, "gain": 300}, {"rate": 1e6}, 7]:
            rig.command(command)
        wait_until(lambda: rig.counter("bad_commands") == 4, "the refusals")
        self.assertEqual(rig.radio.frequency(), FREQUENCY)
        rig.command({"freq": 433e6, "gain": 20})
        rig.command({"gain": 6, "direction": "TX"})
        wait_until(lambda: rig.radio.tx_gain() == 6, "the commands")
        self.assertEqual((rig.radio.frequency(), rig.radio.rx_gain()), (433e6, 20))

    def test_its_gain_follows_the_noise_unless_one_is_given(self):
        self.air.control("--esn0", 25)
        gains = []
        for level in (0.3, 0.075):
            rig = self.radio(standin={"level": level * self.NOISE_SCALE}, rx_gain=None)
            status = json.loads(rig.listen(400_000).radio.status_json())
            self.assertTrue(status["rx_gain_automatic"])
            gains.append(status["rx_gain_db"])
            rig.stop()
        self.assertAlmostEqual(gains[1] - gains[0], 12, delta=5)
        fixed = self.radio(standin={"level": 0.001}).listen(200_000)
        self.assertEqual(fixed.radio.rx_gain(), self.USUAL_RX_GAIN)

    def test_ends_with_its_callsign_as_text_if_it_has_transmitted(self):
        monitor = self.start(PROGRAM, "monitor", "--json", "--radio", self.air.radio())
        monitor.wait_for("listening")
        silent = self.radio((tone(600).tolist(), []), identify=True, callsign=CALLSIGNS[1])
        silent.listen().stop()
        rig = self.radio(tagged(tone(600)), identify=True)
        rig.durations_s(1)
        rig.stop()
        [frame] = wait_until(monitor.json_lines, "the identification")
        self.assertIn(CALLSIGNS[0].encode().hex(), frame["frame"])
