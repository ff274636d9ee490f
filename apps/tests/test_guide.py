# SPDX-License-Identifier: GPL-3.0-or-later
"""The guide's commands work.

A comment before a block in the guide says how it is tested:

    <!-- run: TEXT -->              runs it to its end; TEXT is optional
    <!-- start: TEXT -->            leaves it running, once it has printed TEXT
    <!-- start each: ONE | TWO -->  the same for each line, as in terminals of their own
    <!-- file: NAME -->             adds it to that file

A TEXT such as "port 4532" waits for that TCP port instead. "run at hill", "start at hill" or
`ip netns exec hill` picks a second computer. Where a `text` block follows, it must show TEXT too.
A real radio is replaced by the simulated channel. In a block with no such comment, test_manual.py
checks the names of the options.
"""

import json
import os
import pathlib
import re
import shutil
import sys
import unittest

from harness import PROGRAM, SystemTest, wait_until
from test_manual import FETCH, GUIDE, SOURCE, blocks_of

PATH = f"{pathlib.Path(PROGRAM).parent}:{os.environ['PATH']}:/usr/sbin"

KISS_TALKER = """
import socket
talker, listener = (socket.create_connection(("127.0.0.1", port), 60) for port in (8001, 8002))
talker.sendall(b"\\xc0\\0hello\\xc0")
print(listener.makefile("rb").read(8))
"""


class Guide(SystemTest):
    def setUp(self):
        super().setUp()
        self.computers = {None: self.namespace()}
        self.air = None
        (self.folder / "build").mkdir()
        for name in "apps", "examples":
            (self.folder / name).symlink_to(SOURCE / name)

    def as_typed_here(self, text):
        """Without root, hardware, a build or the system's folders."""
        if re.search("--radio (?!air:)", text):
            self.air = self.air or self.start_air(name="radio.sock")
            text = re.sub(r"--radio \S+", f"--radio {self.air.radio()}", text)
        for old, new in (("sudo ", ""), ("$USER", "root"), ("/etc/hamnet70/", ""), ("~/", "./"),
                         ("./run demo", "hamnet70 demo --record build/demo.cf32"),
                         ("/usr/bin/python3", sys.executable)):
            text = text.replace(old, new)
        return text

    def shell(self, script, computer=None):
        if inside := re.search(r"ip netns exec (\w+) ", script):
            computer, script = inside[1], script.replace(inside[0], "")
        script = re.sub(r"ip netns (add|delete) \w+", "true", script)
        if computer not in self.computers:
            self.computers[computer] = self.namespace()
        return self.start("env", "-C", self.folder, "sh", "-ec", self.as_typed_here(script),
                          namespace=self.computers[computer], env={"PATH": PATH})

    def output_of(self, script, computer=None):
        process = self.shell(script, computer)
        self.assertEqual(process.wait(), 0, script)
        return process.stdout() + process.stderr()

    def leave_running(self, line, computer, text):
        process = self.shell("exec " + line, computer)
        if port := re.fullmatch(r"port (\d+)", text):
            wait_until(lambda: process.namespace.run("ss", "-Hltn", f"sport = {port[1]}").stdout,
                       text)
        else:
            process.wait_for(text)

    def follow(self, name, only=""):
        """Does what a page says, or its blocks that hold `only`. Returns the last run's output."""
        blocks, output = blocks_of(GUIDE / name), None
        for block, after in zip(blocks, [*blocks[1:], None]):
            action, computer, argument, language, body = block.groups("")
            if only not in body:
                continue
            if action == "file":
                with (self.folder / argument).open("a") as file:
                    file.write(re.sub(r"\bN(\d)(?:CALL|DIGI)", r"QQ\1AAA", body))
            elif action == "run":
                if language == "python":
                    (self.folder / "script.py").write_text(body)
                    body = "/usr/bin/python3 script.py"
                output = self.output_of(body, computer or None)
                self.assertIn(argument, output)
            elif action:
                for line, text in zip(body.splitlines(), argument.split(" | "), strict=True):
                    self.leave_running(line, computer or None, text)
            if action in ("run", "start") and after and after["language"] == "text":
                self.assertIn(argument, after["body"])
        return output

    def require(self, program):
        if not shutil.which(program, path=PATH):
            self.skipTest(f"needs {program}: ./run dependencies test")

    def test_the_demo_and_its_recording(self):
        self.follow("no-radio.md")
        self.follow("recordings.md")

    def test_the_simulated_network_and_its_web_page(self):
        self.require("iperf3")
        self.follow("simulate.md")
        self.follow("web.md")
        fetch = sys.executable, "-c", FETCH, "http://127.0.0.1:8070/metrics"
        wait_until(lambda: "heard_esn0_decibels{peer=" in self.computers[None].run(*fetch).stdout,
                   "the metric")

    def test_planning(self):
        self.follow("plan.md")

    def test_an_interface_made_beforehand(self):
        self.follow("grc.md")
        self.leave_running("setpriv --bounding-set -net_admin hamnet70 station --role digipeater "
                           "--call N0DIGI --radio hackrf", None,
                           blocks_of(GUIDE / "grc.md")[-1]["body"])

    def test_choosing_a_radio(self):
        self.follow("choose-a-radio.md")

    def test_the_table_of_distances_is_the_scripts(self):
        self.assertIn(self.follow("how-far.md"), (GUIDE / "how-far.md").read_text())

    def test_the_bench_and_then_the_sites_internet(self):
        self.follow("bench.md")
        self.require("nft")
        self.follow("routing.md", only="masquerade")
        # The router has no route back to the member, so only the translated address works.
        router = self.computers["router"] = self.namespace()
        self.output_of(f"""ip link add wire type veth peer name wire netns {router.pid}
                           ip address add 192.0.2.2/24 dev wire; ip link set wire up""", "hill")
        self.output_of("ip address add 192.0.2.1/24 dev wire; ip link set wire up", "router")
        self.output_of("ip route add default dev hamnet0")
        self.computers[None].wait_for_ping("192.0.2.1")

    def test_the_configs_of_a_member_and_a_club(self):
        self.require("nft")
        self.require("rigctld")
        self.leave_running("hamnet70 station --role digipeater --call N0DIGI --radio hackrf",
                           "mast", "is running")
        for page in "first-link.md", "amplifier.md", "club.md", "routing.md":
            self.follow(page)
        for config in "home.toml", "station.toml":
            self.output_of(f"hamnet70 station --config {config} --check")

    def test_python(self):
        self.follow("python.md")
        self.follow("../../README.md")

    def test_kiss(self):
        self.follow("kiss.md")
        self.assertIn("hello", self.computers[None].run(sys.executable, "-c", KISS_TALKER).stdout)

    def test_the_mesh(self):
        self.follow("mesh.md")

    def test_dmr(self):
        self.require("nft")
        self.follow("dmr.md")

    def test_dmr_links_and_the_pieces_of_config(self):
        self.follow("dmr-links.md")
        whole, patterns, *sections = (
            block["body"] for page in ("dmr.md", "dmr-links.md")
            for block in blocks_of(GUIDE / page) if block["language"] == "json")
        config = json.loads(whole) | json.loads("{" + ",".join(sections) + "}")
        config["repeater_configurations"] |= json.loads("{" + patterns + "}")
        (self.folder / "dmr.json").write_text(json.dumps(config))
        self.assertNotIn("ignored", self.output_of("hamnet70 dmr --config dmr.json --check"))


if __name__ == "__main__":
    unittest.main()
