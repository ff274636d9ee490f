# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS over TCP on `tnc` and `station`, with Dire Wolf's kissutil and with unruly programs."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import unittest

from harness import DIGIPEATER_IPV4, PATIENCE_S, PROGRAM, SystemTest, wait_until


def kiss(data):
    return b"\xc0\0" + data.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0"


class KissTest(SystemTest):
    def setUp(self):
        super().setUp()
        self.air = self.start_air()

    def tnc(self, call):
        tnc = self.start(PROGRAM, "tnc", "--call", call, "--radio", self.air.radio(), "--kiss", 0)
        tnc.port = int(re.search(r"served on 127.0.0.1:(\d+)", tnc.wait_for("running").stderr())[1])
        return tnc

    def connect(self, tnc):
        return self.enterContext(socket.create_connection(("127.0.0.1", tnc.port), PATIENCE_S))

    def kissutil(self, port, namespace=None):
        if not shutil.which("kissutil"):
            self.skipTest("needs Dire Wolf: ./run dependencies test")
        process = self.enterContext(subprocess.Popen(
            [*(namespace.prefix if namespace else []), "stdbuf", "-oL", "kissutil",
             "-h", "127.0.0.1",
             "-p", str(port)], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0))
        self.addCleanup(process.kill)
        os.set_blocking(process.stdout.fileno(), False)
        return process

    def check_kissutil_talks(self, talker, listener):
        line, heard = b"N0CALL-7>APRS,WIDE1-1:>hello on 70 cm", bytearray()

        def has_arrived():
            talker.stdin.write(line + b"\n")  # what is sent before it has connected is lost
            with contextlib.suppress(AssertionError):
                return wait_until(lambda: heard.extend(listener.stdout.read() or b"")
                                  or line in heard, "the line", 1)
        wait_until(has_arrived, "the line")

    def test_kissutil_talks_through_two_tncs(self):
        self.check_kissutil_talks(*(self.kissutil(self.tnc(call).port)
                                    for call in ("N0CALL", "N1CALL")))

    def test_kissutil_talks_both_ways_beside_ip(self):
        radio = self.air.radio()
        stations = [self.start_station(role, call, radio, "--kiss", 8001).wait_for("running")
                    for role, call in (("digipeater", "N0DIGI"), ("client", "N0CALL"))]
        stations[1].namespace.wait_for_ping(DIGIPEATER_IPV4)
        hill, home = (self.kissutil(8001, station.namespace) for station in stations)
        self.check_kissutil_talks(hill, home)
        self.check_kissutil_talks(home, hill)

    def test_a_flood_arrives_whole_at_every_program_while_bad_ones_are_dropped(self):
        near, far = self.tnc("N0CALL"), self.tnc("N1CALL")
        listeners = [self.connect(far).makefile("rb") for _ in range(2)]
        for rubbish in (b"x" * 10_000, b"\xc0\0\xdbz\xc0", b"\xc0\x47\xc0",
                        b"POST / HTTP/1.1\r\n\r\n" + kiss(b"from a web page")):
            bad = self.connect(near)
            bad.sendall(rubbish)
            with contextlib.suppress(ConnectionResetError):
                self.assertEqual(bad.recv(1), b"")
        self.connect(near).sendall(b"\xc0\0half a fra")

        frames = b"".join(kiss(bytes([number, 0xC0, 0xDB]) * (500 if number == 7 else 20))
                          for number in range(150))
        with self.connect(near) as talker:
            talker.sendall(b"KISS ON\rRESTART\r\xc0\x01\x1e\xc0" + kiss(bytes(1501)) + frames)
        for listener in listeners:
            with listener:
                self.assertEqual(listener.read(len(frames)), frames)
        near.wait_for("a frame of over 1500 bytes")


if __name__ == "__main__":
    unittest.main()
