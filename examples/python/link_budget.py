#!/usr/bin/python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates the TCP rate by distance, from Hata's path loss model. Put in your own stations."""

from math import log10

import numpy as np

FREQUENCY_MHZ = 435
DIGIPEATER_HEIGHT_M = 30
DIGIPEATER_GAIN_DBI = 6
CABLES_DB = 4  # at both ends together
# Thermal noise in 100 kHz, and an assumed 10 dB for the receiver and the neighbourhood.
NOISE_DBM = -174 + 50 + 10
DISTANCES_KM = 1, 2, 5, 10, 20

# The member's power in dBm, antenna gain in dBi and height in m. The digipeater has the same power.
STATIONS = {
    "10 mW, whip at 2 m": (10, 0, 2),
    "10 mW, Yagi at 10 m": (10, 11, 10),
    "1 W, whip at 2 m": (30, 0, 2),
    "1 W, Yagi at 10 m": (30, 11, 10),
    "5 W, Yagi at 10 m": (37, 11, 10),
}

# Live TCP on the simulated channel, from docs/reference/performance.md.
MEASURED_ESN0_DB = 0, 3, 8, 12, 16, 20, 25
MEASURED_KBIT_S = 58, 96, 184, 268, 348, 459, 574


def path_loss_db(distance_km: float, height_m: float) -> float:
    """The median in a suburb, from 1 to 20 km and for a height of 1 to 10 m (Hata, 1980)."""
    # Of the model's two gains for height this is the large city's, which promises less on a roof.
    height_gain = 3.2 * log10(11.75 * height_m) ** 2 - 4.97
    city = (69.55 + 26.16 * log10(FREQUENCY_MHZ) - 13.82 * log10(DIGIPEATER_HEIGHT_M) - height_gain
            + (44.9 - 6.55 * log10(DIGIPEATER_HEIGHT_M)) * log10(distance_km))
    return city - 2 * log10(FREQUENCY_MHZ / 28) ** 2 - 5.4


def rate_text(esn0_db: float) -> str:
    if esn0_db < MEASURED_ESN0_DB[0]:
        return "-"
    return f"{round(float(np.interp(esn0_db, MEASURED_ESN0_DB, MEASURED_KBIT_S)), -1):.0f}"


print(f"{'kbit/s at':20}" + "".join(f"{distance:5} km" for distance in DISTANCES_KM))
for name, (power_dbm, gain_dbi, height_m) in STATIONS.items():
    budget_db = power_dbm + gain_dbi + DIGIPEATER_GAIN_DBI - CABLES_DB - NOISE_DBM
    print(f"{name:20}" + "".join(f"{rate_text(budget_db - path_loss_db(distance, height_m)):>8}"
                                 for distance in DISTANCES_KM))
