# SPDX-License-Identifier: GPL-3.0-or-later
"""`encode` writes files that other software reads, and names the line that it cannot take."""

import json
import os
import tarfile
import unittest
import wave

import numpy as np
from recording_files import (CONVERSATION, DATA, FRAMES, RecordingTest, frame, json_lines, modulate,
                             pack, run)

LINES = json_lines(CONVERSATION)
SIGNAL = modulate()


class Encode(RecordingTest):
    def encode(self, name, *options, lines=LINES):
        result = run("encode", self.folder / name, *options, stdin=lines)
        self.assertEqual((result.returncode, result.stdout, result.stderr), (0, b"", b""))
        return self.folder / name

    def test_raw_types(self):
        self.assertLess(abs(SIGNAL).max(), 1)
        for name, dtype in {"cf32": "<f4", "CS16": "<i2", "cs8": "i1", "cu8": "u1"}.items():
            self.assertEqual(self.encode(f"a.{name}").read_bytes(), pack(SIGNAL, dtype))
            self.assertEqual(self.encode("a", "--format", name).read_bytes(), pack(SIGNAL, dtype))

    def test_it_can_append_the_crc(self):
        bare = json_lines([(sent[:-2], modcod) for sent, modcod in CONVERSATION])
        path = self.encode("a.cf32", "--append-crc", lines=bare)
        self.assertEqual(path.read_bytes(), pack(SIGNAL))

    def test_wav(self):
        with wave.open(str(self.encode("a.wav"))) as file:
            self.assertEqual(file.getparams()[:4], (2, 2, 400_000, SIGNAL.size))
            self.assertEqual(file.readframes(SIGNAL.size), pack(SIGNAL, "<i2"))
        self.assert_decodes("-", stdin=run("encode", "-", "--format=wav", stdin=LINES).stdout)

    def test_sigmf_pair_and_archive(self):
        meta = json.loads(self.encode("a.sigmf-meta", "--frequency=434.1M").read_text())
        self.assertEqual(meta["global"]["core:datatype"], "cf32_le")
        self.assertEqual(meta["global"]["core:sample_rate"], 400e3)
        self.assertEqual(meta["captures"], [{"core:sample_start": 0, "core:frequency": 434.1e6}])
        self.assertEqual((self.folder / "a.sigmf-data").read_bytes(), pack(SIGNAL))
        with tarfile.open(self.encode("b.sigmf", "--format=cs16")) as archive:
            meta = json.load(archive.extractfile("b/b.sigmf-meta"))
            self.assertEqual(meta["global"]["core:datatype"], "ci16_le")
            self.assertEqual(archive.extractfile("b/b.sigmf-data").read(), pack(SIGNAL, "<i2"))

    def test_rates_offset_and_frequency_come_back(self):
        for name in "a.wav", "a.sigmf", "a.sigmf-data":
            common = "--symbol-rate=50k", "--frequency=434.1M"
            path = self.encode(name, "--rate=1.024M", "--offset", "-300k", *common)
            self.assert_decodes(path, *common)

    def test_tx_request_ends_a_burst_and_so_does_the_input(self):
        frames = [frame(DATA, b"x", over=over) for over in (False, True, False)]
        path = self.encode("a.wav", "--gap=20ms", lines=json_lines((f, "qpsk") for f in frames))
        lines = self.assert_decodes(path, frames=frames)
        pauses = np.diff([line["time_s"] for line in lines]) - lines[0]["duration_s"]
        np.testing.assert_allclose(pauses, [0, 0.021], atol=0.0005)

    def test_takes_what_decode_prints_and_what_windows_makes_of_it(self):
        text = run("decode", self.encode("a.wav"), "--json").stdout.decode()
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            lines = ("\n" + text.rstrip()).replace("\n", "\r\n").encode(encoding)
            self.assertEqual(self.encode("b.cf32", lines=lines).read_bytes(), pack(SIGNAL))

    def test_a_bad_line_is_named_and_an_old_file_is_left_alone(self):
        path = self.write("a.cf32", b"old")
        for line, word in [
            (b"hello", "JSON"),
            (b"[" * 60_000, "JSON"),
            (b"x" * 100_000, "longer"),
            (b'{"frame": "abc", "modcod": "qpsk"}', "hex"),
            (b'{"frame": 5, "modcod": "qpsk"}', "hex"),
            (json_lines([(FRAMES[0], "8psk")]), "modcod"),
            (json_lines([(bytes(767), "qpsk")]), "766"),
            (json_lines([(bytes(7), "qpsk")]), "8 to"),
        ]:
            self.assert_refused(["encode", path], 1, "line 2", word, stdin=b"\r\n" + line)
        self.assertEqual(path.read_bytes(), b"old")

    def test_bad_options(self):
        for name, option, word in [
            ("a.cf32", "--rate=48k", "--rate"),
            ("a.cf32", "--offset=190k", "--offset"),
            ("a.mp3", "--rate=400k", "--format"),
            ("a.wav", "--format=cs8", "cu8"),
            ("a.wav", "--rate=400000.5", "whole"),
        ]:
            self.assert_refused(["encode", self.folder / name, option], 2, word, stdin=LINES)
        self.assertEqual(os.listdir(self.folder), [])

    def test_does_not_overwrite_its_input(self):
        path = self.write("a.cf32", LINES)
        with open(path, "rb") as stdin:
            self.assert_refused(["encode", path], 2, "input", stdin=stdin)
        self.assertEqual(path.read_bytes(), LINES)

    def test_a_full_disk_is_an_error_and_a_closed_pipe_is_not(self):
        self.assert_refused(["encode", "/dev/full"], 1, "No space", stdin=LINES)
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            result = run("encode", "-", stdin=LINES, stdout=closed)
        self.assertEqual((result.returncode, result.stderr), (0, b""))


if __name__ == "__main__":
    unittest.main()
