"""Each tool of the workbench, with mouse, pen, touch and keyboard. What is saved is checked by other code."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tomllib
from dicom_files import CENTRE, HEIGHTS, ball_slices, save
from playwright.sync_api import expect
from program import KIGATA, distance, grid, hounsfield, kigata, save_nifti, solid
from serving import until

BALL_ML = 4.5 * np.pi
ORANGE = "r > 240 && g > 130 && g < 170 && b < 60"
BONE_COLOURED = "r > b + 8"


@pytest.fixture
def patient(admin, bench):
    bench.sign_in(admin)
    return admin.patient()


@pytest.fixture
def ball(admin, patient, ball_ct):
    """A mesh of radius 15 mm, at (2, -3, 4)."""
    kigata("surface", ball_ct, "-o", "ball.stl")
    return admin.upload(patient, "ball.stl")


def last_saved(admin):
    """The last job, with its outputs downloaded."""
    job = admin.get(f"jobs/{admin.get('jobs')[0]['id']}")
    for output in job["outputs"]:
        admin.save(output, Path(output["name"]).name)
    return job


def test_ct_slices_follow_the_threshold_and_it_remeshes(server, admin, patient, bench):
    points, affine = grid(48)
    # To the patient's left, front and head. Each 200 HU more takes 1 mm off its radius.
    ct = save_nifti("ct.nii", hounsfield(12 - distance(points, (8, -8, 4))), affine)
    bench.open_tool(admin.upload(patient, ct), "ct")
    assert bench.fact("Volume") == pytest.approx(4 / 3 * np.pi * 1.2**3, abs=0.1)
    before = [bench.count_pixels(".picture canvas", ORANGE), bench.count_pixels(".viewer canvas", BONE_COLOURED)]
    middle = "const x = i / 4 % canvas.width / canvas.width, y = i / 4 / canvas.width / canvas.height; return"
    for plane, quarter in (
        ("Coronal", "x < 0.4 || y > 0.65"),
        ("Sagittal", "x > 0.6 || y > 0.65"),
        ("Axial", "x < 0.4 || y > 0.6"),
    ):
        bench.choose(plane)
        bench.settle()
        assert bench.count_pixels(".picture canvas", ORANGE) > 100
        assert bench.count_pixels(".picture canvas", f"{ORANGE} && (() => {{{middle} {quarter}}})()") == 0
    bench.look("ct")

    bench.enter("Threshold", 1026)
    bench.settle()
    assert bench.fact("Volume") == pytest.approx(4 / 3 * np.pi * 0.8**3, abs=0.1)
    assert bench.count_pixels(".picture canvas", ORANGE) / before[0] == pytest.approx(np.sqrt(51 / 131), abs=0.05)
    assert bench.count_pixels(".viewer canvas", BONE_COLOURED) / before[1] == pytest.approx(4 / 9, abs=0.03)
    bench.save("Save as STL")
    assert last_saved(admin)["outputs"][0]["name"] == "ct at 1026.stl"
    assert solid("ct at 1026.stl").volume == pytest.approx(4 / 3 * np.pi * 8**3, rel=0.02)
    bench.page.get_by_role("link", name="All files").click()
    until(lambda: len(server.stored()) == 2)


def test_another_series_of_a_study_can_be_chosen(admin, patient, bench):
    smaller = ball_slices(
        HEIGHTS[5:-5], depth=lambda points: 10 - distance(points, CENTRE), SeriesInstanceUID="1.2", SeriesNumber=2
    )
    study = shutil.make_archive("study", "zip", save(ball_slices() + smaller))
    bench.open_tool(admin.upload(patient, study), "ct")
    assert bench.fact("Volume") == pytest.approx(BALL_ML, abs=0.1)
    bench.page.get_by_label("Series").select_option(index=1)
    expect(bench.page.get_by_text("56 \u00d7 44 \u00d7 35")).to_be_visible()
    bench.save("Save as STL")
    assert last_saved(admin)["report"]["volume_ml"] == pytest.approx(4 / 3 * np.pi, abs=0.1)


def test_the_view_follows_fingers_and_keys(bench, ball):
    bench.open_tool(ball, "model")
    before = bench.count_pixels(".viewer canvas", BONE_COLOURED)
    for phase, reach in (("Start", 0.2), ("Move", 0.15), ("Move", 0.1)):
        bench.touch(phase, bench.spots([(-reach, 0), (reach, 0)], 1))
    bench.touch("End", [])
    bench.settle()
    assert bench.count_pixels(".viewer canvas", BONE_COLOURED) / before == pytest.approx(1 / 4, abs=0.01)
    bench.page.locator(".viewer canvas").press("+")
    bench.settle()
    assert bench.count_pixels(".viewer canvas", BONE_COLOURED) / before == pytest.approx(1.44 / 4, abs=0.01)


def test_lines_are_drawn_in_all_four_modes_and_kept_by_the_lattice(admin, bench, ball):
    bench.open_tool(ball, "lattice")
    bench.press("Front")
    for mode, y, device in (("Paint", -0.2, "pen"), ("Snap", -0.1, "touch"), ("Move", 0.15, "mouse")):
        bench.choose(mode)
        bench.stroke([(-0.15, y), (0.15, y)], device)
    bench.choose("Split")
    for key in ("Space", *["ArrowRight"] * 6, "Space"):
        bench.page.locator(".viewer canvas").press(key)
    bench.enter("Vertices", 150)
    bench.press("Rebuild")
    bench.settle()
    assert (bench.fact("Lines kept"), bench.fact("Mean error") < 0.05) == (4, True)
    bench.look("lattice")
    bench.choose("Error map")
    bench.settle()
    assert bench.count_pixels(".viewer canvas", "b > r + 40") > 10_000
    expect(bench.page.locator(".legend")).to_contain_text("0 mm")

    bench.save("Save lattice and STEP")
    features = last_saved(admin)["stages"][0]["features"]
    assert [feature["mode"] for feature in features] == ["paint", "snap", "move", "split"]
    for feature in features:
        points = np.array(feature["points"]) - (2, -3, 4)
        assert np.linalg.norm(points, axis=1) == pytest.approx(15, abs=0.15)
        assert (points[:, 1] < 0).all()
        assert (np.diff(points[:, 0]) > 0).all()
    assert len(kigata("info", "ball.lattice")["lattice"]["lines"]) == 4


def test_a_drawn_cut_parts_the_model_and_the_piece_moves(admin, bench, ball):
    bench.open_tool(ball, "cut")
    bench.press("Front")
    bench.choose("Loop")
    bench.stroke([(0.15 * np.cos(angle), 0.15 * np.sin(angle)) for angle in np.linspace(0, 6, 7)], "pen")
    expect(bench.page.get_by_label("Piece").locator("option")).to_have_count(2)
    bench.choose("Line")
    bench.stroke([(-0.45, -0.1), (0.45, -0.1)], "pen")
    bench.choose("Move")
    bench.stroke([(0, -0.2), (0, -0.3)], "touch")
    lift = bench.fact("Displacement")
    assert (bench.fact("Gap"), bench.fact("Overlap")) == (pytest.approx(lift, abs=0.1), 0)
    bench.look("cut")
    bench.save("Save plan")
    assert last_saved(admin)["report"]["move"]["displacement"] == pytest.approx([0, 0, lift], abs=0.1)
    # The cut is as far above the middle as the piece was lifted.
    cap = 15 - lift
    assert solid("piece-2.stl").volume == pytest.approx(np.pi * cap**2 * (15 - cap / 3), rel=0.02)
    assert solid("piece-1.stl").volume + solid("piece-2.stl").volume == pytest.approx(1000 * BALL_ML, rel=0.01)


def test_the_surface_follows_a_drag_and_undo_takes_it_back(admin, patient, bench, ball_ct):
    kigata("surface", ball_ct, "--triangles", 400, "-o", "small.stl")
    bench.open_tool(admin.upload(patient, "small.stl"), "sculpt")
    bench.press("Front")
    bench.page.get_by_label("Reach").press("End")
    bench.stroke([(0.27, 0), (0.45, 0)], "pen")
    pulled = bench.fact("Volume")
    assert bench.fact("Change in volume") > 0.5
    bench.look("sculpt")
    bench.stroke([(-0.27, 0), (-0.45, 0)], "touch")
    assert bench.fact("Edits") == 2
    for press, volume in (
        (lambda: bench.press("Undo"), pulled),
        (lambda: bench.page.keyboard.press("Control+z"), BALL_ML),
    ):
        press()
        bench.settle()
        assert bench.fact("Volume") == pytest.approx(volume, abs=0.2)
    bench.press("Redo")
    bench.save("Save cage and STL")
    last_saved(admin)
    low, high = solid("small sculpted.stl").bounds[:, 0] - 2
    assert (low, high > 19) == (pytest.approx(-15, abs=0.3), True)


def test_glasses_change_on_the_head_and_are_exported(admin, patient, bench):
    head = KIGATA.parents[1] / "data/head.nrrd"
    kigata("surface", head, "--iso=skin", "--keep-largest", "--fill-cavities", "--triangles", 30_000, "-o", "head.ply")
    bench.open_tool(admin.upload(patient, "head.ply"), "glasses")
    page, green = bench.page, "g > r + 40 && g > b + 40"
    expect(page.locator(".pairs input[type=range]")).to_have_count(8)
    assert bench.count_pixels(".viewer canvas", green) == 0
    page.get_by_label("Upper texture").select_option("plain")
    bench.enter("Upper colour", "#00c000")
    bench.settle()
    thin = bench.count_pixels(".viewer canvas", green)
    bench.enter("Upper rim width", 0.15)
    bench.settle()
    assert bench.count_pixels(".viewer canvas", green) > 1.2 * thin > 1000
    page.get_by_label("Lower material").select_option("metal")
    bench.enter("Tint", "#2020ff")
    bench.enter("Left sphere", -2.5)
    bench.settle()
    assert bench.count_pixels(".viewer canvas", "b > r + 40") > 3000
    bench.look("glasses")

    bench.save("Render and export")
    expect(page.locator(".gallery img").last).to_have_js_property("naturalWidth", 720)
    bench.look("glasses-export")
    last_saved(admin)
    design = tomllib.loads(Path("as-made.toml").read_text())
    assert (design["shape"]["upper_width"], design["lower"]["material"]) == (0.15, "metal")
    assert (design["left_lens"]["sphere"], design["right_lens"]["sphere"]) == (-2.5, 0)
    assert solid("frame.stl").volume > 5000
