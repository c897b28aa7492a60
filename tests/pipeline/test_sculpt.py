import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import KIGATA, kigata, refusal, solid

CUBE = "".join(f"v {x} {y} {z}\n" for x in (-40, 40) for y in (-40, 40) for z in (-40, 40))
CUBE += "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
PULL = {"at": [0, 0, 34], "to": [5, 0, 50], "radius": 25}


@pytest.fixture
def cube():
    Path("cube.obj").write_text(CUBE)
    return "cube.obj"


def limit_of(cage, levels):
    kigata("subdivide", cage, "--levels", levels, "--limit", "-o", "limit.stl")
    return solid("limit.stl")


def test_creases_are_read_kept_and_written(cube):
    Path(cube).write_text(CUBE + "t crease 5/1/0 1 5 7 3 1 10\n")
    kigata("subdivide", cube, "--levels", 1, "-o", "finer.obj")
    assert limit_of("finer.obj", 2).bounds[1, 2] == pytest.approx(40, abs=1e-4)
    Path(cube).write_text(CUBE + "t crease 2/1/0 0 7 10\n")
    assert "no edge joins vertices 0 and 7" in refusal("subdivide", cube, "-o", "finer.obj")


def test_the_surface_ends_at_the_target_where_the_paper_fails(cube):
    paper = kigata("sculpt", cube, "--edits", json.dumps([PULL]), "--method", "paper", "-o", "paper.obj")
    assert paper["residual"] > 10
    assert paper["warnings"]
    report = kigata("sculpt", cube, "--edits", json.dumps([PULL]), "-o", "cured.obj")
    assert report["residual_percent"] <= 0.1
    surface = limit_of("cured.obj", 3)
    assert np.linalg.norm(surface.vertices - PULL["to"], axis=1).min() < 0.1
    assert surface.bounds[0] == pytest.approx(limit_of(cube, 4).bounds[0], abs=0.1)


def test_steps_can_be_undone(cube):
    assert kigata("sculpt", cube, "--edits", json.dumps([[PULL], "undo"]), "-o", "same.obj")["faces"] == 6
    assert "undo" in refusal("sculpt", cube, "--edits", '["undo"]', "-o", "same.obj")
    assert "'to' is required" in refusal("sculpt", cube, "--edits", '[{"at": [0, 0, 0]}]', "-o", "same.obj")


def test_a_driver_gets_each_answer_before_it_sends_the_next_line(cube):
    command = [KIGATA, "sculpt", cube, "--stylus", "--radius", "30", "-o", "touched.obj", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1) as server:

        def ask(line):
            server.stdin.write(line + "\r\n")
            return server.stdout.readline().split()

        top = 40 * 68 / 81
        assert ask("0 0 0 50 0") == ["0", "0", "0", "0", "0", "50", "free"]
        *numbers, state = ask(f"0.1 0 0 {top - 2} 0")
        assert (list(map(float, numbers)), state) == (pytest.approx([0, 0, 1, 0, 0, top], abs=0.01), "touching")
        assert ask("nonsense")[0] == "error"
        assert ask(f"0.2 0 0 {top - 2} 1")[6] == "dragging"
        assert ask(f"0.3 0 0 {top + 6} 0")[6] == "touching"
        report = json.loads(server.communicate(timeout=60)[0])
    assert (report["stylus"]["drags"], report["stylus"]["errors"]) == (1, 1)
    assert limit_of("touched.obj", 3).bounds[1, 2] == pytest.approx(top + 8, abs=0.1)


def test_a_lattice_becomes_a_cage_of_the_same_surface():
    trimesh.creation.icosphere(4, 15).apply_scale([1, 1.4, 0.7]).export("egg.ply")
    kigata("lattice", "egg.ply", "--vertices", 150, "--quads", "-o", "egg.lattice")
    kigata("cage", "egg.lattice", "-o", "egg.obj")
    limit_of("egg.obj", 3)
    assert kigata("compare", "egg.ply", "limit.stl")["max_percent"] < 0.25
    edit = json.dumps([{"at": [0, 0, 10.5], "to": [0, 0, 13]}])
    assert kigata("sculpt", "egg.lattice", "--edits", edit, "-o", "bump.obj")["residual_percent"] <= 0.1
