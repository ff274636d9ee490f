#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the frames that a SoapySDR radio hears, until interrupted."""

import argparse
import signal
import sys

import pmt
from gnuradio import gr, hamnet70


class Printer(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("printer", in_sig=None, out_sig=None)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.print)

    def print(self, pdu: object) -> None:
        keys, frame = pmt.to_python(pdu)
        print(f"{keys['esn0_db']:4.1f} dB  {keys['cfo_hz']:+6.0f} Hz  {bytes(frame).hex()}",
              flush=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frequency", type=float, required=True, help="in Hz")
parser.add_argument("--args", default="driver=rtlsdr", help="device arguments")
options = parser.parse_args()

radio = hamnet70.soapy_transceiver(options.frequency, args=options.args, receive_only=True)
receiver = hamnet70.receiver()
printer = Printer()

flowgraph = gr.top_block()
flowgraph.connect(radio, receiver)
flowgraph.msg_connect(receiver, "out", printer, "in")
for number in (signal.SIGINT, signal.SIGTERM):
    signal.signal(number, lambda *_: flowgraph.stop())
flowgraph.run()
sys.exit(radio.failure() or None)
