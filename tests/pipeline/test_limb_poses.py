"""`measure` on scans that do not show two whole legs standing."""

import numpy as np
import pytest
import trimesh
from patients import girths_of, joint_error, simulated, true_joints
from program import kigata, refusal


def test_one_leg_is_measured_once_it_is_named():
    scan = simulated("one_leg", 1)
    assert "one leg, not a pair. Say which it is, with --limb=left_leg or --limb=right_leg" in refusal("measure", scan)
    assert "it shows no arm, but one leg" in refusal("measure", scan, "--limb=right_arm")
    report = kigata("measure", scan, "--limb=right_leg")
    assert (list(report["limbs"]), list(report["legs"]), report["excess"]) == (["right_leg"], ["right"], None)
    assert joint_error(report, scan, "right_leg") < 30
    girths = girths_of(report["limbs"]["right_leg"])
    assert girths["B"] < girths["B1"] < girths["C"] < girths["F"]
    assert report["trunk"]["K"]["height_mm"] is None


@pytest.mark.parametrize("case", ["arm_hanging", "arm_raised", "arm_bent"])
@pytest.mark.parametrize("seed", [1, 2])
def test_an_arm_is_never_taken_for_legs(case, seed):
    assert "no pair of legs, but one arm. To measure that, give --limb=left_arm" in refusal(
        "measure", simulated(case, seed)
    )


def test_an_arm_gets_a_sleeves_points():
    scan = simulated("arm_hanging", 2)
    report = kigata("measure", scan, "--limb=left_arm")
    arm = report["limbs"]["left_arm"]
    assert (list(arm["points"]), report["legs"]) == (list("ABCDEFG"), {})
    assert (arm["along_from"], arm["length_from"], arm["points"]["C"]["length_mm"]) == ("wrist", "C", 0)
    assert joint_error(report, scan, "left_arm") < 30
    girths = girths_of(arm)
    assert girths["C"] < girths["D"] < girths["G"]
    assert arm["volume"]["cone_ml"] == pytest.approx(arm["volume"]["ml"], rel=0.04)


def test_a_seated_patient_has_limbs_but_no_heights():
    scan = simulated("seated", 1)
    report = kigata("measure", scan)
    assert report["assumed"]["stands"] is False
    for side, leg in report["legs"].items():
        assert (leg["profile"], leg["volume_ml"]) == ([], None)
        for point in leg["points"].values():
            assert (point["height_mm"], point["girth_mm"]) == (None, None)
            assert "no standing patient" in point["not_measured"]
        limb = report["limbs"][f"{side}_leg"]
        girths = girths_of(limb)
        assert girths["B"] < girths["B1"] < girths["C"] < girths["F"]
        assert limb["volume"]["ml"] > 1000
        assert "the knee is bent" in limb["points"]["E"]["not_measured"]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_seated_patients_knees_are_found(seed):
    scan = simulated("seated", seed)
    report = kigata("measure", scan)
    for name, limb in report["limbs"].items():
        assert limb["bend_degrees"] == pytest.approx(90, abs=15)
        assert joint_error(report, scan, name) < 30


def test_feet_that_were_not_scanned_are_not_invented():
    scan = simulated("no_feet", 1)
    report = kigata("measure", scan, "-o", "visit")
    for name, limb in report["limbs"].items():
        assert (limb["along_from"], limb["foot"]) == ("scan", {"length_mm": None, "heel_to_a_mm": None})
        for point in "AY":
            assert limb["points"][point]["girth_mm"] is None
            assert "does not show the whole foot" in limb["points"][point]["not_measured"]
        assert limb["points"]["C"]["girth_mm"] > 250
        assert joint_error(report, scan, name) < 30
    assert not [name for name in report["landmarks"] if "toe" in name or "heel" in name]
    assert trimesh.load_mesh("visit/fit.ply").bounds[0, 2] > true_joints(scan, "left_leg")[0, 2]
    assert report["cautions"] == report["warnings"]
    assert any("A and Y are not measured" in caution for caution in report["cautions"])


def test_what_is_no_limb_is_refused_with_what_was_seen():
    random = np.random.default_rng(1)
    trimesh.PointCloud(random.uniform(0, 1000, (20_000, 3)) * (1, 1, 0.001)).export("floor.ply")
    assert "it shows no pair of legs, only one flat surface" in refusal("measure", "floor.ply")
    trimesh.creation.icosphere(4, 300).export("ball.ply")
    assert "it shows no arm, only " in refusal("measure", "ball.ply", "--limb=left_arm")
    trimesh.PointCloud(random.uniform(0, 1000, (500, 3))).export("few.ply")
    assert "only 500 usable points" in refusal("measure", "few.ply")


def test_every_girth_of_a_doubled_skin_is_marked():
    report = kigata("measure", simulated("drift", 1))
    assert "as when a scanner drifts" in report["warnings"][0]
    for limb in report["limbs"].values():
        assert all("check_by_tape" in point for point in limb["points"].values())


def test_a_short_thigh_is_found_beside_the_whole_leg():
    limbs = kigata("measure", simulated("residual_above_knee", 2))["limbs"]
    short, whole = limbs["left_leg"], limbs["right_leg"]
    assert (short["along_from"], short["points"]["E"]["centre"]) == ("stump", None)
    assert short["points"]["G"]["girth_mm"] == pytest.approx(whole["points"]["G"]["girth_mm"], abs=9)
