# SPDX-License-Identifier: GPL-3.0-or-later
"""Hamnet70: IP, a UMSH mesh and DMR routing over the 70 cm amateur band."""

from . import modem  # noqa: F401
from .hamnet70_python import *  # noqa: F401,F403
