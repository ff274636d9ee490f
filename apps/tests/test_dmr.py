# SPDX-License-Identifier: GPL-3.0-or-later
"""The DMR server as a program: over both IP versions, and across the radio link."""

import json
import os
import pathlib
import re
import subprocess
import sys
import unittest

import repeater
from dmr_site import DmrSite
from harness import PROGRAM, grcc, run, wait_until

EXAMPLES = pathlib.Path(os.environ["HAMNET70_SOURCE"], "examples")
LOOPBACK = {"bind_ipv4": "127.0.0.1", "port_ipv4": 0, "bind_ipv6": "::1", "port_ipv6": 0}


class Dmr(DmrSite):
    def connect(self, host, port, repeater_id):
        client = repeater.Repeater(host, int(port), repeater_id)
        self.addCleanup(client.socket.close)
        return client.log_in()

    def test_a_call_crosses_from_ipv4_to_ipv6_with_events_log_and_goodbye(self):
        log = self.folder / "logs" / "dmr.log"
        server = self.start_server({**LOOPBACK, "stream_hang_time": 0.1,
                                    "logging": {"file": str(log)}}).wait_for("[::1]")
        ports = re.findall(r"listening on \S+:(\d+)", server.stderr())
        talker, listener = self.connect("127.0.0.1", ports[0], 1), self.connect("::1", ports[1], 2)
        for frame in repeater.call(1, 5):
            talker.socket.send(frame[:53])
        self.assertEqual([listener.socket.recv(100) for _ in range(5)], repeater.call(2, 5))
        server.wait_for("hang_time_expired")
        self.assertEqual(server.stop(), 0)
        self.assertEqual(listener.socket.recv(100), b"MSTCL\0\0\0\2")
        self.assertEqual([(event["event"], event["repeater_id"]) for event in server.json_lines()],
                         [("stream_start", 1), ("stream_end", 1), ("stream_end", 2),
                          ("hang_time_expired", 1)])
        self.assertIn("DEBUG - RX hang time completed on repeater 1 slot 1", log.read_text())
        self.assertNotIn("DEBUG", server.stderr())

    def test_it_answers_from_the_address_that_was_called(self):
        namespace = self.namespace()
        self.start_server({}, namespace)
        client = namespace.run(sys.executable, repeater.__file__, "talk", "127.0.0.9", 1, 2)
        self.assertEqual(client.returncode, 0, client.stderr)

    def test_the_example_starts_on_a_host_without_ipv6(self):
        namespace = self.namespace()
        namespace.run("ip", "-6", "address", "flush", "dev", "lo", check=True)
        server = self.start(PROGRAM, "dmr", "--config", EXAMPLES / "dmr.json", namespace=namespace)
        self.assertEqual(server.wait_for("only IPv4 is served").stop(), 0)

    def test_a_reader_that_stalls_does_not_stop_the_calls(self):
        path = self.folder / "dmr.json"
        path.write_text(repeater.config(**LOOPBACK))
        with subprocess.Popen([PROGRAM, "dmr", "--config", path], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
            try:
                port = server.stderr.readline().rpartition(":")[2]
                talker, listener = (self.connect("127.0.0.1", port, number) for number in (1, 2))
                for stream_id in range(1000):
                    for frame in repeater.call(1, 2, stream_id=stream_id):
                        talker.socket.send(frame)
                        self.assertEqual(listener.socket.recv(100)[15:], frame[15:])
            finally:
                server.terminate()
            self.assertEqual(server.wait(90), 0)

    def test_configs_saved_on_windows_are_read_and_mistakes_placed(self):
        example = (EXAMPLES / "dmr.json").read_text()
        path = self.folder / "dmr.json"
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            path.write_text(example, encoding, newline="\r\n")
            checked = run(PROGRAM, "dmr", "--config", path, "--check")
            self.assertIn("1 pattern, a default, 1 blacklist pattern", checked.stdout)
            self.assertEqual(["placeholder" in line for line in checked.stderr.splitlines()],
                             [True, True])
        path.write_text(json.dumps({"global": {"max_missed": "3"}}))
        refused = run(PROGRAM, "dmr", "--config", path)
        self.assertEqual(refused.returncode, 1)
        self.assertIn("dmr.json: global.max_missed must be a whole number", refused.stderr)

    def test_the_grc_example_routes_connectionless_frames(self):
        grcc(self.folder, EXAMPLES / "dmr_connectionless.grc", check=True)
        flowgraph = self.start(sys.executable, self.folder / "dmr_connectionless.py")
        flowgraph.wait_for("stream_start").wait_for("2f a0 52 00 00 09 00 04 c3 26")

    def test_a_call_crosses_the_radio_link_whole_beside_a_tcp_transfer(self):
        self.start_site()
        heard = self.relay_call(80, 1, self.home, self.hill)
        self.assertEqual([(number, dscp) for _, number, dscp in heard],
                         [(number, 46) for number in range(80)])
        reports = self.bulk.stdout().count("sec")
        wait_until(lambda: self.bulk.stdout().count("sec") > reports, "the transfer to go on")


if __name__ == "__main__":
    unittest.main()
