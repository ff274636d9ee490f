#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""An IP station on a HackRF or a USRP, until interrupted.

It needs root, unless its interface was made beforehand:
sudo ip tuntap add hamnet0 mode tun user $USER; sudo ip link set hamnet0 up
"""

import argparse
import signal
import sys

from gnuradio import gr, hamnet70

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--role", choices=["digipeater", "client"], required=True)
parser.add_argument("--call", required=True)
parser.add_argument("--radio", choices=["hackrf", "usrp"], required=True)
parser.add_argument("--device", default="", help="a HackRF's serial number, or UHD arguments")
parser.add_argument("--frequency", type=float, required=True, help="in Hz")
parser.add_argument("--tx-gain", type=int, default=0, help="in dB")
options = parser.parse_args()

if options.radio == "hackrf":
    radio = hamnet70.hackrf_transceiver(
        options.frequency, options.call, serial=options.device, tx_gain=options.tx_gain)
else:
    radio = hamnet70.usrp_transceiver(
        options.frequency, options.call, args=options.device, tx_gain=options.tx_gain)
# The peer needs a moment to return to receiving, and a radio hears its answer a little late.
station = hamnet70.station(options.role, options.call, reply_delay=0.01, radio_latency=0.045,
                           deaf_time=0.025 if options.radio == "hackrf" else 0.01)
tun = hamnet70.tun(name="hamnet0")

flowgraph = gr.top_block()
flowgraph.connect(radio, station, radio)
flowgraph.msg_connect(radio, "tx_done", station, "tx_done")
flowgraph.msg_connect(station, "packet_out", tun, "in")
flowgraph.msg_connect(station, "interface", tun, "interface")
flowgraph.msg_connect(tun, "out", station, "packet_in")

# Stopping the flowgraph is what turns the transmitter off.
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    signal.signal(number, lambda *_: flowgraph.stop())
flowgraph.run()
sys.exit(radio.failure() or None)
