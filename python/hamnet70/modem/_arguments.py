# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what callers pass into what the compiled core takes, or says what is wrong with it."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.complex64]
Bits = NDArray[np.uint8]
SoftBits = NDArray[np.float32]
BytesLike = bytes | bytearray | memoryview | ArrayLike

# What a hard bit counts for: one in fifty is taken to be wrong.
HARD_BIT_NATS = 4


def number(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    return float(value)


def integer(name: str, value: object, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be between {low} and {high}, not {value}")
    return int(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {type(value).__name__}")
    return value


def refuse_any(name: str, values: NDArray[Any], wrong: NDArray[np.bool_], rule: str) -> None:
    if wrong.any():
        index = int(wrong.argmax())
        raise ValueError(f"{name} must {rule}, but {name}[{index}] is {values[index]}")


def vector(name: str, value: ArrayLike, kinds: str, what: str) -> NDArray[Any]:
    """One dimension of finite numbers, whose dtype is of one of NumPy's `kinds`."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no array: {error}") from None
    if array.dtype.kind not in kinds and array.size > 0:
        found = f"dtype {array.dtype}" if array.ndim else type(value).__name__
        raise TypeError(f"{name} must be {what}, not {found}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not the shape {array.shape}")
    refuse_any(name, array, ~np.isfinite(array), "be finite")
    return array


def samples_of(value: ArrayLike) -> tuple[Samples, float]:
    """The samples, and the power of two by which they were divided to suit single precision."""
    array = vector("samples", value, "biufc", "an array of real or complex numbers")
    parts = (array.real, array.imag) if array.dtype.kind == "c" else (array,)
    peak = max(max(float(part.max(initial=0)), -float(part.min(initial=0))) for part in parts)
    scale = 1.0 if peak == 0 or 1e-3 < peak < 1e3 else 2.0 ** max(int(np.log2(peak)), -1000)
    if scale != 1:
        array = np.divide(array, scale, dtype=np.complex128)
    return np.require(array, np.complex64, ["C", "A"]), scale


def soft_bits_of(value: ArrayLike) -> SoftBits:
    array = vector("soft_bits", value, "biuf", "an array of real numbers")
    if array.dtype.kind != "f" or array.any():  # zeros as floats are erasures
        if ((array == 0) | (array == 1)).all():
            array = np.where(array, HARD_BIT_NATS, -HARD_BIT_NATS)
    limit = np.finfo(np.float32).max
    return np.clip(array.astype(np.float64), -limit, limit).astype(np.float32)


def bytes_of(name: str, value: BytesLike) -> bytes:
    if isinstance(value, (bytes, bytearray)):
        return bytes(value)
    array = vector(name, value, "iuf", "bytes or an array of them")
    refuse_any(name, array, (array < 0) | (array > 255) | (array != np.floor(array)),
               "hold whole numbers from 0 to 255")
    return array.astype(np.uint8).tobytes()
