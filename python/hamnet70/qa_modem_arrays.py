# SPDX-License-Identifier: GPL-3.0-or-later
"""`modem`: the modem, its codes, frames and channels on NumPy arrays."""

import importlib.util
import json
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import unittest

import ladder_model
import numpy as np
import recording_files
from gnuradio.hamnet70 import modem

# A beacon and its stages, from an independent model that agrees with liquid-dsp.
BEACON = bytes.fromhex("34005bbc3961ffff00ce8a")
WHITENED = bytes.fromhex("cb87e3e58ec033db5790c1")
CODED = "e17f761bad0a67c91a05287e2416f1cc"
FRAMES = [recording_files.with_crc(np.random.default_rng(seed).bytes(200)) for seed in range(3)]
BURST = modem.modulate(FRAMES, "16qam-1/2")


def frames_in(samples, *arguments, **options):
    packets = modem.demodulate(samples, *arguments, **options)
    return [packet.frame for packet in packets if packet.ok]


def power_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples) ** 2))


class Packets(unittest.TestCase):
    def test_modulate_gives_what_the_program_does(self):
        samples = modem.modulate([BEACON], "qpsk", 1e6, 56e3, offset=-200e3)
        written = recording_files.modulate([(BEACON, "qpsk")], 1e6, "--symbol-rate=56k",
                                           "--offset=-200k")
        self.assertEqual(samples.dtype, np.complex64)
        np.testing.assert_allclose(samples, written[:samples.size], atol=1e-4)
        self.assertEqual(frames_in(written, 1e6, 56e3, offset=-200e3), [BEACON])

    def test_every_modcod_in_one_burst(self):
        listed = recording_files.run("modcods", "--json").stdout.splitlines()
        self.assertEqual([vars(row) for row in modem.modcods()], list(map(json.loads, listed)))
        names = [row.name for row in modem.modcods()]
        packets = modem.demodulate(modem.modulate([FRAMES[0]] * len(names), names))
        self.assertEqual([(packet.modcod, packet.frame) for packet in packets],
                         [(name, FRAMES[0]) for name in names])
        for packet in packets:
            np.testing.assert_array_equal(packet.soft_bits > 0,
                                          modem.encode(FRAMES[0], packet.modcod))

    def test_a_packet_that_failed_can_be_examined(self):
        for modcod, esn0_db in ("16qam", 8), ("64qam-3/4", 11):
            clean = np.pad(modem.modulate(FRAMES[:1], modcod), 4000)
            noisy = recording_files.shift(clean, 700) + recording_files.noise(clean.size, esn0_db)
            packet, = pickle.loads(pickle.dumps(modem.demodulate(noisy)))
            self.assertEqual((packet.ok, packet.frame, packet.frame_bytes), (False, b"", 202))
            self.assertAlmostEqual(packet.esn0_db, esn0_db, delta=2)
            self.assertAlmostEqual(packet.time_s, 0.01 + 44e-5, delta=1e-5)
            self.assertAlmostEqual(power_db(packet.symbols), 0.5, delta=1)
            self.assertEqual(packet.channel.size, round(packet.duration_s * 100e3))
            self.assertEqual(packet.taps.shape, packet.tap_delays_s.shape)
            wrong = np.mean((packet.soft_bits > 0) != modem.encode(FRAMES[0], modcod))
            self.assertTrue(0.05 < wrong < 0.3, wrong)

    def test_any_dtype_stride_and_level(self):
        unaligned = np.frombuffer(b"x" + BURST.tobytes(), np.complex64, offset=1)
        for samples in (BURST.astype(">c16"), BURST.astype(np.clongdouble), BURST.tolist(),
                        np.repeat(BURST, 3)[::3], BURST[::-1].copy()[::-1], unaligned):
            self.assertEqual(frames_in(samples), FRAMES)
        for gain_db in -800, -120, 180, 800:
            packet = modem.demodulate(BURST.astype(complex) * 10 ** (gain_db / 20))[0]
            self.assertTrue(packet.ok)
            self.assertAlmostEqual(packet.level_dbfs, gain_db - 8.4, delta=0.5)
        real = modem.modulate(FRAMES, "qpsk", offset=100e3).real
        for samples in (real, real.astype(np.float16), (real * 30000).astype(np.int16),
                        (real * 120 + 128).astype(np.uint8)):
            self.assertEqual(frames_in(samples, offset=100e3), FRAMES, samples.dtype)
        self.assertEqual(modem.demodulate([]), [])

    def test_frames_may_be_rows_of_an_array(self):
        rows = np.array([list(frame) for frame in FRAMES], order="F")
        np.testing.assert_array_equal(modem.modulate(rows, "16QAM-1/2"), BURST)

    def test_a_frame_without_its_crc_is_sent_with_a_warning(self):
        with self.assertWarnsRegex(UserWarning, "append_crc"):
            samples = modem.modulate([b"hello"], "qpsk")
        self.assertEqual([packet.ok for packet in modem.demodulate(samples)], [False])

    def test_the_gil_is_released(self):
        """Only a release lets this thread run while the other is inside the core."""
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        for work in (lambda: modem._core.demodulate(BURST, 400e3, 100e3, 0),
                     lambda: modem._core.modulate([(FRAMES[0], "qpsk")], 400e3, 100e3, 0)):
            interrupted, calls = [], []

            def repeat():
                while not interrupted and len(calls) < 5000:
                    calls.append(len(work()))

            thread = threading.Thread(target=repeat)
            thread.start()
            interrupted.append(True)
            thread.join()
            self.assertLess(len(calls), 5000)


class Codes(unittest.TestCase):
    def test_known_answers(self):
        self.assertEqual(modem.whiten(BEACON), WHITENED)
        self.assertEqual(np.packbits(modem.convolutional_encode(WHITENED)).tobytes().hex(), CODED)
        self.assertEqual(np.packbits(modem.encode(BEACON, "16qam")).tobytes().hex(), CODED)
        for modcod in "qpsk-1/4", "256qam-7/8":
            self.assertEqual(np.packbits(modem.ldpc_encode(WHITENED, modcod)).tobytes().hex(),
                             ladder_model.packet(BEACON, modcod)["coded"])

    def test_hard_and_soft_bits_decode_and_a_failure_gives_the_best_guess(self):
        for modcod, good_sigma, bad_sigma in ("qpsk", 0.45, 0.7), ("qpsk-1/2", 0.7, 1.05):
            bits = modem.encode(FRAMES[0], modcod)
            noise = np.random.default_rng(1).standard_normal(bits.size)
            good, bad = (2 * (2.0 * bits - 1 + sigma * noise) / sigma ** 2
                         for sigma in (good_sigma, bad_sigma))
            for soft in bits, bits == 1, bits.tolist(), good, np.repeat(good, 2)[::2]:
                decoded = modem.decode(soft, modcod, 202)
                self.assertEqual((decoded.ok, decoded.data), (True, FRAMES[0]))
            guess = modem.decode(bad, modcod, 202)
            wrong = np.unpackbits(np.frombuffer(guess.data, "u1") ^ np.frombuffer(FRAMES[0], "u1"))
            self.assertFalse(guess.ok)
            self.assertTrue(0 < wrong.mean() < 0.35, wrong.mean())

    def test_the_bare_decoders(self):
        self.assertEqual(modem.convolutional_decode(modem.convolutional_encode(b"x")), b"x")
        bits = modem.ldpc_encode(bytes(range(100)), "qpsk-3/4")
        bits[::97] ^= 1
        self.assertEqual(modem.ldpc_decode(bits, "qpsk-3/4", 100).data, bytes(range(100)))
        hurried = modem.ldpc_decode(bits, "qpsk-3/4", 100, max_iterations=1)
        self.assertEqual((hurried.ok, hurried.iterations), (False, 1))


class Frames(unittest.TestCase):
    def test_built_and_parsed(self):
        self.assertEqual(modem.build_frame("n0digi", "*", [0], type="management"), BEACON)
        self.assertEqual(modem.append_crc(b"123456789")[-2:].hex(), "b4d3")
        self.assertEqual([modem.has_good_crc(x) for x in (BEACON, BEACON[1:], b"")],
                         [True, False, False])
        self.assertEqual(modem.parse_frame(recording_files.FRAMES[4]), modem.Frame(
            "N0CALL-1", "N0DIGI", b"\0" + recording_files.SYN, "data", True, 1, 1))
        for sent in *recording_files.FRAMES, recording_files.frame(7, b"", dst=b"\xfa\x01", tx=15):
            self.assertEqual(bytes(modem.parse_frame(sent)), sent)


class Channels(unittest.TestCase):
    TONE = np.full(200_000, 0.38)

    def test_noise_counts_from_the_bursts_whatever_their_level_and_gaps(self):
        for gain in 1, 3000:
            sent = np.pad(BURST * gain, 50_000)
            self.assertAlmostEqual(power_db(modem.channel(sent, 10, seed=1) - sent),
                                   20 * np.log10(0.38 * gain) + 6.02 - 10, delta=0.2)
        self.assertAlmostEqual(power_db(modem.channel(0 * self.TONE, 0, 800e3, amplitude=2)),
                               6.02 + 9.03, delta=0.1)

    def test_offset_and_loss(self):
        np.testing.assert_allclose(modem.channel(self.TONE, cfo_hz=-1234, loss_db=20),
                                   recording_files.shift(self.TONE, -1234) / 10, atol=1e-6)

    def test_interferers_lie_at_their_offsets_and_levels(self):
        for kind in modem.Carrier, modem.Fm, modem.Dmr:
            added = modem.channel(self.TONE, interference=kind(-30e3, 12), seed=1) - self.TONE
            self.assertAlmostEqual(power_db(added) - power_db(self.TONE), 12, delta=0.2)
            turn = np.angle(np.vdot(added[:-1], added[1:])) / (2 * np.pi)
            self.assertAlmostEqual(400e3 * turn, -30e3, delta=500)
        spiky = modem.channel(self.TONE, interference=[modem.Impulses(200, 30)], seed=1)
        self.assertAlmostEqual(np.sum(abs(spiky) > 3), 100, delta=35)

    def test_fading_keeps_the_mean_power_and_the_seed_decides(self):
        for way in {"fading": modem.Fading(400)}, {"terrain": "Hills", "km_per_h": 400}:
            first, again, other = (modem.channel(self.TONE, seed=s, **way) for s in (1, 1, 2))
            np.testing.assert_array_equal(first, again)
            self.assertFalse(np.allclose(first, other))
            self.assertAlmostEqual(power_db(first), power_db(self.TONE), delta=1.5)
            self.assertLess(abs(first[100:]).min(), 0.1)


class Mistakes(unittest.TestCase):
    def test_each_is_named(self):
        soft = np.ones(128)
        for error, words, call in [
            (ValueError, r"samples.*shape \(5, 2\)", lambda: modem.demodulate(np.zeros((5, 2)))),
            (ValueError, r"samples\[1\] is nan", lambda: modem.demodulate([0, np.nan])),
            (TypeError, "samples.*str", lambda: modem.demodulate("a.cf32")),
            (TypeError, "samples.*NoneType", lambda: modem.channel(None)),
            (ValueError, "sample_rate.*150000", lambda: modem.demodulate(BURST, 150e3)),
            (ValueError, "symbol_rate.*nan", lambda: modem.modulate(FRAMES, "qpsk", 4e5, np.nan)),
            (TypeError, "sample_rate.*str", lambda: modem.demodulate(BURST, "400k")),
            (ValueError, "offset", lambda: modem.demodulate(BURST, offset=1e6)),
            (TypeError, "frames.*bytes", lambda: modem.modulate(BEACON, "qpsk")),
            (TypeError, r"frames\[0\].*str", lambda: modem.modulate(["hello"], "qpsk")),
            (ValueError, r"frames\[0\].*766.*767", lambda: modem.modulate([bytes(767)], "qpsk")),
            (ValueError, "frames is empty", lambda: modem.modulate([], "qpsk")),
            (ValueError, "modcod.*'8psk'", lambda: modem.modulate(FRAMES, "8psk")),
            (ValueError, "modcod has 1", lambda: modem.modulate(FRAMES, ["qpsk"])),
            (ValueError, r"data\[1\] is 256", lambda: modem.whiten([0, 256])),
            (ValueError, "soft_bits has 128", lambda: modem.decode(soft, "qpsk", 12)),
            (ValueError, "soft_bits has 127", lambda: modem.convolutional_decode(soft[1:])),
            (ValueError, "soft_bits has 128", lambda: modem.ldpc_decode(soft, "qpsk-1/2", 50)),
            (TypeError, "soft_bits.*complex", lambda: modem.convolutional_decode(BURST)),
            (ValueError, "modcod 'qpsk'", lambda: modem.ldpc_encode(BEACON, "qpsk")),
            (ValueError, "src.*'N0 CALL'", lambda: modem.build_frame("N0 CALL", "*")),
            (ValueError, "tx_seq.*16", lambda: modem.build_frame("N0CALL", "*", tx_seq=16)),
            (ValueError, "type.*'beacon'", lambda: modem.build_frame("N0CALL", "*", type="beacon")),
            (ValueError, "CRC", lambda: modem.parse_frame(BEACON[:-1])),
            (ValueError, "too short", lambda: modem.parse_frame(modem.append_crc(b"x"))),
            (ValueError, "esn0_db", lambda: modem.channel(BURST, np.nan)),
            (ValueError, "terrain.*'city'", lambda: modem.channel(BURST, terrain="city")),
            (ValueError, "km_per_h", lambda: modem.channel(BURST, km_per_h=50)),
            (ValueError, "seed", lambda: modem.channel(BURST, seed=-1)),
            (TypeError, "fading", lambda: modem.channel(BURST, fading=20)),
            (TypeError, "interference", lambda: modem.channel(BURST, interference=(1e3, 6))),
            (ValueError, "offset", lambda: modem.channel(BURST, interference=modem.Fm(1e6, 0))),
        ]:
            with self.subTest(words), self.assertRaisesRegex(error, words):
                call()


@unittest.skipUnless(importlib.util.find_spec("matplotlib"), "needs Matplotlib")
class Example(unittest.TestCase):
    def test_error_rates_fall_across_the_threshold(self):
        script = os.environ["HAMNET70_SOURCE"] + "/examples/python/error_rates.py"
        with tempfile.TemporaryDirectory() as folder:
            printed = subprocess.check_output(
                [sys.executable, script, "16qam", "--frames=10", f"--save={folder}/a.png"],
                env=os.environ | {"MPLCONFIGDIR": folder}, text=True)
            self.assertGreater(os.path.getsize(f"{folder}/a.png"), 10_000)
        first, *_, last = (line.split() for line in printed.splitlines())
        self.assertTrue(float(first[4]) > 0.8 > 0.2 > float(last[4]), printed)
        self.assertGreater(float(first[7]), float(last[7]))


if __name__ == "__main__":
    unittest.main()
