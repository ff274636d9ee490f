# SPDX-License-Identifier: GPL-3.0-or-later
"""mesh_node blocks joined by their frame ports, without a modem."""

import os
import pathlib
import tempfile

import pmt
from gnuradio import blocks, gr, gr_unittest, hamnet70

from harness import wait_until


def pdu(data, **meta):
    return pmt.cons(pmt.to_pmt(meta), pmt.init_u8vector(len(data), list(data)))


class Station:
    def __init__(self, flowgraph, node):
        self.node = node
        self.stores = {port: blocks.message_debug()
                       for port in ("frame_out", "received", "report", "text")}
        for port, store in self.stores.items():
            flowgraph.msg_connect(node, port, store, "store")

    def post(self, port, message):
        self.node.to_basic_block()._post(pmt.intern(port), message)

    def message(self, port, index=0):
        wait_until(lambda: self.stores[port].num_messages() > index, port)
        return self.stores[port].get_message(index)

    def report(self, index=0):
        return pmt.to_python(self.message("report", index))

    def received(self, index=0):
        meta, data = pmt.to_python(self.message("received", index))
        return meta, bytes(data)

    def wait_for_count(self, name, count=1):
        wait_until(lambda: self.node.counters()[name] >= count, name)


class MeshNode(gr_unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.flowgraph = gr.top_block()
        self.addCleanup(self.stop)

    def stop(self):
        self.flowgraph.stop()
        self.flowgraph.wait()

    def key_file(self):
        path = self.folder / f"{os.urandom(4).hex()}.key"
        path.touch(0o600)
        path.write_text(os.urandom(32).hex())
        return str(path)

    def station(self, call="N0CALL", **settings):
        # A long turnaround keeps a busy machine from looking like a lost ack.
        settings = {"announce": False, "turnaround": 0.25, **settings}
        return Station(self.flowgraph, hamnet70.mesh_node(self.key_file(), call, **settings))

    def line(self, count, **settings):
        stations = [self.station(f"N{index}CALL", **settings) for index in range(count)]
        for left, right in zip(stations, stations[1:]):
            self.flowgraph.msg_connect(left.node, "frame_out", right.node, "frame_in")
            self.flowgraph.msg_connect(right.node, "frame_out", left.node, "frame_in")
        self.flowgraph.start()
        return stations

    def test_typed_text_reaches_the_channel_or_one_station_and_comes_out_as_a_line(self):
        first, _, last = self.line(3)
        first.post("send", pmt.intern("hello all"))
        self.assertEqual(str(last.message("text")), "N0CALL: hello all")
        last.post("send", pmt.cons(pmt.intern("key"), pmt.intern("@n0call  just you")))
        self.assertEqual(str(first.message("text")), "N2CALL: just you")
        self.assertEqual(last.report()["result"], "acknowledged")

    def test_lock_and_unlock_flood_no_beacon(self):
        station = Station(self.flowgraph, hamnet70.mesh_node("temporary", "N0CALL"))
        self.flowgraph.start()
        station.message("frame_out")
        self.flowgraph.lock()
        self.flowgraph.unlock()
        station.post("send", pmt.intern("behind any beacon"))
        self.assertIn(b"behind any beacon",
                      bytes(pmt.to_python(station.message("frame_out", 1))[1]))

    def test_a_text_crosses_a_repeater_and_is_acknowledged(self):
        first, middle, last = self.line(3, channels=["club"])
        first.post("send", pdu(b"hello", to=last.node.public_key(), text=True, id=7))
        report = first.report()
        self.assertEqual((report["id"], report["result"]), (7, "acknowledged"))
        meta, data = last.received()
        self.assertEqual((data, meta["text"], meta["callsign"]), (b"hello", True, "N0CALL"))
        self.assertEqual(bytes(meta["from"]).hex(), first.node.public_key())
        self.assertEqual(meta["repeaters"], 1)
        self.assertEqual(middle.node.counters()["delivered"], 0)

        last.post("send", pdu(b"\x00\x01", to=meta["from"], channel=0))
        meta, data = first.received()
        self.assertEqual((data, meta["type"]), (b"\x00\x01", "blind_unicast_ack_requested"))

    def test_a_station_is_pinged_by_its_callsign_and_then_listed(self):
        first, middle, last = self.line(3)
        first.post("send", pdu(b"", call="n2call", ping=True))
        report = first.report()
        self.assertEqual((report["result"], [hop["callsign"] for hop in report["hops"]]),
                         ("answered", ["N1CALL"]))
        heard = {station["callsign"]: station for station in first.node.stations()}["N2CALL"]
        self.assertEqual((heard["address"], heard["repeaters"], heard["pinned"]),
                         (last.node.address(), 1, True))
        self.assertTrue(first.node.forget("N2CALL"))
        self.assertFalse(first.node.knows("N2CALL"))

    def test_a_channel_is_chosen_by_name_and_the_repeat_is_reported(self):
        first, second = self.line(2, channels=["public", "umsh:cs:Club"])
        first.post("send", pdu(b"hello", channel="club", text=True))
        self.assertTrue(first.report()["repeated"])
        meta, _ = second.received()
        self.assertEqual((meta["channel"], meta["channel_name"]), (1, "club"))

    def test_a_plain_pdu_goes_to_the_channel_and_only_unlicensed_mode_hides_it(self):
        stations = [self.station(mode=mode) for mode in ("licensed", "unlicensed")]
        self.flowgraph.start()
        for station, readable in zip(stations, (True, False)):
            station.post("send", pdu(b"\x00in the clear"))
            frame = bytes(pmt.u8vector_elements(pmt.cdr(station.message("frame_out"))))
            self.assertIn(b"\xf8\xe5\x50", frame)
            self.assertEqual(b"in the clear" in frame, readable)

    def test_a_node_announces_itself(self):
        first, second = self.line(2, announce=True)
        meta, data = second.received()
        self.assertEqual((meta["type"], data), ("broadcast", b""))
        self.assertEqual(bytes(meta["from"]).hex(), first.node.public_key())

    def test_carrier_sense_holds_a_packet_back(self):
        # So slow that a packet may take the four seconds that are claimed below.
        station = self.station(symbol_rate=1000, turnaround=0)
        self.flowgraph.start()
        station.post("activity", pmt.to_pmt({"event": "packet_start", "remaining_s": 4.0}))
        station.post("activity", pmt.PMT_T)
        station.wait_for_count("malformed_pdus")
        station.post("send", pdu(b"\x00"))
        wait_until(lambda: station.post("activity", pmt.to_pmt({"remaining_s": 4.0}))
                   or station.node.counters()["backoffs"] >= 2, "backoffs")
        self.assertEqual(station.node.counters()["transmitted"], 0)

    def test_thresholds_use_the_receivers_measurements(self):
        sender = self.station(announce=True)
        repeater = self.station("N1CALL", min_snr=10, min_rssi=-90, rssi_offset=-50)
        self.flowgraph.start()
        frame = pmt.u8vector_elements(pmt.cdr(sender.message("frame_out")))
        for counter, esn0_db, level_dbfs in [("rssi_too_low", 20.0, -41.0),
                                             ("snr_too_low", 9.0, -39.0),
                                             ("forwarded", 11.0, -39.0)]:
            repeater.post("frame_in", pdu(frame, esn0_db=esn0_db, level_dbfs=level_dbfs))
            repeater.wait_for_count(counter)
        self.assertEqual(repeater.received()[0]["rssi_dbm"], -91)
        sender.post("frame_in", pdu(frame))
        sender.wait_for_count("own_frames")

    def test_malformed_input_is_counted_and_sends_nothing(self):
        station, = self.line(1)
        junk = [pmt.PMT_T, pmt.from_long(1), pmt.cons(pmt.PMT_T, pmt.from_long(1)),
                pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [0]))]
        wrong_keys = [pdu(b"x", **keys) for keys in (
            {"to": "N0CALL"}, {"to": 5}, {"channel": -1}, {"channel": "a"}, {"ack": 1},
            {"broadcast": True, "channel": 0})]
        for port in ("frame_in", "activity", "send"):
            for message in junk:
                station.post(port, message)
        for message in wrong_keys:
            station.post("send", message)
        station.post("send", pdu(bytes(300)))
        station.post("frame_in", pdu(bytes(range(20))))
        station.wait_for_count("malformed_pdus", 3 * len(junk) + len(wrong_keys))
        station.wait_for_count("bad_frames")
        self.assertEqual(station.report(len(junk))["reason"], "malformed_pdu")
        self.assertEqual(station.report(len(junk + wrong_keys))["reason"], "message_too_long")
        self.assertEqual(station.node.counters()["originated"], 0)

    def test_bad_parameters_are_refused_by_name(self):
        for name, settings in [
                ("call", {"call": "not a call"}), ("mode", {"mode": "hybrid"}),
                ("flood_hops", {"flood_hops": 16}), ("cache_size", {"cache_size": 1}),
                ("peer", {"peers": ["12"]}), ("peer", {"peers": ["00" * 32]}),
                ("region", {"regions": [""]}), ("RSSI", {"min_rssi": -90}),
                ("symbol_rate", {"symbol_rate": 0}), ("turnaround", {"turnaround": -1}),
                ("reply_delay", {"reply_delay": float("nan")})]:
            with self.assertRaisesRegex(ValueError, name):
                self.station(**settings)

    def test_the_key_becomes_private_and_serves_one_node(self):
        path = self.key_file()
        os.chmod(path, 0o644)
        self.node = hamnet70.mesh_node(path, "N0CALL")
        self.assertEqual(os.stat(path).st_mode & 0o777, 0o600)
        with self.assertRaisesRegex(RuntimeError, "another node"):
            hamnet70.mesh_node(path, "N0CALL")

    def test_it_restarts_with_its_flowgraph(self):
        first, second = self.line(2)
        for index in range(2):
            first.post("send", pdu(b"\x00", to=second.node.public_key()))
            self.assertEqual(first.report(index)["result"], "acknowledged")
            self.stop()
            self.flowgraph.start()


if __name__ == "__main__":
    gr_unittest.run(MeshNode)
