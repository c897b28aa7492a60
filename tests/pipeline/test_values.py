"""What the values of a volume mean: Hounsfield units, grey values or labels, and what `convert` keeps of that."""

from pathlib import Path

import dicom_files as dicom
import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
from program import distance, grid, kigata, refusal, save_nifti, shared_data
from scipy import ndimage

POINTS, AFFINE = grid(48)
RADIUS = distance(POINTS)
BONE_ML = 4 / 3 * np.pi * 1.0**3
HEAD_ML = 4 / 3 * np.pi * 2.0**3


def scan(*layers, noise=0):
    """Concentric balls, blurred as by a scanner: the outermost value, then pairs of a radius and a value."""
    voxels = np.full(RADIUS.shape, float(layers[0]))
    for radius, value in layers[1:]:
        voxels[radius > RADIUS] = value
    voxels = ndimage.gaussian_filter(voxels, 0.5) + np.random.default_rng(1).normal(0, noise, voxels.shape)
    return voxels.round().astype(np.int16)


def as_dicom(voxels, **tags):
    place = {"PixelSpacing": [1, 1], "ImageOrientationPatient": [1, 0, 0, 0, 1, 0]}
    slices = [dicom.image(voxels[..., z].T, ImagePositionPatient=[0, 0, z], **place, **tags) for z in range(48)]
    return dicom.save(slices)


@pytest.mark.parametrize("noise", [0, 0.03])
@pytest.mark.parametrize(
    ("air", "tissue", "bone"),
    [(0, 1000, 2100), (50, 600, 1400), (1000, 9000, 20000), (10, 80, 190), (-1000, 350, 1600), (-500, 200, 1200)],
)
def test_grey_values_get_thresholds_from_the_data_and_a_warning(air, tissue, bone, noise):
    study = as_dicom(scan(air, (20, tissue), (10, bone), noise=noise * (tissue - air)).clip(min(air, 0)))
    for iso, ml in (([], BONE_ML), (["--iso=bone"], BONE_ML), (["--iso=skin"], HEAD_ML)):
        report = kigata("surface", study, *iso, "-o", "out.stl")
        assert report["volume_ml"] == pytest.approx(ml, rel=0.05)
        assert ["not Hounsfield units" in warning for warning in report["warnings"]] == [True]


def test_grey_values_without_air():
    study = as_dicom(scan(1000, (10, 2100), noise=30))
    report = kigata("surface", study, "-o", "out.stl")
    assert report["volume_ml"] == pytest.approx(BONE_ML, rel=0.05)
    assert "not Hounsfield units" in report["warnings"][0]
    assert "no air" in refusal("surface", study, "--iso=skin", "-o", "out.stl")


ORDINARY = {
    "head": (-1000, (20, 40), (10, 1200)),
    "unmarked padding": (-3024, (23, -1000), (18, 40), (10, 1200)),
    "cropped": (40, (10, 1000)),
    "cropped, with fat": (-100, (20, 50), (12, 1100), (9, 250)),
    "cropped, with cancellous bone": (40, (20, 1300), (18, 500)),
    "cropped, with an implant": (40, (20, 900), (6, 8000)),
    "cropped, with contrast": (50, (18, 400), (5, 1000)),
    "lung": (-850, (15, 30), (6, 700)),
    "dry bone": (-1000, (20, 1400), (18, 300)),
    "dry jaw": (-1000, (20, 900), (8, 2000)),
    "acrylic phantom": (-1000, (20, 120), (8, 990)),
}


@pytest.mark.parametrize("noise", [0, 20])
@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_ct_is_cut_at_226_without_a_word(name, noise):
    voxels = scan(*ORDINARY[name], noise=noise)
    for arguments in ([as_dicom(voxels)], [save_nifti("ct.nii.gz", voxels, AFFINE), "--iso=bone"]):
        report = kigata("surface", *arguments, "-o", "out.stl")
        unexpected = [text for text in report["warnings"] if not ("implant" in name and "There is metal" in text)]
        assert (report["iso"], unexpected) == (226, [])


def test_an_mr_is_not_cut_as_bone_in_silence():
    noise = np.random.default_rng(1).rayleigh(25, RADIUS.shape)
    path = save_nifti("mr.nii", (scan(0, (20, 700), (16, 350)) + noise).astype(np.int16), AFFINE)
    assert kigata("surface", path, "-o", "out.stl")["iso_chosen_by"] == "auto"
    assert "Hounsfield" in kigata("surface", path, "--iso=bone", "-o", "out.stl")["warnings"][0]


@pytest.mark.parametrize("name", ["abdomen_pelvis_ct_3mm", "head_mandible_ct"])
def test_real_scans_are_known_when_cropped_and_when_shifted(name):
    image = nibabel.load(shared_data(f"volumes/{name}.nii.gz"))
    voxels = np.asarray(image.dataobj).astype(np.int16)
    random = np.random.default_rng(1)
    for centre in random.choice(np.argwhere(voxels[20:-20, 20:-20, 20:-20] > 400), 8):
        crop = voxels[tuple(slice(at, at + 40) for at in centre)]
        report = kigata("surface", save_nifti("crop.nii", crop, AFFINE), "--iso=bone", "-o", "out.ply")
        assert (report["iso"], report["warnings"]) == (226, [])
    report = kigata("surface", save_nifti("shifted.nii", voxels + 1024, AFFINE), "--iso=bone", "-o", "out.ply")
    assert 180 < report["iso"] - 1024 < 350
    assert "not Hounsfield units" in report["warnings"][0]


def three_labels(values=(1, 2, 7)):
    thirds = np.digitize(POINTS[..., 0], [-5, 5])
    return np.where(RADIUS < 15, np.array(values)[thirds], 0).astype(np.uint16)


@pytest.mark.parametrize("values", [(1, 2, 7), (3, 9, 200), (1001, 1002, 2035)])
def test_a_label_map_that_does_not_say_so_is_not_thresholded(values):
    labels = three_labels(values)
    path = save_nifti("labels.nii.gz", labels, AFFINE)
    assert [label["value"] for label in kigata("surface", path, "-o", "out.glb")["labels"]] == list(values)
    assert "label map" in refusal("surface", path, "--iso=bone", "-o", "out.stl")
    joined = kigata("surface", path, "--iso=auto", "-o", "out.stl")
    assert joined["volume_ml"] == pytest.approx(np.count_nonzero(labels) / 1000, rel=0.005)
    assert kigata("surface", path, "--iso=0.5", "-o", "out.stl")["warnings"] == []
    kigata("resample", path, "--step", 0.7, "-o", "fine.nii")
    assert set(np.unique(nibabel.load("fine.nii").dataobj)) == {0, *values}


ENLARGED = np.kron(scan(-50, (20, 120), noise=8)[::3, ::3, ::3], np.ones((3, 3, 3)))


@pytest.mark.parametrize("depth", [200 * (15 - RADIUS), 40 * (15 - RADIUS), 4 * (22 - RADIUS), ENLARGED])
def test_grey_values_on_a_background_of_zero_are_not_labels(depth):
    path = save_nifti("grey.nii", depth.clip(0, 200).astype(np.uint8), AFFINE)
    assert kigata("surface", path, "-o", "out.stl")["iso_chosen_by"] == "auto"


@pytest.mark.parametrize("label", ["all", "40"])
def test_a_ct_is_never_taken_for_labels(label):
    voxels = scan(*ORDINARY["head"], noise=10)
    for path in (as_dicom(voxels), save_nifti("ct.nii", voxels, AFFINE), save_nifti("up.nii", voxels + 1100, AFFINE)):
        assert "not a label map" in refusal("surface", path, "--label", label, "-o", "out.glb")


def test_a_header_that_was_copied_from_another_volume_does_not_mislead():
    image = nibabel.Nifti1Image(scan(*ORDINARY["head"], noise=10), AFFINE)
    image.header.set_intent("label")
    image.to_filename("ct.nii")
    report = kigata("surface", "ct.nii", "-o", "out.stl")
    assert (report["iso"], len(report["warnings"])) == (226, 1)

    kigata("convert", as_dicom(scan(*ORDINARY["head"])), "-o", "converted.nii")
    scan_header = nibabel.load("converted.nii").header
    nibabel.Nifti1Image(three_labels(), None, scan_header).to_filename("labels.nii")
    assert len(kigata("surface", "labels.nii", "-o", "out.glb")["labels"]) == 3


@pytest.mark.parametrize("extension", ["nii", "nii.gz", "nrrd", "mha"])
@pytest.mark.parametrize(("padding", "warnings"), [(32767, 1), (-2000, 0)])
def test_padding_and_hounsfield_units_survive_convert(extension, padding, warnings):
    study = as_dicom(np.where(RADIUS > 22, padding, scan(40, (10, 1000))), PixelPaddingValue=padding)
    assert len(kigata("convert", study, "-o", f"copy.{extension}")["warnings"]) == warnings
    before, after = (kigata("surface", path, "-o", "out.stl") for path in (study, f"copy.{extension}"))
    assert (after["iso"], after["triangles"], after["warnings"]) == (226, before["triangles"], [])
    assert kigata("info", f"copy.{extension}")["padding"] == padding
    assert sitk.ReadImage(f"copy.{extension}")[0, 0, 0] == padding


@pytest.mark.parametrize("extension", ["nii", "nrrd", "mha"])
def test_another_unit_survives_convert(extension):
    kigata("convert", save_nifti("plain.nii", scan(0, (10, 400)), AFFINE), "-o", "map.nrrd")
    note = b"kigata_values:=kigata 1; values=intensity; unit=mg/ml\n\n"
    Path("map.nrrd").write_bytes(Path("map.nrrd").read_bytes().replace(b"\n\n", b"\n" + note, 1))
    kigata("resample", "map.nrrd", "-o", f"copy.{extension}")
    assert kigata("info", f"copy.{extension}")["unit"] == "mg/ml"
    assert "mg/ml" in refusal("surface", f"copy.{extension}", "--iso=bone", "-o", "out.stl")


def test_a_tilt_in_nifti_is_warned_of_and_the_remedies_work():
    study = dicom.save(dicom.ball_slices(tilt=20))
    (warning,) = kigata("convert", study, "-o", "tilted.nii")["warnings"]
    assert "resample" in warning
    assert ".nrrd" in warning
    for command, path in (("convert", "tilted.nrrd"), ("resample", "upright.nii")):
        assert kigata(command, study, "-o", path)["warnings"] == []
        image = sitk.ReadImage(path)
        middle = np.argwhere(sitk.GetArrayFromImage(image) >= 226).mean(axis=0)[::-1]
        assert image.TransformContinuousIndexToPhysicalPoint(middle) == pytest.approx(dicom.CENTRE, abs=0.1)


def test_an_oblique_grid_that_was_rounded_is_no_tilt():
    affine = np.eye(4)
    affine[:3, :3] = [[0.866, -0.5, 0], [0.5, 0.8665, 0], [0, 0, -2]]
    assert kigata("convert", save_nifti("in.nii", scan(0, (9, 9)), affine), "-o", "out.nii")["warnings"] == []
    assert sitk.ReadImage("out.nii").GetSpacing() == pytest.approx((1, 1, 2), abs=0.001)


def nrrd_in(units):
    header = "NRRD0005\ntype: uint8\ndimension: 3\nsizes: 2 2 2\nspace: LPS\nencoding: text\n"
    Path("a.nrrd").write_text(f"{header}space directions: (1,0,0) (0,1,0) (0,0,1)\nspace units: {units}\n\n" + "1 " * 8)
    return "a.nrrd"


@pytest.mark.parametrize(
    ("units", "spacing"),
    [('"inch" "inch" "inch"', [25.4] * 3), ('"Microns" "µm" "mm"', [0.001, 0.001, 1]), ('"" "" ""', [1] * 3)],
)
def test_nrrd_units(units, spacing):
    assert kigata("info", nrrd_in(units))["spacing"] == pytest.approx(spacing)


def test_an_unknown_unit_is_not_taken_for_millimetres():
    path = nrrd_in('"cubit" "cubit" "cubit"')
    assert "'cubit'" in refusal("info", path)
    assert kigata("info", path, "--spacing", "2,2,2")["spacing"] == [2, 2, 2]
