# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames to samples, and samples to packets."""

import dataclasses
import math
import warnings
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import BytesLike, Samples, SoftBits, bytes_of, number, samples_of, text


@dataclasses.dataclass(frozen=True)
class Modcod:
    """A modulation and code, as `hamnet70 modcods` lists it."""

    name: str
    max_frame_bytes: int
    esn0_db: float
    """At which a tenth of the longest frames are lost in white noise."""
    bits_per_symbol: float
    """The frame's own, without the code's."""


@dataclasses.dataclass(frozen=True, eq=False)
class Packet:
    """A packet whose header was read, whether or not it decoded.

    Its symbols, soft bits and channel are empty if too many other packets began inside it.
    """

    ok: bool
    frame: bytes
    """With its CRC. It is empty unless `ok`."""
    frame_bytes: int
    """The frame's length, as the header gives it."""
    modcod: str
    time_s: float
    """Of the preamble's first symbol, from the first sample."""
    duration_s: float
    esn0_db: float
    cfo_hz: float
    level_dbfs: float
    symbols: Samples = dataclasses.field(repr=False)
    """The synchronised data symbols at unit power, in the order of the code word."""
    soft_bits: SoftBits = dataclasses.field(repr=False)
    """A log-likelihood ratio in nats, positive for 1, for each bit that `encode` gives."""
    channel: Samples = dataclasses.field(repr=False)
    """The gain at each symbol from the preamble on, beyond the preamble's carrier and level."""
    taps: Samples = dataclasses.field(repr=False)
    """The impulse response. Without echoes it is one tap of 1."""
    tap_delays_s: NDArray[np.float64] = dataclasses.field(repr=False)


def modcods() -> list[Modcod]:
    """The specification's two and then those with an LDPC code, each slowest first."""
    return [Modcod(*row) for row in _core.modcods()]


def modulate(frames: Iterable[BytesLike], modcod: str | Iterable[str], sample_rate: float = 400e3,
             symbol_rate: float = 100e3, *, offset: float = 0) -> Samples:
    """One burst that holds the frames, at an RMS level of 0.38 and with peaks below 1.

    Each frame ends in its CRC, as `build_frame` and `append_crc` give it. `modcod` is one name for
    all frames, or one for each. `offset` is where the signal lies, from the centre.
    """
    if isinstance(frames, (bytes, bytearray, str)) or not isinstance(frames, Iterable):
        raise TypeError(f"frames must be a list of frames, not {type(frames).__name__}")
    contents = [bytes_of(f"frames[{index}]", frame) for index, frame in enumerate(frames)]
    if not contents:
        raise ValueError("frames is empty, and a burst needs at least one")
    if isinstance(modcod, str) or not isinstance(modcod, Iterable):
        modcod = [modcod] * len(contents)
    names = [text("modcod", name) for name in modcod]
    if len(names) != len(contents):
        raise ValueError(f"modcod has {len(names)} names for {len(contents)} frames")
    samples = _core.modulate(list(zip(contents, names)), number("sample_rate", sample_rate),
                             number("symbol_rate", symbol_rate), number("offset", offset))
    if not all(map(_core.has_good_crc, contents)):
        warnings.warn("a frame does not end in its CRC, so no receiver will take it; "
                      "append_crc() adds one", stacklevel=2)
    return samples


def demodulate(samples: ArrayLike, sample_rate: float = 400e3, symbol_rate: float = 100e3, *,
               offset: float = 0) -> list[Packet]:
    """Each packet whose header was read, in order of time, those that failed too.

    The samples may have any level. `offset` is where the signal lies, from the centre.
    """
    array, scale = samples_of(samples)
    heard = _core.demodulate(array, number("sample_rate", sample_rate),
                             number("symbol_rate", symbol_rate), number("offset", offset))
    for fields in heard:
        fields["level_dbfs"] += 20 * math.log10(scale)
    return sorted((Packet(**fields) for fields in heard), key=lambda packet: packet.time_s)
