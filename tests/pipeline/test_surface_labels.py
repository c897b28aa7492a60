"""Masks and labels: no terraces on thick slices, and one wall between labels that touch."""

import filecmp

import nibabel
import numpy as np
import pytest
import trimesh
from program import distance, grid, kigata, save_nifti, shared_data, solid
from scipy import ndimage

SEMI_AXES = np.array([28, 21, 24])


def voxel_centres(steps, side=70):
    """A grid round the origin whose axes are the columns of `steps`, and its matrix."""
    shape = np.ceil(side / np.linalg.norm(steps, axis=0)).astype(int)
    affine = np.eye(4)
    affine[:3, :3] = steps
    affine[:3, 3] = steps @ (0.31 - shape / 2)
    return np.moveaxis(np.indices(shape), 0, -1) @ steps.T + affine[:3, 3], affine


def in_ellipsoid(points):
    return distance(points / SEMI_AXES) < 1


def mean_normal_error(mesh, true_normals):
    cosines = (mesh.face_normals * true_normals).sum(axis=1) / distance(true_normals)
    return np.average(np.degrees(np.arccos(cosines.clip(-1, 1))), weights=mesh.area_faces)


def ellipsoid_normal_error(path):
    mesh = solid(path)
    return mean_normal_error(mesh, mesh.triangles_center / SEMI_AXES**2)


@pytest.mark.parametrize(
    "steps",
    [
        np.diag([0.7, 0.7, 4]),
        np.diag([-4, 0.7, 0.7]),
        np.diag([0.7, 4, -0.7]),
        np.array([[0.7, 0, 0], [0, 0.7, 1.2], [0, 0, 3.8]]),
    ],
    ids=["axial", "sagittal", "coronal", "tilted"],
)
def test_mask_on_thick_slices_has_no_terraces(steps):
    points, affine = voxel_centres(steps)
    mask = in_ellipsoid(points)
    report = kigata("surface", save_nifti("mask.nii", np.uint8(mask), affine), "-o", "smooth.stl")
    assert ellipsoid_normal_error("smooth.stl") < 3
    assert report["volume_ml"] == pytest.approx(mask.sum() * abs(np.linalg.det(steps)) / 1000, rel=1e-3)
    kigata("surface", "mask.nii", "--smooth", "none", "-o", "steps.stl")
    assert ellipsoid_normal_error("steps.stl") > 10


def test_grey_values_on_thick_slices_lose_their_terraces_only_when_asked():
    points, affine = voxel_centres(np.diag([0.7, 0.7, 4]))
    share = np.mean([in_ellipsoid(points + np.array([0, 0, z])) for z in np.linspace(-1.8, 1.8, 10)], axis=0)
    save_nifti("ct.nii", np.int16(1000 * share), affine)
    plain = kigata("surface", "ct.nii", "--iso=450", "-o", "plain.stl")
    smooth = kigata("surface", "ct.nii", "--iso=450", "--smooth", "volume", "-o", "smooth.stl")
    assert ellipsoid_normal_error("smooth.stl") < 3.5 < ellipsoid_normal_error("plain.stl")
    assert smooth["volume_ml"] == pytest.approx(plain["volume_ml"], rel=1e-3)


def test_small_things_on_thick_slices_keep_their_volume():
    points, affine = voxel_centres(np.diag([0.7, 0.7, 4]), side=40)
    labels = np.zeros(points.shape[:3], np.uint8)
    labels[5:50, 8:13, 4] = 1  # A vessel that runs within one slice.
    labels[30:33, 30:33, 1:9] = 2  # And one that runs across them.
    labels[10:22, 35:47, 0] = 3  # A plate in the first slice.
    report = kigata("surface", save_nifti("labels.nii", labels, affine), "-o", "small.stl")
    assert solid("small.stl").body_count == 3
    for label in report["labels"]:
        assert label["volume_ml"] == pytest.approx((labels == label["value"]).sum() * 0.00196, rel=0.05)


def test_ball_on_five_millimetre_slices():
    kigata("surface", shared_data("faults/thick_slices/ball_mask_5mm.nii.gz"), "-o", "ball.stl")
    ball = solid("ball.stl")
    assert mean_normal_error(ball, ball.triangles_center - ball.center_mass) < 3
    assert distance(ball.vertices, ball.center_mass).mean() == pytest.approx(30, abs=0.15)


def winding_numbers(mesh, points):
    """By the solid angle of Van Oosterom and Strackee."""
    a, b, c = np.moveaxis(mesh.triangles[None] - points[:, None, None], 2, 0)
    la, lb, lc = distance(a), distance(b), distance(c)
    below = la * lb * lc + (a * b).sum(-1) * lc + (b * c).sum(-1) * la + (c * a).sum(-1) * lb
    return np.arctan2((a * np.cross(b, c)).sum(-1), below).sum(axis=1) / (2 * np.pi)


def assert_parts_fill_the_ball_once(path):
    """Probes just off each side of the parts' triangles, where an overlap or a gap would be."""
    parts = list(trimesh.load(path, process=False).geometry.values())
    assert len(parts) == 4
    probes = []
    for part in parts:
        part.apply_scale(1000)
        assert part.is_watertight
        inner = np.flatnonzero(distance(part.triangles_center) < 9)
        chosen = inner[:: len(inner) // 20 + 1]
        probes += [part.triangles_center[chosen] + side * part.face_normals[chosen] for side in (-0.002, 0.002)]
    assert sum(winding_numbers(part, np.vstack(probes)) for part in parts) == pytest.approx(1, abs=0.01)


def four_labels_in_a_ball(steps=(1, 1, 1)):
    points, affine = voxel_centres(np.diag(steps), side=30)
    centres = [(4, 1, 3), (-5, 2, 1), (1, -5, -1), (0, 3, -5)]
    nearest = np.argmin([distance(points, centre) for centre in centres], axis=0)
    return save_nifti("labels.nii", np.uint8((1 + nearest) * (distance(points) < 12)), affine)


@pytest.mark.parametrize("steps", [(1, 1, 1), (1, -1, 3)])
@pytest.mark.parametrize("options", [(), ("--smooth", "none"), ("--triangles", 600), ("--error", 0.2)])
def test_touching_labels_neither_overlap_nor_gape(steps, options):
    report = kigata("surface", four_labels_in_a_ball(steps), *options, "-o", "parts.glb")
    assert not report["warnings"]
    assert report["triangles"] <= {"--triangles": 600, "--error": 3000}.get(options[0] if options else "", np.inf)
    assert_parts_fill_the_ball_once("parts.glb")
    kigata("convert", "parts.glb", "-o", "parts.stl")
    assert solid("parts.stl").body_count == 4
    assert kigata("info", "parts.stl", "--crossings")["crossing_triangles"] == 0


@pytest.mark.parametrize("command", [("simplify", "--triangles", 600), ("smooth",)])
def test_walls_in_a_file_stay_shared(command):
    kigata("surface", four_labels_in_a_ball(), "--smooth", "none", "-o", "steps.glb")
    kigata(command[0], "steps.glb", *command[1:], "-o", "parts.glb")
    assert_parts_fill_the_ball_once("parts.glb")


@pytest.mark.parametrize("options", [("--smooth", "none"), (), ("--triangles", 1)])
def test_any_labels_give_closed_manifolds(options):
    labels = np.random.default_rng(3).integers(0, 5, (9, 8, 19), dtype=np.uint8)
    save_nifti("noise.nii", labels, grid(9)[1])
    kigata("surface", "noise.nii", "--label", "all", *options, "-o", "all.stl", "--threads", 1)
    kigata("surface", "noise.nii", "--label", "all", *options, "-o", "again.stl", "--threads", 3)
    solid("all.stl")
    assert filecmp.cmp("all.stl", "again.stl", shallow=False)


def test_model_labelled_organs_keep_their_volumes():
    path = shared_data("faults/totalseg_labels/total.nii.gz")
    report = kigata("surface", path, "-o", "organs.stl")
    solid("organs.stl")
    counts = np.bincount(np.asarray(nibabel.load(path).dataobj).ravel())
    assert len(report["labels"]) == 61
    for label in report["labels"]:
        if counts[label["value"]] > 200:
            assert label["volume_ml"] == pytest.approx(counts[label["value"]] * 0.027, rel=0.01)


def test_no_crossings_holds_for_smoothing_too():
    crop = shared_data("faults/smooth_crossings/crop.nii.gz")
    kigata("surface", crop, "--iso=226", "--smooth", "volume", "--triangles", 4000, "--no-crossings", "-o", "o.stl")
    assert kigata("info", "o.stl", "--crossings")["crossing_triangles"] == 0


def tangled_labels(blur):
    """Six labels that meet in every way."""
    noise = np.random.default_rng(5).normal(size=(6, 14, 13, 12))
    labels = np.argmax(ndimage.gaussian_filter(noise, (0, blur, blur, blur)), axis=0)
    return save_nifti("tangle.nii", labels.astype(np.uint8), grid(14)[1])


@pytest.mark.parametrize("blur", [0, 1])
@pytest.mark.parametrize("options", [("--smooth", "none"), (), ("--triangles", 1, "--no-crossings")])
def test_tangled_labels_have_no_crossings(blur, options):
    kigata("surface", tangled_labels(blur), "--label", "all", *options, "-o", "all.stl")
    solid("all.stl")
    assert kigata("info", "all.stl", "--crossings")["crossing_triangles"] == 0


@pytest.mark.parametrize("options", [(), ("--triangles", 60000, "--no-crossings")])
def test_model_labelled_organs_have_no_crossings(options):
    kigata("surface", shared_data("faults/totalseg_labels/total.nii.gz"), *options, "-o", "organs.ply")
    assert kigata("info", "organs.ply", "--crossings")["crossing_triangles"] == 0
