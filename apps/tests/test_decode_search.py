# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` finds swapped I and Q and the channel, or says what it saw instead."""

import re
import unittest

import numpy as np
from recording_files import (CONVERSATION, EMPTY, FRAMES, RATE, RecordingTest, frame, modulate,
                             noise, on_air, pack, shift, swapped)

WIDE = 2_048_000


class SearchTest(RecordingTest):
    def assert_found(self, x, rate, *options, frames=FRAMES):
        """The same from a file and from a pipe."""
        options = f"--rate={rate}", *options
        piped = self.assert_decodes("-", *options, frames=frames, stdin=pack(x))
        lines = self.assert_decodes(self.write("a.cf32", pack(x)), *options, frames=frames)
        self.assertAlmostEqual(piped[0]["time_s"], lines[0]["time_s"], delta=5e-6)
        return lines

    def found_offset(self):
        return 1e3 * float(re.search(r"channel at (\S+) kHz", self.notes)[1])


class SwappedIq(SearchTest):
    def test_gives_the_same_frames_times_and_offsets_with_a_note(self):
        x = on_air(offset=4000, lead_s=1)
        plain = self.assert_found(x, RATE)
        self.assertEqual(self.notes, "")
        mirrored = self.assert_found(swapped(x), RATE)
        self.assertIn("swapped", self.notes)
        for a, b in zip(plain, mirrored):
            self.assertAlmostEqual(a["time_s"], b["time_s"], delta=2e-6)
            self.assertAlmostEqual(a["cfo_hz"], b["cfo_hz"], delta=10)

    def test_with_the_offset_as_on_the_air_or_as_in_the_mirror(self):
        x = swapped(on_air(WIDE, 300e3, lead_s=0.1))
        self.assert_found(x, WIDE, "--offset=300k")
        self.assert_found(x, WIDE, "--offset", "-300k")

    def test_one_short_weak_frame_after_long_noise(self):
        packet = frame(EMPTY, b""), "qpsk"
        for offset in 0, 120e3:
            x = swapped(on_air(offset=offset, esn0_db=9, lead_s=7, packets=[packet]))
            self.assert_found(x, RATE, f"--offset={offset}", frames=[packet[0]])

    def test_can_be_set_by_hand(self):
        path = self.write("a.cf32", pack(swapped(on_air(offset=100e3))))
        self.assert_decodes(path, "--rate=400k", "--offset=100k", "--iq=swapped")
        self.assertEqual(self.notes, "")
        self.assert_decodes(path, "--rate=400k", "--offset=100k", "--iq=normal", frames=[])


class OffsetAuto(SearchTest):
    def test_anywhere_in_the_band_swapped_or_not(self):
        for offset, mirror in (-913e3, False), (-41e3, True), (7e3, False), (555e3, True):
            with self.subTest(offset):
                x = on_air(WIDE, offset, esn0_db=18)
                self.assert_found(swapped(x) if mirror else x, WIDE, "--offset=auto")
                self.assertAlmostEqual(self.found_offset(), offset, delta=1000)
                self.assertEqual("swapped" in self.notes, mirror)

    def test_beside_stronger_signals_a_dc_spike_and_its_own_image(self):
        x = on_air(WIDE, 420e3, esn0_db=40, lead_s=0.3)
        t = np.arange(x.size) / WIDE
        voice = 3 * np.exp(1j * (2 * np.pi * -700e3 * t + 3 * np.sin(2 * np.pi * 1000 * t)))
        spectrum = np.fft.fft(noise(x.size, -5, WIDE, seed=2))
        look_alike = np.fft.ifft(spectrum * (abs(np.fft.fftfreq(x.size, 1 / WIDE) - 800e3) < 50e3))
        self.assert_found(x + 0.1 * x.conj() + voice + look_alike + 1, WIDE, "--offset=auto")
        self.assertAlmostEqual(self.found_offset(), 420e3, delta=1000)

    def test_settles_between_stations_whose_crystals_differ(self):
        bursts = [shift(modulate([CONVERSATION[i]], WIDE), hz, WIDE)
                  for i, hz in enumerate([216e3, 184e3, 216e3])]
        x = np.concatenate(bursts)
        self.assert_found(x + noise(x.size, 12, WIDE), WIDE, "--offset=auto", frames=FRAMES[:3])
        self.assertAlmostEqual(self.found_offset(), 200e3, delta=1000)


class NoFrames(RecordingTest):
    def explain(self, x, name="a.cf32", dtype="<f4", rate=RATE):
        self.assert_decodes(self.write(name, pack(x, dtype)), f"--rate={rate}", frames=[])
        return self.notes

    def test_noise(self):
        notes = self.explain(0.01 * np.random.default_rng(1).standard_normal(400_000).view(complex))
        self.assertAlmostEqual(float(re.search(r"level is (\S+)", notes)[1]), -37, delta=0.3)
        self.assertIn("no preamble", notes)
        self.assertNotRegex(notes, "clipped|energy")

    def test_silence(self):
        self.assertIn("silent", self.explain(np.zeros(10_000)))

    def test_too_much_and_too_little_gain(self):
        self.assertIn("clipped", self.explain(30 * noise(100_000), "a.cs8", "i1"))
        self.assertIn("raise", self.explain(0.1 * noise(100_000), "a.cs8", "i1"))

    def test_the_suggested_offset_works(self):
        option = re.search(r"--offset=\S+", self.explain(on_air(WIDE, -600e3), rate=WIDE))[0]
        self.assert_decodes(self.folder / "a.cf32", f"--rate={WIDE}", option)

    def test_a_carrier_elsewhere(self):
        self.assertIn("+150 kHz", self.explain(shift(np.ones(50_000), 150e3) / 2 + noise(50_000)))

    def test_keyed_narrow_fm_is_not_of_the_right_width(self):
        t = np.arange(300_000) / WIDE
        fm = 0.2 * np.exp(2.5j * np.sin(2e3 * np.pi * t)) * (t % 0.04 < 0.02)
        for offset in 30e3, 200e3, -711e3:
            notes = self.explain(shift(fm, offset, WIDE) + noise(t.size, 60, WIDE), rate=WIDE)
            self.assertNotIn("right width", notes)
            self.assertIn("narrow signal", notes)

    def test_preambles_without_a_good_crc(self):
        damaged = [(sent[:-1] + bytes([sent[-1] ^ 0xFF]), m) for sent, m in CONVERSATION]
        self.assertRegex(self.explain(on_air(packets=damaged)), "6 preambles.* 6 with a bad CRC")

    def test_the_wrong_sample_type(self):
        self.assertIn("--format", self.explain(on_air(), "a.cf32", "<i2"))


if __name__ == "__main__":
    unittest.main()
