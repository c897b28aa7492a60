import filecmp
from pathlib import Path

import nibabel
import numpy as np
import pytest
import trimesh
import vtk
from PIL import Image
from program import LPS_TO_RAS, distance, grid, hounsfield, kigata, refusal, save_nifti, solid


@pytest.mark.parametrize(("extension", "unit"), [("stl", 1), ("ply", 1), ("obj", 1), ("3mf", 1), ("glb", 1000)])
def test_other_programs_read_the_ball(ball_ct, extension, unit):
    report = kigata("surface", ball_ct, "-o", f"ball.{extension}")
    mesh = solid(f"ball.{extension}")
    assert np.abs(distance(mesh.vertices * unit, (2, -3, 4)) - 15).max() < 0.03
    assert (len(mesh.vertices), len(mesh.faces)) == (report["vertices"], report["triangles"])
    assert mesh.volume * unit**3 / 1000 == pytest.approx(report["volume_ml"], rel=1e-5)
    assert {"read", "extract", "write"} <= set(report["timings_ms"])


def test_ras(ball_ct):
    kigata("surface", ball_ct, "--ras", "-o", "ball.ply")
    assert solid("ball.ply").center_mass == pytest.approx((-2, 3, 4), abs=0.01)


def test_noise_with_ties_and_nans_survives_welding():
    voxels = np.random.default_rng(1).choice(np.array([-1, 0, 1, np.nan], dtype=np.float32), (30, 30, 30))
    report = kigata("surface", save_nifti("noise.nii", voxels, grid(30)[1]), "--iso=0", "-o", "noise.stl")
    assert len(solid("noise.stl").vertices) == report["vertices"]


def test_native_polygons(ball_ct):
    report = kigata("surface", ball_ct, "--polygons", "-o", "ball.ply")
    reader = vtk.vtkPLYReader()
    reader.SetFileName("ball.ply")
    reader.Update()
    polygons = reader.GetOutput().GetPolys()
    assert polygons.GetNumberOfCells() == report["polygons"] < report["triangles"]
    assert polygons.GetNumberOfConnectivityIds() == 4 * report["vertices"]


def test_real_holes_survive():
    points, affine = grid(60)
    depth = np.minimum(2 - np.abs(distance(points) - 22), np.hypot(points[..., 0], points[..., 1]) - 2.5)
    kigata("surface", save_nifti("shell.nii", hounsfield(depth), affine), "-o", "shell.stl")
    assert solid("shell.stl").euler_number == 0


@pytest.mark.parametrize("extension", ["stl", "ply", "obj"])
def test_neither_memory_nor_threads_change_a_byte(ball_ct, extension):
    kigata("surface", ball_ct, "--iso=226", "-o", f"whole.{extension}", "--threads", 1)
    kigata("surface", ball_ct, "--iso=226", "-o", f"slabs.{extension}", "--threads", 5, "--memory", "128K")
    if extension == "obj":  # Vertices and faces alternate, slab by slab.
        assert np.array_equal(solid("whole.obj").triangles, solid("slabs.obj").triangles)
    else:
        assert filecmp.cmp(f"whole.{extension}", f"slabs.{extension}", shallow=False)


@pytest.mark.parametrize("extension", ["stl", "ply", "obj"])
def test_a_smooth_surface_that_does_not_fit_streams_to_its_file(extension):
    x, y, z = np.mgrid[-8:8, -8:8, :600]
    rod = save_nifti("rod.nii.gz", hounsfield(5 + np.sin(z / 4) - np.hypot(x, y)), np.eye(4))
    command = ("surface", rod, "--iso=226", "--smooth", "volume", "--smooth-rounds", 6, "--ras")
    whole = kigata(*command, "-o", f"whole.{extension}")
    streamed = kigata(*command, "-o", f"streamed.{extension}", "--memory", "4M")
    assert np.array_equal(solid(f"whole.{extension}").triangles, solid(f"streamed.{extension}").triangles)
    assert streamed["volume_ml"] == pytest.approx(whole["volume_ml"], rel=1e-9)
    assert "too many to work on" in refusal(*command, "-o", "rod.glb", "--memory", "4M")


def test_mask_of_a_ball_keeps_its_volume():
    points, affine = grid(40)
    report = kigata("surface", save_nifti("mask.nii", np.uint8(distance(points) < 16), affine), "-o", "ball.stl")
    assert report["volume_ml"] == pytest.approx(4 / 3 * np.pi * 1.6**3, rel=0.005)
    kigata("surface", "mask.nii", "--smooth", "none", "-o", "steps.stl")
    assert distance(solid("ball.stl").vertices).std() < distance(solid("steps.stl").vertices).std() / 2


def test_labels_become_named_parts():
    points, affine = grid(30)
    labels = np.where(distance(points) < 12, np.where(points[..., 0] > 0, 3, 9), 0).astype(np.uint8)
    report = kigata("surface", save_nifti("labels.nii", labels, affine), "--label", "all", "-o", "parts.glb")
    assert set(trimesh.load("parts.glb").geometry) == {"label 3", "label 9"}
    for label in report["labels"]:
        assert label["volume_ml"] == pytest.approx((labels == label["value"]).sum() / 1000, rel=0.005)
    kigata("surface", "labels.nii", "--label", "all", "-o", "{label}.stl")
    assert solid("label_3.stl").center_mass[0] > 4
    kigata("surface", "labels.nii", "--label", "all", "-o", "both.stl")
    assert solid("both.stl").body_count == 2


def test_preview_shows_a_lit_ball(ball_ct):
    kigata("surface", ball_ct, "--preview", "ball.png", "--pixels", 200)
    picture = np.asarray(Image.open("ball.png").convert("L"))
    assert picture.shape == (200, 200)
    assert picture[70, 70] > picture[140, 140] > picture[5, 5]


def test_iso_that_finds_nothing_gives_the_range(ball_ct):
    assert "from -1000 to 1500" in refusal("surface", ball_ct, "--iso=4000", "-o", "ball.stl")
    assert not Path("ball.stl").exists()


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.Nifti1Pair])
def test_info_agrees_with_nibabel(kind):
    voxels = np.random.default_rng(2).integers(-500, 500, (5, 6, 7), dtype=np.int16)
    affine = np.array([[0, -2, 0, 9], [0.6, 0, 0.8, -4], [0.8, 0, -0.6, 70], [0, 0, 0, 1]])
    name = "a.hdr" if kind is nibabel.Nifti1Pair else "a.nii"
    kind(voxels, affine).to_filename(name)
    report = kigata("info", name, "--above=300")
    assert (report["dims"], report["min"], report["max"]) == ([5, 6, 7], voxels.min(), voxels.max())
    centroid = LPS_TO_RAS @ affine @ [*np.argwhere(voxels >= 300).mean(axis=0), 1]
    assert report["above"]["centroid"] == pytest.approx(centroid[:3], abs=1e-4)


@pytest.mark.parametrize("extension", ["nii", "nrrd", "mha", "vdb"])
def test_converted_volume_gives_the_same_surface(ball_ct, extension):
    kigata("convert", ball_ct, "-o", f"copy.{extension}")
    kigata("surface", f"copy.{extension}", "--iso=226", "-o", "ball.ply")
    assert np.abs(distance(solid("ball.ply").vertices, (2, -3, 4)) - 15).max() < 0.03


def test_truncated_grid_is_refused(ball_ct):
    kigata("convert", ball_ct, "-o", "ball.vdb")
    Path("ball.vdb").write_bytes(Path("ball.vdb").read_bytes()[:9000])
    assert "damaged" in refusal("info", "ball.vdb")
