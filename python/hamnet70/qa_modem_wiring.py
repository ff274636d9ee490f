# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem among GNU Radio's own blocks: it works when wired, or says what to change."""

import random
import threading
import unittest

import numpy as np
import pmt
from gnuradio import blocks, channels, fft, filter, gr, hamnet70
from gnuradio import pdu as pdus

from harness import wait_until
from message_graphs import Graph, captured_log, pdu, post


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_NIL))


def samples_of(data, **parameters):
    graph, sink = Graph(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(list(data)), hamnet70.transmitter(**parameters), sink)
    graph.run()
    return sink.data()


def stages(graph, *names):
    made = [name if not isinstance(name, str) else getattr(hamnet70, name)() for name in names]
    graph.chain(*made)
    return made[0], made[-1]


class Streams(unittest.TestCase):
    def carry(self, data, tags=(), **parameters):
        graph, sink = Graph(), blocks.vector_sink_b()
        graph.connect(blocks.vector_source_b(list(data), tags=tags),
                      hamnet70.transmitter(**parameters),
                      channels.channel_model(noise_voltage=0.01), hamnet70.receiver(), sink)
        graph.run()
        self.assertEqual(bytes(sink.data()), data)
        return [pmt.to_long(each.value) for each in sink.tags() if str(each.key) == "packet_len"]

    def test_a_file_arrives_whole_and_the_flowgraph_ends(self):
        for size, parameters in (1, {}), (60_001, {}), (9000, {"modcod": "64qam-2/3"}), (
                2000, {"continuous": True}):
            with self.subTest(size=size, **parameters):
                self.carry(random.Random(size).randbytes(size), **parameters)

    def test_tagged_packets_keep_their_bounds_unless_no_frame_holds_them(self):
        lengths = [1, 700, 1532, 2000, 30]
        tags = [tag(sum(lengths[:i]), "packet_len", length) for i, length in enumerate(lengths)]
        self.assertEqual(self.carry(random.Random(1).randbytes(sum(lengths)), tags),
                         [1, 700, 1532, 1532, 468, 30])

    def test_a_stream_waits_for_the_transmitter(self):
        graph, transmitter = Graph(), hamnet70.transmitter()
        source = blocks.null_source(1)
        graph.connect(source, transmitter, blocks.head(8, 200_000), blocks.null_sink(8))
        graph.run()
        self.assertEqual(transmitter.counters()["queue_full"], 0)
        self.assertLess(transmitter.nitems_read(0), 100_000)

    def test_a_continuous_stream_pushes_a_lone_message_through_an_fft_filter(self):
        graph, receiver = Graph(), hamnet70.receiver()
        transmitter = hamnet70.transmitter(continuous=True)
        taps = filter.firdes.low_pass(1, 400e3, 80e3, 1e3, fft.window.WIN_HAMMING)
        graph.connect(transmitter, blocks.throttle(8, 400e3), filter.fft_filter_ccf(1, taps),
                      receiver)
        graph.collect(receiver, "text")
        post(transmitter, pmt.intern("alone"))
        graph.run_for_messages(1)
        self.assertEqual(str(graph.messages()[0]), "alone")

    def test_the_longest_bursts_pass_a_tagged_stream_block(self):
        graph, transmitter = Graph(), hamnet70.transmitter(append_crc=True)
        collector = pdus.tagged_stream_to_pdu(gr.types.complex_t, "packet_len")
        graph.connect(transmitter, collector)
        graph.collect(collector, "pdus")
        post(transmitter, pdu(bytes(700)), pdu(bytes(1532), modcod="qpsk-1/4"), pdu(bytes(20)))
        graph.run_for_messages(3)
        self.assertEqual(transmitter.counters()["bursts"], 3)

    def test_the_receiver_follows_an_rx_rate_tag_unless_a_resampler_made_it_wrong(self):
        for real_hz, setting_hz in (1e6, 400e3), (1e6, 0), (400e3, 400e3):
            with self.subTest(real_hz=real_hz, setting_hz=setting_hz):
                graph, receiver = Graph(), hamnet70.receiver(setting_hz, strip_crc=True)
                graph.connect(blocks.vector_source_c(samples_of(b"rate", sample_rate=real_hz),
                                                     tags=[tag(0, "rx_rate", 1e6)]), receiver)
                graph.collect(receiver)
                graph.run()
                self.assertEqual(graph.frames(), [b"rate"])


class Seeing(unittest.TestCase):
    def test_text_of_stock_blocks_comes_out_as_one_safe_line(self):
        graph, transmitter, receiver = Graph(), hamnet70.transmitter(), hamnet70.receiver()
        graph.connect(transmitter, receiver)
        graph.collect(receiver, "text")
        post(transmitter, pmt.intern("Grüße"), pmt.cons(pmt.intern("key"), pmt.intern("a\nb")))
        graph.run_for_messages(2)
        self.assertEqual([pmt.symbol_to_string(each) for each in graph.messages()],
                         ["Grüße", "a\\x0ab"])

    def test_a_failed_packet_shows_its_symbols_and_is_marked(self):
        burst = np.array(samples_of(random.Random(2).randbytes(500), modcod="16qam"))
        noise = np.random.default_rng(2).normal(size=(len(burst), 2)) @ [1, 1j]
        graph, receiver = Graph(), hamnet70.receiver()
        graph.connect(blocks.vector_source_c([*burst, *(burst + 0.24 * noise)]), receiver)  # 7 dB
        graph.collect(receiver, "symbols")
        graph.run()
        (good, clean), (bad, noisy) = map(pmt.to_python, graph.messages())
        self.assertEqual((good["ok"], bad["ok"], len(clean)), (True, False, len(noisy)))
        self.assertGreater(np.std(noisy - clean), 0.3)

    def test_the_ldpc_decoder_hands_on_what_failed(self):
        graph, decoder = Graph(), hamnet70.ldpc_decoder()
        encoder = hamnet70.ldpc_encoder()
        graph.collect(encoder)
        post(encoder, pdu(bytes(range(50))))
        graph.run_for_messages(1)
        keys, length = pmt.car(graph.messages()[0]), len(graph.frames()[0])
        junk = random.Random(3).randbytes(length)
        graph = Graph()
        graph.collect(decoder, "failed")
        post(decoder, pmt.cons(keys, pmt.init_u8vector(length, list(junk))))
        graph.run_for_messages(1)
        self.assertEqual(graph.frames(), [junk])


class Advice(unittest.TestCase):
    def check(self, advice, sending, message=pdu(b"own bytes"), behind=()):
        with self.subTest(advice), captured_log() as log:
            graph = Graph()
            first, last = stages(graph, *sending)
            graph.connect(last, *behind or [blocks.null_sink(8)])
            post(first, message)
            graph.run_until(lambda: advice in log())

    def test_each_mistake_is_named_in_the_log(self):
        coded = ["convolutional_encoder", "burst_framer"]
        self.check("turn on Append CRC", ["transmitter"])
        self.check("set to Append CRC", ["whitener", *coded])
        self.check("set Mode to Append CRC", ["frame_check", "whitener", *coded])
        self.check("Put a Whitener", [hamnet70.frame_check("append"), *coded])
        self.check("a PDU of floats, where a PDU of bytes or text is wanted", ["transmitter"],
                   pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(4, 0)))
        self.check("transmitter N0CALL", [hamnet70.transmitter(station="N0CALL")])
        self.check("Set Between Bursts to Silence", ["transmitter"],
                   behind=[filter.fft_filter_ccf(1, [1] * 200), blocks.null_sink(8)])
        self.check("Connect an LDPC Decoder", [hamnet70.transmitter(modcod="qpsk-1/2")],
                   pmt.intern("text"), [hamnet70.preamble_correlator(), hamnet70.header_decoder()])


class Gate(gr.sync_block):
    """Keeps bursts on their way, as a radio's pace would, however busy the machine is."""

    def __init__(self):
        super().__init__("gate", [np.complex64], [np.complex64])
        self.shut = threading.Lock()

    def work(self, inputs, outputs):
        with self.shut:
            outputs[0][:] = inputs[0]
        return len(outputs[0])


class Settings(unittest.TestCase):
    def start(self, graph):
        graph.start()
        self.addCleanup(graph.wait)
        self.addCleanup(graph.stop)

    def test_no_frame_is_lost_while_both_ends_are_retuned(self):
        graph, receiver = Graph(), hamnet70.receiver(strip_crc=True)
        graph.collect(receiver)
        self.check_retuning(graph, receiver)

    def test_nor_is_one_lost_by_the_stages(self):
        graph = Graph()
        correlator, header = hamnet70.preamble_correlator(), hamnet70.header_decoder()
        graph.connect(correlator, header)
        graph.collect(stages(graph, header, "viterbi_decoder", "whitener",
                             hamnet70.frame_check("strip"))[1])
        self.check_retuning(graph, correlator)

    def check_retuning(self, graph, receiver):
        gate = Gate()
        transmitter = hamnet70.transmitter(append_crc=True)
        graph.connect(transmitter, gate, receiver)
        graph.kept.append(gate)
        frames = [bytes([number]) * 700 for number in range(80)]
        self.start(graph)
        for step, offset in enumerate([80e3, -60e3, -58e3, 0]):
            post(transmitter, *map(pdu, frames[20 * step:20 * step + 20]))
            wait_until(lambda: graph.store.num_messages() > 20 * step, "a frame")
            with gate.shut:
                transmitter.set_offset(offset)
                receiver.set_offset(offset)
        wait_until(lambda: graph.store.num_messages() >= len(frames), "all frames")
        self.assertEqual(graph.frames(), frames)

    def test_the_stages_change_offset_level_and_modcod(self):
        graph, encoder, framer = Graph(), hamnet70.ldpc_encoder(), hamnet70.burst_framer()
        first, _ = stages(graph, hamnet70.frame_check("append"), "whitener", encoder, framer)
        correlator, header = hamnet70.preamble_correlator(), hamnet70.header_decoder()
        graph.connect(framer, correlator, header)
        graph.collect(header, "ldpc")
        self.start(graph)

        def heard():
            count = graph.store.num_messages()
            post(first, pdu(bytes(100)))
            wait_until(lambda: graph.store.num_messages() > count, "a packet")
            return pmt.to_python(pmt.car(graph.messages()[-1]))
        before = heard()
        framer.set_offset(90e3)
        correlator.set_offset(90e3)
        framer.set_amplitude(0.19)
        encoder.set_modcod("16qam-1/2")
        after = heard()
        self.assertEqual((before["modcod"], after["modcod"]), ("qpsk-1/2", "16qam-1/2"))
        self.assertAlmostEqual(before["level_dbfs"] - after["level_dbfs"], 6, delta=0.5)

    def test_a_bad_value_is_refused_by_name_and_the_old_one_stays(self):
        bad = {"offset": 1e6, "amplitude": float("nan"), "modcod": "8psk"}
        for name in ("transmitter", "burst_framer", "receiver", "preamble_correlator",
                     "ldpc_encoder"):
            block = getattr(hamnet70, name)()
            for setting in (each for each in bad if hasattr(block, each)):
                with self.subTest(block=name, setting=setting):
                    old = getattr(block, setting)()
                    with self.assertRaisesRegex(ValueError, setting):
                        getattr(block, f"set_{setting}")(bad[setting])
                    self.assertEqual(getattr(block, setting)(), old)


if __name__ == "__main__":
    unittest.main()
