# SPDX-License-Identifier: GPL-3.0-or-later
import os
import struct
import time
import unittest

import pmt
from gnuradio import gr, hamnet70
from gnuradio.pdu import pdu_set
from harness import wait_until
from recording_files import FRAMES, RecordingTest

SECTION, INTERFACE, PACKET = 0x0A0D0D0A, 1, 6


def pdu(frame, **meta):
    return pmt.cons(pmt.to_pmt(meta), pmt.init_u8vector(len(frame), list(frame)))


def read_block(file):
    kind, size = struct.unpack("<II", file.read(8))
    body = file.read(size - 12)
    assert file.read(4) == struct.pack("<I", size)
    return kind, body


class PcapSink(RecordingTest):
    def start(self, path):
        self.sink, self.graph = hamnet70.pcap_sink(path=path), gr.top_block()
        self.graph.msg_connect(pdu_set(pmt.PMT_T, pmt.PMT_T), "pdus", self.sink, "in")
        self.graph.start()
        self.addCleanup(self.stop)

    def stop(self):
        self.graph.stop()
        self.graph.wait()

    def post(self, message, port="in"):
        self.sink.to_basic_block()._post(pmt.intern(port), message)

    def wait_for(self, counter, value):
        wait_until(lambda: self.sink.counters()[counter] == value, f"{counter} to be {value}")

    def read_header(self, file):
        self.assertEqual(read_block(file)[0], SECTION)
        kind, body = read_block(file)
        self.assertEqual((kind, body[:2]), (INTERFACE, struct.pack("<H", 147)))

    def read_packet(self, file):
        """The frame, its time and its options."""
        kind, body = read_block(file)
        self.assertEqual(kind, PACKET)
        high, low, size = struct.unpack_from("<4xIII", body)
        return body[20:][:size], (high << 32 | low) / 1e6, body[20 + size + -size % 4:]

    def test_a_file_gets_both_directions_across_a_restart(self):
        before = time.time()
        self.start(self.folder / "a.pcapng")
        self.post(pdu(FRAMES[0], modcod="16qam", esn0_db=12.34))
        self.wait_for("written", 1)
        self.stop()
        self.graph.start()
        self.post(pdu(FRAMES[1]), "sent")
        self.wait_for("written", 2)
        with open(self.folder / "a.pcapng", "rb") as file:
            self.read_header(file)
            heard, sent = self.read_packet(file), self.read_packet(file)
        self.assertEqual([heard[0], sent[0]], FRAMES[:2])
        self.assertTrue(before <= heard[1] <= sent[1] <= time.time())
        self.assertEqual((heard[2][:5], sent[2][:5]), (b"\2\0\4\0\1", b"\2\0\4\0\2"))
        self.assertIn(b"16qam, Es/N0 12.3 dB", heard[2])

    def test_malformed_pdus_are_counted(self):
        self.start(self.folder / "a.pcapng")
        floats = pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(9, 0))
        for message in pmt.PMT_T, floats, pdu(b""), pdu(bytes(3071)), pdu(FRAMES[0], esn0_db="x"):
            self.post(message)
        self.wait_for("written", 1)
        self.assertEqual(self.sink.counters()["malformed_pdus"], 4)

    def test_each_reader_of_a_fifo_gets_a_header_and_the_backlog(self):
        os.mkfifo(self.folder / "pipe")
        self.start(self.folder / "pipe")
        self.post(pdu(FRAMES[0]))
        with open(self.folder / "pipe", "rb") as file:
            self.read_header(file)
            self.assertEqual(self.read_packet(file)[0], FRAMES[0])
        self.stop()
        self.graph.start()
        wait_until(lambda: not self.holds(self.folder / "pipe"), "the sink to let go of the FIFO")
        self.post(pdu(FRAMES[1]))
        with open(self.folder / "pipe", "rb") as file:
            self.read_header(file)
            self.assertEqual(self.read_packet(file)[0], FRAMES[1])

    @staticmethod
    def holds(path):
        return any(os.path.realpath(f"/proc/self/fd/{n}") == str(path)
                   for n in os.listdir("/proc/self/fd"))

    def test_a_reader_that_stalls_costs_frames_but_holds_nothing_up(self):
        os.mkfifo(self.folder / "pipe")
        self.start(self.folder / "pipe")
        with open(self.folder / "pipe", "rb"):
            message = pdu(bytes(1000))
            for _ in range(5000):
                self.post(message)
            wait_until(lambda: self.sink.counters()["dropped"] > 500, "drops")
            self.stop()

    def test_a_path_that_cannot_be_written(self):
        self.assertRaisesRegex(ValueError, "path", hamnet70.pcap_sink, "")
        self.assertRaisesRegex(RuntimeError, "No space", hamnet70.pcap_sink, "/dev/full")
        self.assertRaisesRegex(RuntimeError, "No such", hamnet70.pcap_sink, self.folder / "a" / "b")


if __name__ == "__main__":
    unittest.main()
