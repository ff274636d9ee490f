#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots frame loss and bit error rate against Es/N0, with no flowgraph. Needs Matplotlib."""

import argparse
from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np
from gnuradio.hamnet70 import modem

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("modcods", nargs="*", default=["qpsk-1/2", "qpsk", "16qam-3/4", "16qam"])
parser.add_argument("--frames", type=int, default=200, help="for each point")
parser.add_argument("--save", metavar="FILE", help="instead of showing the plot")
options = parser.parse_args()


def measure(modcod: str, esn0_db: float) -> tuple[float, float]:
    """The share of frames lost, and of wrong bits after decoding in the packets that were heard."""
    rng = np.random.default_rng(1)
    received, wrong_bits = 0, []
    for _ in range(options.frames):
        frame = modem.build_frame("N0CALL", "*", rng.bytes(246))
        samples = modem.channel(modem.modulate([frame], modcod), esn0_db, cfo_hz=500, seed=rng)
        for packet in modem.demodulate(samples):
            received += packet.frame == frame
            if (packet.modcod, packet.frame_bytes) == (modcod, len(frame)):
                guess = packet.frame or modem.decode(packet.soft_bits, modcod, len(frame)).data
                wrong = np.frombuffer(guess, np.uint8) ^ np.frombuffer(frame, np.uint8)
                wrong_bits.append(np.unpackbits(wrong).mean())
    return 1 - received / options.frames, float(np.mean(wrong_bits or [np.nan]))


thresholds_db = {modcod.name: modcod.esn0_db for modcod in modem.modcods()}
figure, plots = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
with ThreadPoolExecutor() as pool:  # the modem releases the GIL, so this uses every core
    for name in options.modcods:
        levels_db = round(thresholds_db[name]) + np.arange(-2, 1, 0.25)
        rates = np.array(list(pool.map(measure, [name] * len(levels_db), levels_db)))
        for level_db, (loss, bit_errors) in zip(levels_db, rates):
            print(f"{name:>10} {level_db:5.2f} dB  loss {loss:.3f}  bit errors {bit_errors:.1e}")
        for plot, curve in zip(plots, rates.T):
            plot.semilogy(levels_db, np.where(curve > 0, curve, np.nan), "o-", label=name)

for plot, title in zip(plots, ["Frame loss", "Bit error rate"]):
    plot.set(title=title, xlabel="Es/N0 (dB)")
    plot.grid()
plots[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
if options.save:
    figure.savefig(options.save)
else:
    plt.show()
