# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo, as a newcomer runs it."""

import pathlib
import shlex
import signal
import unittest

from harness import PROGRAM, SystemTest, run


class Demo(SystemTest):
    def start_demo(self, *prefix):
        self.namespace()  # skips the test where there can be none
        self.scratch = self.folder / "tmp"
        self.scratch.mkdir()
        return self.start(*prefix, PROGRAM, "demo", "--record", self.folder / "it's a demo.cf32",
                          env={"TMPDIR": str(self.scratch)})

    def check_nothing_is_left(self):
        self.assertEqual(list(self.scratch.iterdir()), [])
        for path in pathlib.Path("/proc").glob("[0-9]*/cmdline"):
            try:
                self.assertNotIn(bytes(self.scratch), path.read_bytes())
            except OSError:
                continue

    def test_it_pings_transfers_and_shows_a_command_that_works(self):
        demo = self.start_demo()
        self.assertEqual(demo.wait(), 0)
        for text in "bytes from 10.70.0.1", "bytes from fd70::1", "The checksums match":
            self.assertIn(text, demo.stdout())
        self.check_nothing_is_left()
        decoded = run(*shlex.split(demo.stdout().splitlines()[-1]), cwd=self.folder)
        self.assertEqual(decoded.returncode, 0, decoded.stderr)
        self.assertGreater(decoded.stdout.count("TCP"), 100_000 / 3070)

    def test_it_needs_no_root(self):
        as_user = "unshare", "--map-user=1000", "--map-group=1000"
        if run(*as_user, "unshare", "--map-root-user", "--net", "true").returncode != 0:
            self.skipTest("user namespaces are not allowed here")
        demo = self.start_demo(*as_user)
        self.assertEqual(demo.wait(), 0)
        self.assertIn("The checksums match", demo.stdout())
        self.check_nothing_is_left()

    def test_ctrl_c_cleans_up(self):
        demo = self.start_demo().wait_for("IPv4 ping")
        self.assertEqual(demo.stop(signal.SIGINT), 1)
        self.assertIn("interrupted", demo.stderr())
        self.check_nothing_is_left()


if __name__ == "__main__":
    unittest.main()
