"""The options of `surface` that choose anatomy in a CT: a range, a label's region, thin bone, no table, metal."""

import filecmp

import nibabel
import numpy as np
import pytest
from program import distance, grid, hounsfield, kigata, refusal, save_nifti, shared_data, solid
from scipy import ndimage
from scipy.spatial.transform import Rotation


def scanned(tissue, side, step=1.0, noise=0):
    """A CT of `tissue(points)`, with each voxel the mean of 27 samples."""
    points, affine = grid(side, step)
    offsets = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) * step / 3
    voxels = np.mean([tissue(points + offset) for offset in offsets], axis=0)
    voxels += np.random.default_rng(5).normal(0, noise, voxels.shape)
    return save_nifti("ct.nii", voxels.round().astype(np.int16), affine)


def test_range_gives_a_shell_with_both_faces_in_place():
    points, affine = grid(40)
    save_nifti("ct.nii", hounsfield(15 - distance(points)), affine)
    report = kigata("surface", "ct.nii", "--iso=-174:426", "-o", "shell.stl")
    radii = distance(solid("shell.stl").vertices)
    assert np.minimum(abs(radii - 14), abs(radii - 17)).max() < 0.03
    assert report["volume_ml"] == pytest.approx(4 / 3 * np.pi * (1.7**3 - 1.4**3), rel=0.005)
    assert (report["iso"], report["iso_high"]) == (-174, 426)
    kigata("surface", "ct.nii", "--iso=-174:426", "-o", "slabs.stl", "--memory", "512K")
    assert filecmp.cmp("shell.stl", "slabs.stl", shallow=False)


def test_bad_ranges_are_refused(ball_ct):
    assert "LOW:HIGH" in refusal("surface", ball_ct, "--iso=500:200", "-o", "o.stl")
    assert "no voxel has a value from 2000 to 3000" in refusal("surface", ball_ct, "--iso=2000:3000", "-o", "o.stl")


def two_bones(points):
    """Balls of radius 12 with marrow in a cortex, 2 mm apart. The first's cortex has a hole."""
    first, second = distance(points, (-8, 0, 0)), distance(points, (18, 0, 0))
    has_cortex = ((abs(first - 11) < 1) & (distance(points, (-8, 0, 11)) > 2.5)) | (abs(second - 11) < 1)
    return np.where(has_cortex, 1000.0, 0.0)


def coarse_labels(step, turn, shift=(0.5, -0.4, 0.3)):
    points, affine = grid(int(80 / step), step)
    rotation = Rotation.from_euler("xyz", turn, degrees=True).as_matrix() @ np.diag([1, -1, 1])
    affine[:3] = rotation @ affine[:3]
    points = points @ rotation.T - shift
    labels = (distance(points, (-8, 0, 0)) < 12) + 2 * (distance(points, (18, 0, 0)) < 12)
    return save_nifti("labels.nii", np.uint8(labels), affine)


@pytest.mark.parametrize(("step", "turn"), [(0.8, (0, 0, 0)), (3.0, (0, 0, 0)), (3.0, (20, 35, 50))])
def test_within_gives_one_solid_bone_as_precise_as_the_ct(step, turn):
    ct = scanned(two_bones, 56, 0.8, noise=15)
    report = kigata("surface", ct, "--iso=500", "--within", f"{coarse_labels(step, turn)}:1", "-o", "bone.stl")
    bone = solid("bone.stl")
    assert not report["warnings"]
    assert (bone.body_count, bone.euler_number) == (1, 2)
    errors = abs(distance(bone.vertices, (-8, 0, 0)) - 12)
    assert errors[distance(bone.vertices, (-8, 0, 12)) > 5].max() < 0.3
    assert errors.mean() < 0.08
    assert report["volume_ml"] == pytest.approx(4 / 3 * np.pi * 1.2**3, rel=0.02)


def test_within_in_ras_and_by_the_label_option():
    ct = scanned(two_bones, 56, 0.8)
    kigata("surface", ct, "--iso=500", "--within", coarse_labels(2.0, (0, 0, 0)), "--label", 1, "--ras", "-o", "o.ply")
    assert solid("o.ply").center_mass == pytest.approx((8, 0, 0), abs=0.1)


def test_within_says_when_the_labels_do_not_suit_the_ct():
    ct = scanned(two_bones, 40)
    labels = coarse_labels(3.0, (0, 0, 0))
    assert "labels.nii: it has no label 'femur'" in refusal("surface", ct, "--within", f"{labels}:femur", "-o", "o.stl")
    assert "lies in the scan" in kigata("surface", ct, "--iso=500", "--within", labels, "-o", "o.stl")["warnings"][0]
    report = kigata("surface", ct, "--iso=2000", "--within", f"{labels}:1", "-o", "o.stl")
    assert "The rest is the label's own" in report["warnings"][0]
    elsewhere = grid(10)[1]
    elsewhere[2, 3] += 300
    far = save_nifti("far.nii", np.uint8(distance(grid(10)[0]) < 4), elsewhere)
    assert "do not overlap" in refusal("surface", ct, "--iso=500", "--within", far, "-o", "o.stl")


@pytest.mark.parametrize("normal", [(0.1, 0.2, 1), (1, 0.9, 0.1), (1, -1.1, 0.9)])
def test_thin_bone_makes_a_faint_plate_one_sheet(normal):
    normal = np.array(normal) / np.linalg.norm(normal)
    points, affine = grid(30)
    plate = 30 + 250 * np.exp(-((points @ normal) ** 2) / (2 * 0.5**2))
    ct = save_nifti("ct.nii", np.int16(plate + np.random.default_rng(6).normal(0, 8, plate.shape)), affine)
    kigata("surface", ct, "--iso=226", "-o", "specks.stl")
    assert solid("specks.stl").euler_number != 2
    kigata("surface", ct, "--iso=226", "--thin-bone", "-o", "sheet.stl")
    sheet = solid("sheet.stl")
    assert (sheet.body_count, sheet.euler_number) == (1, 2)
    assert abs(sheet.vertices @ normal)[abs(sheet.vertices).max(axis=1) < 12].max() < 1.2


def test_thin_bone_leaves_thick_bone_skin_and_vessels_alone():
    def head(points):
        vessel = (np.hypot(points[..., 1], points[..., 2]) < 1.5) & (points[..., 0] > 0)
        soft = np.where(distance(points) < 21, np.where(vessel, 170, 40), -1000)
        return np.where(abs(points @ Rotation.from_euler("xz", (0.4, 0.7)).as_matrix()).max(axis=-1) < 8, 1200, soft)

    ct = scanned(head, 48, noise=20)
    plain = kigata("surface", ct, "-o", "plain.stl")
    assert kigata("surface", ct, "--thin-bone", "-o", "o.stl")["volume_ml"] == pytest.approx(plain["volume_ml"], 1e-3)


def test_thin_bone_does_not_take_the_scalp_on_thick_slices():
    points, affine = grid(110, 0.8)
    radii = [distance(points[:, :, 4::8] + np.array([0, 0, z])) for z in np.linspace(-3, 3, 9)]
    voxels = np.mean([np.select([r < 30, r < 36, r < 41], [30, 1100, 40], -1000) for r in radii], axis=0)
    ct = save_nifti("ct.nii", np.int16(voxels), affine @ np.diag([1, 1, 8, 1]))
    plain = kigata("surface", ct, "-o", "plain.stl")
    assert kigata("surface", ct, "--thin-bone", "-o", "o.stl")["volume_ml"] == pytest.approx(plain["volume_ml"], 0.01)


def test_thin_bone_closes_a_wall_between_air_and_fat():
    def sinus(points):
        has_wall = (distance(points) < 14.5) & (distance(points, (0, 3, 12)) > 5)
        return np.where(distance(points) < 12, -1000, np.where(has_wall, 900, -90))

    ct = scanned(sinus, 40)
    kigata("surface", ct, "-o", "open.stl")
    kigata("surface", ct, "--thin-bone", "-o", "closed.stl")
    assert (solid("open.stl").body_count, solid("closed.stl").body_count) == (1, 2)


def test_thin_bone_closes_the_floors_of_real_orbits():
    """From the middle of each orbit, every line straight down must meet bone before the sinus's air."""
    ct = shared_data("volumes/head_mandible_ct.nii.gz")
    open_shares = []
    for options in ((), ("--thin-bone",)):
        kigata("surface", ct, *options, "-o", "skull.ply")
        kigata("convert", "skull.ply", "--like", ct, "-o", "skull.nii")
        bone = np.asarray(nibabel.load("skull.nii").dataobj)[np.r_[92:106, 158:170], 62:80, 60:76]
        open_shares.append(1 - bone.any(axis=2).mean())
    assert open_shares[0] > 0.3
    assert open_shares[1] == 0


def test_thin_bone_needs_a_threshold_for_bone(ball_ct):
    assert "above soft tissue" in refusal("surface", ball_ct, "--iso=skin", "--thin-bone", "-o", "o.stl")
    assert "not a range" in refusal("surface", ball_ct, "--iso=200:900", "--thin-bone", "-o", "o.stl")


def limb_on_a_table(pin=False):
    points, affine = grid(64, 2.0)
    radius = np.hypot(points[..., 0], points[..., 1])
    voxels = np.select([radius < 10, radius < 40, abs(points[..., 1] - 50) < 2], [900, 40, 300], -1000.0)
    voxels = ndimage.gaussian_filter(voxels, 0.5)
    if pin:
        voxels[distance(points, (6, -20, 14)) < 5] = 3071
    return save_nifti("ct.nii", np.int16(voxels), affine)


@pytest.mark.parametrize("iso", ["skin", "-500"])
def test_no_table_leaves_the_skin_where_it_was(iso):
    kigata("surface", limb_on_a_table(), f"--iso={iso}", "-o", "both.stl")
    report = kigata("surface", "ct.nii", f"--iso={iso}", "--no-table", "-o", "limb.stl")
    both = solid("both.stl").vertices
    assert not report["warnings"]
    assert both[:, 1].max() > 50
    assert np.array_equal(solid("limb.stl").vertices, both[both[:, 1] < 45])


@pytest.mark.parametrize("options", [(), ("--iso=300", "--memory", "1M"), ("--keep-largest", "--ras")])
def test_metal_is_reported_in_lps(options):
    report = kigata("surface", limb_on_a_table(pin=True), *options, "-o", "o.stl")
    assert "metal" in report["warnings"][0]
    assert report["metal"][0]["centre"] == pytest.approx((6, -20, 14), abs=1)


def test_bright_mr_is_not_taken_for_metal():
    points, affine = grid(30)
    mr = save_nifti("mr.nii", np.int16(np.clip(6000 - 400 * distance(points), 0, None)), affine)
    assert not kigata("surface", mr, "--iso=1000", "-o", "o.stl")["warnings"]
