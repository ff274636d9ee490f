# SPDX-License-Identifier: GPL-3.0-or-later
"""make_man_page.py PROGRAM OUTPUT: writes the man page from the program's own help."""

import gzip
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

HEAD = r""".TH HAMNET70 1 "" "{version}"
.SH NAME
hamnet70 \- IP, a UMSH mesh and DMR routing over the 70 cm amateur band
.SH SYNOPSIS
.B hamnet70
.IR COMMAND " [" OPTION ...]
.SH DESCRIPTION
Results go to standard output, and logs to standard error.
Options take their value after a blank or an equals sign.
Quantities may be written as 2.4M, 434.1MHz or 400e3.
.SH COMMANDS"""

TAIL = """.SH EXIT STATUS
0 when done, 1 on failure, 2 for bad usage.
.SH FILES
.TP
.I /etc/hamnet70/station.toml
The settings of hamnet70\\-station.service.
.TP
.I /etc/hamnet70/dmr.json
The settings of hamnet70\\-dmr.service.
.SH SEE ALSO
The manual in /usr/share/doc/gr\\-hamnet70, and
.BR gnuradio\\-companion (1)."""


def escaped(text: str) -> str:
    text = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + text if text.startswith(".") else text


def section(help_text: str) -> Iterator[str]:
    usage, *paragraphs = help_text.strip().split("\n\n")
    yield ".SS " + escaped(usage.removeprefix("Usage: "))
    for paragraph in paragraphs:
        heading, *entries = re.split(r"\n  (?=--)", paragraph)
        if paragraph.startswith(" "):
            yield from (".PP", ".EX", *map(escaped, paragraph.splitlines()), ".EE")
        else:
            yield from (".PP", *map(escaped, heading.splitlines()))
            for entry in entries:
                name, meaning = re.split(r"\s{2,}", entry, maxsplit=1)
                yield from (".TP", ".B " + escaped(name), escaped(" ".join(meaning.split())))


def main(program: str, output: str) -> None:
    def ask(*words: str) -> str:
        return subprocess.check_output([program, *words], text=True)

    lines = [HEAD.format(version=ask("--version").strip())]
    for command in re.findall(r"^  (\S+(?: \S+)?)  ", ask("--help"), re.MULTILINE):
        lines += section(ask(*command.split(), "--help"))
    Path(output).write_bytes(gzip.compress("\n".join([*lines, TAIL, ""]).encode(), mtime=0))


if __name__ == "__main__":
    main(*sys.argv[1:])
