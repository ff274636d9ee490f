# SPDX-License-Identifier: GPL-3.0-or-later
"""The dmr_router, homebrew_server and homebrew_client blocks."""

import pathlib
import tempfile
import unittest

import pmt
from gnuradio import hamnet70

import repeater
from harness import wait_until
from message_graphs import MALFORMED, Graph, pdu, post


class Dmr(unittest.TestCase):
    def config(self, **settings):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        path = pathlib.Path(folder.name, "dmr.json")
        path.write_text(repeater.config(bind_ipv4="127.0.0.1", port_ipv4=0, disable_ipv6=True,
                                        **settings))
        return str(path)

    def test_repeaters_log_in_narrow_their_talkgroups_and_talk_also_after_a_restart(self):
        config = self.config()
        server, router = hamnet70.homebrew_server(config), hamnet70.dmr_router(config)
        graph = Graph()
        graph.chain(server, router, server)
        post(server, *MALFORMED, pdu(b"DMRD"))
        for _ in range(2):
            graph.start()
            try:
                clients = [repeater.Repeater("127.0.0.1", server.ports()[0], number).log_in()
                           for number in (1, 2, 3)]
                clients[2].ask(b"RPTO", b"TS1=8")
                clients[0].talk(3)
                self.assertEqual([clients[1].socket.recv(100) for _ in range(3)],
                                 repeater.call(2, 3))
            finally:
                graph.stop()
                graph.wait()
            self.assertEqual(clients[2].socket.recv(100), b"MSTCL\0\0\0\3")
            for client in clients:
                client.socket.close()
        self.assertEqual(server.counters()["malformed_pdus"], len(MALFORMED) + 1)
        self.assertEqual(router.counters()["forwarded"], 6)

    def add_master(self, graph, config):
        server, router = hamnet70.homebrew_server(config), hamnet70.dmr_router(config)
        graph.chain(server, router, server)
        return server, router

    def log_in(self, server, number):
        client = repeater.Repeater("127.0.0.1", server.ports()[0], number)
        self.addCleanup(client.socket.close)
        return client.log_in()

    def test_lock_and_unlock_log_nobody_out(self):
        graph = Graph()
        server, router = self.add_master(graph, self.config())
        link = hamnet70.homebrew_client(self.config(sections=repeater.outbound(server.ports()[0])))
        graph.collect(link)
        self.start(graph)
        talker, listener = self.log_in(server, 1), self.log_in(server, 2)
        wait_until(link.is_connected, "the link's login")
        graph.lock()
        graph.unlock()
        talker.talk(3)
        self.assertEqual([listener.socket.recv(100) for _ in range(3)], repeater.call(2, 3))
        self.assertEqual(server.counters()["logins"], 3)

    def start(self, graph):
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def test_a_repeater_behind_a_station_hears_before_it_has_spoken_and_is_heard(self):
        graph, air = Graph(), hamnet70.air_channel()
        near_server, router = self.add_master(graph, self.config())
        far_server = hamnet70.homebrew_server(self.config())
        for block, role, call in (router, "digipeater", "N0DIGI"), (far_server, "client", "N0CALL"):
            station, radio = hamnet70.station(role, call), hamnet70.air_transceiver(air.socket())
            graph.kept += [air, station, radio]
            graph.connect(station, radio, station)
            graph.msg_connect(radio, "tx_done", station, "tx_done")
            graph.msg_connect(block, "out", station, "connectionless_in")
            graph.msg_connect(station, "connectionless_out", block, "in")
        self.start(graph)
        near, far = self.log_in(near_server, 1), self.log_in(far_server, 2)
        wait_until(lambda: router.counters()["repeaters"] == 2, "the announcement")
        # Connectionless frames are not sent again, and a busy machine can make some collide.
        for talker, listener in (near, far), (far, near):
            talker.talk(10)
            self.assertIn(listener.socket.recv(100), repeater.call(listener.id, 10,
                                                                   stream_id=talker.id))
        self.assertEqual(router.counters()["malformed"], 0)

    def test_a_client_links_two_masters_and_translation_and_ranges_reach_the_router(self):
        graph = Graph()
        trusted = {"repeater_configurations": {"default": {"passphrase": "test", "trust": True}}}
        master, _ = self.add_master(graph, self.config(sections=trusted))
        config = self.config(sections=repeater.outbound(master.ports()[0]))
        edge, router = self.add_master(graph, config)
        client = hamnet70.homebrew_client(config)
        graph.chain(client, router, client)
        post(client, *MALFORMED)
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        wait_until(client.is_connected, "the login")
        far, near = self.log_in(master, 1), self.log_in(edge, 2)
        far.ask(b"RPTO", b"TS1=5000:1:9")
        near.ask(b"RPTO", b"TS1=1-9000")
        for talker, sent, listener, heard in (far, 9, near, 5000), (near, 5000, far, 9):
            for frame in repeater.call(talker.id, 3, src=talker.id, dst=sent):
                talker.socket.send(frame)
            self.assertEqual([listener.socket.recv(100)[:20] for _ in range(3)],
                             [frame[:20] for frame in
                              repeater.call(listener.id, 3, src=talker.id, dst=heard)])
        self.assertEqual(client.counters()["malformed_pdus"], len(MALFORMED))
        self.assertEqual(client.counters()["frames_out"], 3)
        self.assertEqual(edge.counters()["not_logged_in"], 0)

    def test_connectionless_frames_are_answered_to_their_sender(self):
        graph, router = Graph(), hamnet70.dmr_router(repeaters=[2])
        graph.collect(router)
        junk = [*MALFORMED, pdu(b"DMRD"), pdu(b"", event="logout", repeater_id=-1),
                pdu(b"", event="policy", repeater_id=2, slot1_talkgroups="9"),
                pdu(b"", event="policy", repeater_id=2, slots=5)]
        post(router, *junk, pdu(b"mesh", protocol_id=0xF8),
             pdu(repeater.dmrd(1, 0, repeater.VOICE_HEADER), protocol_id=0xF9, src="N0CALL"),
             pdu(repeater.dmrd(2, 0, 0x80 | repeater.VOICE_HEADER, src=102, stream_id=2)))
        graph.run_for_messages(2)
        self.assertEqual([pmt.to_python(pmt.car(message)) for message in graph.messages()],
                         [{"repeater_id": 2, "protocol_id": 0xF9},
                          {"repeater_id": 1, "protocol_id": 0xF9, "dst": "N0CALL"}])
        self.assertEqual(graph.frames()[0], repeater.dmrd(2, 0, repeater.VOICE_HEADER))
        self.assertEqual(router.counters()["malformed"], len(junk))
        self.assertEqual(router.counters()["other_protocol"], 1)

    def test_timers_give_events_with_no_further_input(self):
        graph = Graph()
        router = hamnet70.dmr_router(self.config(stream_timeout=0.1, stream_hang_time=0.1))
        graph.collect(router, "events")
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)
        post(router, pdu(repeater.dmrd(7, 0, 1, stream_id=0xA1B2C3D4)))
        wait_until(lambda: graph.store.num_messages() == 3, "three events")
        start, end, expired = map(pmt.to_python, graph.messages())
        self.assertEqual((start["event"], start["src_id"], start["call_type"]),
                         ("stream_start", 101, "group"))
        self.assertEqual(bytes(start["stream_id"]).hex(), "a1b2c3d4")
        self.assertEqual((end["end_reason"], end["is_assumed"]), ("timeout", False))
        self.assertEqual(expired, {"event": "hang_time_expired", "repeater_id": 7, "slot": 1})

    def test_bad_parameters_are_refused_by_name(self):
        with self.assertRaisesRegex(ValueError, "config"):
            hamnet70.homebrew_server(config="")
        with self.assertRaisesRegex(ValueError, "name .* there is 'up'"):
            hamnet70.homebrew_client(self.config(sections=repeater.outbound(1)), name="down")
        with self.assertRaisesRegex(RuntimeError, "global.stream_timeout"):
            hamnet70.dmr_router(config=self.config(stream_timeout=-1))


if __name__ == "__main__":
    unittest.main()
