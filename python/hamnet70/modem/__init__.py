# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on NumPy arrays, with no flowgraph.

>>> frame = modem.build_frame("N0CALL", "*", b"hello")
>>> samples = modem.channel(modem.modulate([frame], "qpsk-1/2"), esn0_db=5)
>>> [packet.frame == frame for packet in modem.demodulate(samples)]
[True]

The functions share no state and release the GIL, so threads run them side by side. Rates and
offsets are in Hz. An argument that cannot work raises a TypeError or ValueError that names it.
"""

from ._channel import Carrier, Dmr, Fading, Fm, Impulses, channel
from ._codes import (Decoded, convolutional_decode, convolutional_encode, decode, encode,
                     ldpc_decode, ldpc_encode, whiten)
from ._frames import Frame, append_crc, build_frame, has_good_crc, parse_frame
from ._packets import Modcod, Packet, demodulate, modcods, modulate

__all__ = [
    "Carrier", "Decoded", "Dmr", "Fading", "Fm", "Frame", "Impulses", "Modcod", "Packet",
    "append_crc", "build_frame", "channel", "convolutional_decode", "convolutional_encode",
    "decode", "demodulate", "encode", "has_good_crc", "ldpc_decode", "ldpc_encode", "modcods",
    "modulate", "parse_frame", "whiten",
]
