# SPDX-License-Identifier: GPL-3.0-or-later
"""The command line of `hamnet70 sim`."""

import json
import unittest

from harness import PROGRAM, run


def simulate(*options):
    return run(PROGRAM, "sim", "--warm-up", 5, "--duration", 20, *options, check=True).stdout


class SimTest(unittest.TestCase):
    def test_the_seed_decides_the_result(self):
        options = "--clients", 3, "--loss", 0.2, "--reboot-every", 10, "--json"
        self.assertEqual(simulate(*options, "--seed", 1), simulate(*options, "--seed", 1))
        self.assertNotEqual(simulate(*options, "--seed", 1), simulate(*options, "--seed", 2))

    def test_groups_differ(self):
        strong, weak = json.loads(simulate(
            "--group", "esn0=20", "--group", "esn0=8,traffic=upload+ping,hidden,turnaround=10ms",
            "--json"))["clients"]
        self.assertEqual((strong["modcod"], weak["modcod"]), ("256qam-5/7", "16qam-4/7"))
        self.assertGreater(strong["download_bit_rate"], 1.5 * weak["upload_bit_rate"])
        self.assertGreater(weak["upload_bit_rate"], 30e3)
        self.assertIsNone(strong["ping_time"])
        self.assertGreater(weak["ping_time"]["median_s"], 0.01)

    def test_the_table_shows_a_client_out_of_range(self):
        self.assertRegex(simulate("--esn0", -9), r"Goodput +0.0 kbit/s(.|\n)*Connected +not all")

    def test_bad_options_are_named(self):
        for option, value in (("clients", 0), ("clients", 1.5), ("traffic", "video"), ("loss", 2),
                              ("group", "colour=red"), ("duration", "1e30"), ("modcod", "bpsk")):
            with self.subTest(option):
                result = run(PROGRAM, "sim", f"--{option}", value)
                self.assertEqual(result.returncode, 2)
                self.assertIn(option, result.stderr)


class SimModemTest(unittest.TestCase):
    def sweep(self, esn0):
        return run(PROGRAM, "sim", "modem", "--bytes=20", "--frames=20", "--json", "--esn0", esn0)

    def test_a_range_gives_the_lines_that_its_points_give(self):
        lines = self.sweep("-4:8:6").stdout.splitlines()
        self.assertEqual([json.loads(line)["esn0_db"] for line in lines], [-4, 2, 8])
        self.assertEqual([json.loads(lines[i])["lost"] for i in (0, 2)], [20, 0])
        self.assertEqual(lines[1], self.sweep(2).stdout.strip())

    def test_ranges_include_both_ends_and_may_fall(self):
        for word, expected in ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]), ("9:7", [9, 8, 7]), ("5:5", [5]):
            lines = self.sweep(word).stdout.splitlines()
            self.assertEqual([json.loads(line)["esn0_db"] for line in lines], expected)

    def test_bad_ranges_are_refused_before_any_result(self):
        for word in "1:", "1:2:3:4", "1:2:0", "0:0.5:10", "0:200:50", "a:b":
            result = self.sweep(word)
            self.assertEqual((result.returncode, result.stdout), (2, ""), word)
            self.assertIn("esn0", result.stderr)


if __name__ == "__main__":
    unittest.main()
