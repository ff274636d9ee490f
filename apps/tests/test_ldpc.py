# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC MODCODs on the air are those that docs/reference/ldpc.md describes."""

import hashlib
import json
import random
import re
import unittest

import ladder_model as model
import numpy as np
from recording_files import RecordingTest, json_lines, run

BEACON = bytes.fromhex("34005bbc3961ffff00ce8a")


def matched_filter(samples):
    """One output for each symbol of a burst at four samples a symbol."""
    padded = np.pad(samples, (0, -samples.size % 4 + 400))
    edge = np.clip((abs(np.fft.fftfreq(padded.size, 1 / 4)) - 0.4) / 0.2, 0, 1)
    return np.fft.ifft(np.fft.fft(padded) * np.cos(np.pi / 2 * edge))[::4] / 0.38


class Ldpc(RecordingTest):
    def test_the_page_lists_the_rungs_that_the_program_has(self):
        rows = [json.loads(line) for line in run("modcods", "--json").stdout.splitlines()][2:]
        self.assertEqual([row["name"] for row in rows], list(model.RUNGS))
        for row, (_, bits, rate) in zip(rows, model.RUNGS.values()):
            self.assertAlmostEqual(row["bits_per_symbol"], bits * rate)
        for lower, higher in zip(rows, rows[1:]):
            self.assertTrue(0.5 < higher["esn0_db"] - lower["esn0_db"] <= 2, higher)

    def test_the_known_answers_are_the_models(self):
        for name, head, power in ("qpsk-1/4", 329, 2), ("256qam-7/8", 111, 170):
            text = "".join(model.PAGE.split(f"MODCOD        {name}")[1].split("```")[0].split())
            stages = model.packet(BEACON, name)
            for stage in "header", "coded header", "coded":
                self.assertIn(stages[stage], text)
            self.assertIn("graph{},Z={},n={},s={};{}symbols".format(
                *stages["code"], stages["n"], stages["step"], len(stages["symbols"])), text)
            slots = np.array(stages["symbols"][head:head + 8]) * np.sqrt(power)
            self.assertIn("".join(f"{slot.real:+.0f}{slot.imag:+.0f}j" for slot in slots), text)
        rows = re.findall(r"^\| `(\S+)` \| (\d+) \|(.*)`(\w+)` \| `(\w+)` \|$", model.PAGE, re.M)
        self.assertEqual(len(rows), 7)
        for name, size, numbers, header, digest in rows:
            stages = model.packet(bytes(i % 256 for i in range(int(size))), name)
            self.assertEqual([int(number) for number in re.findall(r"\d+", numbers)],
                             [*stages["code"], stages["n"], stages["step"]])
            self.assertEqual(stages["header"], header)
            self.assertIn(digest, hashlib.sha256(bytes.fromhex(stages["coded"])).hexdigest())

    def test_encode_sends_the_models_symbols(self):
        cases = [*zip(model.RUNGS, [8, 24, 25, 36, 37, 70, 71, 80, 81, 100, 200] * 3),
                 ("qpsk-3/10", 1534), ("qpsk-3/8", 500), ("16qam-2/3", 478), ("16qam-2/3", 479),
                 ("256qam-7/8", 3070)]
        packets = [(b"\0" + random.Random(size).randbytes(size - 1), name) for name, size in cases]
        written = run("encode", "-", "--format=cf32", stdin=json_lines(packets)).stdout
        symbols = matched_filter(np.frombuffer(written, np.complex64))
        expected = np.concatenate([model.packet(*packet)["symbols"] for packet in packets])
        start = np.correlate(symbols[:5000], expected[:329]).real.argmax()
        np.testing.assert_allclose(symbols[start:start + expected.size], expected, atol=0.04)

    def test_decode_names_and_plots_them(self):
        names = ["qpsk-1/4", "qpsk", "256qam-7/8", "256qam-7/8", "qpsk-1/4"]
        path, plot = self.folder / "a.cf32", self.folder / "a.svg"
        run("encode", path, stdin=json_lines([(BEACON, name) for name in names]))
        lines = run("decode", path, "--rate=400k", "--json", "--plot", plot).stdout.splitlines()
        self.assertEqual([json.loads(line)["modcod"] for line in lines], names)
        for label in "QPSK 1/4", "256-QAM 7/8":
            self.assertIn(f"{label} symbols of 2 frames", plot.read_text())


if __name__ == "__main__":
    unittest.main()
