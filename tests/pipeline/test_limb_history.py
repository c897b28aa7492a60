"""`history` compares the same stretch of a limb, whatever the pose."""

import csv
from pathlib import Path

import pytest
from patients import simulated
from program import kigata, refusal


def visit_of(case, seed, month, *options, folder="."):
    visit = Path(folder, f"{case}_{seed}")
    kigata("measure", simulated(case, seed, folder), "-o", visit, f"--date=2026-{month:02}-01", *options)
    return visit


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return visit_of("standing", 2, 1, "--patient=A-1", folder=tmp_path_factory.mktemp("first"))


@pytest.mark.parametrize("stance", ["astride", "knees_bent", "lying", "lying_heels_raised"])
def test_a_change_of_stance_is_no_change_of_volume(first, stance):
    report = kigata("history", first, visit_of(stance, 2, 2))
    assert (report["compared_by"], report["of"], report["warnings"]) == ("anatomy", "legs", [])
    assert report["to_mm"] - report["from_mm"] > 450
    for side in ("left", "right"):
        assert abs(report["visits"][1][f"{side}_change_percent"]) < 1


def test_a_seated_patient_with_pointed_feet_is_the_same_person(first):
    report = kigata("history", first, visit_of("seated_feet_forward", 2, 2))
    assert report["warnings"] == []
    for side in ("left", "right"):
        assert abs(report["visits"][1][f"{side}_change_percent"]) < 1


def test_it_shows_where_a_leg_has_swollen(first):
    report = kigata("history", first, visit_of("pillar_ankle", 2, 2), "-o", "chart.svg")
    left, right = report["stretches"]
    assert left["largest_girth_change_mm"] > 100
    assert left["at_mm"] < 220
    assert abs(right["largest_girth_change_mm"]) < 15
    changes = report["changes"][1]["left"]
    assert {"place_mm": left["at_mm"], "girth_change_mm": left["largest_girth_change_mm"]} in changes
    assert report["warnings"] == []
    with open("chart.csv", encoding="utf-8-sig", newline="") as file:
        assert [float(row["left_ml"]) for row in csv.DictReader(file)] == [v["left_ml"] for v in report["visits"]]


def test_two_people_are_warned_of(first):
    (warning,) = kigata("history", first, visit_of("tall", 3, 2))["warnings"]
    assert "seem not to be of one person" in warning
    (warning,) = kigata("history", first, visit_of("standing", 2, 2, "--patient=B-2"))["warnings"]
    assert "one is of 'A-1' and the other of 'B-2'" in warning


def test_an_arm_is_followed_too(first):
    cases = ("arm_hanging", "arm_raised", "arm_swollen")
    visits = [visit_of(case, 2, month, "--limb=left_arm") for month, case in enumerate(cases, 1)]
    report = kigata("history", *visits, "-o", "chart.pdf")
    assert (report["of"], report["places"], report["warnings"]) == ("arms", "along", [])
    _, raised, swollen = report["visits"]
    assert abs(raised["left_change_percent"]) < 1
    assert swollen["left_change_percent"] > 10
    assert (swollen["right_ml"], swollen["excess_ml"]) == (None, None)
    assert "no limb was measured in all of these visits" in refusal("history", first, visits[0])
