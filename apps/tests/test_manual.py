# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links lead somewhere, and its options, keys and counters are the program's."""

import functools
import json
import os
import pathlib
import re
import sys
import unittest

from harness import PROGRAM, SystemTest, run, wait_until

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


def section_of(name, heading):
    """A reference page's text from that heading to the next."""
    return prose_of(REFERENCE / name).split(f"# {heading}\n")[1].split("\n#")[0]


def names_in(text):
    return set(re.findall(r"`([a-z][\w.]*)`", text))


def rows_of(name, title):
    """The cells of each row, in a reference page's tables whose first column has that title."""
    tables = re.findall(rf"^\| {title} \|.*\n.*\n((?:\|.*\n)+)", (REFERENCE / name).read_text(),
                        re.MULTILINE)
    return [row.split("|")[1:] for table in tables for row in table.splitlines()]


def keys_of(name, title):
    return {key for row in rows_of(name, title) for key in names_in(row[0])}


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


class Tables(SystemTest):
    """The reference's tables are written by hand, so these compare them with the program."""

    maxDiff = None

    def complaint_about(self, table, key):
        config = self.folder / "station.toml"
        config.write_text(f"{table}{key} = 1")
        return run(PROGRAM, "station", "--config", config, "--check", "--role", "client",
                   "--call", "N0CALL").stderr

    def serve(self, *command):
        """Starts a command with a web page, and returns its /status.json."""
        process = self.start(PROGRAM, *command, "--web", 8070, namespace=self.namespace())
        process.wait_for("The web page is at")
        return wait_until(lambda: json.loads(process.namespace.run(
            sys.executable, "-c", FETCH, "http://127.0.0.1:8070/status.json", check=True).stdout),
            "a status")

    def assert_web_keys(self, command, status):
        row, = (row for row in rows_of("web.md", "Command") if row[0] == f" `{command}` ")
        self.assertEqual(set(status), names_in(row[1]))

    def test_the_keys_of_a_stations_config(self):
        listed, table = {"": set()}, ""
        for row in rows_of("station.md", "Key"):
            if heading := re.search(r"`\[(.*)\]`", row[0]):
                table = heading[1] + "."
                parent, _, name = table.replace(".CALL", "")[:-1].rpartition(".")
                listed[parent and parent + "."].add(name)
            listed.setdefault(table, set()).update(names_in(row[0]))
        del listed["radio."]  # it takes the options, which have a page of their own
        for table, keys in listed.items():
            with self.subTest(table):
                known = self.complaint_about(table, "nonsense").split("the keys here are ")[1]
                self.assertEqual(set(re.findall(r"\w+", known)) - keys, set())
                for key in keys:
                    self.assertNotIn("is unknown", self.complaint_about(table, key))

    def test_each_radio_option_is_a_key_of_the_config(self):
        self.assertIn("unrecognised", self.complaint_about("radio.", "nonsense"))
        for option in re.findall(r"^  --(\S+)", help_of("station").split("\nRadio:")[1], re.M):
            key = {"radio": "device", "help": "device"}.get(option, option.replace("-", "_"))
            self.assertNotRegex(self.complaint_about("radio.", key), "unrecognised|is unknown")

    def test_the_link_counters(self):
        counters = json.loads(run(PROGRAM, "sim", "--json", "--duration", 1).stdout)["counters"]
        self.assertEqual(set(counters), keys_of("station.md", "Counter"))

    def test_the_keys_of_a_stations_status(self):
        air = self.start_air("--carrier", "21k,0")
        served = self.serve("station", "--role", "digipeater", "--call", "N0DIGI", "--radio",
                            air.radio())
        client = self.start_station("client", "N0CALL", air.radio()).wait_for("connected to")

        def full_status():
            status = json.loads(client.namespace.run(PROGRAM, "status", "--json").stdout)
            return status["peers"] and status["interference"]["signals"] and status

        status = wait_until(full_status, "a peer and the carrier")
        self.assertEqual(set(status), keys_of("station.md", "Key of the status"))
        self.assertEqual(set(status["radio"]), keys_of("station.md", "Key of `radio`"))
        self.assertEqual(set(status["peers"][0]), keys_of("station.md", "Key of a peer"))
        self.assertLessEqual(set(status["digipeaters"][0]),
                             names_in(section_of("station.md", "`hamnet70 status`")))
        self.assertEqual({*status["interference"], *status["interference"]["signals"][0]},
                         keys_of("interference.md", "Key"))
        self.assert_web_keys("station", set(served) - set(status))
        self.assert_web_keys("monitor", self.serve("monitor", "--radio", air.radio()))

    def test_the_keys_of_a_dmr_config(self):
        source = "".join(path.read_text() for path in SOURCE.glob("lib/dmr/config/*.cc"))
        lists = re.findall(r"(?:warn_of|refuse)_others\([^{;]*\{([^}]*)\}", source)
        known = set(re.findall(r'"(\w+)"', "".join(lists)))
        text = prose_of(REFERENCE / "dmr.md") + prose_of(REFERENCE / "dmr-links.md")
        self.assertEqual(known - set(".".join(names_in(text)).split(".")), set())
        listed = keys_of("dmr.md", "Key in .*?") | keys_of("dmr-links.md", "Key.*?")
        self.assertEqual(set(".".join(listed).split(".")) - known, set())
        self.assert_web_keys("dmr", self.serve("dmr", "--config", SOURCE / "examples/dmr.json"))

    def test_the_counters_and_keys_of_a_mesh_node(self):
        """It has no config file, and its options are on their page."""
        key = self.folder / "node.key"
        run(PROGRAM, "mesh", "keygen", key, check=True)
        status = self.serve("mesh", "node", "--key-file", key, "--call", "N0CALL", "--radio",
                            self.start_air().radio())
        self.assert_web_keys("mesh node", status)
        self.assertEqual({name for name in status["counters"] if "." not in name},
                         names_in(section_of("mesh-protocol.md", "Reasons")))
        explained = run(PROGRAM, "mesh", "explain", "00", "--key-file", key, "--json", check=True)
        self.assertEqual(set(json.loads(explained.stdout)), keys_of("mesh.md", "Key"))


if __name__ == "__main__":
    unittest.main()
