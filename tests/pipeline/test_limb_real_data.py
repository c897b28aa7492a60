"""`measure` on bodies that the simulator did not make."""

import numpy as np
import pytest
import trimesh
from patients import girths_of
from program import kigata, refusal, shared_data


def test_real_scan_gives_an_adults_sheet():
    report = kigata("measure", shared_data("bodies/kudzia/skin.ply"))
    assert report["assumed"]["front"][0] > 0.99
    for leg in report["legs"].values():
        girths = girths_of(leg)
        assert 190 < girths["B"] < girths["B1"] < girths["D"] < girths["C"] < girths["F"] < girths["G"] < 700


@pytest.mark.parametrize("name", ["visible_human_female_skin.ply", "mhr/mhr_body.ply"])
def test_a_whole_body_gives_a_sheet(name):
    report = kigata("measure", shared_data(f"bodies/{name}"), "-o", "visit")
    assert list(report["limbs"]) == ["left_leg", "right_leg"]
    for leg in report["limbs"].values():
        girths = girths_of(leg)
        assert 170 < girths["B"] < girths["B1"] < girths["C"] < girths["F"] < 800
        assert 380 < leg["points"]["E"]["length_mm"] < 560
        assert leg["volume"]["ml"] > 3000


@pytest.mark.parametrize("name", ["a", "b"])
def test_a_residual_limb_gives_a_profile_and_a_volume(name):
    path = shared_data(f"bodies/ampscan/residual_limb_{name}.stl")
    limb = kigata("measure", path, "--limb=left_leg")["limbs"]["left_leg"]
    assert (limb["along_from"], limb["points"]["A"]["girth_mm"]) == ("stump", None)
    volume = limb["volume"]
    levels = [level for level in limb["profile"] if volume["from_mm"] <= level["along_mm"] <= volume["to_mm"]]
    assert len(levels) >= 10
    assert volume["ml"] == pytest.approx(levels[-1]["volume_below_ml"] - levels[0]["volume_below_ml"], abs=0.02)
    # By trimesh's own sections of the scan, which has no closed one where the last level meets its rim.
    levels.pop()
    scan, centres = trimesh.load_mesh(path), np.array([level["centre"] for level in levels])
    areas = []
    for centre, direction in zip(centres, np.gradient(centres, axis=0), strict=True):
        loop = max(scan.section(direction, centre).discrete, key=len) - centre
        areas.append(np.linalg.norm(np.cross(loop[:-1], loop[1:]).sum(axis=0)) / 2)
    measured = levels[-1]["volume_below_ml"] - levels[0]["volume_below_ml"]
    assert measured == pytest.approx(np.trapezoid(areas, dx=10) / 1000, rel=0.02)


@pytest.mark.parametrize(
    "name", ["meshes/skull.ply", "heads/demosthenes.ply", "heads/lee_perry_smith.ply", "heads/ict/neutral.ply"]
)
def test_a_head_is_no_limb(name):
    assert "it shows no pair of legs" in refusal("measure", shared_data(name))
    assert "it shows no leg" in refusal("measure", shared_data(name), "--limb=left_leg")
    assert "it shows no arm" in refusal("measure", shared_data(name), "--limb=left_arm")
