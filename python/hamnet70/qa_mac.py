# SPDX-License-Identifier: GPL-3.0-or-later
import json
import pathlib
import struct
import tempfile
import unittest

import pmt
from gnuradio import blocks, gr, hamnet70

from harness import wait_until


def pdu(data, **keys):
    return pmt.cons(pmt.to_pmt(keys), pmt.init_u8vector(len(data), list(data)))


def ipv4_packet(source, destination, size):
    header = struct.pack("!BBH4xBB2x4B4B", 0x45, 0, size, 64, 17,
                         10, 70, 0, source, 10, 70, 0, destination)
    return header + bytes(index % 251 for index in range(size - 20))


class Station:
    """A mac block whose outputs are kept."""

    def __init__(self, flowgraph, role, call, **arguments):
        self.mac = hamnet70.mac(role=role, call=call, **arguments)
        self.sinks = {}
        for port in "packet_out", "connectionless_out", "interface", "status":
            self.sinks[port] = blocks.message_debug()
            flowgraph.msg_connect(self.mac, port, self.sinks[port], "store")

    def post(self, port, message):
        self.mac.to_basic_block()._post(pmt.intern(port), message)

    def messages(self, port, count=1):
        sink = self.sinks[port]
        wait_until(lambda: sink.num_messages() >= count, f"{count} messages on {port}")
        return [sink.get_message(index) for index in range(sink.num_messages())]

    def pdus(self, port, count=1):
        return [(pmt.to_python(pmt.car(message)), bytes(pmt.u8vector_elements(pmt.cdr(message))))
                for message in self.messages(port, count)]

    def status(self):
        return json.loads(self.mac.status_json())

    def wait_for_connection(self):
        wait_until(lambda: [peer["state"] for peer in self.status()["peers"]] == ["connected"],
                   "a connection")


class MacTest(unittest.TestCase):
    def start(self, **digipeater_arguments):
        """A digipeater and a client, wired frame to frame."""
        self.flowgraph = gr.top_block()
        self.digipeater = Station(self.flowgraph, "digipeater", "N0DIGI", **digipeater_arguments)
        self.client = Station(self.flowgraph, "client", "n0call-1")
        self.flowgraph.msg_connect(self.digipeater.mac, "frame_out", self.client.mac, "frame_in")
        self.flowgraph.msg_connect(self.client.mac, "frame_out", self.digipeater.mac, "frame_in")
        self.addCleanup(self.stop)
        self.flowgraph.start()
        self.digipeater.wait_for_connection()

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def test_packets_cross_in_order_in_both_directions(self):
        self.start()
        for sender, receiver, ends in ((self.client, self.digipeater, (2, 1)),
                                       (self.digipeater, self.client, (1, 2))):
            packets = [ipv4_packet(*ends, size) for size in range(60, 1501, 120)]
            for packet in packets:
                sender.post("packet_in", pdu(packet))
            self.assertEqual([data for _, data in receiver.pdus("packet_out", len(packets))],
                             packets)

    def test_the_client_announces_its_interface(self):
        self.start(ipv4="192.0.2.1/28", config_text="digipeater.dns = ['192.0.2.2']")
        announced = [pmt.to_python(message) for message in self.client.messages("interface", 2)]
        self.assertEqual(announced[1], {"addresses": "192.0.2.3/28", "gateways": "192.0.2.1",
                                        "routes": "", "dns": "192.0.2.2"})

    def test_connectionless_frames_have_their_own_ports(self):
        self.start()
        self.client.post("connectionless_in", pdu(b"hello", protocol_id=0xFD))
        self.digipeater.post("connectionless_in", pdu(b"hi", protocol_id=0xFE, dst="N0CALL-1"))
        for station, expected in ((self.digipeater, (0xFD, "N0CALL-1", "*", b"hello")),
                                  (self.client, (0xFE, "N0DIGI", "N0CALL-1", b"hi"))):
            keys, data = station.pdus("connectionless_out")[0]
            self.assertEqual((keys["protocol_id"], keys["src"], keys["dst"], data), expected)

    def test_status_is_published(self):
        self.start()
        count = len(self.digipeater.messages("status"))
        status = pmt.to_python(self.digipeater.messages("status", count + 2)[-1])
        self.assertEqual(status.keys(), self.digipeater.status().keys())
        self.assertEqual(status["peers"][0]["call"], "N0CALL-1")
        self.assertEqual(status["peers"][0]["tx_modcod"], "256qam-7/8")
        self.assertEqual(status["counters"]["dropped_codel"], 0)

    def test_malformed_messages_are_counted(self):
        self.start()
        ports = "frame_in", "activity", "tx_done", "packet_in", "connectionless_in"
        junk = [pmt.from_long(7), pmt.intern("x"), pmt.cons(pmt.from_long(1), pmt.from_long(2))]
        for port in ports:
            for message in junk:
                self.digipeater.post(port, message)
        self.digipeater.post("connectionless_in", pdu(b"x", protocol_id=256))
        self.digipeater.post("connectionless_in", pdu(b"x", protocol_id=0xFD, dst="no call"))
        self.digipeater.post("connectionless_in", pdu(bytes(800), protocol_id=0xFD))
        self.digipeater.post("frame_in", pdu(b"too short"))
        self.digipeater.post("packet_in", pdu(b""))
        expected = {"dropped_malformed_pdu": 17, "dropped_datagram": 1, "dropped_bad_frame": 1,
                    "dropped_bad_packet": 1}
        wait_until(lambda: expected.items() <= self.digipeater.mac.counters().items(), "counts")
        self.digipeater.post("packet_in", pdu(ipv4_packet(1, 2, 100)))
        self.assertEqual(len(self.client.pdus("packet_out")), 1)

    def test_bad_parameters_are_refused_by_name(self):
        good = {"role": "digipeater", "call": "N0DIGI"}
        for name, value in (("role", "server"), ("call", "N0 DIGI"), ("call", ""),
                            ("ipv4", "10.70.0.1"), ("ipv6", "10.70.0.1/24"), ("symbol_rate", 0),
                            ("reply_delay", float("nan")), ("radio_latency", -1),
                            ("config_text", "colour = 1")):
            with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                hamnet70.mac(**{**good, name: value})

    def test_a_dismissed_client_returns(self):
        self.start()
        self.assertFalse(self.digipeater.mac.disconnect("N0ELSE"))
        self.assertTrue(self.digipeater.mac.disconnect("N0CALL-1"))
        wait_until(lambda: self.digipeater.mac.counters()["connections"] == 2, "its return")

    def test_shuts_down_and_restarts_with_its_flowgraph(self):
        self.start()
        self.stop()
        self.flowgraph.start()
        self.digipeater.mac.shut_down()
        wait_until(self.digipeater.mac.finished, "the end of the connection")
        self.stop()
        self.flowgraph.start()
        self.digipeater.wait_for_connection()
        self.client.post("packet_in", pdu(ipv4_packet(2, 1, 100)))
        self.assertEqual(len(self.digipeater.pdus("packet_out")), 1)

    def test_leases_come_from_their_file_and_go_to_it(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "leases")
            path.write_text("hamnet70-leases 1\nN0AWAY 10.70.0.2 fd70::2\n")
            self.start(config_text=f"digipeater.lease_file = '{path}'")
            self.stop()
            self.assertEqual(path.read_text().splitlines()[1:],
                             ["N0AWAY 10.70.0.2 fd70::2", "N0CALL-1 10.70.0.3 fd70::3"])


if __name__ == "__main__":
    unittest.main()
