# SPDX-License-Identifier: GPL-3.0-or-later
"""The whitening and the two codes.

Bits come one to an element. Soft bits are log-likelihood ratios in nats and positive for 1, as in
a Packet. An array that holds only 0 and 1 counts as hard bits.
"""

import dataclasses

from numpy.typing import ArrayLike

from . import _core
from ._arguments import Bits, BytesLike, bytes_of, integer, soft_bits_of, text

MAX_BYTES = 65535
DEFAULT_ITERATIONS = _core.default_max_iterations


@dataclasses.dataclass(frozen=True)
class Decoded:
    """A decoder's result. Unless it is `ok`, the data is the best guess."""

    ok: bool
    data: bytes
    iterations: int
    """Of the LDPC decoder; 0 for the convolutional code."""


def whiten(data: BytesLike) -> bytes:
    """Adds the whitening key. Doing it twice restores the data."""
    return _core.whiten(bytes_of("data", data))


def convolutional_encode(data: BytesLike) -> Bits:
    """The specification's code of rate 3/4, with its tail and padded to a multiple of 8 bits."""
    content = bytes_of("data", data)
    integer("the length of data", len(content), 1, MAX_BYTES)
    return _core.convolutional_encode(content)


def convolutional_decode(soft_bits: ArrayLike) -> bytes:
    """The most likely data, by Viterbi's algorithm. The soft bits may have any scale."""
    soft = soft_bits_of(soft_bits)
    integer("the length of soft_bits", soft.size, 1, 11 * MAX_BYTES)
    return _core.convolutional_decode(soft)


def ldpc_encode(data: BytesLike, modcod: str) -> Bits:
    """The bits that an LDPC MODCOD sends for the data."""
    return _core.ldpc_encode(bytes_of("data", data), text("modcod", modcod))


def ldpc_decode(soft_bits: ArrayLike, modcod: str, data_bytes: int, *,
                max_iterations: int = DEFAULT_ITERATIONS) -> Decoded:
    """Undoes `ldpc_encode`. The result is `ok` if the code's checks hold."""
    return Decoded(*_core.ldpc_decode(soft_bits_of(soft_bits), text("modcod", modcod),
                                      integer("data_bytes", data_bytes, 0, MAX_BYTES),
                                      integer("max_iterations", max_iterations, 1, 10_000)))


def encode(frame: BytesLike, modcod: str) -> Bits:
    """The bits that a packet carries: the frame, whitened and in the MODCOD's code."""
    whitened = whiten(bytes_of("frame", frame))
    _core.check_fit("frame", len(whitened), text("modcod", modcod))
    if _core.is_ldpc(modcod):
        return ldpc_encode(whitened, modcod)
    return convolutional_encode(whitened)


def decode(soft_bits: ArrayLike, modcod: str, frame_bytes: int) -> Decoded:
    """Undoes `encode`. The result is `ok` if the code's checks and the frame's CRC hold.

    This is one run of the decoder. The receiver tries more, and so may have a frame that this has
    not.
    """
    soft = soft_bits_of(soft_bits)
    size = integer("frame_bytes", frame_bytes, 0, MAX_BYTES)
    _core.check_fit("frame_bytes", size, text("modcod", modcod))
    _core.check_soft_bits(soft.size, size, modcod)
    if _core.is_ldpc(modcod):
        whitened = ldpc_decode(soft, modcod, size)
    else:
        whitened = Decoded(True, convolutional_decode(soft), 0)
    frame = whiten(whitened.data)
    return Decoded(whitened.ok and _core.has_good_crc(frame), frame, whitened.iterations)
