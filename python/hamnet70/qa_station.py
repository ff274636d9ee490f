# SPDX-License-Identifier: GPL-3.0-or-later
"""The station block, with udp_traffic on an air_channel."""

import json
import pathlib
import struct
import unittest

import pmt
from gnuradio import blocks, gr, hamnet70

from harness import wait_until


def internet_sum(data):
    return sum(struct.unpack(f"!{len(data) // 2}H", data)) % 0xFFFF


class StationTest(unittest.TestCase):
    def add_station(self, *arguments, **keywords):
        station = hamnet70.station(*arguments, **keywords)
        radio = hamnet70.air_transceiver(self.air.socket(), sample_rate=200e3)
        self.flowgraph.connect(radio, station, radio)
        self.flowgraph.msg_connect(radio, "tx_done", station, "tx_done")
        return station

    def store(self, block, port):
        sink = blocks.message_debug()
        self.flowgraph.msg_connect(block, port, sink, "store")
        return sink

    def test_offset_and_modcod_change_under_load_and_no_packet_is_lost(self):
        self.air = hamnet70.air_channel(symbol_rate=50e3)
        for extensions, modcods in (True, ["qpsk-1/2", "64qam-2/3", "qpsk"]), (False, ["qpsk"]):
            self.flowgraph = gr.top_block()
            digipeater, client = (
                self.add_station(role, call, symbol_rate=50e3, extensions=extensions)
                for role, call in (("digipeater", "N0DIGI"), ("client", "N0CALL")))
            traffic = hamnet70.udp_traffic(bit_rate=20e3, packet_bytes=500)
            self.flowgraph.msg_connect(client, "interface", traffic, "interface")
            self.flowgraph.msg_connect(traffic, "out", client, "packet_in")
            packets = self.store(digipeater, "packet_out")
            self.flowgraph.start()
            try:
                for modcod, offset in zip(modcods, (40e3, -30e3, 0)):
                    for station in client, digipeater:
                        station.set_offset(offset)
                    client.set_modcod(modcod)
                    words = f"kbit/s in {modcod} at"
                    wait_until(lambda: words in digipeater.status_text().split(";")[0]
                               and packets.num_messages(), modcod)
                with self.assertRaisesRegex(ValueError, "modcod"):
                    client.set_modcod("8psk" if extensions else "qpsk-1/2")
                self.assertEqual((client.modcod(), client.offset()), (modcod, offset))
                traffic.set_bit_rate(0)
                wait_until(lambda: packets.num_messages() == traffic.counters()["packets"], "all")
            finally:
                self.flowgraph.stop()
                self.flowgraph.wait()

    def test_packets_cross_and_the_signal_follows_the_channel(self):
        self.air = hamnet70.air_channel(symbol_rate=50e3)
        self.flowgraph = gr.top_block()
        digipeater = self.add_station("digipeater", "N0DIGI", symbol_rate=50e3, ipv4="10.9.0.1/24")
        client = self.add_station(
            config_text='role = "client"\ncall = "N0CALL"\n[radio]\nsymbol_rate = "50k"')
        traffic = hamnet70.udp_traffic(bit_rate=20e3, packet_bytes=100)
        self.flowgraph.msg_connect(client, "interface", traffic, "interface")
        self.flowgraph.msg_connect(traffic, "out", client, "packet_in")
        sinks = {port: self.store(digipeater, port)
                 for port in ("packet_out", "received", "sent", "symbols", "status")}
        self.addCleanup(self.flowgraph.wait)
        self.addCleanup(self.flowgraph.stop)
        self.flowgraph.start()

        wait_until(lambda: all(sink.num_messages() for sink in sinks.values()), "every port")
        packet = bytes(pmt.u8vector_elements(pmt.cdr(sinks["packet_out"].get_message(0))))
        self.assertEqual((len(packet), packet[9], packet[16:20], packet[22:24]),
                         (100, 17, bytes([10, 9, 0, 1]), b"\x00\x09"))
        self.assertEqual(internet_sum(packet[12:] + struct.pack("!HH", 17, 80)), 0)
        self.assertRegex(digipeater.status_text(),
                         r"^digipeater N0DIGI, serving, 10.9.0.1/24\nN0CALL connected: +from it")
        self.assertGreater(digipeater.counters()["receiver.frames"], 0)

        self.air.set_esn0(22)
        wait_until(lambda: abs(json.loads(digipeater.mac().status_json())["peers"][0]["rx_esn0_db"]
                               - 22) < 1.5, "the new Es/N0")

    def test_bad_parameters_are_refused_by_name(self):
        with self.assertRaisesRegex(ValueError, "sample_rate"):
            hamnet70.station("client", "N0CALL", sample_rate=100e3)
        with self.assertRaisesRegex(TypeError, "symbolrate"):
            hamnet70.station("client", "N0CALL", symbolrate=50e3)
        with self.assertRaisesRegex(TypeError, "reply_delay"):
            hamnet70.station("client", "N0CALL", reply_delay="soon")
        with self.assertRaisesRegex(ValueError, "packet_bytes"):
            hamnet70.udp_traffic(packet_bytes=20)

    def test_the_channel_survives_a_bad_setting_and_leaves_nothing_behind(self):
        air = hamnet70.air_channel()
        with self.assertRaisesRegex(ValueError, "esn0"):
            air.set_esn0(float("nan"))
        with self.assertRaisesRegex(ValueError, "interferer"):
            air.set_interferer("radar")
        hamnet70.air_transceiver(air.socket())
        folder = pathlib.Path(air.socket()).parent
        del air
        self.assertFalse(folder.exists())


if __name__ == "__main__":
    unittest.main()
