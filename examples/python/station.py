#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""An IP station on a HackRF, a Pluto or a USRP, until interrupted.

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
parser.add_argument("--radio", choices=["hackrf", "pluto", "usrp"], required=True)
parser.add_argument("--device", default="",
                    help="a HackRF's serial number, a Pluto's URI, or UHD arguments")
parser.add_argument("--frequency", type=float, required=True, help="in Hz")
parser.add_argument("--tx-gain", type=int, default=0, help="in dB")
options = parser.parse_args()

if options.radio == "hackrf":
    radio = hamnet70.hackrf_transceiver(
        options.frequency, options.call, serial=options.device, tx_gain=options.tx_gain)
else:
    block = hamnet70.pluto_transceiver if options.radio == "pluto" else hamnet70.usrp_transceiver
    radio = block(options.frequency, options.call, args=options.device, tx_gain=options.tx_gain)
station = hamnet70.station(options.role, options.call)
tun = hamnet70.tun(name="hamnet0")

flowgraph = gr.top_block()
flowgraph.connect(radio, station, radio)
flowgraph.msg_connect(radio, "tx_done", station, "tx_done")
flowgraph.msg_connect(station, "radio_command", radio, "command")
flowgraph.msg_connect(station, "packet_out", tun, "in")
flowgraph.msg_connect(station, "interface", tun, "interface")
flowgraph.msg_connect(tun, "out", station, "packet_in")

# Stopping the flowgraph is what turns the transmitter off.
for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
    signal.signal(number, lambda *_: flowgraph.stop())
flowgraph.run()
sys.exit(radio.failure() or None)
