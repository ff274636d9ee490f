# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links lead somewhere, and its options are the program's."""

import functools
import os
import pathlib
import re
import sys
import unittest

from harness import PROGRAM, run

SOURCE = pathlib.Path(os.environ["HAMNET70_SOURCE"])
GUIDE = SOURCE / "docs/guide"
REFERENCE = SOURCE / "docs/reference"
PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*/*.md"))]

BLOCK = re.compile(r"^(?:<!-- (?P<action>run|start each|start|file)(?: at (?P<computer>\w+))?"
                   r"(?:: (?P<argument>[^\n]*))? -->\n)?"
                   r"```(?P<language>\w*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)

FETCH = "import sys, urllib.request as r; print(r.urlopen(sys.argv[1]).read().decode())"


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
        for index, folder in (GUIDE, GUIDE), (SOURCE, REFERENCE):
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


if __name__ == "__main__":
    unittest.main()
