"""`segment --find bones` on phantoms whose bones are known, and on real CTs."""

import itertools
from pathlib import Path

import nibabel
import numpy as np
import pytest
from program import LPS_TO_RAS, distance, kigata, refusal, save_nifti, shared_data, solid
from scipy import ndimage

FLESH, MARROW, SPONGY, CORTEX, METAL = 40, -70, 180, 1300, 9000


class Phantom:
    """A block of flesh in air, painted in LPS millimetres, and blurred and speckled as a scanner would."""

    def __init__(self, half_size, step=(0.8, 0.8, 1.0), tilt=0.0):
        shape = np.ceil(2 * (np.add(half_size, (6, 6, 0))) / np.abs(step)).astype(int)
        self.step = np.abs(step)
        self.affine = np.diag([*step, 1.0])
        self.affine[1, 2] = tilt * step[2]
        self.affine[:3, 3] = 0.2 - self.affine[:3, :3] @ (shape - 1) / 2
        self.points = nibabel.affines.apply_affine(self.affine, np.moveaxis(np.indices(shape), 0, -1))
        self.x, self.y, self.z = np.moveaxis(self.points, -1, 0)
        self.values = np.full(shape, -1000.0)
        self.values[4:-4, 4:-4] = FLESH

    def bone(self, depth, inside=SPONGY, cortex=2.0):
        """Paints the solid where `depth`, in mm, is positive, and returns its voxels."""
        self.values[depth > 0] = CORTEX
        self.values[depth > cortex] = inside
        return depth > 0

    def rod(self, radius, low, high, x=0.0):
        """The depth within a rod along z with round ends."""
        return radius - np.sqrt((self.x - x) ** 2 + self.y**2 + (self.z - self.z.clip(low, high)) ** 2)

    def save(self, noise=15):
        blurred = ndimage.gaussian_filter(self.values, np.maximum(0.45 / self.step, 0.4))
        blurred += np.random.default_rng(1).normal(0, noise, blurred.shape)
        return save_nifti("ct.nii", blurred.clip(-1024, 3071).round().astype(np.int16), self.affine)


def segment(ct, *seeds, options=()):
    """The labels and the report. Each seed is a name and a point."""
    arguments = [f"--seed={name}={x},{y},{z}" for name, (x, y, z) in seeds]
    report = kigata("segment", ct, "--find", "bones", *arguments, *options, "-o", "labels.nii")
    return np.asarray(nibabel.load("labels.nii").dataobj).copy(), report


def dice(a, b):
    return 2 * np.sum(a & b) / (a.sum() + b.sum())


def doubts(report):
    return [warning for warning in report["warnings"] if "doubtful" in warning]


def genus(label):
    kigata("surface", "labels.nii", "--label", label, "-o", "bone.stl")
    mesh = solid("bone.stl")
    assert mesh.body_count == 1
    return 1 - mesh.euler_number // 2


def ball_and_socket(phantom, gap):
    head = np.maximum(16 - distance(phantom.points), phantom.rod(9, -60, 0))
    socket = np.minimum(phantom.rod(26, 0, 14), np.minimum(distance(phantom.points) - 16 - gap, phantom.z - 2))
    return phantom.bone(socket), phantom.bone(head)


@pytest.mark.parametrize(
    ("step", "tilt"), [((0.5, 0.5, 0.6), 0), ((-0.9, 0.9, -2.5), 0), ((0.8, 0.8, 1.5), 0.35), ((2, 2, 2), 0)]
)
def test_joint_that_a_threshold_fuses_is_parted_and_the_largest_bone_comes_first(step, tilt):
    phantom = Phantom((34, 44, 46), step, tilt)
    socket, head = ball_and_socket(phantom, gap=max(1.5, *phantom.step))
    ct = phantom.save()
    pieces, _ = ndimage.label(nibabel.load(ct).get_fdata() > 226)
    assert np.bincount(pieces[socket])[1:].argmax() == np.bincount(pieces[head])[1:].argmax()

    labels, report = segment(ct)
    assert [label["name"] for label in report["labels"]] == ["bone 1", "bone 2"]
    assert dice(labels == 1, socket) > 0.92
    assert dice(labels == 2, head) > 0.9
    assert not doubts(report)


def test_seeds_pick_and_name_bones_on_any_number_of_threads():
    phantom = Phantom((34, 34, 46))
    socket, head = ball_and_socket(phantom, gap=2)
    ct = phantom.save()
    labels, report = segment(ct, ("femur", (0, 0, -30)))
    assert [label["name"] for label in report["labels"]] == ["femur"]
    assert dice(labels == 1, head) > 0.92

    seeds = ("femur", (0, 0, 5)), ("hip", (0, 0, 30))
    labels, _ = segment(ct, *seeds, options=["--threads=1"])
    assert dice(labels == 2, socket) > 0.92
    first = Path("labels.nii").read_bytes()
    segment(ct, *seeds, options=["--threads=3"])
    assert Path("labels.nii").read_bytes() == first


def test_shaft_is_solid_through_its_marrow_a_gap_in_its_cortex_and_the_ends_of_the_scan():
    phantom = Phantom((24, 24, 40))
    depth = phantom.rod(15, -99, 99)
    shaft = phantom.bone(depth, MARROW, cortex=1.2)
    fading = ((distance(phantom.points, (15, 0, 0)) - 4) / 8).clip(0, 1) ** 2
    phantom.values = np.where(phantom.values == CORTEX, FLESH + (CORTEX - FLESH) * fading, phantom.values)
    phantom.values[distance(phantom.points, (0, 2, 10)) < 4] = 350  # An island of spongy bone.
    labels, _ = segment(phantom.save(), ("shaft", (0, 0, 10)))
    assert labels[depth > 4].all()
    assert dice(labels == 1, shaft) > 0.95
    assert genus("shaft") == 0


@pytest.mark.parametrize("inside", [CORTEX, 250, SPONGY, MARROW])
@pytest.mark.parametrize(("radius", "slope"), [(1.5, 0), (2.5, 0.4), (4, 0)])
def test_drilled_hole_stays(inside, radius, slope):
    phantom = Phantom((22, 22, 36), (0.6, 0.6, 0.8))
    depth = phantom.rod(14, -18, 18)
    bone = phantom.bone(depth, inside, cortex=2.5)
    off_axis = np.hypot(phantom.y, (phantom.z - slope * phantom.x) / np.hypot(1, slope))
    phantom.values[bone & (off_axis < radius)] = FLESH
    labels, _ = segment(phantom.save())
    assert labels[bone & (off_axis < radius - 0.8)].mean() < 0.05
    assert labels[(depth > 1) & (off_axis > radius + 1)].mean() > 0.99
    assert genus(1) == 1


def test_curved_canal_and_sinus_stay():
    phantom = Phantom((30, 30, 30), (0.6, 0.6, 0.8))
    bone = phantom.bone(24 - distance(phantom.points), 400)
    off_axis = np.hypot(np.hypot(phantom.x - 24, phantom.y) - 16, phantom.z)
    phantom.values[bone & (off_axis < 2)] = FLESH
    sinus = distance(phantom.points, (-16, 0, 0))
    phantom.values[sinus < 10] = -1000
    labels, _ = segment(phantom.save())
    assert labels[bone & (off_axis < 1.2)].mean() < 0.05
    assert not labels[sinus < 9].any()


def test_skull_is_not_filled():
    phantom = Phantom((50, 50, 50), (1.5, 1.5, 1.5))
    phantom.bone(45 - distance(phantom.points), FLESH, cortex=5)
    labels, _ = segment(phantom.save())
    assert labels.max() == 1
    assert not labels[distance(phantom.points) < 35].any()


def test_seeds_part_teeth_in_contact_and_join_a_fragment():
    phantom = Phantom((44, 16, 36))
    jaws = []
    for up in (1, -1):
        height = up * phantom.z
        jaw = phantom.bone(np.minimum(9 - np.hypot(phantom.y, height - 22), 28 - np.abs(phantom.x + 10)), 400)
        for x in range(-32, 14, 11):
            tooth = (np.hypot(phantom.x - x, phantom.y) < 4.5 - (2 - height).clip(0) / 2) & (height > 0)
            phantom.values[tooth & (height < 20)] = 1900
            jaw |= tooth & (height < 20)
        jaws.append(jaw)
    fragment = phantom.bone(7 - distance(phantom.points, (32, 0, -22)), 400)
    seeds = ("upper", (0, 0, 24)), ("lower", (-30, 0, -24)), ("lower", (32, 0, -22))
    teeth = [(name, (x, 0, z)) for x in range(-32, 14, 11) for name, z in (("upper", 6), ("lower", -6))]
    labels, _ = segment(phantom.save(), *seeds, *teeth)
    assert dice(labels == 1, jaws[0]) > 0.88
    assert dice(labels == 2, jaws[1] | fragment) > 0.88
    assert not (labels[phantom.z > 3] == 2).any()
    assert not (labels[phantom.z < -3] == 1).any()
    assert labels[fragment].min() == 2


def test_cut_through_plain_bone_is_reported():
    phantom = Phantom((20, 20, 40))
    phantom.bone(phantom.rod(11, -24, 24))
    _, report = segment(phantom.save(), ("top", (0, 0, 25)), ("bottom", (0, 0, -25)))
    assert len(report["labels"]) == 2
    (doubt,) = doubts(report)
    assert "top" in doubt
    assert "bottom" in doubt


@pytest.mark.parametrize("streak", [350, 700])
def test_metal_streak_joins_nothing(streak):
    phantom = Phantom((46, 20, 30))
    phantom.values[(np.abs(phantom.y) < 1.5) & (np.abs(phantom.z) < 3) & (np.abs(phantom.x) < 28)] = streak
    bones = [phantom.bone(phantom.rod(radius, -14, 14, x), 300) for radius, x in ((12, -28), (10, 28))]
    for x in (-28, 28):
        phantom.values[distance(phantom.points, (x, 0, 0)) < 4] = METAL
    labels, report = segment(phantom.save())
    assert len(report["labels"]) == 2
    assert dice(labels == 1, bones[0]) > 0.92
    assert dice(labels == 2, bones[1]) > 0.92
    assert not labels[np.abs(phantom.x) < 12].any()


@pytest.mark.parametrize(
    ("seeds", "cause"),
    [
        (["a=0,0,500"], "outside the volume"),
        (["a=45,0,0"], "in air"),
        (["a=30,30,0"], "soft tissue"),
        (["a=0,0,0", "b=0,0,0"], "same spot"),
    ],
)
def test_bad_seeds_are_refused(seeds, cause):
    phantom = Phantom((40, 40, 20), (1.5, 1.5, 1.5))
    phantom.bone(10 - distance(phantom.points))
    options = [f"--seed={seed}" for seed in seeds]
    assert cause in refusal("segment", phantom.save(), "--find", "bones", *options, "-o", "labels.nii")


def test_ct_without_bone_is_refused():
    ct = Phantom((40, 40, 20), (1.5, 1.5, 1.5)).save()
    assert "no bone" in refusal("segment", ct, "--find", "bones", "-o", "labels.nii")


def model_labelled(values, rng):
    """The abdominal CT, the masks of some of TotalSegmentator's labels, and a seed in each: anywhere, or with no
    `rng` at its deepest point."""
    image = nibabel.load(shared_data("faults/totalseg_labels/total.nii.gz"))
    masks = [np.asarray(image.dataobj) == value for value in values]
    if rng:
        voxels = [rng.choice(np.argwhere(ndimage.binary_erosion(mask, iterations=2))) for mask in masks]
    else:
        voxels = [ndimage.maximum_position(ndimage.distance_transform_edt(mask)) for mask in masks]
    points = nibabel.affines.apply_affine(LPS_TO_RAS @ image.affine, voxels)
    seeds = [(f"bone{value}", point) for value, point in zip(values, points, strict=True)]
    return shared_data("volumes/abdomen_pelvis_ct_3mm.nii.gz"), masks, seeds


@pytest.mark.parametrize("draw", [None, 0, 1])
@pytest.mark.parametrize(("values", "least"), [(range(75, 79), 0.85), (range(27, 33), 0.8)], ids=["hips", "spine"])
def test_real_bones_match_model_labelled_ones(values, least, draw):
    ct, masks, seeds = model_labelled(values, None if draw is None else np.random.default_rng(draw))
    labels, _ = segment(ct, *seeds)
    assert min(dice(labels == value, mask) for value, mask in enumerate(masks, 1)) >= least


def test_real_femur_is_one_solid_apart_from_tibia_and_kneecap():
    labels, report = segment(shared_data("volumes/thigh_knee_ct.zip"))
    assert 380 < report["labels"][0]["volume_ml"] < 470
    assert genus(1) <= 2
    marrow, condyle, kneecap, tibia = (135, 118, 65), (110, 125, 20), (110, 75, 22), (110, 135, 3)
    assert labels[marrow] == labels[condyle] == 1
    for a, b in itertools.combinations((condyle, kneecap, tibia), 2):
        assert 0 != labels[a] != labels[b] != 0
    assert report["labels"][labels[kneecap] - 1]["volume_ml"] > 17, "both cortices of the kneecap are one bone"


def test_real_mandible_comes_alone_with_its_condyles():
    labels, report = segment(shared_data("volumes/head_mandible_ct.nii.gz"), ("mandible", (-119, 72, -112)))
    assert 85 < report["labels"][0]["volume_ml"] < 110
    assert not doubts(report)
    assert ndimage.label(labels)[1] == 1
    for side in (labels[:128], labels[128:]):
        assert 68 <= np.flatnonzero(side.any(axis=(0, 1))).max() <= 72
