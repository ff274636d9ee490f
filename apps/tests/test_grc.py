# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks in GNU Radio's tools: the editor, its C++ output, and gr_modtool."""

import json
import os
import pathlib
import re
import shutil
import sys
import unittest

import yaml
from gnuradio import hamnet70

from harness import BUILD, PROGRAM, SANITIZED, SystemTest, grcc, run, wait_until

SOURCE = pathlib.Path(os.environ["HAMNET70_SOURCE"])
BLOCKS = {path.name.removeprefix("hamnet70_").removesuffix(".block.yml"):
          yaml.safe_load(path.read_text()) for path in SOURCE.glob("grc/*.block.yml")}
PARAMETERS = [(name, each) for name, block in BLOCKS.items()
              for each in block.get("parameters", [])]


class BlockFiles(SystemTest):
    def test_those_that_are_generated_are_up_to_date(self):
        run(sys.executable, SOURCE / "grc/source/make_blocks.py", self.folder, check=True)
        written = list(self.folder.glob("*.yml"))
        self.assertTrue(written)
        for path in written:
            self.assertEqual((SOURCE / "grc" / path.name).read_text(), path.read_text(),
                             "run grc/source/make_blocks.py")

    def test_each_block_is_described_once_by_its_header(self):
        for name, block in BLOCKS.items():
            with self.subTest(name):
                self.assertNotIn("documentation", block)
                text = getattr(hamnet70, name).__doc__
                header = (SOURCE / f"include/gnuradio/hamnet70/{name}.h").read_text()
                self.assertIn(" ".join(text.split()[:4]), header.replace("`", ""))
                for port in block.get("inputs", []) + block.get("outputs", []):
                    self.assertIn(port.get("id", ""), text)
        self.assertIn("- min_snr: Flood only", hamnet70.mesh_node.__doc__)

    def test_booleans_and_modcods_are_lists(self):
        names = {json.loads(line)["name"]
                 for line in run(PROGRAM, "modcods", "--json").stdout.splitlines()}
        for name, parameter in PARAMETERS:
            with self.subTest(f"{name}.{parameter['id']}"):
                if parameter["dtype"] == "bool":
                    self.assertEqual(parameter["options"], ["False", "True"])
                if parameter["id"] == "modcod" and name not in ("burst_framer", "ldpc_encoder"):
                    self.assertEqual(set(parameter["options"]) - {"auto"}, names)

    def test_each_callback_has_a_setter_and_a_getter(self):
        for name, block in BLOCKS.items():
            for callback in block["templates"].get("callbacks", []):
                if setting := re.match(r"set_(\w+)", callback):
                    self.assertLessEqual({setting[0], setting[1]},
                                         set(dir(getattr(hamnet70, name))), name)


class Flowgraphs(SystemTest):
    def compile(self, blocks, wires, **options):
        """The blocks are given as name: (id, parameters)."""
        state = {"coordinate": [8, 8], "rotation": 0, "state": "enabled"}
        options = {"id": "dropped", "generate_options": "no_gui", "run_options": "run", **options}
        path = self.folder / "dropped.grc"
        path.write_text(yaml.safe_dump({
            "options": {"parameters": options, "states": state},
            "blocks": [{"name": name, "id": kind, "parameters": values, "states": state}
                       for name, (kind, values) in blocks.items()],
            "connections": [wire.split() for wire in wires], "metadata": {"file_format": 1}}))
        return grcc(self.folder, path)

    def test_the_sample_rate_is_samp_rate_or_else_that_of_earlier_releases(self):
        modem = {"tx": ("hamnet70_transmitter", {}), "rx": ("hamnet70_receiver", {})}
        for variables, line in (({}, "\nsamp_rate = 400e3\n"),
                                ({"samp_rate": ("variable", {"value": "1e6"})}, "rate = 1e6\n")):
            self.assertEqual(self.compile(modem | variables, ["tx 0 rx 0"]).returncode, 0)
            code = (self.folder / "dropped.py").read_text()
            self.assertEqual((code.count("sample_rate=samp_rate"), code.count(line),
                              "400e3" in code), (2, 1, not variables))
        new = self.compile(modem | {"samp_rate": ("variable", {"value": "32000"})}, ["tx 0 rx 0"])
        self.assertIn("Set the variable samp_rate to 400e3", new.stdout + new.stderr)

    def test_a_station_config_fills_what_the_dialog_leaves_and_the_air_blocks_meet(self):
        config = self.folder / "station.toml"
        config.write_text(
            'role = "digipeater"\ncall = "N0DIGI"\n[digipeater]\nipv4 = "10.9.0.1/24"')
        blocks, wires = {"air": ("hamnet70_air_channel", {})}, []
        for name, dialog in ("hill", {}), ("home", {"role": "client", "call": "N1CALL"}):
            blocks[name] = "hamnet70_station", {"config": str(config), **dialog}
            blocks[f"{name}_radio"] = "hamnet70_air_transceiver", {}
            wires += [f"{name} 0 {name}_radio 0", f"{name}_radio 0 {name} 0"]
        self.assertEqual(self.compile(blocks, wires).returncode, 0)
        self.start(sys.executable, "-u", self.folder / "dropped.py",
                   env={"TMPDIR": str(self.folder)}).wait_for(
            "mac N1CALL :info: connected to N0DIGI: 10.9.0.2/24\n")

    @unittest.skipIf(SANITIZED, "a sanitized build installs nothing")
    def test_cpp_output_of_the_modem_and_all_stages_builds_and_carries_a_file(self):
        (self.folder / "sent").write_text(text := "CQ de N0CALL " * 20)
        ours = {"tx": "transmitter", "finder": "preamble_correlator", "header": "header_decoder",
                "ldpc": "ldpc_decoder", "viterbi": "viterbi_decoder", "white": "whitener",
                "recode": "convolutional_encoder", "framer": "burst_framer", "rx": "receiver",
                "check": "frame_check", "spare": "ldpc_encoder"}
        blocks = {name: (f"hamnet70_{kind}", {}) for name, kind in ours.items()} | {
            "samp_rate": ("variable", {"value": "400e3"}),
            "shift": ("variable", {"value": "0.0"}),
            "tx": ("hamnet70_transmitter", {"modcod": "qpsk"}),
            "framer": ("hamnet70_burst_framer", {"offset": "shift"}),
            "source": ("blocks_file_source", {"type": "byte", "repeat": "True",
                                              "file": f'"{self.folder}/sent"'}),
            "sink": ("blocks_file_sink", {"type": "byte", "unbuffered": "True",
                                          "file": f'"{self.folder}/copy"'})}
        compiled = self.compile(blocks, [
            "source 0 tx 0", "tx 0 finder 0", "finder 0 header 0", "header out viterbi in",
            "viterbi out recode in", "recode out framer in", "framer 0 rx 0", "rx 0 sink 0",
            "header ldpc ldpc in", "ldpc out white in", "white out check in",
            "check out spare in"], output_language="cpp", gen_cmake="On")
        self.assertEqual(compiled.returncode, 0, compiled.stdout + compiled.stderr)
        project, prefix = self.folder / "dropped", self.folder / "prefix"
        for command in (["--install", BUILD, "--prefix", prefix],
                        ["-S", project, "-B", project / "build", "-G", "Ninja",
                         f"-DCMAKE_PREFIX_PATH={prefix}", "-DCMAKE_BUILD_TYPE=None"],
                        ["--build", project / "build"]):
            built = run("cmake", *command)
            self.assertEqual(built.returncode, 0, built.stdout + built.stderr)
        self.start(project / "build/dropped")
        copy = self.folder / "copy"
        wait_until(lambda: copy.exists() and copy.read_text().startswith(text), "the copy")


class Tools(SystemTest):
    def test_run_companion_opens_the_editor_with_the_example(self):
        display = self.start("Xvfb", "-displayfd", 1, "-nolisten", "tcp")
        env = {"DISPLAY": ":" + wait_until(lambda: display.stdout().strip(), "a display"),
               "HOME": str(self.folder), "GRC_BLOCKS_PATH": "", "PYTHONUNBUFFERED": "1"}
        editor = self.start(SOURCE / "run", "companion", "chat", env=env)
        wait_until(lambda: "chat.grc" in run("xwininfo", "-root", "-tree", env=env).stdout,
                   "the editor's window")
        editor.wait_for(">>> Done")
        self.assertNotIn("Error", editor.stdout())
        self.assertIn("chat", run(SOURCE / "run", "companion", "no-such-example").stderr)

    def test_gr_modtool_finds_the_module_and_adds_a_block(self):
        tree = self.folder / "gr-hamnet70"
        shutil.copytree(SOURCE, tree, ignore=shutil.ignore_patterns("build*", ".*", "docs"))
        lists = {path: path.read_text() for path in tree.rglob("CMakeLists.txt")}

        def modtool(*words):
            return run(sys.executable, shutil.which("gr_modtool"), *words, cwd=tree, check=True,
                       input="n\n", env={"HOME": str(self.folder)}).stdout
        self.assertIn("Module name: hamnet70", modtool("info"))
        modtool("add", "-t", "sync", "-l", "cpp", "--argument-list", "float gain", "--copyright",
                "N0CALL", "--add-python-qa", "--yes", "scaler")
        for name in ("lib/scaler_impl.cc", "include/gnuradio/hamnet70/scaler.h",
                     "grc/hamnet70_scaler.block.yml", "python/hamnet70/bindings/scaler_python.cc"):
            self.assertTrue((tree / name).exists(), name)
        self.assertIn("bind_scaler(m);",
                      (tree / "python/hamnet70/bindings/python_bindings.cc").read_text())
        self.assertEqual({path: path.read_text() for path in lists}, lists)


if __name__ == "__main__":
    unittest.main()
