# SPDX-License-Identifier: GPL-3.0-or-later
"""make_options_page.py PROGRAM: prints docs/reference/options.md, from the program's own help."""

import re
import subprocess
import sys
from collections.abc import Iterator

HEAD = """# Options

`packaging/make_options_page.py` makes this page from each command's `--help`.
An option that several commands share is described under the first of them."""
# These come first, so that what is shared is described where a reader looks for it.
FIRST = "station", "mesh node", "decode", "air"


def groups_of(help_text: str) -> Iterator[tuple[str, list[tuple[str, str]]]]:
    """Each heading, with the name and the meaning of its options."""
    for paragraph in help_text.strip().split("\n\n"):
        heading, *entries = re.split(r"\n  (?=--)", paragraph)
        pairs = [re.split(r"\s{2,}", entry, maxsplit=1) for entry in entries]
        if pairs:
            yield heading, [(name, " ".join(meaning.split())) for name, meaning in pairs]


def section(command: str, help_text: str, owners: dict[tuple[str, str], str]) -> Iterator[str]:
    """`owners` tells under which command an option has been described, and gains the new ones."""
    described: list[str] = []
    shared: dict[str, list[str]] = {}
    for heading, options in groups_of(help_text):
        places = [owners.setdefault(option, command) for option in options]
        if len(options) > 2 and len(set(places)) == 1 and places[0] != command and \
                heading not in ("Options:", "Output:"):
            shared.setdefault(places[0], []).append("*" + re.split("[,:]| [(]", heading)[0] + "*")
            continue
        if command in places and heading != "Options:":
            described += ["", heading]
        for (name, meaning), place in zip(options, places):
            if place == command:
                described.append(f"{name:25} {meaning}")
            else:
                shared.setdefault(place, []).append(f"`{name.split()[0]}`")
    yield "## " + help_text.splitlines()[0].removeprefix("Usage: hamnet70 ").split(" [")[0]
    if described:
        yield "```\n" + "\n".join(described).strip() + "\n```"
    for owner, names in shared.items():
        yield f"As for `{owner}`: {', '.join(names)}."


def main(program: str) -> None:
    def ask(*words: str) -> str:
        return subprocess.check_output([program, *words, "--help"], text=True)

    commands = re.findall(r"^  (\S+(?: \S+)?)  ", ask(), re.MULTILINE)
    owners: dict[tuple[str, str], str] = {}
    parts = [HEAD]
    for command in dict.fromkeys([*FIRST, *commands]):
        parts += section(command, ask(*command.split()), owners)
    print("\n\n".join(parts))


if __name__ == "__main__":
    main(*sys.argv[1:])
