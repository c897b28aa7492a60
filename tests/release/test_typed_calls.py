"""A typed C++ call that names a release's options keeps compiling and running, whatever is added to the stages."""

import random
import runpy
from pathlib import Path

from compiler import HEADERS, LINK, STRICT, compiler_errors
from interfaces import declared_stages
from packages import ROOT, call
from promises import load

header_for = runpy.run_path(ROOT / "pipeline/library/write_stages_header.py")["header_for"]

VALUES = {
    "flag": "true",
    "integer": "1",
    "number": "0.5",
    "text": '"text"',
    "numbers": "{1, 2, 3}",
    "texts": '{"a", "b"}',
    "document": '"{}"',
    "input_path": "model",
    "input_paths": '{"a", "b"}',
    "output_path": '"a"',
    "output_folder": '"a"',
}
PART = """#include <kigata/kigata.h>
#include <iostream>
void {name}() {{
  const kigata::Report report = kigata::surface("{ct}", {{.iso = {iso}, .triangles = {triangles}}}).figures();
  std::cout << report["iso"].number() << ' ' << report["triangles"].integer() << ' ';
}}
"""


def write_every_call(release):
    """Calls each stage of the release with every option, in the promised order, which is alphabetical."""
    places, lines = load(release, "stages"), []
    for stage in (place for place in places if " " not in place):
        values = {place.split()[1]: VALUES[places[place]["type"]] for place in places if place.startswith(f"{stage} ")}
        arguments = [{"file": '"a"'}.get(kind, "model") for kind in places[stage]["takes"][:1]]
        arguments += [values.pop(name) for name in places[stage]["required"]]
        named = ", ".join(f".{name}{'_' * (name == 'template')} = {values[name]}" for name in sorted(values))
        lines.append(f"  kigata::{stage.replace('-', '_')}({', '.join(arguments)}{', ' * bool(arguments)}{{{named}}});")
    body = "\n".join(lines)
    Path("calls.cpp").write_text(f"#include <kigata/kigata.h>\nvoid calls(const kigata::Model& model) {{\n{body}\n}}\n")
    return "calls.cpp"


def headers_for(stages):
    """The headers as they would be if the program declared these stages."""
    Path("other/kigata").mkdir(parents=True)
    Path("other/kigata/stages.h").write_text(header_for(stages))
    return ["other", *HEADERS]


def test_every_option_of_the_release_compiles(release):
    assert compiler_errors(*STRICT, "-fsyntax-only", write_every_call(release)) == ""


def test_options_may_be_added_and_moved_anywhere(release):
    stages, chance = declared_stages(), random.Random(1)
    for stage in stages:
        required = [option for option in stage["options"] if option["required"]]
        others = [option for option in stage["options"] if not option["required"]]
        others += [others[0] | {"name": name} for name in ("aaa", "mmm", "zzz", "class")]
        stage["options"] = chance.sample(others, len(others)) + required
    assert compiler_errors(*STRICT, "-fsyntax-only", write_every_call(release), headers=headers_for(stages)) == ""


def test_code_that_saw_fewer_options_links_with_code_that_sees_all(release):
    """Unoptimised, each part has its own copy of the inline function, and the linker must not take one for both."""
    stages, ct = declared_stages(), release / "stored/ball.nii.gz"
    for stage in stages:
        stage["options"] = [option for option in stage["options"] if option["name"] in ("iso", "triangles", "threads")]
    Path("old.cpp").write_text(PART.format(name="old_part", ct=ct, iso=200, triangles=100))
    main = "void old_part();\nint main() { old_part(); new_part(); }\n"
    Path("new.cpp").write_text(PART.format(name="new_part", ct=ct, iso=300, triangles=60) + main)
    assert compiler_errors("-c", "old.cpp", headers=headers_for(stages)) == ""
    assert compiler_errors("new.cpp", "old.o", *LINK, "-o", "mixed") == ""
    assert call("./mixed").split() == ["200", "100", "300", "60"]
