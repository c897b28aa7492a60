"""`kigata segment`: the body, metal, the labels' files and the preview. test_bones.py has the bones themselves."""

import itertools
from pathlib import Path

import nibabel
import numpy as np
import pytest
import SimpleITK
from PIL import Image
from program import distance, kigata, refusal, save_nifti, shared_data, solid
from scipy import ndimage


def scene(size, step):
    """The LPS positions of a grid's voxels round the origin, and its matrix."""
    shape = np.round(np.divide(size, step)).astype(int)
    affine = np.diag([*step, 1.0])
    affine[:3, 3] = (0.3 - shape / 2) * step
    return np.moveaxis(np.indices(shape), 0, -1) * step + affine[:3, 3], affine


def scanned(values, step, noise=15):
    blurred = ndimage.gaussian_filter(values.astype(float), np.divide(0.5, step))
    return (blurred + np.random.default_rng(1).normal(0, noise, values.shape)).round().astype(np.int16)


def labels_in(path):
    return np.asarray(nibabel.load(path).dataobj)


def legs_on_table(step, table_hounsfield, table_mm, gap=0):
    """Two legs, one with gas and one with a flap like an ear, under a blanket and with a cable along them."""
    points, affine = scene((240, 130, 120), step)
    x, y, z = np.moveaxis(points, -1, 0)
    left, right = np.hypot(x - 50, y), np.hypot(x + 45, y - 12)
    flap = (abs(y) < 2.5) & (x > 85) & (x < 108) & (abs(z) < 25)
    patient = (left < 40) | (right < 28) | flap
    table = (y > 40 + gap) & (y < 40 + gap + table_mm)
    cable = np.hypot(x + 45, y + 18) < 2.5
    blanket = abs(y + 41.5) < 1.5
    values = np.full(x.shape, -1000)
    values[table], values[cable], values[blanket], values[patient] = table_hounsfield, 900, -250, 30
    values[(left < 10) | (right < 8)] = 900
    values[np.hypot(x - 72, y) < 7] = -900
    return scanned(values, step), affine, patient


def assert_is_patient(found, patient, step):
    assert found[ndimage.distance_transform_edt(patient, step) > 2].mean() > 0.9995
    # Where something as soft as flesh touches the skin, a film of it stays.
    assert ndimage.distance_transform_edt(~patient, step)[found > 0].max() < 7
    assert found.sum() == pytest.approx(patient.sum(), rel=0.04)


@pytest.mark.parametrize("step", [(1, 1, 5), (2, 2, 2)])
@pytest.mark.parametrize("table", [(0, 4), (450, 4), (450, 20), (60, 16), (60, 16, 5)])
def test_body_is_both_legs_without_table_blanket_or_cable(step, table):
    voxels, affine, patient = legs_on_table(step, *table)
    report = kigata("segment", save_nifti("ct.nii", voxels, affine), "--find", "body", "-o", "body.nii")
    found = labels_in("body.nii")
    assert_is_patient(found, patient, step)
    assert np.allclose(nibabel.load("body.nii").affine, nibabel.load("ct.nii").affine)
    volume = pytest.approx(found.sum() * np.prod(step) / 1000)
    assert report["labels"] == [{"value": 1, "name": "body", "volume_ml": volume}]
    assert not report["warnings"]


def test_body_does_not_depend_on_order_of_axes_or_threads():
    voxels, affine, _ = legs_on_table((2, 2, 3), 450, 4)
    kigata("segment", save_nifti("ct.nii", voxels, affine), "--find", "body", "-o", "body.nii", "--threads", 1)
    for order in itertools.permutations(range(3)):
        turned = affine[:, [*order, 3]]
        turned[:, 0] *= -1
        save_nifti("turned.nii", voxels.transpose(order)[::-1], turned)
        kigata("segment", "turned.nii", "--find", "body", "-o", "other.nii")
        assert np.array_equal(labels_in("other.nii")[::-1], labels_in("body.nii").transpose(order))


def test_ct_in_grey_values_is_scaled_with_a_warning():
    voxels, affine, patient = legs_on_table((2, 2, 2), 450, 4)
    report = kigata("segment", save_nifti("ct.nii", voxels + 1100, affine), "--find", "body", "-o", "body.nii")
    assert "not Hounsfield units" in report["warnings"][0]
    assert_is_patient(labels_in("body.nii"), patient, (2, 2, 2))


def test_ear_stays_where_a_headrest_presses_it():
    step = (0.6, 0.6, 4)
    points, affine = scene((110, 130, 120), step)
    x, y, z = np.moveaxis(points, -1, 0)
    ear = (abs(y) < 2.5) & (x > 0) & (x < 48) & (abs(z) < 25)
    values = np.where(ear | (np.hypot(x, y) < 32), 30, -1000)
    values[abs(x - 50) < 2] = 600
    voxels = ndimage.gaussian_filter(scanned(values, step), (1.2, 1.2, 0))
    kigata("segment", save_nifti("ct.nii", voxels, affine), "--find", "body", "-o", "body.nii")
    assert labels_in("body.nii")[ear & (x < 45) & (abs(y) < 1.5)].all()
    assert not labels_in("body.nii")[x > 48].any()


def test_skin_that_a_sharp_kernel_brightens_is_no_equipment():
    points, affine = scene((90, 90, 60), (0.6, 0.6, 2))
    limb = np.hypot(points[..., 0], points[..., 1]) < 35
    limb |= (abs(points - (38, 0, 0)) < (5, 2, 20)).all(axis=-1)
    soft = np.where(limb, 30.0, -1000)
    voxels = scanned(soft + 2 * (soft - ndimage.gaussian_filter(soft, (1.2, 1.2, 0))), (0.6, 0.6, 2))
    assert voxels.max() > 300
    kigata("segment", save_nifti("ct.nii", voxels, affine), "--find", "body", "-o", "body.nii")
    assert np.array_equal(labels_in("body.nii") > 0, voxels >= -500)


def test_small_dry_bone_is_the_body():
    points, affine = scene((60, 60, 60), (1, 1, 1))
    values = np.where(abs(distance(points) - 20) < 2, 900, -1000)
    kigata("segment", save_nifti("ct.nii", scanned(values, (1, 1, 1)), affine), "--find", "body", "-o", "body.nii")
    assert labels_in("body.nii")[distance(points) < 21].all()


def test_dry_skull_is_kept_and_its_headrest_is_not():
    points, affine = scene((130, 130, 110), (2, 2, 2))
    values = np.where((abs(distance(points) - 45) < 3) | (abs(points[..., 1] - 58) < 1.5), 800, -1000)
    path = save_nifti("ct.nii", scanned(values, (2, 2, 2)), affine)
    assert "not covered by soft tissue" in kigata("segment", path, "--find", "body", "-o", "body.nii")["warnings"][0]
    assert labels_in("body.nii")[distance(points) < 47].all()
    assert not labels_in("body.nii")[distance(points) > 51].any()


def two_bones():
    points, affine = scene((110, 70, 60), (1, 1, 1.5))
    values = np.where(np.hypot(points[..., 0] / 52, points[..., 1] / 32) < 1, 40, -1000)
    values[(distance(points, (20, 0, 0)) < 16) | (distance(points, (-22, 5, 0)) < 11)] = 900
    return save_nifti("ct.nii", scanned(values, (1, 1, 1.5)), affine)


@pytest.mark.parametrize("name", ["labels.nii", "labels.nii.gz", "labels.seg.nrrd"])
def test_names_of_seeds_survive_in_the_file(name):
    seeds = ["--seed=下顎 <a&b>=-22,5,0", "--seed", "large=20,0,0"]
    report = kigata("segment", two_bones(), "--find", "bones", *seeds, "-o", name)
    assert [(label["value"], label["name"]) for label in report["labels"]] == [(1, "下顎 <a&b>"), (2, "large")]
    image = SimpleITK.ReadImage(name)
    assert image[image.TransformPhysicalPointToIndex((-22.0, 5.0, 0.0))] == 1
    kigata("surface", name, "--label", "下顎 <a&b>", "-o", "small.stl")
    assert solid("small.stl").center_mass == pytest.approx((-22, 5, 0), abs=0.3)


def test_preview_outlines_each_label_as_a_radiologist_views_it():
    kigata("segment", two_bones(), "--find", "bones", "-o", "labels.seg.nrrd", "--preview", "labels.png")
    labels, picture = SimpleITK.ReadImage("labels.seg.nrrd"), np.asarray(Image.open("labels.png").convert("RGB"))

    def outline(segment, quarter):
        colour = np.round(255 * np.array(labels.GetMetaData(f"Segment{segment}_Color").split(), dtype=float))
        return np.argwhere((quarter == colour).all(axis=-1))

    for quarter in (picture[:450, 450:], picture[450:, :450]):
        large, small = outline(0, quarter), outline(1, quarter)
        # The patient's left is on the right, and a ball is round though the voxels are not cubes.
        assert large[:, 1].min() > small[:, 1].max()
        assert np.ptp(large[:, 0]) == pytest.approx(np.ptp(large[:, 1]), rel=0.08)
    assert outline(1, picture[:450, 450:])[:, 0].mean() > outline(0, picture[:450, 450:])[:, 0].mean()
    assert len(outline(0, picture[450:, 450:])) > 100


def test_segment_is_a_stage_of_pipelines():
    stages = '[[stage]]\nuse = "segment"\nfind = "bones"\nseed = ["ball=20,0,0"]\n'
    stages += '[[stage]]\nuse = "surface"\nlabel = "ball"\n[[stage]]\nuse = "write"\nto = "{name}.stl"\n'
    Path("bones.toml").write_text(stages)
    kigata("run", "bones.toml", two_bones(), "-o", "out")
    assert solid("out/ct.stl").center_mass == pytest.approx((20, 0, 0), abs=0.3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "--find"),
        (["--find", "liver"], "body"),
        (["--find", "body", "--seed=a=0,0,0"], "goes with --find bones"),
        *(
            (["--find", "bones", f"--seed={seed}"], "a name and a point")
            for seed in ("1,2,3", "a=1,2", "=1,2,3", "a=nan,0,0")
        ),
        *((["--find", "bones", f"--seed={name}=20,0,0"], "cannot name a label") for name in ("all", "2", "a\nb")),
        (["--find", "bones", "--seed=a=500,0,0"], "outside"),
        (["--find", "bones", "--seed=a=-52,-32,0"], "air"),
    ],
)
def test_bad_options_are_refused(options, cause):
    assert cause in refusal("segment", two_bones(), *options, "-o", "labels.nii")


@pytest.mark.parametrize("what", ["body", "bones"])
def test_what_is_no_ct_is_refused(what):
    points, affine = scene((60, 60, 60), (2, 2, 2))
    inside = distance(points) < 22
    noise = np.random.default_rng(1).normal(0, 12, inside.shape)
    for voxels, cause in ((abs(400 * inside + noise), "MR"), (inside * (1 + (points[..., 0] > 0)), "label map")):
        path = save_nifti("in.nii", voxels.astype(np.int16), affine)
        assert cause in refusal("segment", path, "--find", what, "-o", "labels.nii")


def tooth(every, metal=None, hounsfield=12000, ceiling=3071):
    """A crown of saturated enamel, 1.6 mm thick, on dentine. `metal` tells which points are metal."""
    points, affine = scene((50, 40, 30), (0.4, 0.4, 0.5))
    values = np.where(distance(points[..., :2], (0, 0)) < 19, 40, -1000)
    values[distance(points) < 5.5] = 3400
    values[distance(points) < 3.9] = 1700
    if metal:
        values[metal(points)] = hounsfield
    blurred = ndimage.gaussian_filter(scanned(values, (0.4, 0.4, 0.5), noise=60), np.subtract(every, 1) / 4)
    voxels = np.minimum(blurred[:: every[0], :: every[1], :: every[2]], ceiling)
    return save_nifti("ct.nii", voxels, affine @ np.diag([*every, 1]))


@pytest.mark.parametrize("every", [(1, 1, 1), (2, 2, 4)], ids=["fine", "coarse"])
def test_enamel_is_no_metal(every):
    assert labels_in(tooth(every)).max() > 2950
    report = kigata("segment", "ct.nii", "--find", "body", "-o", "body.nii")
    assert "metal" not in report
    assert not report["warnings"]


@pytest.mark.parametrize(
    ("metal", "ceiling", "centre"),
    [
        (lambda points: distance(points, (0, 0, 4)) < 2, 3071, (0, 0, 4)),
        (lambda points: (abs(points - (11, 3, -2)) < (0.5, 4, 6)).all(axis=-1), 3071, (11, 3, -2)),
        (lambda points: (abs(points - (0, 0, 5)) < (2, 2, 0.4)).all(axis=-1), 30000, (0, 0, 5)),
    ],
    ids=["filling", "thin plate", "thin filling on an extended scale"],
)
def test_metal_is_reported_with_its_place(metal, ceiling, centre):
    report = kigata("segment", tooth((1, 1, 1), metal, ceiling=ceiling), "--find", "body", "-o", "body.nii")
    assert [found["centre"] for found in report["metal"]] == [pytest.approx(centre, abs=1.5)]
    assert "metal" in report["warnings"][0]


def test_real_cts_have_metal_only_where_there_is_some():
    expected = {
        "faults/metal_streaks/arch.nii.gz": 2,
        "volumes/abdomen_pelvis_ct_3mm.nii.gz": 1,
        "volumes/head_mandible_ct.nii.gz": 0,
        "volumes/thigh_knee_ct.zip": 0,
    }
    for name, count in expected.items():
        report = kigata("segment", shared_data(name), "--find", "body", "-o", "body.nii")
        assert len(report.get("metal", [])) == count, name
        assert len(report["warnings"]) == min(count, 1), name


def test_real_head_on_uneven_slices_loses_its_headrest():
    ct = shared_data("volumes/head_ct_tilted_uneven.tar.xz")
    report = kigata("segment", ct, "--find", "body", "-o", "body.nii.gz")
    assert any("unevenly spaced" in warning for warning in report["warnings"])
    body = labels_in("body.nii.gz")
    # Above the ears the head is one disc. The headrest's wings would be two more pieces.
    assert {ndimage.label(body[..., k])[1] for k in range(body.shape[2] // 2, body.shape[2] * 9 // 10)} == {1}
    voxel_ml = abs(np.linalg.det(nibabel.load("body.nii.gz").affine)) / 1000
    assert body.sum() * voxel_ml == pytest.approx(report["labels"][0]["volume_ml"], rel=0.03)


def test_real_leg_keeps_the_edge_of_the_other_and_loses_its_table():
    kigata("segment", shared_data("volumes/thigh_knee_ct.zip"), "--find", "body", "-o", "body.nii")
    body = labels_in("body.nii")
    assert body[0].any(axis=0).all()
    assert not body[225:].any()
