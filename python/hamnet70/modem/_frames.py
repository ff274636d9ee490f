# SPDX-License-Identifier: GPL-3.0-or-later
"""Link frames, built and parsed."""

import dataclasses

from . import _core
from ._arguments import BytesLike, bytes_of, integer, text

TYPES = {"data": 0, "management": 1, "empty": 2, "connectionless": 4}
TYPE_NAMES = {code: name for name, code in TYPES.items()}


@dataclasses.dataclass(frozen=True)
class Frame:
    """A link frame. `bytes(frame)` is what goes on the air, CRC included."""

    src: str
    """A callsign, "*" for everyone, or "#" and the HAM-64 chunks of another address."""
    dst: str
    payload: bytes
    """From the protocol or management byte on."""
    type: str | int
    """One of "data", "management", "empty" and "connectionless", or a reserved number."""
    tx_request: bool
    tx_seq: int
    rx_seq: int

    def __bytes__(self) -> bytes:
        return build_frame(**dataclasses.asdict(self))


def build_frame(src: str, dst: str, payload: BytesLike = b"", *,
                type: str | int = "connectionless", tx_request: bool = True, tx_seq: int = 0,
                rx_seq: int = 0) -> bytes:
    """The link header, the payload and the CRC. The arguments are as a Frame's fields."""
    if isinstance(type, str) and type.lower() not in TYPES:
        raise ValueError(f"type must be one of {', '.join(TYPES)}, not {type!r}")
    code = TYPES[type.lower()] if isinstance(type, str) else integer("type", type, 0, 7)
    return _core.build_frame(text("src", src), text("dst", dst), bytes_of("payload", payload), code,
                             bool(tx_request), integer("tx_seq", tx_seq, 0, 15),
                             integer("rx_seq", rx_seq, 0, 15))


def parse_frame(frame: BytesLike) -> Frame:
    """Raises ValueError if the CRC is wrong or the frame is too short for its header."""
    content = bytes_of("frame", frame)
    src, dst, payload, code, tx_request, tx_seq, rx_seq = _core.parse_frame(content)
    return Frame(src, dst, payload, TYPE_NAMES.get(code, code), tx_request, tx_seq, rx_seq)


def append_crc(data: BytesLike) -> bytes:
    """The data and its CRC, which is all that the modem asks of a frame."""
    return _core.append_crc(bytes_of("data", data))


def has_good_crc(frame: BytesLike) -> bool:
    """Whether the last two bytes are the CRC of those before."""
    return _core.has_good_crc(bytes_of("frame", frame))
