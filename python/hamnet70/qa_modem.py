# SPDX-License-Identifier: GPL-3.0-or-later
"""The complete blocks and the stages, in flowgraphs."""

import random
import unittest

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, hamnet70

from message_graphs import MALFORMED, Graph, pdu, post

# A beacon at each stage, from an independent model.
FRAME = bytes.fromhex("34005bbc3961ffff00ce8a")
WHITENED = bytes.fromhex("cb87e3e58ec033db5790c1")
CODED = bytes.fromhex("e17f761bad0a67c91a05287e2416f1cc")


def complete_transmitter(graph):
    block = hamnet70.transmitter(append_crc=True)
    return block, block


def staged_transmitter(graph):
    stages = (hamnet70.frame_check(mode="append"), hamnet70.whitener(),
              hamnet70.convolutional_encoder(), hamnet70.burst_framer())
    graph.chain(*stages)
    return stages[0], stages[-1]


def staged_ldpc_transmitter(graph):
    stages = (hamnet70.frame_check(mode="append"), hamnet70.whitener(),
              hamnet70.ldpc_encoder(), hamnet70.burst_framer())
    graph.chain(*stages)
    return stages[0], stages[-1]


def complete_receiver(graph):
    block = hamnet70.receiver(strip_crc=True)
    graph.collect(block)
    return block


def staged_receiver(graph, ports=("out", "ldpc")):
    correlator, header = hamnet70.preamble_correlator(), hamnet70.header_decoder()
    whitener, check = hamnet70.whitener(), hamnet70.frame_check(mode="strip")
    graph.connect(correlator, header)
    for port in ports:
        decoder = {"out": hamnet70.viterbi_decoder, "ldpc": hamnet70.ldpc_decoder}[port]()
        graph.msg_connect(header, port, decoder, "in")
        graph.chain(decoder, whitener)
    graph.chain(whitener, check)
    graph.collect(check)
    return correlator


def transmit(messages, bursts, **parameters):
    """The samples and the tags of so many bursts."""
    graph, sink = Graph(), blocks.vector_sink_c()
    transmitter = hamnet70.transmitter(**parameters)
    graph.connect(transmitter, sink)
    post(transmitter, *messages)
    graph.run_until(lambda: len(tags := sink.tags()) == bursts
                    and len(sink.data()) == sum(pmt.to_long(tag.value) for tag in tags))
    return np.array(sink.data()), sink.tags(), transmitter.counters()


class Modem(unittest.TestCase):
    def test_every_transmitter_reaches_every_receiver_and_after_a_restart_too(self):
        for make_transmitter in complete_transmitter, staged_transmitter:
            for make_receiver in complete_receiver, staged_receiver:
                with self.subTest(f"{make_transmitter.__name__} to {make_receiver.__name__}"):
                    graph = Graph()
                    entry, antenna = make_transmitter(graph)
                    channel = channels.channel_model(
                        noise_voltage=0.06, frequency_offset=0.02, epsilon=1.00004, noise_seed=1)
                    receiver = make_receiver(graph)
                    graph.connect(antenna, channel, receiver)
                    sent = []
                    for _ in range(2):
                        for size in 1, 764, 1532, 20:
                            sent.append(random.Random(len(sent)).randbytes(size))
                            post(entry, pdu(sent[-1]))
                        graph.run_for_messages(len(sent))
                    self.assertEqual(graph.frames(), sent)
                    keys = pmt.to_python(pmt.car(graph.messages()[2]))
                    self.assertEqual(keys["modcod"], "16qam")
                    self.assertAlmostEqual(keys["cfo_hz"], 8000, delta=50)
                    self.assertAlmostEqual(keys["esn0_db"], 22.05, delta=1)
                    self.assertAlmostEqual(keys["level_dbfs"], -8.4, delta=0.5)

    def test_the_ldpc_modcods_reach_every_receiver_even_below_the_noise(self):
        for make_transmitter in complete_transmitter, staged_ldpc_transmitter:
            for make_receiver in complete_receiver, staged_receiver:
                for modcod, size, esn0_db in ("qpsk-1/4", 30, 0), ("256qam-7/8", 3068, 28):
                    with self.subTest(f"{make_transmitter.__name__} to {make_receiver.__name__}"):
                        graph = Graph()
                        entry, antenna = make_transmitter(graph)
                        channel = channels.channel_model(
                            noise_voltage=0.76 / 10 ** (esn0_db / 20), frequency_offset=0.02,
                            noise_seed=1)
                        graph.connect(antenna, channel, make_receiver(graph))
                        sent = [random.Random(seed).randbytes(size) for seed in range(3)]
                        post(entry, *(pdu(frame, modcod=modcod) for frame in sent))
                        graph.run_for_messages(len(sent))
                        self.assertEqual(graph.frames(), sent)
                        keys = pmt.to_python(pmt.car(graph.messages()[0]))
                        self.assertEqual(keys["modcod"], modcod)
                        self.assertAlmostEqual(keys["esn0_db"], esn0_db, delta=1)

    def test_the_receiver_combines_two_copies_that_are_each_too_weak(self):
        frame = random.Random(1).randbytes(1000)
        graph = Graph()
        entry, antenna = complete_transmitter(graph)
        receiver = complete_receiver(graph)
        channel = channels.channel_model(noise_voltage=0.76 / 10 ** (8 / 20), noise_seed=1)
        graph.connect(antenna, channel, receiver)
        post(entry, *2 * [pdu(frame, modcod="16qam-3/4")])  # at 8 dB, where one needs 9.8
        graph.run_until(lambda: graph.messages() and receiver.counters()["frames_combined"] == 1)
        self.assertEqual(graph.frames(), [frame])
        self.assertEqual(receiver.counters()["crc_failures"], 1)

    def test_a_packet_that_ends_with_the_file_is_decoded(self):
        samples, _, _ = transmit([pdu(FRAME)], 1, ramp_down=0)
        # GNU Radio ends a message block with the first of its sources, so this has one branch.
        for make_receiver in complete_receiver, lambda graph: staged_receiver(graph, ["out"]):
            graph = Graph()
            receiver = make_receiver(graph)
            graph.connect(blocks.vector_source_c(samples[:-4 * 12]), receiver)
            graph.run()
            self.assertEqual(graph.frames(), [FRAME[:-2]])

    def test_a_break_in_the_input_ends_the_packet_that_it_cuts(self):
        samples, _, _ = transmit([pdu(bytes(700))], 1)
        tag = gr.tag_utils.python_to_tag((1000, pmt.intern("rx_time"), pmt.PMT_T, pmt.PMT_F))
        graph, receiver = Graph(), hamnet70.receiver()
        endless = blocks.vector_source_c(samples[:1001], True, 1, [tag])
        graph.connect(endless, blocks.head(gr.sizeof_gr_complex, 2000), receiver)
        graph.collect(receiver, "activity")
        graph.run()
        events = [pmt.to_python(message)["event"] for message in graph.messages()]
        self.assertEqual(events, ["packet_start", "packet_lost"] * 2)

    def test_symbols_show_the_constellation(self):
        samples, _, _ = transmit([pdu(FRAME, modcod="16qam")], 1)
        graph, receiver = Graph(), hamnet70.receiver()
        graph.connect(blocks.vector_source_c(samples), receiver)
        graph.collect(receiver, "symbols")
        graph.run()
        symbols = np.array(pmt.c32vector_elements(pmt.cdr(graph.messages()[0])))
        levels = np.array([-3, -1, 3, 1]) / np.sqrt(10)
        nibbles = np.array([int(digit, 16) for digit in CODED.hex()])
        np.testing.assert_allclose(
            symbols, levels[nibbles >> 2] + 1j * levels[nibbles & 3], atol=0.03)

    def test_bursts_are_tagged_with_their_length(self):
        frames = [pdu(FRAME, end_of_burst=False), pdu(FRAME), pdu(FRAME, modcod="16qam")]
        _, tags, _ = transmit(frames, 2, sample_rate=1e6, idle=10, length_tag="length")
        around = 12 + 32 + 10 + 16 + 12
        first, second = 10 * (around + 2 * (75 + 64)), 10 * (around + 75 + 32)
        self.assertEqual([(tag.offset, str(tag.key), pmt.to_long(tag.value)) for tag in tags],
                         [(0, "length", first), (first, "length", second)])

    def test_the_transmitter_counts_what_it_cannot_send(self):
        bad = [pdu(FRAME, modcod="8psk"), pdu(bytes(767), modcod="qpsk"), pdu(bytes(1535))]
        _, _, counters = transmit([*MALFORMED, pdu(FRAME, end_of_burst=False), *bad], 1)
        self.assertEqual(counters, {"frames": 1, "bursts": 1, "malformed": len(MALFORMED) + 1,
                                    "bad_length": 2, "queue_full": 0})

    def test_bad_parameters_are_refused_by_name(self):
        for block, name, value in [
            (hamnet70.transmitter, "sample_rate", 150e3), (hamnet70.transmitter, "modcod", "fm"),
            (hamnet70.transmitter, "ramp_up", -1), (hamnet70.burst_framer, "amplitude", -1),
            (hamnet70.receiver, "symbol_rate", 0), (hamnet70.receiver, "offset", 1e6),
            (hamnet70.preamble_correlator, "sample_rate", float("nan")),
            (hamnet70.header_decoder, "symbol_rate", -1), (hamnet70.frame_check, "mode", "x"),
            (hamnet70.ldpc_encoder, "modcod", "qpsk"), (hamnet70.ldpc_decoder, "max_iterations", 0),
        ]:
            with self.subTest(name), self.assertRaisesRegex(ValueError, name):
                block(**{name: value})


class Stages(unittest.TestCase):
    def test_each_gives_the_known_answer_after_dropping_what_is_malformed(self):
        soft = np.unpackbits(np.frombuffer(CODED, np.uint8)) * 2e-3 - 1e-3
        soft[[5, 70]] = np.nan, -soft[70]
        soft_pdu = pmt.cons(pmt.to_pmt({"mine": 1}), pmt.init_f32vector(len(soft), soft))
        for block, message, expected in [
            (hamnet70.frame_check(mode="append"), pdu(FRAME[:-2], mine=1), FRAME),
            (hamnet70.frame_check(), pdu(FRAME, mine=1), FRAME),
            (hamnet70.whitener(), pdu(FRAME, mine=1), WHITENED),
            (hamnet70.convolutional_encoder(), pdu(WHITENED, mine=1), CODED),
            (hamnet70.viterbi_decoder(), pdu(CODED, mine=1), WHITENED),
            (hamnet70.viterbi_decoder(), soft_pdu, WHITENED),
        ]:
            with self.subTest(block.name()):
                graph = Graph()
                graph.collect(block)
                post(block, *MALFORMED, message)
                graph.run_for_messages(1)
                self.assertEqual(graph.frames(), [expected])
                self.assertEqual(pmt.to_python(pmt.car(graph.messages()[0])), {"mine": 1})
                self.assertEqual(block.counters()["malformed"], len(MALFORMED))

    def test_the_ldpc_stages_give_the_known_answer_after_dropping_what_does_not_fit(self):
        coded = bytes.fromhex("8ec033db5790c108571f5f38a4faaa0ac9a3")  # from docs/reference/ldpc.md
        keys = {"modcod": "256qam-7/8", "frame_bytes": 11, "tag": 0x7E1}
        misfits = [pdu(b"", **keys), pdu(bytes(4000), **keys), pdu(coded, modcod="qpsk")]
        for block, message, expected in [
            (hamnet70.ldpc_encoder("256qam-7/8"), pdu(WHITENED), coded),
            (hamnet70.ldpc_decoder(), pdu(b"\x8f" + coded[1:], **keys), WHITENED),
        ]:
            with self.subTest(block.name()):
                graph = Graph()
                graph.collect(block)
                post(block, *MALFORMED, *misfits, message)
                graph.run_for_messages(1)
                self.assertEqual(graph.frames(), [expected])
                self.assertLessEqual(keys.items(),
                                     pmt.to_python(pmt.car(graph.messages()[0])).items())
                self.assertEqual(block.counters()["malformed"], len(MALFORMED) + len(misfits))

        graph, decoder, framer = Graph(), hamnet70.ldpc_decoder(), hamnet70.burst_framer()
        graph.collect(decoder)
        graph.connect(framer, blocks.null_sink(gr.sizeof_gr_complex))
        post(decoder, pdu(coded, **{**keys, "tag": 1}), pdu(coded[::-1], **keys))
        post(framer, pdu(coded[1:], **keys), pdu(coded, modcod="256qam-7/8"))
        graph.run_until(lambda: decoder.counters()["failed"] == 2
                        and framer.counters()["bad_length"] == 2)
        self.assertEqual(decoder.counters()["pdus"] + framer.counters()["frames"], 0)

    def test_frames_with_a_bad_crc_leave_by_their_own_port(self):
        graph, check = Graph(), hamnet70.frame_check(mode="strip")
        graph.collect(check, "failed")
        post(check, pdu(FRAME), pdu(b""), pdu(WHITENED))
        graph.run_for_messages(2)
        self.assertEqual(graph.frames(), [b"", WHITENED])

    def test_lengths_that_no_frame_codes_to_are_dropped(self):
        graph, decoder, framer = Graph(), hamnet70.viterbi_decoder(), hamnet70.burst_framer()
        graph.collect(decoder)
        graph.connect(framer, blocks.null_sink(gr.sizeof_gr_complex))
        for block in decoder, framer:
            post(block, pdu(b""), pdu(bytes(6)), pdu(bytes(5000)))
        graph.run_until(lambda: decoder.counters()["malformed"] == 3
                        and framer.counters()["bad_length"] == 3)
        self.assertEqual(decoder.counters()["pdus"] + framer.counters()["frames"], 0)

    def test_the_header_decoder_drops_tags_that_it_cannot_use(self):
        far = pmt.to_pmt({"start": -1e18, "frequency": 0, "phase": 0, "level_dbfs": 0,
                          "esn0_db": 0})
        tags = [gr.tag_utils.python_to_tag((5, pmt.intern("preamble"), value, pmt.PMT_F))
                for value in (*MALFORMED, far)]
        graph, decoder = Graph(), hamnet70.header_decoder()
        graph.connect(blocks.vector_source_c([1] * 999, False, 1, tags), decoder)
        graph.run()
        self.assertEqual(decoder.counters()["malformed"], len(tags))


if __name__ == "__main__":
    unittest.main()
