# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode` writes: lines, captures that Wireshark reads, plots and annotations."""

import base64
import json
import os
import pty
import select
import shutil
import signal
import subprocess
import unittest
import xml.etree.ElementTree as ElementTree
import zlib

import numpy as np
from recording_files import (CONNECTIONLESS, CONVERSATION, DATA, FRAMES, MANAGEMENT, PING, PROGRAM,
                             RATE, RecordingTest, auxi, chunk, frame, ipv4, ipv6, on_air, pack,
                             recording_of, run, sigmf_meta, swapped, wav, with_crc)

SIGNAL = on_air(offset=2000)
WAV = wav(pack(SIGNAL, "<i2"))
TOO_SHORT = with_crc(b"\x1f" + bytes(5))  # its header promises two addresses of 8 bytes


class Lines(RecordingTest):
    def test_json_fields(self):
        lines = self.assert_decodes("-", stdin=WAV)
        self.assertEqual([line["modcod"] for line in lines], [m for _, m in CONVERSATION])
        self.assertEqual([lines[0][key] for key in ("type", "src", "dst")],
                         ["management", "N0DIGI", "*"])
        self.assertEqual([lines[4][key] for key in ("tx_request", "tx_seq", "rx_seq")],
                         [True, 1, 1])
        self.assertAlmostEqual(lines[3]["esn0_db"], 25, delta=2)
        self.assertAlmostEqual(lines[3]["cfo_hz"], 2000, delta=50)
        self.assertAlmostEqual(lines[3]["time_s"] + lines[3]["duration_s"], lines[4]["time_s"], 5)

    def test_readable_lines_then_totals(self):
        lines = run("decode", "-", stdin=WAV).stdout.decode().splitlines()
        self.assertRegex(lines[0], r"0\.01\d+ s +N0DIGI > \* +management .* dB .* Hz .* beacon$")
        self.assertRegex(lines[2], "connection parameters 10.70.0.2 fd70::2$")
        self.assertRegex(lines[3], "tx 0 +rx 1 .* 10.70.0.2 > 10.70.0.1 ICMP echo request 7$")
        self.assertIn("[fd70::2]:40000 > [fd70::1]:80 TCP SYN", lines[4])
        self.assertIn(f"6 frames, {sum(map(len, FRAMES))} bytes", lines[7])
        self.assertRegex(lines[9], "N0CALL-1 +3 ")

    def test_frames_that_make_no_sense_get_one_line_each(self):
        expected = {
            TOO_SHORT: "too short for its link header",
            frame(7, b"x", b"\0\0", b"\xfa\x01"): "type 7",
            frame(DATA, b""): "no payload",
            frame(DATA, b"\x10" + PING[:19]): "IPv4, malformed",
            frame(DATA, b"\x10\x41" + PING[1:]): "IPv4, malformed",
            frame(DATA, b"\x00" + ipv6(0, b"\x00\xff")): "IPv6, malformed",
            frame(DATA, b"\xff" + ipv4(6, b"\x01")): "IPv4 10.70.0.2 > 10.70.0.1 protocol 6",
            frame(MANAGEMENT, b"\x02\x08\xff\x01"): "connection parameters",
            frame(CONNECTIONLESS, b'\xfe"\x1b[2J\n'): "protocol 0xfe",
        }
        lines = self.assert_decodes("-", frames=list(expected), stdin=recording_of(expected))
        self.assertEqual([line["summary"] for line in lines], list(expected.values()))
        self.assertEqual((lines[0]["type"], lines[0]["src"]), ("malformed", None))

    def test_a_closed_pipe_ends_it_quietly_and_a_full_disk_does_not(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as closed:
            result = run("decode", self.write("a.wav", WAV), stdout=closed)
        self.assertEqual((result.returncode, result.stderr.splitlines()[1:]), (0, []))
        with open("/dev/full", "wb") as full:
            self.assert_refused(["decode", "-"], 1, "No space", stdin=WAV, stdout=full)
        for option in "--pcap", "--plot", "--annotate":
            self.assert_refused(["decode", "-", option, "/dev/full"], 1, "No space",
                                stdin=WAV, stdout=subprocess.DEVNULL)

    def test_a_live_pipe_prints_at_once_and_ctrl_c_completes_the_files(self):
        command = [PROGRAM, "decode", "-", "--rate=400k", "--plot", self.folder / "a.svg"]
        with subprocess.Popen(command, stdin=-1, stdout=-1) as child:
            self.addCleanup(child.kill)
            child.stdin.write(pack(SIGNAL))
            child.stdin.flush()
            self.assertTrue(select.select([child.stdout], [], [], 60)[0])
            child.send_signal(signal.SIGTERM)
            self.assertEqual(child.wait(60), -signal.SIGTERM)
            self.assertIn(b"with a bad CRC", child.stdout.read())
        ElementTree.parse(self.folder / "a.svg")

    def test_a_progress_bar_on_a_terminal(self):
        screen, terminal = pty.openpty()
        with open(screen, "rb", 0) as shown, open(terminal, "wb") as stderr:
            subprocess.run([PROGRAM, "decode", self.write("a.wav", WAV)], stdout=subprocess.DEVNULL,
                           stderr=stderr, env=os.environ | {"TERM": "xterm"}, check=True)
            text = b""
            while not text.endswith(b"\r\x1b[K") or b"%" not in text:
                self.assertTrue(select.select([shown], [], [], 60)[0], text)
                text += shown.read(4096)
        self.assertRegex(text, rb"(?s)WAV, cs16, 400 kS/s.*\[#*-*\] +\d+%")

    def test_no_output_may_replace_an_input_or_another_output(self):
        data = self.write("a.sigmf-data", pack(SIGNAL))
        meta = self.write("a.sigmf-meta", sigmf_meta())
        os.link(data, self.folder / "hard")
        os.symlink(meta, self.folder / "soft")
        for option in "--pcap", "--plot", "--annotate":
            for target in data, meta, self.folder / "hard", self.folder / "soft":
                self.assert_refused(["decode", data, option, target], 2, option, "input")
        with open(data, "rb") as stdin:
            self.assert_refused(["decode", "-", "--rate=400k", "--pcap", data], 2, stdin=stdin)
        self.assert_refused(["decode", data, "--pcap=x", "--plot=./x"], 2, "same", cwd=self.folder)
        self.assert_refused(["decode", data, "--pcap=-", "--json"], 2, "same")
        self.assertEqual((data.read_bytes(), meta.read_bytes()), (pack(SIGNAL), sigmf_meta()))


@unittest.skipUnless(shutil.which("tshark"), "needs tshark")
class Wireshark(RecordingTest):
    def test_link_header_management_signal_and_ip(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        meta = sigmf_meta(captures=[{"datetime": "2026-01-01T00:00:00.5Z"}])
        path = self.write("a.sigmf-meta", meta)
        lines = self.assert_decodes(path, "--pcap", self.folder / "out")
        src, dst, rx, kind, address, good, esn0, time, length, icmp, port = self.dissect(
            (self.folder / "out").read_bytes(), "hamnet70.src", "hamnet70.dst", "hamnet70.rx_seq",
            "hamnet70.management", "hamnet70.config.ipv6", "hamnet70.crc_good", "hamnet70.esn0_db",
            "frame.time_epoch", "frame.len", "icmp.seq", "tcp.dstport")
        self.assertEqual(src, ["N0DIGI", "N0CALL-1", "N0DIGI", "N0CALL-1", "N0CALL-1", "N0DIGI"])
        self.assertEqual(dst[:2], ["*", "N0DIGI"])
        self.assertEqual(rx, list("000112"))
        self.assertEqual(kind, ["0", "1", "2", "", "", ""])
        self.assertEqual((address[2], icmp[3], port[4]), ("fd70::2", "7", "80"))
        self.assertLessEqual(set(good), {"1", "True"})
        self.assertEqual(length, [str(len(sent)) for sent in FRAMES])
        self.assertAlmostEqual(float(esn0[3]), lines[3]["esn0_db"], delta=0.06)
        self.assertAlmostEqual(float(time[3]), 1767225600.5 + lines[3]["time_s"], delta=3e-6)

    def test_segments_are_joined_and_odd_frames_raise_no_error(self):
        frames = [
            frame(DATA, b"\xfa\x80" + PING[:10], tx=15),
            *2 * [frame(DATA, b"\xfa\x00" + PING[10:30], tx=0)],
            frame(DATA, b"\xfa\x40" + PING[30:], tx=1),
            frame(CONNECTIONLESS, b"\xfa\x01\x01\x64", dst=b"\xfa\x01"),
            TOO_SHORT,
            frame(MANAGEMENT, b"\x02\x08\x00\x08\x09\x01"),
            frame(DATA, b"\x10" + PING[:9]),
            frame(DATA, b"\x10"),
            frame(7, b""),
        ]
        capture = run("decode", "-", "--pcap=-", stdin=recording_of(frames), check=True).stdout
        icmp, heard, dst, short = self.dissect(
            capture, "icmp.seq", "hamnet70.report.esn0_db", "hamnet70.dst", "hamnet70.too_short")
        self.assertEqual((icmp[:4], heard[4], dst[4]), (["", "", "", "7"], "15", "#FA01"))
        self.assertEqual([i for i, flag in enumerate(short) if flag], [5, 6])

    def test_chunks_are_joined_in_any_order_and_overs_are_read(self):
        stream = 3 * (bytes([len(PING)]) + PING)

        def chunk_of(begin, end, continued):
            return frame(DATA, b"\xfb" + begin.to_bytes(3, "big") + bytes([continued])
                         + stream[begin:end], tx=2, rx=10)

        over = bytes.fromhex("fc3b07a059190d" "800bb801dc0b64" "000051" "07")
        frames = [chunk_of(0, 100, 0), chunk_of(120, 255, 50), chunk_of(100, 120, 20),
                  frame(DATA, over, tx=2, rx=10), frame(DATA, over[:12]), frame(DATA, b"\xfb\0\0")]
        signal = recording_of(frames)
        capture = run("decode", "-", "--pcap=-", stdin=signal, check=True).stdout
        icmp, connection, missing, deaf, short = self.dissect(
            capture, "icmp.seq", "hamnet70.connection", "hamnet70.over.missing",
            "hamnet70.deaf_time_ms", "hamnet70.too_short")
        self.assertEqual(icmp[:3], ["7", "7", "7"])
        self.assertEqual((connection[3], missing[3], deaf[3]), ("42", "1500", "28"))
        self.assertEqual([i for i, flag in enumerate(short) if flag], [4, 5])
        lines = run("decode", "-", stdin=signal).stdout.decode().splitlines()
        self.assertIn("echo request 7, and 1 more", lines[0])
        self.assertIn("end of turn 7, 1 missing", lines[3])


class Plot(RecordingTest):
    def plot(self, name, x, *options):
        self.decode(self.write(name, pack(x)), "--rate=400k", "--plot", self.folder / "a", *options)
        page = ElementTree.parse(self.folder / "a")
        return page, [item.text or "" for item in page.findall(".//{*}text")]

    def test_shows_frames_stations_and_the_signal_where_it_was_on_the_air(self):
        page, texts = self.plot("<b>&'\x01.cf32", swapped(on_air(offset=100e3)), "--offset=auto")
        self.assertLessEqual({"<b>&'\\x01.cf32", "N0DIGI", "N0CALL-1", "Es/N0 (dB)"}, set(texts))
        self.assertIn("16-QAM symbols of 2 frames", texts)
        self.assertEqual(len(page.findall(".//{*}rect/{*}title")), len(FRAMES))

        link = page.find(".//{*}image").get("{http://www.w3.org/1999/xlink}href")
        png = base64.b64decode(link.split(",")[1], validate=True)
        pixels = zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4:])
        rows = np.frombuffer(pixels, np.uint8).reshape(int.from_bytes(png[20:24], "big"), -1)
        darkest = np.flatnonzero(rows.mean(1) > rows.mean())
        self.assertAlmostEqual(np.median(darkest) / len(rows), 0.25, delta=0.03)

    def test_recordings_with_nothing_to_show(self):
        for x in np.zeros(1), np.zeros(5000), np.full(5000, np.nan):
            _, texts = self.plot("a.cf32", x)
            self.assertIn("0 frames", texts[1])
            self.assertNotRegex((self.folder / "a").read_text(), r"[' M]-?(nan|inf)")


class Annotations(RecordingTest):
    def annotate(self, path):
        lines = self.assert_decodes(path, "--annotate", self.folder / "new.sigmf-meta")
        return lines, json.loads((self.folder / "new.sigmf-meta").read_text())

    def test_a_wav_file_becomes_a_sigmf_recording(self):
        content = wav(pack(SIGNAL, "<i2"), before=auxi(434_000_000), after=chunk(b"LIST", b"ab"))
        lines, meta = self.annotate(self.write("a.wav", content))
        self.assertEqual(meta["global"]["core:trailing_bytes"], 10)
        self.assertEqual(meta["captures"][0]["core:header_bytes"], content.index(b"data") + 8)
        mark = meta["annotations"][3]
        self.assertEqual(mark["core:label"], "N0CALL-1>N0DIGI")
        self.assertAlmostEqual(mark["core:sample_start"], lines[3]["time_s"] * RATE, delta=1)
        self.assertAlmostEqual(mark["core:sample_count"], lines[3]["duration_s"] * RATE, delta=1)
        self.assertAlmostEqual(mark["core:freq_lower_edge"], 434e6 + 2e3 - 60e3, delta=100)
        self.assert_decodes(self.folder / "new.sigmf-meta")

    def test_replaces_its_own_earlier_output_but_no_other_file(self):
        path = self.write("a.wav", WAV)
        self.assertEqual(self.annotate(path), self.annotate(path))
        other = self.write("other.sigmf-meta", sigmf_meta())
        self.assert_refused(["decode", path, "--annotate", other], 2, "new file")
        self.assertEqual(other.read_bytes(), sigmf_meta())

    def test_existing_metadata_is_kept_and_annotations_stay_sorted(self):
        self.write("a.sigmf-data", pack(SIGNAL))
        theirs = [{"sample_start": start, "label": "theirs"} for start in (1000, 9000, 10**6)]
        original = sigmf_meta(captures=[{"sample_start": 1000}], annotations=theirs,
                              author="N0CALL", offset=1000)
        lines, meta = self.annotate(self.write("a.sigmf-meta", original))
        starts = [mark["core:sample_start"] for mark in meta["annotations"]]
        self.assertEqual((len(starts), starts), (len(FRAMES) + 3, sorted(starts)))
        self.assertAlmostEqual(starts[1], 1000 + lines[0]["time_s"] * RATE, delta=1)
        self.assertEqual(meta["global"]["core:author"], "N0CALL")
        self.assertEqual((self.folder / "a.sigmf-meta").read_bytes(), original)
        self.assert_decodes(self.folder / "new.sigmf-meta")


if __name__ == "__main__":
    unittest.main()
