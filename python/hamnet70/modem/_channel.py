# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel models of `hamnet70 air`. Levels are in dB above the wanted signal."""

import dataclasses
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Samples, number, samples_of, text


@dataclasses.dataclass(frozen=True)
class Fading:
    """Flat fading of unit mean power. A car at 100 km/h has a Doppler shift of 40 Hz."""

    doppler_hz: float
    direct_db: float = -100
    """The direct path over the scattered ones, which is Rice's K."""


@dataclasses.dataclass(frozen=True)
class Carrier:
    """An unmodulated carrier."""

    offset_hz: float
    level_db: float
    drift_hz_per_s: float = 0


@dataclasses.dataclass(frozen=True)
class Fm:
    """Narrow FM, modulated by something like speech."""

    offset_hz: float
    level_db: float
    deviation_hz: float = 3000


@dataclasses.dataclass(frozen=True)
class Dmr:
    """A DMR station. A repeater fills both time slots, and a handheld one."""

    offset_hz: float
    level_db: float
    slots: int = 2
    doppler_hz: float = 0


@dataclasses.dataclass(frozen=True)
class Impulses:
    """Spikes at random times. The level is that of one spike in a band of 400 kHz."""

    per_s: float
    level_db: float


Interference = Carrier | Fm | Dmr | Impulses


def fields_of(model: Interference | Fading) -> list[float]:
    return [number(f"{type(model).__name__}.{name}", value) for name, value in vars(model).items()]


def burst_amplitude(samples: Samples, samples_per_symbol: float) -> float:
    """The RMS level without gaps and ramps, or 0 for silence."""
    size = max(1, min(round(16 * samples_per_symbol), samples.size))
    blocks = samples[:samples.size // size * size].reshape(-1, size)
    power = np.mean(blocks.real ** 2 + blocks.imag ** 2, axis=1, dtype=float)
    if not power.any():
        return 0
    return math.sqrt(power[power > 0.5 * np.average(power, weights=power)].mean())


def channel(samples: ArrayLike, esn0_db: float | None = None, sample_rate: float = 400e3,
            symbol_rate: float = 100e3, *, cfo_hz: float = 0, loss_db: float = 0,
            fading: Fading | None = None, terrain: str = "clear", km_per_h: float = 0,
            interference: Interference | Iterable[Interference] = (),
            amplitude: float | None = None,
            seed: int | np.random.Generator | None = None) -> Samples:
    """The samples as a receiver gets them, in a new array of the same length.

    In this order come the carrier offset and the loss, the echoes of a `terrain` ("country",
    "town" or "hills") at a speed, flat fading, the interference, and white noise unless `esn0_db`
    is None. Es/N0 and the levels count from the RMS `amplitude` of the signal before all that. By
    default it is measured, leaving out the gaps between bursts. A seed makes it repeatable.
    """
    array, scale = samples_of(samples)
    if not 1e-30 < scale < 1e30:
        raise ValueError(f"samples have peaks near {scale:.0e}, which complex64 cannot hold")
    sample_rate = number("sample_rate", sample_rate)
    symbol_rate = number("symbol_rate", symbol_rate)
    _core.check_rates(sample_rate, symbol_rate)
    if amplitude is None:
        amplitude = burst_amplitude(array, sample_rate / symbol_rate) or _core.default_amplitude
    else:
        amplitude = number("amplitude", amplitude) / scale
    if not isinstance(fading, Fading | None):
        raise TypeError(f"fading must be a Fading, not {type(fading).__name__}")
    others = list(interference) if isinstance(interference, Iterable) else [interference]
    for other in others:
        if not isinstance(other, (Carrier, Fm, Dmr, Impulses)):
            raise TypeError("interference must hold Carrier, Fm, Dmr or Impulses, "
                            f"not {type(other).__name__}")
    try:
        core_seed = int(np.random.default_rng(seed).integers(2 ** 32))
    except (TypeError, ValueError):
        raise ValueError(f"seed must be a number from 0 or a Generator, not {seed!r}") from None

    def all_of(kind: type[Interference]) -> list[list[float]]:
        return [fields_of(other) for other in others if isinstance(other, kind)]

    received = _core.channel(
        array, sample_rate=sample_rate, symbol_rate=symbol_rate, amplitude=amplitude,
        esn0_db=math.inf if esn0_db is None else number("esn0_db", esn0_db),
        cfo_hz=number("cfo_hz", cfo_hz), loss_db=number("loss_db", loss_db),
        terrain=text("terrain", terrain), km_per_h=number("km_per_h", km_per_h),
        fading=fields_of(fading or Fading(0)), carriers=all_of(Carrier), voices=all_of(Fm),
        dmr_stations=all_of(Dmr), impulses=all_of(Impulses), seed=core_seed)
    received *= scale
    return received
