import json
from pathlib import Path

import numpy as np
import pytest
import tomllib
import trimesh
from cad import read_step
from PIL import Image
from program import KIGATA, kigata, refusal, shared_data, solid
from scipy.spatial.transform import Rotation

HEAD_CT = KIGATA.parents[1] / "data/head.nrrd"
SKIN_FACES_END = 11248
IRISES = {"left_eye": slice(22221, 23021), "right_eye": slice(23791, 24591)}


def ict_head(seed, with_all_parts):
    """A random head in cm, and the middles of its irises."""
    folder = shared_data("heads/ict")
    kigata("convert", folder / "neutral.ply", "-o", "neutral.obj")
    head = trimesh.load_mesh("neutral.obj", process=False, maintain_order=True)
    modes = [trimesh.load(folder / f"identity{i:03}.ply", process=False).vertices - head.vertices for i in range(10)]
    head.vertices = head.vertices + np.tensordot(np.random.default_rng(seed).standard_normal(10), modes, 1)
    irises = {name: head.vertices[part].mean(0) for name, part in IRISES.items()}
    if not with_all_parts:
        first = head.faces[:, 0]
        head.update_faces((first < SKIN_FACES_END) | ((first >= 21451) & (first < 24591)))
    return head, irises


@pytest.mark.parametrize(("seed", "with_all_parts", "unit"), [(1, True, "cm"), (2, False, "m")])
def test_eyes_are_found_on_a_head_at_any_angle(seed, with_all_parts, unit):
    head, irises = ict_head(seed, with_all_parts)
    turn, scale = Rotation.random(rng=seed), {"cm": 1, "m": 0.01}[unit]
    head.vertices = turn.apply(head.vertices) * scale + 3
    head.export("head.ply")
    report = kigata("glasses", "head.ply", "-o", "out", "--pixels", 64)
    assert report["head"]["units"] == unit
    assert not report["warnings"]
    for name, iris in irises.items():
        miss = turn.inv().apply(np.subtract(report["landmarks"][name], 3) / scale) - iris
        assert np.hypot(*miss[:2]) < 0.4
    assert solid("out/worn.ply").volume == pytest.approx(solid("out/frame.stl").volume * (scale / 10) ** 3, rel=1e-3)


def test_a_ct_gets_glasses_that_can_be_made():
    Path("mine.toml").write_text(
        'preset = "browline"\nsize = "52-18-140"\n[left_lens]\nsphere = -5\n'
        '[lenses]\ntint = "#4060ff"\ntransmittance = 0.3\n',
        "utf-8-sig",
    )
    report = kigata("glasses", HEAD_CT, "--design", "mine.toml", "--split", "--pixels", 120, "-o", "out")
    assert report["size"] == "52-18-140"
    assert 56 < report["pupil_distance_mm"] < 72
    assert report["landmarks"]["left_eye"][0] > report["landmarks"]["right_eye"][0]
    assert report["in_skin_mm"] <= 0.5
    assert max(map(abs, report["clearance_mm"]["pads"].values())) < 0.2

    for name in ("frame", "front", "left-arm", "right-arm"):
        assert solid(f"out/{name}.stl").body_count == 1
        assert kigata("info", f"out/{name}.stl", "--crossings")["crossing_triangles"] == 0
    assert len(trimesh.load("out/frame.3mf").geometry) == 3
    solids, _, _, volume = read_step("out/frame.step")
    assert (solids, volume) == (11, pytest.approx(solid("out/frame.stl").volume, rel=0.15))
    assert {"head", "left lens", "upper rims"} <= set(trimesh.load("out/worn.glb").geometry)
    assert tomllib.loads(Path("out/as-made.toml").read_text())["shape"]["upper_width"] == 0.105

    picture = np.asarray(Image.open("out/front.png").convert("RGB")).astype(int)
    assert picture[60, 76, 2] > picture[60, 76, 0]  # Through the blue lens.
    assert picture[25, 60, 0] > picture[25, 60, 2]  # The forehead.


def test_a_head_that_is_not_to_scale_takes_a_pupil_distance():
    head = shared_data("heads/lee_perry_smith.ply")
    report = kigata("glasses", head, "--pupil-distance", 65, "--pixels", 64, "-o", "out")
    assert report["pupil_distance_mm"] == pytest.approx(65)
    assert report["head"]["mm_per_unit"] == pytest.approx(455, rel=0.12)
    assert report["in_skin_mm"] <= 0.5


def test_what_is_no_head_is_refused():
    trimesh.creation.icosphere(4, 80).apply_scale([1, 1.2, 1.3]).export("egg.ply")
    assert "shows no face" in refusal("glasses", "egg.ply", "-o", "out")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("design", "cause"),
    [
        ("[shape]\nheight = 1.5", "'height' takes a number from 0.5 to 1.1"),
        ("[shape]\nhieght = 1", "Did you mean 'height'"),
        ('size = "52-18"', "52-18-140"),
        ('[upper]\ncolour = "red"', "#9a5418"),
        ("version = 2", "Update Kigata"),
        ("[shape\n", "line 1"),
    ],
)
def test_a_bad_design_is_refused_with_its_cause(design, cause):
    trimesh.creation.box().export("box.ply")
    Path("bad.toml").write_text(design)
    assert cause in refusal("glasses", "box.ply", "--design", "bad.toml", "-o", "out")


def test_a_design_may_be_given_in_place():
    trimesh.creation.box().export("box.ply")
    assert "from -15 to 10" in refusal(
        "glasses", "box.ply", "--design", json.dumps({"left_lens": {"sphere": 20}}), "-o", "out"
    )
