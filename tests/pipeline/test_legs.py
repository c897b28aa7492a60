"""`measure` and `history` on a patient who stands, with their options."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import KIGATA, kigata, refusal, solid


@pytest.fixture(scope="module")
def scans(tmp_path_factory):
    """One simulated patient, whose left calf is swollen by 14 mm and later by 6."""
    folder = tmp_path_factory.mktemp("scans")
    for swelling in ("14", "6"):
        command = [KIGATA.with_name("make-body"), "simulated-scan", folder / f"{swelling}.ply", "2", swelling]
        subprocess.run(command, check=True)
    return folder


def true_volume(truth, side, low, high):
    """By trimesh's own sections, in ml."""
    heights = np.linspace(low, high, 21)
    areas = []
    for height in heights:
        loops = truth.section((0, 0, 1), (0, 0, height)).discrete
        x, y, _ = next(loop for loop in loops if (loop[0, 0] > 0) == (side == "left")).T
        areas.append(abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2)
    return np.trapezoid(areas, heights) / 1000


def test_one_command_gives_a_visit(scans):
    report = kigata("measure", scans / "14.ply", "-o", "new/visit", "--between", "150:550")
    truth = trimesh.load_mesh(scans / "14.truth.stl")
    for side, leg in report["legs"].items():
        assert leg["between"]["volume_ml"] == pytest.approx(true_volume(truth, side, 150, 550), rel=0.003)
        assert list(leg["points"]) == ["A", "Y", "B", "B1", "C", "D", "E", "F", "G"]
        assert leg["cone_volume_ml"] == pytest.approx(leg["volume_ml"], rel=0.015)
    assert (report["excess"]["leg"], report["warnings"]) == ("left", [])
    assert json.loads(Path("new/visit/sheet.json").read_text())["legs"] == report["legs"]
    assert Path("new/visit/sheet.pdf").read_bytes().startswith(b"%PDF")
    with open("new/visit/sheet.csv", encoding="utf-8-sig", newline="") as file:
        calf = next(row for row in csv.DictReader(file) if (row["side"], row["point"]) == ("right", "C"))
    assert float(calf["girth_mm"]) == report["legs"]["right"]["points"]["C"]["girth_mm"]
    assert kigata("compare", "new/visit/fit.ply", scans / "14.truth.stl")["from_first"]["mean_mm"] < 0.7


@pytest.mark.parametrize("subdivision", ["loop", "butterfly"])
def test_papers_method_with_landmarks(scans, subdivision):
    landmarks = scans / "14.landmarks.json"
    paper = kigata(
        "measure", scans / "14.ply", "--method=paper", "--subdivision", subdivision, "--landmarks", landmarks
    )
    default = kigata("measure", scans / "14.ply")
    calves = [report["legs"]["left"]["points"]["C"]["girth_mm"] for report in (paper, default)]
    assert calves[0] == pytest.approx(calves[1], abs=6)
    toe = np.array(paper["to_body"]) @ [*json.loads(landmarks.read_text())["landmarks"]["left_toe_3"], 1]
    assert paper["landmarks"]["left_toe_3"] == pytest.approx(toe[:3], abs=1)


def test_overrides(scans):
    hints = ["--unit=mm", "--up=z", "--floor=-10", "--at", "G=600", "--at", "left.C=0,0,300"]
    report = kigata("measure", scans / "14.ply", *hints)
    left, right = (report["legs"][side]["points"] for side in ("left", "right"))
    assert (left["C"]["height_mm"], left["C"]["rule"], right["G"]["height_mm"]) == (310, "chosen", 600)
    assert right["C"]["rule"] != "chosen"
    assert report["assumed"]["floor_source"] == "given"
    assert kigata("measure", scans / "14.ply", "--front=-y")["assumed"]["front"] == pytest.approx([0, -1, 0], abs=1e-3)
    assert "C=350" in refusal("measure", scans / "14.ply", "--at", "Q=1")


def test_own_template_without_parts_or_landmarks(scans):
    kigata("simplify", scans / "6.truth.stl", "--triangles", 6000, "-o", "own.stl")
    own, usual = (kigata("measure", scans / "14.ply", *options) for options in (["--template", "own.stl"], []))
    assert own["legs"]["left"]["volume_ml"] == pytest.approx(usual["legs"]["left"]["volume_ml"], rel=0.03)


def test_a_cropped_template_gives_no_false_waist(scans):
    usual = kigata("measure", scans / "14.ply")
    template = trimesh.load_mesh(KIGATA.parents[1] / "lib/kigata/legs.obj")
    top = template.bounds[1, 2]
    for name, share in (("hips.stl", 0.85), ("thighs.stl", 0.6)):
        template.update_faces(template.triangles[..., 2].max(axis=1) < share * top)
        template.export(name)
    assert "a template must reach the hips" in refusal("measure", scans / "14.ply", "--template", "thighs.stl")
    report = kigata("measure", scans / "14.ply", "--template", "hips.stl")
    assert report["trunk"]["K"] == usual["trunk"]["K"]
    assert report["trunk"]["T"]["girth_mm"] is None
    assert report["rises"]["sTv"]["length_mm"] is None
    assert report["legs"]["left"]["volume_ml"] == pytest.approx(usual["legs"]["left"]["volume_ml"], rel=0.005)


def test_history_compares_the_same_stretch(scans):
    before = kigata("measure", scans / "14.ply", "-o", "=first", "--date", "2026-01-05", "--between", "200:600")
    after = kigata("measure", scans / "6.ply", "-o", "second", "--date", "2026-04-01", "--between", "200:600")
    report = kigata("history", "second", "=first", "-o", "chart.svg", "--between", "200:600")
    (a1, u1), (a2, u2) = ((visit["left_ml"], visit["right_ml"]) for visit in report["visits"])
    # The stance is the same, so the first visit's heights name the same stretch in both.
    own = [leg["between"]["ml"] for visit in (before, after) for leg in visit["limbs"].values()]
    assert [a1, u1, a2, u2] == pytest.approx(own, rel=0.005)
    assert (report["compared_by"], report["places"], report["from_mm"], report["to_mm"]) == (
        "anatomy",
        "height",
        200,
        600,
    )
    assert report["affected"] == "left"
    assert report["visits"][1]["excess_ml"] == pytest.approx(a2 - u2, abs=0.05)
    assert report["visits"][1]["relative_change_percent"] == pytest.approx(100 * (a2 * u1 / (u2 * a1) - 1), abs=0.01)
    assert '"\'=first"' in Path("chart.csv").read_text()
    assert kigata("history", "second", "--affected", "both", "-o", "one.png")["visits"][0]["excess_ml"] is None
    assert "not measured all the way" in refusal("history", "second", "--between", "200:1400")
    shutil.rmtree("second")
    assert "second" in refusal("history", "=first", "second")


def test_section_measures_and_cuts_any_mesh():
    trimesh.creation.annulus(10, 20, 100, sections=256).export("tube.stl")
    report = kigata("section", "tube.stl", "--z", -20, "--z", 30, "-o", "{label}.stl")
    outer, inner = report["sections"][0]["loops"]
    assert (outer["girth_mm"], inner["area_mm2"]) == pytest.approx((40 * np.pi, 100 * np.pi), rel=2e-4)
    assert report["slabs"][0]["volume_ml"] == pytest.approx(solid("piece_2.stl").volume / 1000, rel=1e-4)
    (picked,) = kigata("section", "tube.stl", "--plane", "0,0,0,0,1,1", "--near", "9,0,0")["sections"][0]["loops"]
    assert picked["area_mm2"] == pytest.approx(100 * np.pi * 2**0.5, rel=2e-4)
