import json
from pathlib import Path

import numpy as np
import pytest
import trimesh
from cad import read_step
from program import kigata, refusal, shared_data, solid

RING = [[12 * np.cos(angle), 12 * np.sin(angle), 9] for angle in np.linspace(0, 2 * np.pi, 40, endpoint=False)]


@pytest.fixture
def ball():
    trimesh.creation.icosphere(4, 15).export("ball.stl")
    return "ball.stl"


def test_a_lattice_goes_to_every_format(ball):
    report = kigata("lattice", ball, "--vertices", 100, "--quads", "-o", "ball.lattice", "--preview", "ball.png")
    assert report["vertices"] == 100
    assert report["error"]["mean_percent"] < 0.06
    assert Path("ball.lattice").stat().st_size <= 12 * 100
    assert kigata("info", "ball.lattice")["lattice"]["patches"] == report["patches"]

    kigata("convert", "ball.lattice", "-o", "cage.obj")
    assert sum(line.startswith("f ") for line in Path("cage.obj").read_text().splitlines()) == report["faces"]
    for name, unit in (("a.stl", 1), ("a.ply", 1), ("a.glb", 1e-9), ("a.obj", 1)):
        kigata("convert", "ball.lattice", "--segments", 12, "-o", name)
        assert solid(name).volume == pytest.approx(solid(ball).volume * unit, rel=1e-3)

    step = kigata("convert", "ball.lattice", "-o", "ball.step", "--step-tolerance", 1e-3)["step"]
    assert step["error_mm"] <= 1e-3
    assert read_step("ball.step") == (1, 1, report["patches"], pytest.approx(solid(ball).volume, rel=2e-4))


def test_step_keeps_a_cavity_and_a_second_solid():
    cavity = trimesh.creation.icosphere(3, 8)
    cavity.invert()
    other = trimesh.creation.icosphere(3, 5).apply_translation([30, 0, 0])
    scene = trimesh.creation.icosphere(3, 15) + cavity + other
    scene.export("scene.ply")
    report = kigata("lattice", "scene.ply", "--vertices", 120, "--quads", "-o", "scene.step")
    assert read_step("scene.step") == (2, 3, report["patches"], pytest.approx(scene.volume, rel=2e-3))


def test_a_lattice_is_cut_along_its_line_and_the_piece_moved(ball):
    Path("lines.json").write_text(
        json.dumps([{"name": "lid", "points": RING, "mode": "split", "closed": True}]), "utf-16"
    )
    made = kigata("lattice", ball, "--vertices", 150, "--quads", "--features", "lines.json", "-o", "ball.lattice")
    assert [(line["name"], line["closed"]) for line in made["lines"]] == [("lid", True)]

    report = kigata("cut", "ball.lattice", "--feature", "lid", "--translate", "0,0,3", "-o", "plan")
    lid = np.pi * 6**2 * (15 - 6 / 3)
    volumes = [solid(piece["path"]).volume for piece in report["pieces"]]
    assert volumes == pytest.approx([solid(ball).volume - lid, lid], rel=0.02)
    assert report["move"]["gap"]["mean_mm"] == pytest.approx(3, abs=0.05)
    assert report["move"]["overlap_ml"] == 0
    for piece, volume in zip(report["pieces"], volumes, strict=True):
        assert kigata("compare", piece["path"], piece["lattice"])["mean_mm"] < 0.03
        kigata("convert", piece["lattice"], "-o", "piece.step")
        assert read_step("piece.step")[3] == pytest.approx(volume, rel=0.01)

    kigata("move-line", "ball.lattice", "--line", "lid", "--by", "0,0,1", "--radius", 10, "-o", "moved.stl")
    assert solid("moved.stl").volume > solid(ball).volume * 1.01
    assert "'lid'" in refusal("move-line", "ball.lattice", "--line", "lip", "--by", "0,0,1", "-o", "moved.stl")


def test_a_mesh_is_cut_by_a_plane_or_by_points(ball):
    for how in (("--plane", "0,0,9,0,0,1", "--near", "12,0,9"), ("--line", json.dumps(RING))):
        pieces = kigata("cut", ball, *how, "-o", "cut")["pieces"]
        assert sum(solid(piece["path"]).volume for piece in pieces) == pytest.approx(solid(ball).volume, rel=1e-4)
        assert len(pieces) == 2
    assert "misses" in refusal("cut", ball, "--plane", "0,0,90,0,0,1", "-o", "cut")


@pytest.mark.parametrize(
    ("features", "cause"),
    [
        ('[{"points": [[0, 0, 15], [0, 15, 0]], "wieght": 5}]', "Did you mean 'weight'"),
        ('[{"points": [[0, 0, 15], [0, 15]]}]', "feature 1"),
        ("[[0, 0, 150], [0, 150, 0]]", "from the surface"),
        ('[{"box": [[90, 90, 90], [99, 99, 99]]}]', "holds none"),
        ('[{"screen": [[1, 2], [3, 4]]}]', "camera"),
        ("[" * 100, "nested"),
        ("missing.json", "missing.json"),
    ],
)
def test_bad_features_are_refused(ball, features, cause):
    assert cause in refusal("lattice", ball, "--vertices", 50, "--features", features, "-o", "out.lattice")


def test_what_is_no_manifold_is_refused():
    (trimesh.creation.box() + trimesh.creation.box().apply_translation([1, 1, 0])).export("touching.stl")
    assert "kigata repair" in refusal("lattice", "touching.stl", "--vertices", 10, "-o", "out.lattice")


@pytest.mark.parametrize("quads", [(), ("--quads",)])
def test_a_real_skull_takes_2000_vertices(quads):
    skull = shared_data("meshes/skull.ply")
    report = kigata("lattice", skull, "--vertices", 2000, *quads, "-o", "skull.lattice")
    assert report["quads"] >= 0.7 * report["faces"] * len(quads)
    error = kigata("compare", skull, "skull.lattice", "--samples", 20000)
    assert error["mean_percent"] <= 0.018
    assert error["max_percent"] <= 0.25


def test_a_file_of_version_1_keeps_its_surface_and_lines():
    stored = (
        "4b474c540100f98335a46626b1d3524e0f4a18e4b5d179d07ef0a2e747e5b0c2313a189cd5e167ca8a66481de0915fbda150"
        "8cee4bdf16bf6db281dbe6788d335fb8709bba658e848e4ca4a8145fa14e12760166489f3dc7841d9c5723b62e08145e92be"
        "d89f4e27f1f8907cad35e5dcef99e60850bc8f00cddd77eb1e4a870f415a7b296edf9146afb64a0a"
    )
    Path("old.lattice").write_bytes(bytes.fromhex(stored))
    report = kigata("info", "old.lattice")
    assert (report["lattice"]["vertices"], report["lattice"]["lines"][0]["name"]) == (12, "a")
    assert report["volume"] == pytest.approx(333537.0, rel=1e-6)


def test_a_lattice_whose_walls_cross_says_so():
    trimesh.creation.box((60, 40, 0.3)).subdivide().subdivide().subdivide().subdivide().export("plate.stl")
    report = kigata("lattice", "plate.stl", "--vertices", 60, "--quads", "-o", "plate.lattice")
    kigata("convert", "plate.lattice", "-o", "smooth.stl")
    crossing = kigata("info", "smooth.stl", "--crossings")["crossing_triangles"]
    assert report["crossing_triangles"] == crossing > 0
    assert "passes through itself" in report["warnings"][0]

    trimesh.creation.icosphere(3, 20).export("ball.stl")
    report = kigata("lattice", "ball.stl", "--vertices", 60, "--quads", "-o", "ball.lattice")
    assert (report["crossing_triangles"], report["warnings"]) == (0, [])
