# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes GRC's block files from the descriptions beside it, since those files cannot share a line.

Usage: make_blocks.py [FOLDER]

A description is GRC's own format, less what follows from the parameters: the Python and C++ that
make the block and change it. Lists may be nested, and the anchors of shared.yaml hold in every
file. These keys are ours:

  of a block      cpp: "make", or the config struct that make() takes, for GRC's C++ output
  of a parameter  live: it has a setter, set_ID()
                  yields: left at its default, it gives way to the Station Config
                  value: the Python that is passed, if not the parameter itself; empty for none"""

import pathlib
import sys
from typing import Any

import yaml

Map = dict[str, Any]

SOURCE = pathlib.Path(__file__).resolve().parent
OUR_KEYS = {"cpp", "live", "yields", "value"}
HEADING = ("# Written by source/make_blocks.py from source/{}. Do not edit.\n"
           "# GRC shows the comments of include/gnuradio/hamnet70/{}.h as its documentation.\n")
IMPORT = "from gnuradio import hamnet70"
# Flowgraphs that leave Sample Rate out got 400e3 from release 1.1, with no variable of this name.
SAMP_RATE = """
% if str(sample_rate) == 'samp_rate' and not any(block.name == 'samp_rate' for block in \\
        sample_rate._param.parent_flowgraph.iter_enabled_blocks()):
samp_rate = 400e3
% endif"""


class Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)


def flat(items: Any) -> list[Any]:
    return [leaf for item in items for leaf in flat(item)] if isinstance(items, list) else [items]


def python_value(parameter: Map) -> str:
    return str(parameter.get("value", "${%s}" % parameter["id"]))


def cpp_value(parameter: Map) -> str:
    if parameter["dtype"] == "string":
        return "${str(%s).replace(chr(39), chr(34))}" % parameter["id"]
    return python_value(parameter)


def python_templates(name: str, block: Map) -> Map:
    parameters = block["parameters"]
    arguments = [f"{each['id']}={python_value(each)}" for each in parameters if python_value(each)]
    if yielding := [f"({each['id']!r}, {each['id']}, {each['default']!r})"
                    for each in parameters if each.get("yields")]:
        arguments.append("fallbacks=${[name for name, typed, default in [%s]"
                         " if no_quotes(str(typed)) == default]}" % ", ".join(yielding))
    has_samp_rate = any(each.get("default") == "samp_rate" for each in parameters)
    return {"imports": IMPORT + (SAMP_RATE if has_samp_rate else ""),
            "make": f"hamnet70.{name}(" + ",".join(f"\n    {each}" for each in arguments) + ")",
            "callbacks": [f"set_{each['id']}({python_value(each)})"
                          for each in parameters if each.get("live")]}


def cpp_templates(name: str, block: Map) -> Map:
    values = {each["id"]: cpp_value(each) for each in block["parameters"]}
    lines, arguments = [], ", ".join(values.values())
    if block["cpp"] != "make":
        arguments = "${id}_config"
        lines = [f"hamnet70::{block['cpp']} {arguments};",
                 *(f"{arguments}.{field} = {value};" for field, value in values.items())]
    return {"includes": [f"#include <gnuradio/hamnet70/{name}.h>"],
            "declarations": f"hamnet70::{name}::sptr ${{id}};",
            "make": "\n".join([*lines, f"this->${{id}} = hamnet70::{name}::make({arguments});"]),
            "callbacks": [f"set_{each['id']}({cpp_value(each)})"
                          for each in block["parameters"] if each.get("live")],
            "link": ["gnuradio::gnuradio-hamnet70"], "packages": ["gnuradio-hamnet70"],
            "translations": {"True": "true", "False": "false"}}


def for_grc(entry: Map) -> Map:
    return {key: flat(value) if isinstance(value, list) else value
            for key, value in entry.items() if key not in OUR_KEYS and value}


def expand(name: str, description: Map) -> Map:
    block = {**description, "parameters": flat(description.get("parameters", []))}
    result: Map = {"id": f"hamnet70_{name}", **for_grc(block)}
    result["parameters"] = [{"id": each["id"], **for_grc(each)} for each in block["parameters"]]
    result["flags"] = ["python", *(["cpp"] if "cpp" in block else []), *block.get("flags", [])]
    result["templates"] = for_grc(python_templates(name, block))
    if "cpp" in block:
        result["cpp_templates"] = for_grc(cpp_templates(name, block))
    return {**for_grc(result), "file_format": 1}


def main(folder: pathlib.Path) -> None:
    shared = SOURCE / "shared.yaml"
    for path in set(SOURCE.glob("*.yaml")) - {shared}:
        described = yaml.safe_load(shared.read_text() + path.read_text())
        for name, description in described["blocks"].items():
            (folder / f"hamnet70_{name}.block.yml").write_text(
                HEADING.format(path.name, name) + yaml.dump(
                    expand(name, description), Dumper=Dumper, sort_keys=False, width=100,
                    default_flow_style=None))


if __name__ == "__main__":
    main(pathlib.Path(sys.argv[1]) if sys.argv[1:] else SOURCE.parent)
