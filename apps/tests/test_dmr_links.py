# SPDX-License-Identifier: GPL-3.0-or-later
"""The DMR server's links to other servers and to a dashboard, over real sockets on loopback."""

import hmac
import json
import re
import socket
import unittest

import repeater
from dmr_site import DmrSite
from harness import PATIENCE_S, PROGRAM, run

HOST = "127.0.0.1"


class Dashboard:
    """The dashboard's end of the feed."""

    def __init__(self, listener):
        self.socket = listener.accept()[0]
        self.socket.settimeout(PATIENCE_S)
        self._file = self.socket.makefile("rb")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._file.close()
        self.socket.close()

    def next_of(self, kind):
        while True:
            message = json.loads(self._file.read(int.from_bytes(self._file.read(4), "big")))
            if message["type"] == kind:
                return message["data"]

    def ask_for_state(self):
        request = b'{"type": "sync_request"}'
        self.socket.sendall(len(request).to_bytes(4, "big") + request)


class Links(DmrSite):
    def start_on_loopback(self, sections=None, port=0):
        server = self.start_server(
            {"sections": sections, "bind_ipv4": HOST, "port_ipv4": port, "disable_ipv6": True})
        server.port = int(re.search(r"listening on \S+:(\d+)", server.stderr())[1])
        return server

    def log_in(self, server, number):
        client = repeater.Repeater(HOST, server.port, number)
        self.enterContext(client.socket)
        return client.log_in()

    def bound(self, kind, address=(HOST, 0), family=socket.AF_INET):
        made = self.enterContext(socket.socket(family, kind))
        made.settimeout(PATIENCE_S)
        made.bind(address)
        return made

    def check_call(self, talker, listener, **fields):
        for frame in repeater.call(talker.id, 4, **fields):
            talker.socket.send(frame)
        self.assertEqual([listener.socket.recv(100) for _ in range(4)],
                         repeater.call(listener.id, 4, **fields))

    def test_an_outbound_link_finds_its_master_by_name_and_survives_its_restart(self):
        master = self.start_on_loopback()
        edge = self.start_on_loopback(repeater.outbound(master.port, address="localhost"))
        edge.wait_for("connected")
        near = self.log_in(edge, 1)
        self.check_call(near, self.log_in(master, 2))
        self.assertEqual(master.stop(), 0)
        master = self.start_on_loopback(port=master.port).wait_for("Repeater 7 () logged in")
        self.check_call(self.log_in(master, 2), near, src=102, stream_id=2)
        self.assertEqual(edge.stop(), 0)
        master.wait_for("Repeater 7 logged out: closed")

    def test_a_trunk_carries_calls_both_ways_and_drops_a_bad_hmac(self):
        far = self.bound(socket.SOCK_DGRAM)
        with self.bound(socket.SOCK_DGRAM) as probe:
            port = probe.getsockname()[1]
        server = self.start_on_loopback({"openbridge_connections": [{
            "name": "trunk", "network_id": 77, "local_address": HOST, "local_port": port,
            "target_address": HOST, "target_port": far.getsockname()[1], "passphrase": "key",
            "preserve_source_peer": False, "talkgroup_slots": {"9": "1"}}]}).wait_for("connected")
        client = self.log_in(server, 1)

        def signed(frame, key=b"key"):
            return frame[:53] + hmac.digest(key, frame[:53], "sha1")
        for key in b"wrong", b"key":
            for frame in repeater.call(5, 3, stream_id=len(key)):
                far.sendto(signed(frame, key), (HOST, port))
        self.assertEqual([client.socket.recv(100) for _ in range(3)],
                         repeater.call(1, 3, stream_id=3))
        client.talk(3)
        self.assertEqual([far.recv(100) for _ in range(3)], list(map(signed, repeater.call(77, 3))))
        server.stop()
        self.assertIn("openbridge_bad_hmac=3", server.stderr())

    def test_a_dashboard_on_tcp_gets_the_state_when_it_asks_and_when_it_returns(self):
        listener = self.bound(socket.SOCK_STREAM)
        listener.listen()
        server = self.start_on_loopback({"dashboard": {"transport": "tcp", "disable_ipv6": True,
                                                       "port": listener.getsockname()[1]}})
        self.log_in(server, 1)
        for _ in range(2):
            with Dashboard(listener) as dashboard:
                self.assertEqual(dashboard.next_of("repeater_connected")["callsign"], "N0CALL")
                dashboard.ask_for_state()
                self.assertEqual(dashboard.next_of("repeater_details")["repeater_id"], 1)

    def test_a_dashboard_that_stalls_stops_no_call_and_misses_nothing(self):
        path = str(self.folder / "dashboard.sock")
        listener = self.bound(socket.SOCK_STREAM, path, socket.AF_UNIX)
        listener.listen()
        server = self.start_on_loopback({"dashboard": {"unix_socket": path, "buffer_size": 4096}})
        with Dashboard(listener) as dashboard:
            talker, other = self.log_in(server, 1), self.log_in(server, 2)
            for stream_id in range(300):
                self.check_call(talker, other, stream_id=stream_id)
            self.assertEqual([dashboard.next_of("stream_end")["stream_id"] for _ in range(600)],
                             [f"{number // 2:08x}" for number in range(600)])

    def test_check_lists_links_and_fails_for_one_that_is_left_out(self):
        path = self.folder / "dmr.json"
        for port, status, text in ((1, 0, "outbound 'up' to 127.0.0.1 port 1 as 7"),
                                   ("1", 1, "outbound_connections[0].port must be")):
            path.write_text(repeater.config(repeater.outbound(port)))
            checked = run(PROGRAM, "dmr", "--config", path, "--check")
            self.assertEqual(checked.returncode, status)
            self.assertIn(text, checked.stdout + checked.stderr)


if __name__ == "__main__":
    unittest.main()
