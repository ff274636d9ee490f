# SPDX-License-Identifier: GPL-3.0-or-later
"""An installed tree runs from any prefix, and after being moved."""

import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

from harness import BUILD, SANITIZED, run

USE_THE_BLOCKS = """
from gnuradio import hamnet70
assert "frames" in hamnet70.receiver().counters()
assert hamnet70.modem.modcods()
print(open("/proc/self/maps").read())
"""


@unittest.skipIf(SANITIZED, "a sanitized build installs nothing")
class MovedTree(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory(prefix="hamnet70-")
        cls.addClassCleanup(folder.cleanup)
        cls.home = pathlib.Path(folder.name).resolve()
        cls.prefix = cls.home / "first"
        run("cmake", "--install", BUILD, "--prefix", cls.prefix, check=True)
        cls.tree = cls.prefix.rename(cls.home / "moved tree")
        module = next(cls.tree.rglob("gnuradio/hamnet70/__init__.py"))
        cls.environment = {"HOME": str(cls.home), "PATH": os.defpath,
                           "PYTHONPATH": str(module.parents[2]),
                           "GRC_BLOCKS_PATH": str(cls.tree / "share/gnuradio/grc/blocks")}

    def output_of(self, *command):
        result = subprocess.run(command, env=self.environment, cwd=self.home, text=True,
                                capture_output=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def assert_uses_only_the_tree(self, libraries):
        self.assertIn(f"{self.tree}/", libraries)
        self.assertNotIn(f"{BUILD}/", libraries)

    def test_the_program_finds_its_library(self):
        program = self.tree / "bin/hamnet70"
        self.assertIn("qpsk", self.output_of(program, "modcods"))
        self.assert_uses_only_the_tree(self.output_of("ldd", program))

    def test_python_finds_the_library_which_has_its_plugin_beside_it(self):
        libraries = self.output_of(sys.executable, "-c", USE_THE_BLOCKS)
        self.assert_uses_only_the_tree(libraries)
        library = next(self.tree.rglob("libgnuradio-hamnet70.so"))
        self.assertTrue((library.parent / "gnuradio-hamnet70/usrp.so").exists())

    def test_the_modem_on_arrays_has_its_types(self):
        package = next(self.tree.rglob("hamnet70/modem"))
        self.assertTrue((package / "py.typed").exists() and (package / "_core.pyi").exists())

    def test_the_program_and_python_start_the_guardian_of_the_tree(self):
        """Only a guardian that runs can find that there is no such port."""
        options = "--radio hackrf --frequency 434.1M --transmit --call QQ1AAA --ptt rts:none"
        script = ("from gnuradio import hamnet70; "
                  "hamnet70.hackrf_transceiver(434.1e6, 'QQ1AAA', ptt='rts:none')")
        for command in ([self.tree / "bin/hamnet70", "radio-check", *options.split()],
                        [sys.executable, "-c", script]):
            result = subprocess.run(command, env=self.environment, cwd=self.home, text=True,
                                    stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertIn("'rts:none': cannot open the port: No such file", result.stdout)

    def test_grc_finds_the_blocks(self):
        self.output_of("grcc", "-o", self.home,
                       self.tree / "share/gnuradio/examples/hamnet70/loopback.grc")
        self.assertTrue(list(self.home.glob("*loopback*.py")))

    def test_the_units_name_the_prefix_of_the_installation(self):
        unit = (self.tree / "lib/systemd/system/hamnet70-station.service").read_text()
        self.assertIn(f"ExecStart={self.prefix}/bin/hamnet70 station", unit)


if __name__ == "__main__":
    unittest.main()
