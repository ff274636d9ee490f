# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` gives the same frames from every kind of file, and one sentence for a bad one."""

import os
import subprocess
import unittest
import wave
import zipfile

import numpy as np
import pmt
from gnuradio import blocks, gr
from harness import SANITIZED
from recording_files import (FRAMES, PROGRAM, RATE, RecordingTest, auxi, chunk, on_air, pack, run,
                             sdriq, sigmf_meta, tar, wav)

SIGNAL = on_air()
OFF_CENTRE = on_air(offset=100e3)
FLOATS, SHORTS = pack(SIGNAL), pack(SIGNAL, "<i2")
RAW_TYPES = {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}


class Raw(RecordingTest):
    def test_by_extension_by_option_and_from_a_pipe(self):
        for name, dtype in RAW_TYPES.items():
            with self.subTest(name):
                data = pack(SIGNAL, dtype) + b"\x7f"  # with a part-sample
                self.assert_decodes(self.write(f"a.{name.upper()}", data), "--rate=400k")
                self.assert_decodes(self.write("a.bin", data), "--rate=400k", "--format", name)
                self.assert_decodes("-", "--rate=400k", "--format", name, stdin=data)

    def test_a_pipe_that_cuts_samples_apart(self):
        path = self.write("a.cf32", FLOATS)
        with subprocess.Popen(["dd", f"if={path}", "bs=61", "status=none"],
                              stdout=subprocess.PIPE) as cutter:
            self.assert_decodes("-", "--rate=400k", stdin=cutter.stdout)

    def test_rate_and_centre_from_the_name(self):
        for name, dtype in {
            "gqrx_20260101_120000_434000000_400000_fc.raw": "<f4",
            "g001_434M_400k.cu8": "u1",
            "night 434.0MHz 0.4Msps.cs16": "<i2",
        }.items():
            with self.subTest(name):
                self.assert_decodes(self.write(name, pack(OFF_CENTRE, dtype)), "--frequency=434.1M")

    def test_unusual_names(self):
        for name in ["two\nlines.wav", "ü <&> %s {}.WAV", os.fsdecode(b"\xff\xfe.wav"), "wav"]:
            with self.subTest(ascii(name)):
                self.assert_decodes(self.write(name, wav(SHORTS)))

    def test_a_sound_card_rate_below_two_samples_a_symbol(self):
        x = on_air(rate=384_000, esn0_db=30)[::2]
        slow = self.assert_decodes(self.write("a.wav", wav(pack(x, "<i2"), rate=192_000)))
        fast = self.assert_decodes(self.write("b.wav", wav(SHORTS)))
        self.assertAlmostEqual(slow[0]["time_s"], fast[0]["time_s"], delta=1e-5)

    def test_memory_does_not_grow_with_the_input(self):
        with subprocess.Popen(["head", "-c", "400M", "/dev/zero"], stdout=-1) as source:
            command = [PROGRAM, "decode", "-", "--rate=2M", "--offset=auto", "--json"]
            command += ["--plot", self.folder / "a.svg"]
            with subprocess.Popen(command, stdin=source.stdout, stderr=subprocess.DEVNULL) as child:
                _, status, usage = os.wait4(child.pid, 0)
        self.assertEqual(status, 0)
        if not SANITIZED:
            self.assertLess(usage.ru_maxrss, 100_000)


class Wav(RecordingTest):
    def test_every_depth_as_python_writes_it(self):
        for width, dtype in enumerate(["u1", "<i2", "i3", "<i4"], 1):
            with self.subTest(dtype):
                with wave.open(str(self.folder / "a.wav"), "wb") as file:
                    file.setparams((2, width, RATE, 0, "NONE", ""))
                    file.writeframes(pack(SIGNAL, dtype))
                lines = self.assert_decodes(self.folder / "a.wav")
                self.assertAlmostEqual(lines[0]["level_dbfs"], 20 * np.log10(0.7 * 0.38), delta=1)

    def test_variants_from_a_file_and_from_a_pipe(self):
        tags = chunk(b"LIST", b"odd")
        for name, content in {
            "float": wav(FLOATS, 32, 3),
            "double": wav(pack(SIGNAL, "<f8"), 64, 3),
            "extensible": wav(pack(SIGNAL, "i3"), 24, (0xFFFE, 1)),
            "RF64": wav(SHORTS, size=0xFFFFFFFF, riff=b"RF64", after=tags),
            "extra chunks": wav(SHORTS, before=tags + auxi(0), after=tags),
            "crashed": wav(SHORTS + b"\x01", size=0),
            "crashed long after the last update": wav(pack(SIGNAL, "i3"), 24, size=4099),
            "cut short": wav(SHORTS, size=10**9),
        }.items():
            with self.subTest(name):
                self.assert_decodes(self.write("a.wav", content))
                self.assert_decodes("-", stdin=content)

    def test_a_chunk_after_the_samples_is_not_played(self):
        self.assert_decodes(self.write("a.wav", wav(SHORTS, after=chunk(b"junk", SHORTS))))

    def test_centre_from_the_header_or_the_name(self):
        data = pack(OFF_CENTRE, "<i2")
        for name, before in {
            "a.wav": auxi(434_000_000),
            "baseband_434000000Hz_12-00-00_01-01-2026.wav": b"",
            "HDSDR_20260101_120000Z_434000kHz_RF.wav": chunk(b"auxi", "<?xml".encode("utf-16") * 9),
        }.items():
            with self.subTest(name):
                path = self.write(name, wav(data, before=before))
                self.assert_decodes(path, "--frequency=434.1M")

    def test_a_crashed_hackrf_transfer_needs_the_rate(self):
        path = self.write("a.wav", wav(pack(SIGNAL, "u1"), 8, rate=0, size=0))
        self.assert_refused(["decode", path], 2, "--rate")
        self.assert_decodes(path, "--rate=400k")


class Sigmf(RecordingTest):
    def pair(self, data, meta):
        self.write("a.sigmf-data", data)
        return self.write("a.sigmf-meta", meta)

    def test_every_complex_type(self):
        types = {"ci8": "i1", "cu8": "u1"}
        for kind in "f32", "f64", "i32", "i16", "u32", "u16":
            dtype = f"{kind[0]}{int(kind[1:]) // 8}"
            types |= {f"c{kind}_le": "<" + dtype, f"c{kind}_be": ">" + dtype}
        for datatype, dtype in types.items():
            with self.subTest(datatype):
                self.assert_decodes(self.pair(pack(SIGNAL, dtype), sigmf_meta(datatype)))

    def test_by_either_file_in_any_case(self):
        self.assert_decodes(self.pair(FLOATS, sigmf_meta()).with_suffix(".sigmf-data"))
        self.assert_decodes(self.folder / "a")
        for path in self.write("B.SIGMF-DATA", FLOATS), self.write("B.SigMF-Meta", sigmf_meta()):
            self.assert_decodes(path)

    def test_metadata_saved_on_windows(self):
        for encoding in "utf-8-sig", "utf-16":
            text = sigmf_meta().decode().replace("\n", "\r\n")
            self.assert_decodes(self.pair(FLOATS, text.encode(encoding)))

    def test_a_non_conforming_dataset_with_a_header_inside_a_frame(self):
        cut = 4500
        data = self.write("b.dat", b"abc" + SHORTS[:4 * cut] + b"12345" + SHORTS[4 * cut:] + SHORTS)
        captures = [{"header_bytes": 3}, {"sample_start": cut, "header_bytes": 5}]
        meta = sigmf_meta("ci16_le", captures, dataset="b.dat", trailing_bytes=len(SHORTS))
        self.assert_decodes(self.write("b.sigmf-meta", meta))
        self.assert_decodes(data)

    def test_interleaved_channels(self):
        both = np.stack([0 * SIGNAL, SIGNAL], 1).ravel()
        path = self.pair(pack(both), sigmf_meta(num_channels=2))
        self.assert_decodes(path, frames=[])
        self.assertIn("--channel", self.notes)
        self.assert_decodes(path, "--channel=1")

    def test_frequency_follows_the_captures(self):
        centres = enumerate([145e6, 434.0e6, 434.1e6])
        captures = [{"sample_start": i * SIGNAL.size, "frequency": f} for i, f in centres]
        path = self.pair(FLOATS + pack(OFF_CENTRE) + FLOATS, sigmf_meta(captures=captures))
        lines = self.assert_decodes(path, "--frequency=434.1M", frames=2 * FRAMES)
        self.assertAlmostEqual(lines[6]["time_s"] - lines[0]["time_s"], SIGNAL.size / RATE, 5)

    def test_archives_are_read_in_place(self):
        members = {
            "x/notes.txt": b"hello",
            "x/ü/._a.sigmf-meta": b"\0\5\26\7",
            "x/ü/a.sigmf-data": SHORTS,
            "x/ü/a.sigmf-meta": sigmf_meta("ci16_le"),
        }
        self.assert_decodes(self.write("a.sigmf", tar(members)), cwd=self.folder)
        self.assert_decodes(self.write("a.sigmf.gz", tar(members, "w:gz")), cwd=self.folder)
        with zipfile.ZipFile(self.folder / "a.sigmf.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        self.assert_decodes(self.folder / "a.sigmf.zip", cwd=self.folder)
        self.assertEqual(len(os.listdir(self.folder)), 3)
        self.assert_refused(["decode", "-"], 1, "pipe", stdin=tar(members))
        self.assert_decodes("-", stdin=tar(dict(reversed(members.items()))))

    def test_an_archive_of_recordings_at_different_rates(self):
        members = {
            "a.sigmf-meta": sigmf_meta(),
            "a.sigmf-data": FLOATS,
            "b.sigmf-data": pack(on_air(rate=1_000_000), "i1"),
            "b.sigmf-meta": sigmf_meta("ci8", sample_rate=1e6),
        }
        self.assert_decodes(self.write("a.sigmf", tar(members)), frames=2 * FRAMES)

    def test_an_archive_that_breaks_off_gives_what_it_has(self):
        whole = tar({"a.sigmf-meta": sigmf_meta(), "a.sigmf-data": FLOATS + bytes(200_000)})
        self.assert_decodes(self.write("a.sigmf", whole[:-100_000]))

    def test_faulty_metadata(self):
        for meta, status, word in [
            (sigmf_meta(sample_rate=None), 2, "--rate"),
            (sigmf_meta(sample_rate=-1), 2, "--rate"),
            (sigmf_meta(sample_rate=1e300), 2, "too high"),
            (sigmf_meta("rf32_le"), 1, "real samples"),
            (sigmf_meta("c\x1b[2J"), 1, "c\\x1b"),
            (sigmf_meta(num_channels=0), 1, "num_channels"),
            (sigmf_meta(trailing_bytes=-1), 1, "trailing_bytes"),
            (sigmf_meta(dataset="../a.sigmf-data"), 1, "outside"),
            (sigmf_meta()[:-9], 1, "JSON"),
            (b"[]", 1, "datatype"),
            (b"[" * 1_000_000, 1, "32 levels"),
            (sigmf_meta(description='"' * 2**20), 1, "of 1 MiB"),
            (sigmf_meta(description="x" * 2**24), 1, "16 MiB"),
        ]:
            with self.subTest(word):
                self.assert_refused(["decode", self.pair(FLOATS, meta)], status, word)
                archive = tar({"a.sigmf-data": FLOATS, "a.sigmf-meta": meta})
                self.assert_refused(["decode", self.write("a.sigmf", archive)], status, word)

    def test_half_a_pair(self):
        self.assert_refused(["decode", self.write("a.sigmf-meta", sigmf_meta())], 1, "a.sigmf-data")
        self.assert_refused(["decode", self.write("b.sigmf-data", FLOATS)], 2, "meta", "--format")


class OtherRecorders(RecordingTest):
    def test_sdrangel(self):
        for bits, dtype in (16, "<i2"), (24, "<i4"):
            content = sdriq(pack(OFF_CENTRE, dtype, bits), bits, centre_hz=434_000_000)
            lines = self.assert_decodes(self.write("a.sdriq", content), "--frequency=434.1M")
            self.assertAlmostEqual(lines[0]["level_dbfs"], 20 * np.log10(0.7 * 0.38), delta=1)

    def file_meta_sink(self, name, detached):
        extras = pmt.to_pmt({"rx_freq": 434e6, "notes": [1, "two"]})
        sink = blocks.file_meta_sink(
            8, str(self.folder / name), RATE, 1, blocks.GR_FILE_FLOAT, True, 999, extras, detached
        )
        graph = gr.top_block()
        graph.connect(blocks.vector_source_c(OFF_CENTRE), sink)
        graph.run()
        sink.close()
        return self.folder / name

    def test_gnuradio_inline_headers_whatever_the_name(self):
        path = self.file_meta_sink("a.cf32", False)
        self.assert_decodes(path, "--frequency=434.1M")
        self.assert_decodes("-", "--frequency=434.1M", stdin=path.read_bytes())

    def test_gnuradio_detached_headers_by_either_file_and_after_a_crash(self):
        path = self.file_meta_sink("a.dat", True)
        self.assert_decodes(path, "--frequency=434.1M")
        self.assert_decodes(self.folder / "a.dat.hdr", "--frequency=434.1M")
        os.truncate(self.folder / "a.dat.hdr", 500)
        self.assert_decodes(path, "--frequency=434.1M")


class Refusals(RecordingTest):
    def test_each_names_the_cause_and_the_cure(self):
        with wave.open(str(self.folder / "mono.wav"), "wb") as file:
            file.setparams((1, 2, 48000, 0, "NONE", ""))
            file.writeframes(SHORTS)
        raw = self.write("take_400000.cf32", FLOATS)
        for arguments, status, words in [
            ([raw], 2, ["sample rate", "--rate"]),
            ([raw, "--rate=0"], 2, ["--rate"]),
            ([raw, "--rate=400k", "--format=mp3"], 2, ["--format", "cs16"]),
            ([raw, "--rate=400k", "--offset=1M"], 2, ["--offset", "200 kHz"]),
            ([raw, "--rate=400k", "--frequency=434M"], 2, ["centre", "--offset"]),
            ([self.write("a.sdriq", sdriq(SHORTS, 16)), "--frequency=145M"], 2, ["433.9 MHz"]),
            ([self.write("a.iq", FLOATS), "--rate=400k"], 2, ["--format"]),
            ([self.folder / "mono.wav"], 1, ["mono", "IQ"]),
            ([self.write("slow.wav", wav(SHORTS, rate=48000))], 2, ["too low", "--symbol-rate"]),
            ([self.write("raw.wav", SHORTS)], 1, ["header", "--format"]),
            ([self.write("mp3.wav", wav(SHORTS, tag=0x55))], 1, ["encoding"]),
            ([self.write("bare.wav", wav(b""))], 1, ["no samples"]),
            ([self.write("empty.cf32", b"")], 1, ["empty"]),
            (["-", "--rate=400k"], 1, ["standard input", "empty"]),
            ([self.folder / "absent.cf32"], 1, ["absent.cf32", "No such file"]),
            ([self.folder], 1, ["directory"]),
        ]:
            with self.subTest(words):
                self.assert_refused(["decode", *arguments], status, *words)

    def test_a_given_rate_wins_with_a_note(self):
        self.assert_decodes(self.write("a.wav", wav(SHORTS, rate=48000)), "--rate=400k")
        self.assertIn("48 kS/s", self.notes)

    def test_headers_cut_anywhere_do_not_crash(self):
        for name, content in {
            "a.wav": wav(SHORTS, before=auxi(1)),
            "a.sdriq": sdriq(SHORTS, 16),
            "a.sigmf": tar({"a.sigmf-meta": sigmf_meta(), "a.sigmf-data": FLOATS}),
        }.items():
            for size in 3, 12, 21, 30, 50, 300, 600, 1600:
                result = run("decode", self.write(name, content[:size]))
                self.assertIn(result.returncode, (0, 1), (name, size, result.stderr))


if __name__ == "__main__":
    unittest.main()
