# SPDX-License-Identifier: GPL-3.0-or-later
"""`decode` reads files as SDR programs save them and as people share them, and says how."""

import bz2
import gzip
import lzma
import re
import struct
import subprocess
import unittest
import zlib

from harness import SANITIZED
from recording_files import (FRAMES, PROGRAM, RATE, RecordingTest, chunk, convert, on_air, pack,
                             sdr_console, sdriq, sigmf_meta, tar, wav, zip_of)

SIGNAL, OFF_CENTRE = on_air(), on_air(offset=100e3)
SHORTS = pack(OFF_CENTRE, "<i2")
TUNE = "--frequency=434.1M"
START = 1773491415  # 2026-03-14 12:30:15 UTC
PORTAPACK = b"center_frequency=434000000\r\nsample_rate=400000\r\n"
COMPRESSORS = {"gz": gzip.compress, "xz": lzma.compress, "bz2": bz2.compress,
               "zst": lambda data: convert("zstd -c", data)}


def sox(kind, data, options=""):
    return convert(f"sox -t wav - {options} -t {kind} -", wav(data))


class Origins(RecordingTest):
    def test_each_is_named(self):
        for name, content, options, origins in [
            ("a_434MHz.wav", wav(SHORTS), [], "format and rate from the header, centre from the"),
            ("a.bin", SHORTS, ["--rate=400k", "--format=cs16"],
             "format from --format, rate from --rate, centre not known"),
            ("USRP-434MHz-0_4MSps.complex32s", SHORTS, [], "rate and centre from URH's name"),
            ("a_434_1MHz.wav", wav(SHORTS), [], "'434_1mhz' can be read in two ways"),
        ]:
            self.assert_decodes(self.write(name, content), "--offset=100k", *options)
            self.assertIn(origins, self.opening)

    def test_a_doubtful_rate_is_asked_for(self):
        self.assert_refused(["decode", self.write("a_0_4Msps.cs16", SHORTS)], 2, "0_4", "--rate")

    def test_a_rate_in_hz_is_no_centre_but_a_low_centre_is(self):
        self.assert_refused(["decode", self.write("a_400000Hz.wav", wav(SHORTS)), TUNE], 2,
                            "centre frequency is not known")
        self.assert_decodes(self.write("if_10.7MHz.wav", wav(SHORTS)), "--frequency=10.8M")
        path = self.write("baseband_300000Hz_12-00-00_01-01-2026.wav", wav(SHORTS))
        self.assert_decodes(path, "--frequency=400k")

    def test_a_name_that_contradicts_the_header_is_noted(self):
        self.assert_decodes(self.write("a_2Msps.wav", wav(SHORTS)), "--offset=100k")
        self.assertRegex(self.notes, "header .* 400000 S/s.* name 2000000 S/s")

    def test_an_auxi_chunk_after_the_samples(self):
        after = chunk(b"LIST", b"odd") + sdr_console(434_000_000, START)
        self.assert_decodes(self.write("a.wav", wav(SHORTS, after=after)), TUNE)

    def test_portapack(self):
        self.write("BBD_0001.TXT", PORTAPACK)
        self.assert_decodes(self.write("BBD_0001.C16", SHORTS), TUNE)
        self.assert_decodes(self.write("BBD_0001.C8", pack(OFF_CENTRE, "i1")), TUNE)
        self.assertIn("rate and centre from the .TXT file", self.opening)
        self.assert_decodes(self.write("BBD_0001.cs16", SHORTS), TUNE)

    def test_a_text_beside_another_program_s_file_does_not_overrule_its_name(self):
        self.write("a_400ksps.txt", b"sample_rate=2000000")
        self.assert_decodes(self.write("a_400ksps.cs16", SHORTS), "--offset=100k")

    def test_sdr_console(self):
        for encoding in "utf-16-le", "utf-16", "utf-8":
            content = wav(SHORTS, before=sdr_console(434_000_000, START, encoding))
            self.assert_decodes(self.write("a.wav", content), TUNE)


class SampleTypes(RecordingTest):
    def test_the_samples_overrule_a_name_or_a_header_on_the_sign(self):
        signed, unsigned = pack(SIGNAL, "i1"), pack(SIGNAL, "u1")
        for name, content in ("a.cu8", signed), ("a.cs8", unsigned), ("a.wav", wav(signed, 8)):
            self.assert_decodes(self.write(name, content), "--rate=400k")
            self.assertIn("format from the samples", self.opening)
        self.assert_decodes("-", stdin=wav(signed, 8))
        self.assertIn("reading them as cs8", self.notes)

    def test_the_sign_shows_after_a_long_silence(self):
        content = 150_000 * b"\x7f\x80" + pack(SIGNAL, "u1")
        self.assert_decodes(self.write("a_400ksps.cs8", content))
        self.assertIn("reading them as cu8", self.notes)

    def test_the_sign_shows_in_an_overdriven_recording(self):
        content = pack(4 * on_air(5 * RATE, lead_s=0), "i1")
        self.decode(self.write("a_2Msps.cu8", content))
        self.assertIn("cs8, 2 MS/s (format from the samples", self.opening)

    def test_a_wrong_type_is_noted_even_where_frames_may_come_out(self):
        for name, content, looks in [("a_400ksps.cs16", pack(SIGNAL, "<u2"), "cu16"),
                                     ("a.wav", wav(pack(SIGNAL), 32), "cf32")]:
            self.decode(self.write(name, content))
            self.assertIn("look like " + looks, self.notes)

    def test_they_do_not_overrule_the_option(self):
        self.decode(self.write("a.bin", pack(SIGNAL, "i1")), "--rate=400k", "--format=cu8")
        self.assertIn("raw, cu8", self.opening)
        self.assertIn("look like cs8", self.notes)

    def test_the_suggested_format_works(self):
        for name, dtype in ("a.cf32", "u1"), ("a.cf32", "i1"), ("a.cu8", "<i2"), ("a.cs16", "<f4"):
            with self.subTest(name=name, dtype=dtype):
                path = self.write(name, pack(SIGNAL[:(SIGNAL.size - 1) | 1], dtype))
                self.assert_decodes(path, "--rate=400k", frames=[])
                self.assertNotRegex(self.notes, "level|gain|width|cut short")
                suggested = re.search(r"try --format (\w+)", self.notes)[1]
                self.assert_decodes(path, "--rate=400k", "--format", suggested)

    def test_a_refusal_says_what_the_samples_look_like(self):
        self.assert_refused(["decode", self.write("a.iq", SHORTS)], 2, "look like cs16")


class SigmfDialects(RecordingTest):
    def test_sdrangel_has_a_rate_for_each_capture_and_24_bits_in_32(self):
        self.write("a.sigmf-data", pack(SIGNAL, "<i4", 24) + pack(on_air(2 * RATE), "<i4", 24))
        captures = [{}, {"sample_start": SIGNAL.size, "sdrangel:sample_rate": 2 * RATE}]
        for bits in 16, 24:
            meta = sigmf_meta("ci32_le", captures, **{"sdrangel:rx_bits": bits})
            lines = self.assert_decodes(self.write("a.sigmf-meta", meta), frames=2 * FRAMES)
            self.assertAlmostEqual(lines[0]["level_dbfs"], -11.5, delta=1)

    def test_two_real_channels_are_i_and_q(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        self.assert_decodes(self.write("a.sigmf-meta", sigmf_meta("rf32_le", num_channels=2)))


class StartTimes(RecordingTest):
    def starts(self, path, frames=FRAMES):
        """For each frame, the start of the recording that its pcap time implies."""
        lines = self.assert_decodes(path, "--pcap", self.folder / "out", frames=frames)
        capture, times = (self.folder / "out").read_bytes(), []
        while capture:
            kind, size, _, high, low = struct.unpack_from("<5I", capture)
            times += [(high << 32 | low) / 1e6] * (kind == 6)
            capture = capture[size:]
        return [round(time - line["time_s"] - START, 3) for time, line in zip(times, lines)]

    def test_wav(self):
        def auxi(hour):
            return chunk(b"auxi", struct.pack("<8H148x", 2026, 3, 6, 14, hour, 30, 15, 250))

        for name, before, start in [
            ("a.wav", auxi(12), 0.25),
            ("a.wav", sdr_console(434_000_000, START), 0),
            ("rec_2026-03-14T12_30_15_250.wav", auxi(13), 0.25),
            ("SDRuno_20260314_123015Z_434000kHz.wav", auxi(14), 0),
        ]:
            path = self.write(name, wav(pack(SIGNAL, "<i2"), before=before))
            self.assertEqual(self.starts(path)[0], start)

    def test_each_sigmf_capture_has_its_own_time_and_zone(self):
        self.write("a.sigmf-data", 2 * pack(SIGNAL))
        captures = [{"datetime": "2026-03-14T04:30:15-08:00"},
                    {"sample_start": SIGNAL.size, "datetime": "2026-03-14T12:31:15Z"}]
        starts = self.starts(self.write("a.sigmf-meta", sigmf_meta(captures=captures)), 2 * FRAMES)
        self.assertEqual(starts, 6 * [0] + 6 * [round(60 - SIGNAL.size / RATE, 3)])

    def test_an_unreadable_time_is_noted(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        self.assert_decodes(self.write("a.sigmf-meta", sigmf_meta(captures=[{"datetime": "noon"}])))
        self.assertIn("'noon'", self.notes)


class Containers(RecordingTest):
    def test_compression_from_a_file_and_from_a_pipe(self):
        for extension, compress in COMPRESSORS.items():
            with self.subTest(extension):
                path = self.write(f"a_434MHz_400ksps.cs16.{extension}",
                                  compress(bytes(4096) + SHORTS))
                self.assert_decodes(path, TUNE)
                self.assertEqual(self.notes, "")
                self.assert_decodes("-", "--offset=auto", stdin=compress(wav(SHORTS)))
                self.assert_decodes("-", "--offset=100k", "--rate=400k", "--format=cs16",
                                    stdin=compress(SHORTS))

    def test_a_sigmf_pair_with_compressed_samples(self):
        for path in (self.write("a.sigmf-data.xz", lzma.compress(pack(SIGNAL))),
                     self.write("a.sigmf-meta", sigmf_meta())):
            self.assert_decodes(path)

    def test_a_sigmf_pair_of_which_both_are_compressed(self):
        for path in (self.write("a.sigmf-data.gz", gzip.compress(pack(SIGNAL))),
                     self.write("a.sigmf-meta.gz", gzip.compress(sigmf_meta()))):
            self.assert_decodes(path)

    def test_flac_and_wave64(self):
        for kind, options in ("flac", ""), ("flac", "-b 24"), ("w64", ""), ("w64", "-e float"):
            with self.subTest(kind=kind, options=options):
                path = self.folder / f"a_434MHz.{kind}"
                convert(f"sox -t wav - {options} {path}", wav(SHORTS))
                lines = self.assert_decodes(path, TUNE)
                self.assertEqual(self.notes, "")
                self.assertAlmostEqual(lines[0]["level_dbfs"], -11.5, delta=1)
                self.assert_decodes("-", "--offset=100k", stdin=path.read_bytes())
        self.assert_refused(["decode", "-"], 1, "mono", stdin=sox("flac", SHORTS, "-c 1"))

    def test_an_archive_plays_its_recordings_and_names_what_it_skips(self):
        members = {"README": b"hello", "x/BBD_1.C16": SHORTS, "x/BBD_1.TXT": PORTAPACK,
                   "b_434.1MHz.wav.gz": gzip.compress(wav(pack(SIGNAL, "<i2"))), "c.dat": SHORTS}
        for name, content in ("a.zip", zip_of(members)), ("a.tgz", tar(members, "w:gz")):
            self.assert_decodes(self.write(name, content), TUNE, frames=2 * FRAMES)
            self.assertRegex(self.notes, "skipped 1 .* c.dat")

    def test_urh_s_compressed_form(self):
        content = tar({"tmp/tmpfile": pack(OFF_CENTRE)}, "w:bz2")
        self.assert_decodes(self.write("USRP-20260314_123015-434MHz-400KSps.coco", content), TUNE)

    def test_options_reach_into_an_archive(self):
        path = self.write("a.zip", zip_of({"a.dat": pack(SIGNAL, "u1"), "a.txt": b"hello"}))
        self.assert_refused(["decode", path], 1, "a.dat", "--format", "look like cu8")
        self.assert_decodes(path, "--format=cu8", "--rate=400k")

    def test_what_is_not_read_is_named(self):
        for content, word in [(b"7z\xbc\xaf\x27\x1c" + SHORTS, "7z x"),
                              (sox("aiff", SHORTS), "sox"),
                              (sox("wav", SHORTS, "-B"), "sox FILE -L"),
                              (lzma.compress(SHORTS, lzma.FORMAT_ALONE), "unlzma"),
                              (zip_of({"a.zip": zip_of({"a.wav": wav(SHORTS)})}), "inside")]:
            self.assert_refused(["decode", self.write("a.bin", content)], 1, word)

    @unittest.skipIf(SANITIZED, "the window is measured by glibc's malloc, which is replaced")
    def test_a_window_above_128_mib_is_refused(self):
        def xz(code):
            content = bytearray(lzma.compress(wav(SHORTS), preset=0))
            content[16] = code  # 2 ** (code / 2 + 12) bytes
            content[20:24] = struct.pack("<I", zlib.crc32(content[12:20]))
            return content

        for content in xz(30), convert("zstd -c --long=27", wav(SHORTS)):
            self.assert_decodes(self.write("a", content), "--offset=100k")
        for content, cure in (xz(31), "unxz"), (convert("zstd -c --long=28", SHORTS), "unzstd"):
            self.assert_refused(["decode", self.write("a", content)], 1, "128 MiB", cure)

    def test_the_command_suggested_for_ziq_works(self):
        header = b"ZIQ_" + struct.pack("<BBQQ", 1, 8, RATE, 2) + b"{}"
        path = self.write("a.ziq", header + COMPRESSORS["zst"](pack(SIGNAL, "i1")))
        said = subprocess.run([PROGRAM, "decode", path], capture_output=True, text=True).stderr
        start, options = re.search(r"tail -c \+(\d+) FILE \| hamnet70 decode (.*)", said).groups()
        self.assert_decodes(*options.split(), stdin=path.read_bytes()[int(start) - 1:])


class CutShort(RecordingTest):
    DATA = pack(on_air(lead_s=0), "<i2") + pack(on_air(lead_s=1, packets=[]), "<i2")

    def test_only_a_cut_file_is_noted(self):
        convert(f"sox -t wav - {self.folder}/whole.w64", wav(self.DATA))
        for name, content in {
            "a.wav": wav(self.DATA),
            "a.flac": sox("flac", self.DATA),
            "a.w64": (self.folder / "whole.w64").read_bytes(),
            "a.sdriq": sdriq(self.DATA, 16),
            "a.zip": zip_of({"a_400ksps.cs16": self.DATA}),
            "a.sigmf": tar({"a.sigmf-meta": sigmf_meta("ci16_le"), "a.sigmf-data": self.DATA}),
            "a_400ksps.cs16.gz": gzip.compress(self.DATA, 1),
            "a_400ksps.cs16.zst": COMPRESSORS["zst"](self.DATA),
        }.items():
            with self.subTest(name):
                self.assert_decodes(self.write(name, content))
                self.assertEqual(self.notes, "")
                self.assert_decodes(self.write(name, content[:len(content) // 2 | 1]))
                self.assertEqual(self.notes.count("cut short"), 1)

    def test_sigmf_samples_that_end_before_their_capture(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        for captures in [{"length": 10**6}], [{}, {"sample_start": 10**6}]:
            self.assert_decodes(self.write("a.sigmf-meta", sigmf_meta(captures=captures)))
            self.assertIn("cut short", self.notes)

    def test_sigmf_samples_that_end_before_an_annotation(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        for start, is_cut in (SIGNAL.size - 1, False), (SIGNAL.size + 1, True):
            meta = sigmf_meta(annotations=[{"sample_start": start}])
            self.assert_decodes(self.write("a.sigmf-meta", meta))
            self.assertEqual("cut short" in self.notes, is_cut)

    def test_a_wav_written_to_a_pipe_is_whole(self):
        for size in 0x7FFFF000, 0xFFFFFFFF:
            self.assert_decodes("-", stdin=wav(pack(SIGNAL, "<i2"), size=size))
            self.assertEqual(self.notes, "")


if __name__ == "__main__":
    unittest.main()
