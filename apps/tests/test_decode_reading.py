# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode`, `monitor` and the dissector make of frames, and which of them they show."""

import json
import random
import shutil
import signal
import unittest

from harness import PROGRAM, SystemTest, wait_until
from harness import run as run_text
from recording_files import (CONNECTIONLESS, DATA, EMPTY, FRAMES, MANAGEMENT, PING, RecordingTest,
                             address, frame, recording_of, run)
from repeater import TERMINATOR, VOICE_HEADER, dmrd

needs_tshark = unittest.skipUnless(shutil.which("tshark"), "needs tshark")
TRUE = "1", "True"  # by Wireshark's version


def to_all(protocol, body, src="N0CALL-1"):
    return frame(CONNECTIONLESS, bytes([protocol]) + body, src, b"\xff\xff")


def mesh(*parts):
    return to_all(0xF8, b"".join(bytes.fromhex(p) if isinstance(p, str) else p for p in parts))


def from_digipeater(kind, payload, **header):
    return frame(kind, payload, "N0DIGI", "N0CALL-1", **header)


# The hint of the key whose base58 is FVen3X669xLzsi6N2V91DoiyzHzg1uAgqiT8jZ9nS96Z.
NODE = "d75a98"
CALLSIGN_OPTION = b"\x44" + address("N1CALL")
OPEN, SEALED, MIC = "00 00000001", "80 00000001", "01020304"
PAYLOADS = {
    mesh("e1 32 b08d", OPEN, CALLSIGN_OPTION, "ff", NODE, "03ff", "73, Jörg".encode(), MIC):
        'mesh multicast from N1CALL (FVen) on channel b08d, 2 hops, 3 left: "73, Jörg"',
    mesh("d8", NODE, NODE, OPEN, "22 abcd ff 03 2100 ff", b"hi", "05060708"):
        'mesh unicast ack requested from FVen to FVen, 1 hop: "hi"',
    mesh("e1 50 b08d", SEALED, "ff 112233 03ff41 090a0b0c"):
        "mesh multicast on channel b08d, 0 hops, 5 left: encrypted",
    mesh("c8", MIC, MIC): "mesh ack, 0 hops",
    to_all(0xF9, dmrd(7, 0, VOICE_HEADER | 0x80, src=3112345, dst=91)):
        "DMR voice header from 3112345 to talkgroup 91, slot 2",
    to_all(0xF9, dmrd(7, 1, 0x10)[:53]): "DMR voice from 101 to talkgroup 9, slot 1",
    to_all(0xF9, dmrd(7, 2, TERMINATOR | 0x40, dst=102)):
        "DMR terminator from 101 to user 102, slot 1",
    to_all(0xFD, b"N0CALL-1"): "identification: N0CALL-1",
}

ID = {"tx": 12, "rx": 7}
OFFER = bytes.fromhex("02 f008 01 18 40 07 c7 78 00 00")
OVER = bytes.fromhex("fc 43 05 04 64 00 00 000000 06")


def chunk(offset):
    return frame(DATA, b"\xfb" + offset.to_bytes(3, "big") + bytes([0, len(PING)]) + PING, **ID)


def flooded(call, hops):
    return to_all(0xF8, bytes.fromhex(f"e1 {hops} b08d {OPEN} ff {NODE} {MIC}"), call)


# Each frame with its kind, its connection's id, and whether it is a repeat.
CONNECTIONS = [
    (from_digipeater(MANAGEMENT, OFFER), "connection", None, False),
    (from_digipeater(EMPTY, b"", **ID), "poll", 199, False),
    (chunk(0), "data", 199, False),
    (chunk(170), "data", 199, False),
    (chunk(85), "data", 199, True),
    (frame(DATA, OVER, **ID), "turn", 199, False),
    (frame(MANAGEMENT, b"\x05", **ID), "connection", 199, False),
    (frame(DATA, b"\x10" + PING, "N2CALL", **ID), "data", None, False),
    (frame(DATA, b"\x10" + PING, "N2CALL", **ID), "data", None, True),
    (frame(DATA, b"\x10" + PING, "N2CALL", tx=13, rx=7), "data", None, False),
    (frame(EMPTY, b"", "N0DIGI", "N2CALL", rx=14), "poll", None, False),
    (flooded("N3CALL", "50"), "mesh", None, False),
    (flooded("N4CALL", "41"), "mesh", None, False),
    (flooded("N3CALL", "50"), "mesh", None, True),
]


class ReadingTest(RecordingTest):
    def lines(self, recording, *options):
        result = run("decode", "-", *options, stdin=recording, check=True)
        return result.stdout.decode().splitlines()

    def fields(self, recording, *names):
        return self.dissect(run("decode", "-", "--pcap=-", stdin=recording).stdout, *names)


class Payloads(ReadingTest):
    recording = recording_of(PAYLOADS)

    def test_decode(self):
        lines = self.decode("-", stdin=self.recording)
        self.assertEqual([line["summary"] for line in lines], list(PAYLOADS.values()))
        self.assertEqual(lines[0]["mesh"], {
            "type": "multicast", "callsign": "N1CALL", "source": "FVen", "destination": None,
            "channel": "b08d", "hops": 2, "hops_left": 3, "encrypted": False, "text": "73, Jörg"})
        self.assertEqual(lines[4]["dmr"], {
            "burst": "voice header", "source": 3112345, "destination": 91, "private": False,
            "slot": 2, "stream_id": 1, "repeater_id": 7})

    @needs_tshark
    def test_the_dissector(self):
        info, kind, callsign, hops, text, talkgroup, slot = self.fields(
            self.recording, "_ws.col.Info", "hamnet70.kind", "hamnet70.mesh.callsign",
            "hamnet70.mesh.hops", "hamnet70.mesh.text", "hamnet70.dmr.destination",
            "hamnet70.dmr.slot")
        self.assertEqual([line.lower() for line in info],
                         [f"[N0CALL-1 > * over] {line}".lower() for line in PAYLOADS.values()])
        self.assertEqual(kind, 4 * ["mesh"] + 3 * ["dmr"] + ["id"])
        self.assertEqual((callsign[0], hops[0], text[0], talkgroup[4], slot[4]),
                         ("N1CALL", "2", "73, Jörg", "91", "2"))

    @needs_tshark
    def test_a_beacon_and_text_without_options(self):
        recording = recording_of([mesh("c0", NODE),
                                  mesh("d0", NODE, NODE, OPEN, "ff03", b"Hi", MIC)])
        ours = [line["summary"] for line in self.decode("-", stdin=recording)]
        for lines in ours, *self.fields(recording, "_ws.col.Info"):
            self.assertEqual([line.split(": ")[1] for line in lines], ["beacon", '"Hi"'])

    def test_text_from_the_air_stays_on_its_line(self):
        recording = recording_of([mesh("d0", NODE, NODE, OPEN, "ff03ff", b'"\n\x1b[2J\xff\0', MIC),
                                  to_all(0xFD, b"\x1b[2J\n")])
        self.assertEqual(len(self.decode("-", stdin=recording)), 2)
        first, second, blank, *_ = self.lines(recording)
        self.assertTrue((first + second).isprintable() and not blank, first)

    @needs_tshark
    def test_the_dissector_agrees_with_decode_on_damaged_payloads(self):
        rng, damaged = random.Random(1), []
        for sent in 40 * [*PAYLOADS, *(sent for sent, *_ in CONNECTIONS[:6])]:
            header = 2 + 2 * (sent[0] >> 2 & 3) + 2 * (sent[0] & 3) + 4
            payload = bytearray(sent[header:-2])
            if len(payload) > 1:
                payload[rng.randrange(1, len(payload))] ^= 1 << rng.randrange(8)
            damaged.append(frame(sent[0] >> 5, payload[:rng.choice([99, rng.randrange(30)])]))
        recording = recording_of(damaged)
        lines = self.decode("-", stdin=recording)
        kinds, hops, sources = self.fields(recording, "hamnet70.kind", "hamnet70.mesh.hops",
                                           "hamnet70.mesh.source")
        self.assertEqual([line["kind"] for line in lines if line["kind"] != "other"],
                         [kind for kind in kinds if kind != "other"])
        read = [(line["mesh"], seen) for line, *seen in zip(lines, hops, sources) if "mesh" in line]
        self.assertGreater(len(read), 30)
        for packet, seen in read:
            self.assertEqual(seen, [str(packet["hops"]), packet["source"] or ""])


class Connections(ReadingTest):
    recording = recording_of(sent for sent, *_ in CONNECTIONS)

    def test_json_says_what_the_byte_means_and_keeps_the_sequence_numbers(self):
        lines = self.decode("-", stdin=self.recording)
        self.assertEqual([(line["kind"], line["connection"], line["repeat"]) for line in lines],
                         [row[1:] for row in CONNECTIONS])
        self.assertEqual((lines[2]["tx_seq"], lines[2]["rx_seq"]), (12, 7))

    def test_readable_lines(self):
        lines = self.lines(self.recording)
        self.assertIn("offers connection 199, LDPC, power control", lines[0])
        self.assertRegex(lines[4], r" conn 199 .*\(repeat\)$")
        self.assertIn("end of turn 5, hears 15.0 dB, power -6 dB", lines[5])
        self.assertIn(" tx 12 rx 7 ", lines[7])

    @needs_tshark
    def test_the_dissector(self):
        info, kind, repeat, tx, power, backoff = self.fields(
            self.recording, "_ws.col.Info", "hamnet70.kind", "hamnet70.repeat", "hamnet70.tx_seq",
            "hamnet70.config.power_control", "hamnet70.over.backoff_db")
        ids = [199 if " conn 199 " in line else None for line in info]
        self.assertEqual(list(zip(kind, ids, [flag in TRUE for flag in repeat])),
                         [row[1:] for row in CONNECTIONS])
        self.assertEqual((tx[2], power[0] in TRUE, backoff[5]), ("12", True, "6"))

    def test_totals_of_airtime_and_repeats(self):
        totals = {row["call"]: row for row in self.decode("-", "--totals", stdin=self.recording)}
        self.assertEqual({call: (row["frames"], row["repeats"]) for call, row in totals.items()},
                         {"N0DIGI": (3, 0), "N0CALL-1": (5, 1), "N2CALL": (3, 1),
                          "N3CALL": (2, 1), "N4CALL": (1, 0)})
        # 97 bytes are 131 with the tail and the code; 75 symbols come first.
        self.assertAlmostEqual(totals["N2CALL"]["airtime_s"], 3 * (75 + 4 * 131) / 100e3, 5)
        self.assertRegex(self.lines(self.recording)[-3], r"N2CALL +3 .* 0\.018 s +\S+ % +1$")


class Filters(ReadingTest):
    frames = [*FRAMES, *PAYLOADS, FRAMES[3][:-1] + b"?"]
    recording = recording_of(frames)

    def shown(self, *options):
        return [self.frames.index(bytes.fromhex(line["frame"])) if line["frame"] else "failed"
                for line in self.decode("-", *options, stdin=self.recording)]

    def test_by_callsign_either_way_and_as_a_mesh_packets_sender(self):
        self.assertEqual(self.shown("--call=n0digi"), [0, 1, 2, 3, 4, 5])
        self.assertEqual(self.shown("--call", "N9NONE, n1*"), [6])

    def test_by_kind(self):
        self.assertEqual(self.shown("--kind=data,ID"), [3, 4, 13])
        self.assertEqual(self.shown("--hide=mesh,dmr", "--hide=management"), [3, 4, 5, 13])
        self.assertEqual(self.shown("--kind=poll", "--call=N9NONE"), [])
        self.assertIn("the filters let nothing through, of 14 frames", self.notes)

    def test_by_time(self):
        times = [line["time_s"] for line in self.decode("-", stdin=self.recording)]
        self.assertEqual(self.shown(f"--from={times[2] - 1e-4}", f"--to=0:{times[5] - 1e-4}"),
                         [2, 3, 4])

    def test_packets_that_failed(self):
        self.assertEqual(self.shown("--failed", "--kind=id"), [13, "failed"])
        failed, = self.decode("-", "--kind=failed", stdin=self.recording)
        self.assertEqual((failed["bytes"], failed["modcod"]), (len(FRAMES[3]), "qpsk"))
        self.assertIn("bad CRC", self.lines(self.recording, "--kind=failed")[0])

    def test_refusals(self):
        for options, word in ((["--kind=ip"], "'ip'"), (["--call=N0 C@LL"], "'C@LL'"),
                              (["--from=2m"], "'2m'"), (["--from=2", "--to=1"], "--to"),
                              (["--kind=dmr", "--hide=dmr"], "--hide"),
                              (["--plot=x.png"], "x.png"), (["--plot=x.PDF"], "SVG")):
            self.assert_refused(["decode", "-", *options], 2, word, stdin=self.recording,
                                cwd=self.folder)
        self.assertEqual(list(self.folder.iterdir()), [])


class Live(SystemTest):
    def test_a_mesh_nodes_public_message_in_monitor_and_in_the_recording_of_the_air(self):
        air = self.start_air("--record", self.folder / "air.cf32")
        monitor = self.start(PROGRAM, "monitor", "--radio", air.radio(), "--call=N1CALL")
        others = self.start(PROGRAM, "monitor", "--radio", air.radio(), "--hide=mesh", "--json")
        monitor.wait_for("listening")
        others.wait_for("listening")
        run_text(PROGRAM, "mesh", "keygen", self.folder / "key", check=True)
        run_text(PROGRAM, "mesh", "node", "--key-file", self.folder / "key", "--call=N1CALL",
                 "--radio", air.radio(), "--exit-when-sent", input="hello all\n", check=True,
                 env={"STATE_DIRECTORY": str(self.folder)})
        wait_until(lambda: "hello all" in monitor.stdout(), "the message")
        self.assertRegex(monitor.stdout(), r'from N1CALL \(.*\) on channel public, 0 hops.*"hello')
        self.assertEqual((others.stop(signal.SIGINT), air.stop()), (0, 0))
        self.assertEqual([line for line in others.json_lines() if line["kind"] != "id"], [])

        lines = run_text(PROGRAM, "decode", self.folder / "air.cf32", "--json", "--kind=mesh")
        texts = [json.loads(line)["mesh"]["text"] for line in lines.stdout.splitlines()]
        self.assertIn("hello all", texts)


if __name__ == "__main__":
    unittest.main()
