from pathlib import Path

import numpy as np
import pytest
import trimesh
from program import distance, grid, hounsfield, kigata, refusal, save_nifti, shared_data, solid


@pytest.fixture
def cluttered_ct():
    """A ball with a cavity, a speck, and a table."""
    points, affine = grid(64)
    ball = np.minimum(20 - distance(points), distance(points, (5, 0, 0)) - 6)
    depth = np.maximum.reduce([ball, 1.5 - distance(points, (25, 0, 0)), 1 - np.abs(points[..., 1] - 27)])
    return save_nifti("ct.nii", hounsfield(depth), affine)


@pytest.fixture
def _shapes():
    trimesh.creation.box((20, 20, 20)).export("box.stl")
    trimesh.creation.icosphere(4, 6).export("ball.ply")


def test_one_command_makes_a_printable_model(cluttered_ct):
    kigata("surface", cluttered_ct, "--keep-largest", "--fill-cavities", "--triangles", 800, "-o", "print.stl")
    mesh = solid("print.stl")
    assert (len(mesh.faces), mesh.body_count) == (800, 1)
    assert mesh.volume == pytest.approx(4 / 3 * np.pi * 20**3, rel=0.005)


def test_stages_do_what_the_options_of_surface_do(cluttered_ct):
    options = ["--crop=-30,-30,-9:3,22,30", "--drop-below", 0.1]
    kigata("surface", cluttered_ct, *options, "-o", "direct.ply")
    assert kigata("surface", cluttered_ct, "-o", "raw.stl")["triangles"] == len(solid("raw.stl").faces)
    kigata("clean", "raw.stl", *options, "-o", "staged.ply")
    assert solid("direct.ply").bounds == pytest.approx(np.array([[-20, -20, -9], [3, 20, 20]]), abs=0.05)
    assert solid("direct.ply").volume == pytest.approx(solid("staged.ply").volume, rel=1e-4)


def test_smoothing_keeps_the_volume():
    rough = trimesh.creation.icosphere(4, 10)
    rough.vertices *= np.random.default_rng(1).normal(1, 0.01, (len(rough.vertices), 1))
    rough.export("rough.stl")
    kigata("smooth", "rough.stl", "-o", "smooth.stl")
    assert solid("smooth.stl").volume == pytest.approx(rough.volume, rel=1e-4)
    assert distance(solid("smooth.stl").vertices).std() < 0.03


@pytest.mark.usefixtures("_shapes")
@pytest.mark.parametrize(
    ("command", "volume"),
    [
        ("offset box.stl --distance=-2", 16**3),
        ("hollow box.stl --wall 3", 20**3 - 14**3),
        ("subtract box.stl ball.ply", 20**3 - 288 * np.pi),
        ("unite box.stl ball.ply", 20**3),
        ("intersect box.stl ball.ply", trimesh.creation.icosphere(4, 6).volume),
        ("close box.stl --gap 2", 20**3),
        ("thicken box.stl --wall 2", 20**3),
        ("repair box.stl", 20**3),
    ],
)
def test_level_set_commands(command, volume):
    kigata(*command.split(), "--voxel", 0.45, "-o", "out.stl")
    assert solid("out.stl").volume == pytest.approx(volume, rel=0.005)


@pytest.mark.usefixtures("_shapes")
def test_booleans_of_sound_meshes_are_exact_and_others_say_why_not():
    ball = trimesh.creation.icosphere(4, 6).apply_translation((10, 0, 0))
    ball.export("side.stl")
    for command, volume in (("unite", 8000 + ball.volume / 2), ("subtract", 8000 - ball.volume / 2)):
        assert kigata(command, "box.stl", "side.stl", "-o", "out.stl")["method"] == "exact"
        assert solid("out.stl").volume == pytest.approx(volume, rel=1e-6)
    assert "nothing is left" in refusal("subtract", "box.stl", "box.stl", "-o", "none.stl")

    trimesh.util.concatenate(ball, ball.copy().apply_translation((0, 3, 0))).export("crossed.stl")
    report = kigata("intersect", "box.stl", "crossed.stl", "-o", "out.stl")
    assert (report["method"], report["resampled_because"]) == ("level set", "the second mesh crosses itself")
    assert solid("out.stl").bounds == pytest.approx(np.array([[4, -6, -6], [10, 9, 6]]), abs=0.05)


@pytest.mark.usefixtures("_shapes")
def test_mesh_survives_as_an_openvdb_level_set():
    kigata("convert", "ball.ply", "-o", "ball.vdb")
    kigata("surface", "ball.vdb", "-o", "back.ply")
    assert kigata("compare", "ball.ply", "back.ply")["max_mm"] < 0.01


@pytest.mark.usefixtures("_shapes")
def test_compare_reports_and_colours_the_distance():
    trimesh.creation.icosphere(4, 6).apply_translation((0, 0, 1)).export("moved.obj")
    report = kigata("compare", "ball.ply", "moved.obj", "-o", "error.ply", "--preview", "error.png", "--pixels", 100)
    assert (report["mean_mm"], report["rms_mm"], report["max_mm"]) == pytest.approx((0.5, 3**-0.5, 1), abs=0.01)
    assert report["max_percent"] == pytest.approx(100 / (12 * 3**0.5), rel=0.01)
    coloured = trimesh.load_mesh("error.ply", process=False)
    red = coloured.visual.vertex_colors[:, 0]
    assert red[np.abs(coloured.vertices[:, 2]) > 5].min() > red[np.abs(coloured.vertices[:, 2] - 0.5) < 0.3].max()
    assert Path("error.png").exists()
    assert "missing.stl" in refusal("compare", "ball.ply", "missing.stl")


def test_real_head_becomes_a_printable_model():
    ct = shared_data("volumes/head_mandible_ct.nii.gz")
    kigata("surface", ct, "--keep-largest", "--fill-cavities", "--triangles", 200000, "--no-crossings", "-o", "a.stl")
    assert (len(solid("a.stl").faces), solid("a.stl").body_count) == (200000, 1)
    assert kigata("info", "a.stl", "--crossings")["crossing_triangles"] == 0


def test_whole_job_runs_where_its_raw_mesh_would_not_fit():
    points, affine = grid(200)
    x, y, z = np.moveaxis(points, -1, 0)
    ripples = 2 * np.sin(x / 5) * np.sin(y / 4) * np.sin(z / 6)
    cup = np.minimum(2.5 - np.abs(distance(points) + ripples - 90), 70 - z)
    ct = save_nifti("ct.nii", hounsfield(cup), affine)
    steps = (ct, "--iso=bone", "--smooth", "volume", "--keep-largest", "--fill-cavities", "--memory", "40M")
    assert "--memory" in refusal("surface", *steps, "-o", "whole.glb")
    assert "--memory" in refusal("surface", *steps, "--triangles", 400000, "-o", "many.stl")
    whole = kigata("surface", *steps, "-o", "whole.ply")
    kigata("surface", *steps, "--triangles", 20000, "--no-crossings", "-o", "small.stl")
    small = solid("small.stl")
    assert (len(small.faces), small.body_count) == (20000, 1)
    assert small.volume / 1000 == pytest.approx(whole["volume_ml"], rel=0.002)
    assert kigata("info", "small.stl", "--crossings")["crossing_triangles"] == 0


@pytest.mark.parametrize("smoothing", ["volume", "paper"])
def test_no_crossings_needs_no_simplifying(smoothing):
    crop = shared_data("faults/smooth_crossings/crop.nii.gz")
    kigata("surface", crop, "--iso=226", "--smooth", smoothing, "--no-crossings", "-o", "o.stl")
    assert kigata("info", "o.stl", "--crossings")["crossing_triangles"] == 0
