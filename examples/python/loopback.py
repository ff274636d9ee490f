#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends ten frames through GNU Radio's channel model, and prints them as they were received."""

import time

import pmt
from gnuradio import blocks, channels, gr, hamnet70

SAMPLE_RATE = 400e3
ESN0_DB = 15
FRAMES = 10

transmitter = hamnet70.transmitter(append_crc=True, modcod="16qam")
# The signal's RMS level is 0.38, and a symbol lasts four samples.
channel = channels.channel_model(noise_voltage=0.38 * (4 / 10 ** (ESN0_DB / 10)) ** 0.5,
                                 frequency_offset=3000 / SAMPLE_RATE)
receiver = hamnet70.receiver(strip_crc=True)
received = blocks.message_debug()

flowgraph = gr.top_block()
flowgraph.connect(transmitter, channel, receiver)
flowgraph.msg_connect(receiver, "out", received, "store")
flowgraph.start()

for number in range(FRAMES):
    text = f"Frame {number} de N0CALL".encode()
    pdu = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(text), list(text)))
    transmitter.to_basic_block()._post(pmt.intern("in"), pdu)

deadline = time.monotonic() + 30
while received.num_messages() < FRAMES and time.monotonic() < deadline:
    time.sleep(0.01)
flowgraph.stop()
flowgraph.wait()

for index in range(received.num_messages()):
    keys, frame = pmt.to_python(received.get_message(index))
    print(f"{bytes(frame).decode()}  Es/N0 {keys['esn0_db']:.1f} dB, {keys['cfo_hz']:+.0f} Hz")
