#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the frames in an IQ recording."""

import argparse

import pmt
from gnuradio import blocks, gr, hamnet70

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("path")
parser.add_argument("--rate", type=float, default=0, help="if the recording does not say")
parser.add_argument("--offset", type=float, default=0, help="of the signal from the centre, in Hz")
options = parser.parse_args()

recording = hamnet70.recording_source(options.path, sample_rate=options.rate)
receiver = hamnet70.receiver(sample_rate=recording.sample_rate(), offset=options.offset)
received = blocks.message_debug()

flowgraph = gr.top_block()
flowgraph.connect(recording, receiver)
flowgraph.msg_connect(receiver, "out", received, "store")
flowgraph.run()

for index in range(received.num_messages()):
    keys, frame = pmt.to_python(received.get_message(index))
    print(f"{keys['time_s']:9.4f} s  {keys['esn0_db']:4.1f} dB  {bytes(frame).hex()}")
