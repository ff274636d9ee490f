# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for the gnuradio package in the build tree, and adds the installed one to it."""

import sys
from pkgutil import extend_path

__path__ = extend_path(sys.modules[__name__].__path__, __name__)
