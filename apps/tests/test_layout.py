# SPDX-License-Identifier: GPL-3.0-or-later
"""The source tree keeps the shape that docs/reference/architecture.md describes."""

import collections
import graphlib
import os
import pathlib
import re
import subprocess
import sys
import unittest

from harness import BUILD

SOURCE = pathlib.Path(os.environ["HAMNET70_SOURCE"])
ROOTS = SOURCE / "lib", SOURCE / "apps"
FILES = [path for root in ROOTS for path in root.rglob("*") if path.suffix in (".h", ".cc")]


def included_by(path):
    names = re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE)
    return [root / name for name in names for root in ROOTS if (root / name).exists()]


class Layout(unittest.TestCase):
    def test_includes_between_folders_point_one_way(self):
        uses = collections.defaultdict(set)
        for path in FILES:
            uses[path.parent] |= {header.parent for header in included_by(path)} - {path.parent}
        order = list(graphlib.TopologicalSorter(uses).static_order())  # raises on a cycle
        self.assertLess(order.index(SOURCE / "lib/phy/format"), order.index(SOURCE / "lib/link"))

    def test_no_folder_holds_more_than_about_twenty_modules(self):
        modules = collections.Counter(
            module.parent for module in {path.with_suffix("") for path in FILES})
        self.assertEqual({folder: count for folder, count in modules.items() if count > 22}, {})

    def test_each_benchmark_finds_its_modules(self):
        for script in SOURCE.glob("lib/bench/*/*_bench.py"):
            with self.subTest(script.name):
                loaded = subprocess.run([sys.executable, "-c", f"import {script.stem}", BUILD],
                                        cwd=script.parent, capture_output=True, text=True)
                self.assertEqual(loaded.returncode, 0, loaded.stderr)


if __name__ == "__main__":
    unittest.main()
