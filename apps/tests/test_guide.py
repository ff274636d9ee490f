# SPDX-License-Identifier: GPL-3.0-or-later
"""The guide's commands work, the manual's links lead somewhere, and its options are the program's.

A comment before a block in the guide says how it is tested:

    <!-- run: TEXT -->              runs it to its end; TEXT is optional
    <!-- start: TEXT -->            leaves it running, once it has printed TEXT
    <!-- start each: ONE | TWO -->  the same for each line, as in terminals of their own
    <!-- file: NAME -->             adds it to that file

"run at hill" or "start at hill" picks a second computer. Where a `text` block follows, it must
show TEXT too. A real radio is replaced by the simulated channel. In a block with no such comment,
only the names of the options are checked.
"""

import functools
import os
import pathlib
import re
import shutil
import sys
import unittest

from harness import PROGRAM, SystemTest, run

SOURCE = pathlib.Path(os.environ["HAMNET70_SOURCE"])
GUIDE = SOURCE / "docs/guide"
PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*/*.md"))]
PATH = f"{pathlib.Path(PROGRAM).parent}:{os.environ['PATH']}:/usr/sbin"

BLOCK = re.compile(r"^(?:<!-- (?P<action>run|start each|start|file)(?: at (?P<computer>\w+))?"
                   r"(?:: (?P<argument>[^\n]*))? -->\n)?"
                   r"```(?P<language>\w*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)

KISS_TALKER = """
import socket
talker, listener = (socket.create_connection(("127.0.0.1", port), 60) for port in (8001, 8002))
talker.sendall(b"\\xc0\\0hello\\xc0")
print(listener.makefile("rb").read(8))
"""


def blocks_of(page):
    return list(BLOCK.finditer(page.read_text()))


def prose_of(page):
    return BLOCK.sub("", page.read_text())


def anchors_of(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)}


@functools.cache
def help_of(command):
    return run(PROGRAM, *command.split(), "--help", check=True).stdout


class Manual(unittest.TestCase):
    def test_every_link_resolves(self):
        broken = []
        for page in PAGES:
            for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
                name, _, anchor = link.partition("#")
                target = page.parent / name if name else page
                if not target.exists() or anchor and anchor not in anchors_of(target):
                    broken.append(f"{page.relative_to(SOURCE)}: {link}")
        self.assertFalse(broken, "\n" + "\n".join(broken))

    def test_every_page_is_in_an_index(self):
        for index, folder in (GUIDE, GUIDE), (SOURCE, SOURCE / "docs/reference"):
            for page in set(folder.glob("*.md")) - {index / "README.md"}:
                self.assertIn(f"({page.relative_to(index)})", (index / "README.md").read_text())

    def test_the_page_of_options_is_current(self):
        script, page = "packaging/make_options_page.py", "docs/reference/options.md"
        self.assertEqual(
            (SOURCE / page).read_text(),
            run(sys.executable, SOURCE / script, PROGRAM, check=True).stdout,
            f"\nTo renew it: /usr/bin/python3 {script} build/apps/hamnet70 > {page}")

    def test_every_command_line_names_options_that_exist(self):
        commands = sorted(re.findall(r"^  (\S+(?: \S+)?)  ", help_of(""), re.MULTILINE), key=len)
        pattern = rf"\bhamnet70 ({'|'.join(reversed(commands))})(?![\w-])([^|#\n]*)"
        for page in PAGES:
            for block in blocks_of(page):
                for command, rest in re.findall(pattern, block["body"].replace("\\\n", "")):
                    for option in re.findall(r" (--[\w-]+)", rest):
                        with self.subTest(page=page.name, command=command):
                            self.assertIn(f"\n  {option} ", help_of(command))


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
            self.air = self.air or self.start_air()
            text = re.sub(r"--radio \S+", f"--radio {self.air.radio()}", text)
        for old, new in (("sudo ", ""), ("/etc/hamnet70/", ""), ("~/", "./"),
                         ("./run demo", "hamnet70 demo --record build/demo.cf32"),
                         ("/usr/bin/python3", sys.executable)):
            text = text.replace(old, new)
        return text

    def shell(self, script, computer=None):
        if computer not in self.computers:
            self.computers[computer] = self.namespace()
        return self.start("env", "-C", self.folder, "sh", "-ec", self.as_typed_here(script),
                          namespace=self.computers[computer], env={"PATH": PATH})

    def output_of(self, script, computer=None):
        process = self.shell(script, computer)
        self.assertEqual(process.wait(), 0, script)
        return process.stdout() + process.stderr()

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
                    self.shell("exec " + line, computer or None).wait_for(text)
            if action in ("run", "start") and after and after["language"] == "text":
                self.assertIn(argument, after["body"])
        return output

    def require_nft(self):
        if not shutil.which("nft", path=PATH):
            self.skipTest("needs nftables: ./run dependencies test")

    def test_the_demo_and_its_recording(self):
        self.follow("no-radio.md")
        self.follow("recordings.md")

    def test_choosing_a_radio(self):
        self.follow("choose-a-radio.md")

    def test_the_table_of_distances_is_the_scripts(self):
        self.assertIn(self.follow("how-far.md"), (GUIDE / "how-far.md").read_text())

    def test_the_bench_and_then_the_sites_internet(self):
        self.follow("bench.md")
        self.require_nft()
        self.follow("club.md", only="masquerade")
        # The router has no route back to the member, so only the translated address works.
        router = self.computers["router"] = self.namespace()
        self.output_of(f"""ip link add wire type veth peer name wire netns {router.pid}
                           ip address add 192.0.2.2/24 dev wire; ip link set wire up""", "hill")
        self.output_of("ip address add 192.0.2.1/24 dev wire; ip link set wire up", "router")
        self.output_of("ip route add default dev hamnet0")
        self.computers[None].wait_for_ping("192.0.2.1")

    def test_the_configs_of_a_member_and_a_club(self):
        self.require_nft()
        self.follow("first-link.md")
        self.follow("club.md")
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
        chat = self.shell("echo '@N2CALL are you there?' >line; "
                          "exec hamnet70 mesh chat --socket node.sock <line")
        chat.wait_for("line 1 delivered, acknowledged")

    def test_dmr(self):
        self.require_nft()
        self.follow("dmr.md")


if __name__ == "__main__":
    unittest.main()
