# SPDX-License-Identifier: GPL-3.0-or-later
"""`modcods` lists the table of MODCODs."""

import json
import unittest

from harness import PROGRAM, run

ROWS = {row["name"]: row for row in
        map(json.loads, run(PROGRAM, "modcods", "--json", check=True).stdout.splitlines())}


class Modcods(unittest.TestCase):
    def test_the_standard_ones_are_as_specified(self):
        for name, longest, bits in ("qpsk", 766, 1.5), ("16qam", 1534, 3):
            self.assertEqual((ROWS[name]["max_frame_bytes"], ROWS[name]["bits_per_symbol"]),
                             (longest, bits))

    def test_none_claims_to_beat_shannon(self):
        for row in ROWS.values():
            self.assertGreater(10 ** (row["esn0_db"] / 10), 2 ** row["bits_per_symbol"] - 1, row)

    def test_the_table_for_people_has_every_name(self):
        names = [line.split()[0] for line in run(PROGRAM, "modcods").stdout.splitlines()[1:]]
        self.assertEqual(names, list(ROWS))


if __name__ == "__main__":
    unittest.main()
