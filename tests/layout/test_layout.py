"""The shape of the source tree that docs/architecture.md describes, read from the #include lines."""

import graphlib
import re
from collections import defaultdict
from pathlib import Path, PurePosixPath

import pytest

ROOT = Path(__file__).resolve().parents[2]
FLOORS = {
    "kernels": 0,
    "host/base": 1,
    "host/geometry": 2,
    "host/methods": 3,
    "host/render": 3,
    "host/formats": 4,
    "host/limbs": 5,
    "host/modelling": 5,
    "host/glasses": 5,
    "datasets": 6,
    "pipeline": 6,
}


@pytest.fixture(scope="module")
def sources():
    tops = {group.split("/")[0] for group in FLOORS}
    paths = [path for top in tops for path in (ROOT / top).rglob("*") if path.suffix in {".h", ".cpp", ".cu"}]
    return {PurePosixPath(path.relative_to(ROOT)): path.read_text() for path in paths}


def includes(sources):
    """Pairs of a file and a header of the project that it includes."""
    for path, text in sources.items():
        for name in re.findall(r'^#include "(.+)"', text, re.MULTILINE):
            if PurePosixPath(name) in sources:
                yield path, PurePosixPath(name)


def group_of(path):
    return next((group for group in FLOORS if path.is_relative_to(group)), None)


def folder_cycle(sources):
    uses = defaultdict(set)
    for path, header in includes(sources):
        if path.parent != header.parent:
            uses[str(path.parent)].add(str(header.parent))
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return []


def includes_not_from_below(sources):
    return [
        f"{path} includes {header}"
        for path, header in includes(sources)
        if group_of(path) != group_of(header) and FLOORS[group_of(header)] >= FLOORS[group_of(path)]
    ]


def test_every_source_is_on_a_floor(sources):
    assert [path for path in sources if group_of(path) is None] == []


def test_no_folders_include_each_other_in_a_cycle(sources):
    assert folder_cycle(sources) == []


def test_a_group_uses_only_the_floors_below_it(sources):
    assert includes_not_from_below(sources) == []


def test_a_cycle_and_a_step_upwards_are_noticed(sources):
    added = PurePosixPath("host/base/text/added.h")
    broken = {**sources, added: '#include "host/geometry/mesh/mesh_stream.h"\n'}
    assert "host/base/text" in folder_cycle(broken)
    assert len(includes_not_from_below(broken)) == 1


def test_every_header_says_what_it_is_for(sources):
    assert [path for path, text in sources.items() if path.suffix == ".h" and not text.startswith("// ")] == []


def test_stages_are_declared_in_one_place(sources):
    declaring = [path for path, text in sources.items() if re.search(r"^Stage \w+_stage\(\) \{", text, re.MULTILINE)]
    assert declaring
    assert [path for path in declaring if not path.is_relative_to("pipeline/stages")] == []
