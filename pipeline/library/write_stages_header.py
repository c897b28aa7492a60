"""write_stages_header.py KIGATA FILE: writes <kigata/stages.h>, a typed function for each stage of the program.

Four rules keep a user's program working when stages and options are added:

- Options are in alphabetical order. Designated initializers must follow the order of the members, and this order
  does not depend on where a declaration puts an option, or on when it came.
- Options can only be given by name (`detail::GiveOptionsByName`), so a new member shifts nothing.
- The structs stay on the caller's side: inline functions pass each option to the library by its name. Their namespace
  is named for a hash of the code, so object files that saw different headers can be linked together.
- That namespace is not inline, but is brought into `kigata` by a using-directive, which argument-dependent lookup
  ignores. So a new stage does not compete with a user's own function of that name that takes a model.
"""

import hashlib
import json
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any, NamedTuple

Declaration = dict[str, Any]
WIDTH = 110


class CppType(NamedTuple):
    member: str  # Of an option that may be left out.
    parameter: str  # Of a required option.
    setter: str  # The method of `detail::StageCall`.


PATH = CppType("std::filesystem::path", "const std::filesystem::path&", "text")
TYPES = {
    "flag": CppType("bool", "bool", "flag"),
    "integer": CppType("std::optional<int64_t>", "int64_t", "integer"),
    "number": CppType("std::optional<double>", "double", "number"),
    "text": CppType("TextOrNumber", "const TextOrNumber&", "text"),
    "numbers": CppType("std::vector<double>", "const std::vector<double>&", "numbers"),
    "texts": CppType("std::vector<std::string>", "const std::vector<std::string>&", "texts"),
    "document": CppType("std::string", "const std::string&", "text"),
    "input_path": CppType("std::optional<Input>", "const Input&", "input"),
    "input_paths": CppType("std::vector<std::filesystem::path>", "const std::vector<std::filesystem::path>&", "paths"),
    "output_path": PATH,
    "output_folder": PATH,
}
KEYWORDS = """
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t char32_t class compl
    concept const consteval constexpr constinit const_cast continue co_await co_return co_yield decltype default delete
    do double dynamic_cast else enum explicit export extern false float for friend goto if inline int long mutable
    namespace new noexcept not not_eq nullptr operator or or_eq private protected public register reinterpret_cast
    requires return short signed sizeof static static_assert static_cast struct switch template this thread_local throw
    true try typedef typeid typename union unsigned using virtual void volatile wchar_t while xor xor_eq
"""
KINDS = {
    "file": "a file, or a DICOM folder or archive",
    "volume": "a volume",
    "mesh": "a mesh",
    "lattice": "a lattice",
    "anything": "a volume, a mesh or a lattice",
}
HEAD = """\
// A typed function for each of Kigata's stages. The build writes this file from the stages' declarations.
// Include <kigata/kigata.h>, not this.
//
// Options are given by name and in alphabetical order, as in {.fill_cavities = true, .iso = "bone"}. One that
// is left out or empty has its default. Its unit or form is in brackets, as the command line's help shows it:
// [MM] is a number of millimetres, and [X,Y,Z] a list of three. A stage that takes a mesh also takes a lattice.
//
// Any number of threads may call these functions at once. Each throws BadInput if the input does not suit the
// stage, if an option is out of its range, or if options do not go together.
#pragma once

#include "kigata/arguments.h"
"""


def identifier(declaration: Declaration) -> str:
    name: str = declaration["name"].replace("-", "_")
    return name + "_" * (name in KEYWORDS.split())


def comment(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=f"{indent}/// ", subsequent_indent=f"{indent}/// ")


def documentation(option: Declaration) -> str:
    """The option's help, after the command line's placeholder for it, which gives its unit or its form."""
    sentences = [option["help"].rstrip(".")]
    if option["choices"]:
        sentences.append("One of " + ", ".join(map(json.dumps, option["choices"])))
    if option["type"] == "document":
        sentences.append("Give JSON text, or the path of a file")
    if option["default"] is not None and option["type"] != "flag":
        sentences.append("Default: " + json.dumps(option["default"]))
    form = f"[{option['placeholder']}] " if option["placeholder"] and not option["choices"] else ""
    return form + ". ".join(sentences) + "."


def struct_for(name: str, stage: Declaration, options: list[Declaration]) -> list[str]:
    lines = [f"/// The options of `{identifier(stage)}`.", f"struct {name} {{"]
    lines.append("  [[no_unique_address]] detail::GiveOptionsByName give_options_by_name{};")
    for option in options:
        # With an initializer, compilers do not warn of a member that a call leaves out.
        initializer = " = true" if option["default"] is True else "{}"
        lines += comment(documentation(option), "  ")
        lines.append(f"  {TYPES[option['type']].member} {identifier(option)}{initializer};")
    return [*lines, "};"]


def setter_for(option: Declaration) -> str:
    value = ("" if option["required"] else "options.") + identifier(option) + ".text()" * (option["type"] == "text")
    return f'      .{TYPES[option["type"]].setter}("{option["name"]}", {value})'


def code_for(stage: Declaration) -> str:
    """Required options are parameters, in the order of their declaration, as in Python."""
    required = [option for option in stage["options"] if option["required"]]
    optional = sorted((option for option in stage["options"] if not option["required"]), key=identifier)
    struct = identifier(stage).title().replace("_", "") + "Options"
    source = {"nothing": [], "file": [f"{PATH.parameter} source"]}.get(stage["input"], ["const Input& source"])
    parameters = source + [f"{TYPES[option['type']].parameter} {identifier(option)}" for option in required]
    lines = [*struct_for(struct, stage, optional), "", *comment(stage["summary"] + ".")]
    if source:
        lines += comment(f"`source` is {KINDS[stage['input']]}.")
    for option in required:
        lines += comment(f"`{identifier(option)}`: {documentation(option)}")
    if stage["output"] in ("volume", "mesh", "lattice"):
        lines += comment(f"The result's model is {KINDS[stage['output']]}.")
    lines += [
        f"inline Result {identifier(stage)}({', '.join([*parameters, f'const {struct}& options = {{}}'])}) {{",
        f'  return detail::StageCall("{stage["name"]}")',
        *map(setter_for, required + optional),
        f"      .run({'source' if source else 'Model()'});",
        "}",
    ]
    return "\n".join(lines) + "\n"


def header_for(stages: list[Declaration]) -> str:
    code = "\n".join(map(code_for, stages))
    without_comments = "\n".join(line for line in code.splitlines() if not line.lstrip().startswith("//"))
    inner = "stages_" + hashlib.sha256(without_comments.encode()).hexdigest()[:8]
    return (
        f"{HEAD}\nnamespace kigata {{\n\n"
        f"// This name changes with the options. Write kigata::surface, never kigata::{inner}::surface.\n"
        f"namespace {inner} {{\n\n{code}\n}}  // namespace {inner}\n\n"
        f"using namespace {inner};\n\n}}  // namespace kigata\n"
    )


def main(program: str, file: str) -> None:
    stages = json.loads(subprocess.run([program, "stages"], capture_output=True, check=True).stdout)
    Path(file).write_text(header_for(stages), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
