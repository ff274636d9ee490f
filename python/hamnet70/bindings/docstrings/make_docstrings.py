# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the comments of the public headers into Python's docstrings, which GRC shows too.

Usage: make_docstrings.py OUTPUT HEADER...

It writes rows of a C++ table: "block" has the block's text, "block.method" a method's, and
"block:field" that of a field of the config that the block's make() takes."""

import dataclasses
import json
import pathlib
import re
import sys
from collections.abc import Iterator

COMMENT = r"(?P<comment>(?:^ *//[/!](?!<).*\n)*)"
TYPE = re.compile(COMMENT + r"^(?:class HAMNET70_API|struct) (?P<name>\w+)"
                  r"(?: : (?:virtual |public )*(?P<base>[\w:]+))?\s*{(?P<body>(?s:.*?))^};", re.M)
METHOD = re.compile(COMMENT + r"^ +(?:virtual|static) [^(]*?(?P<name>\w+)\((?P<arguments>[^;]*)",
                    re.M)
FIELD = re.compile(COMMENT + r"^ +(?P<type>[\w:<>]+) (?P<name>\w+)(?: = [^;]*)?;"
                   r"(?: *//[/!]<(?P<remark>.*))?", re.M)


@dataclasses.dataclass
class Type:
    text: str
    base: str
    body: str


def plain(comment: str) -> str:
    """A line for each paragraph, list item and parameter, since GRC wraps lines itself."""
    text = re.sub(r"^ *//[/!] ?|`", "", comment, flags=re.M)
    text = re.sub(r"\\param (\w+)", r"- \1:", text)
    return re.sub(r"(?<=\S)\n(?!\n|- ) *", " ", text).strip()


def lineage(types: dict[str, Type], name: str) -> list[Type]:
    return [types[name], *lineage(types, types[name].base)] if name in types else []


def fields(types: dict[str, Type], struct: str) -> Iterator[tuple[str, str]]:
    for owner in lineage(types, struct):
        for field in FIELD.finditer(owner.body):
            yield field["name"], plain(field["comment"] + (field["remark"] or ""))
            for name, text in fields(types, field["type"]):
                yield f"{field['name']}.{name}", text


def docstrings(types: dict[str, Type], block: str) -> Iterator[tuple[str, str]]:
    family = lineage(types, block)
    paragraphs = [each.text for each in family if each is not types["counting_block"]]
    for method in (found for each in family for found in METHOD.finditer(each.body)):
        if method["name"] != "make":
            yield f"{block}.{method['name']}", plain(method["comment"])
        elif config := re.fullmatch(r"const (\w+)& \w+\)", method["arguments"]):
            yield from ((f"{block}:{name}", text) for name, text in fields(types, config[1]))
        if method["name"] == "make" and "\\param" in method["comment"]:
            parameters = method["comment"][method["comment"].index("\\param"):]
            paragraphs.append("Parameters:\n" + plain(parameters))
    yield block, "\n\n".join(paragraphs)


def main(output: str, *headers: str) -> None:
    source = "".join(pathlib.Path(header).read_text() for header in headers)
    types = {found["name"]: Type(plain(found["comment"]), found["base"], found["body"])
             for found in TYPE.finditer(source)}
    pathlib.Path(output).write_text("".join(
        f"{{ {json.dumps(key)}, {json.dumps(text)} }},\n"
        for name in types for key, text in docstrings(types, name) if text))


if __name__ == "__main__":
    main(*sys.argv[1:])
