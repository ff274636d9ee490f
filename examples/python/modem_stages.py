#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a frame through the modem's stages, and prints what each one makes of it."""

import time

import pmt
from gnuradio import blocks, channels, gr, hamnet70

TEXT = b"CQ de N0CALL"

sending = {
    "with CRC": hamnet70.frame_check("append"),
    "whitened": hamnet70.whitener(),
    "encoded": hamnet70.convolutional_encoder(),
}
framer = hamnet70.burst_framer(modcod="qpsk")
channel = channels.channel_model(noise_voltage=0.15, frequency_offset=3000 / 400e3)
correlator = hamnet70.preamble_correlator()
header_decoder = hamnet70.header_decoder()
receiving = {
    "decoded": hamnet70.viterbi_decoder(),
    "unwhitened": hamnet70.whitener(),
    "checked": hamnet70.frame_check("strip"),
}

flowgraph = gr.top_block()
flowgraph.connect(framer, channel, correlator, header_decoder)
for chain in ([*sending.values(), framer], [header_decoder, *receiving.values()]):
    for stage, next_stage in zip(chain, chain[1:]):
        flowgraph.msg_connect(stage, "out", next_stage, "in")
probes = {}
for name, stage in (sending | receiving).items():
    probes[name] = blocks.message_debug()
    flowgraph.msg_connect(stage, "out", probes[name], "store")
flowgraph.start()

pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(TEXT), list(TEXT)))
sending["with CRC"].to_basic_block()._post(pmt.intern("in"), pdu)
deadline = time.monotonic() + 30
while not all(probe.num_messages() for probe in probes.values()) and time.monotonic() < deadline:
    time.sleep(0.01)
flowgraph.stop()
flowgraph.wait()

print(f"{'sent':<11}{TEXT.hex(' ')}")
for name, probe in probes.items():
    print(f"{name:<11}{bytes(pmt.u8vector_elements(pmt.cdr(probe.get_message(0)))).hex(' ')}")
