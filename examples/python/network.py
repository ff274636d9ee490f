#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Two clients send to a digipeater on a simulated channel, which gets noisier and then has an
interferer. It needs no root and no radio."""

import argparse
import time

from gnuradio import gr, hamnet70

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seconds", type=float, default=8, help="for each step")
options = parser.parse_args()

air = hamnet70.air_channel()
air.set_cfo(2000)
flowgraph = gr.top_block()


def add_station(role: str, call: str) -> hamnet70.station:
    station = hamnet70.station(role, call)
    radio = hamnet70.air_transceiver(air.socket())
    flowgraph.connect(radio, station, radio)
    flowgraph.msg_connect(radio, "tx_done", station, "tx_done")
    return station


digipeater = add_station("digipeater", "N0DIGI")
for call in "N0CALL", "N1CALL":
    client = add_station("client", call)
    traffic = hamnet70.udp_traffic(bit_rate=300e3)
    flowgraph.msg_connect(client, "interface", traffic, "interface")
    flowgraph.msg_connect(traffic, "out", client, "packet_in")

flowgraph.start()
try:
    for esn0_db, interferer in (20, "off"), (8, "off"), (20, "fm"):
        air.set_esn0(esn0_db)
        air.set_interferer(interferer, offset=21e3, level=6)
        time.sleep(options.seconds)
        print(f"Es/N0 {esn0_db} dB, interferer {interferer}", digipeater.status_text(), "",
              sep="\n", flush=True)
finally:
    flowgraph.stop()
    flowgraph.wait()
