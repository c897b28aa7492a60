"""Segmentations other than DICOM's: their names and colours, folders of masks, and the way back from a mesh."""

import shutil
import zipfile
from pathlib import Path

import dicom_files as dicom
import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
import trimesh
from lxml import etree
from program import distance, grid, kigata, refusal, save_nifti, shared_data

POINTS, AFFINE = grid(32)
LABELS = np.select([distance(POINTS, (-7, 0, 0)) < 6, distance(POINTS, (7, 2, 0)) < 5], [5, 2]).astype(np.uint8)
NAMED = [(2, "左 kidney & cyst"), (5, "liver")]


def names_in(report):
    return [(label["value"], label["name"]) for label in report["labels"]]


def voxels_of(path):
    return sitk.GetArrayFromImage(sitk.ReadImage(path)).T


@pytest.fixture
def total():
    """As TotalSegmentator writes its names: XML in an extension of code 0."""
    rows = "".join(
        f'<Label Key="{value}" Red="1.0" Green="{value / 5}" Blue="0.0" Alpha="1"><![CDATA[{name}]]></Label>\n'
        for value, name in NAMED
    )
    text = f"<CaretExtension><VolumeInformation><LabelTable>{rows}</LabelTable></VolumeInformation></CaretExtension>"
    image = nibabel.load(save_nifti("plain.nii", LABELS, AFFINE))
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"an earlier extension"))
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension(0, text.encode()))
    image.to_filename("total.nii.gz")
    return "total.nii.gz"


def test_names_and_colours_reach_every_output(total):
    assert names_in(kigata("surface", total, "-o", "out.glb")) == NAMED
    assert set(trimesh.load("out.glb").geometry) == {name for _, name in NAMED}
    kigata("surface", total, "-o", "out.3mf")
    model = etree.fromstring(zipfile.ZipFile("out.3mf").read("3D/3dmodel.model"))
    colours = {base.get("name"): base.get("displaycolor")[:7].upper() for base in model.iter("{*}base")}
    assert colours == {NAMED[0][1]: "#FF6600", "liver": "#FFFF00"}
    assert kigata("surface", total, "--label", "liver", "-o", "{label}.stl")["outputs"] == ["liver.stl"]
    assert "leaves out 1" in kigata("surface", total, "--iso=3", "-o", "out.stl")["warnings"][0]


def test_names_are_written_back_or_said_to_be_lost(total):
    kigata("convert", total, "-o", "copy.seg.nrrd")
    kigata("convert", "copy.seg.nrrd", "-o", "copy.mha")
    assert np.array_equal(voxels_of("copy.mha"), LABELS)
    assert kigata("convert", "copy.mha", "-o", "copy.nii")["warnings"] == []
    (extension,) = nibabel.load("copy.nii").header.extensions
    assert [(int(row.get("Key")), row.text) for row in etree.fromstring(extension.content).iter("Label")] == NAMED
    assert np.array_equal(voxels_of("copy.nii"), LABELS)
    assert "lost" in kigata("convert", total, "-o", "copy.vdb")["warnings"][0]


def test_real_totalsegmentator_output():
    path = shared_data("faults/totalseg_labels/total.nii.gz")
    report = kigata("surface", path, "--smooth", "none", "-o", "total.glb")
    assert len(report["labels"]) == len(np.unique(nibabel.load(path).dataobj)) - 1
    assert (5, "liver") in names_in(report)


TABLES = {
    "slicer.ctbl": "# Colors\n0 Background 0 0 0 0\n2 左 kidney & cyst 255 102 0 255\n5 liver 255 255 0 255\n",
    "snap.label": '# IDX -R- -G- -B- -A-- VIS MSH LABEL\n 0 0 0 0 0 0 0 "Clear Label"\n'
    ' 2 255 102 0 1 1 1 "左 kidney & cyst"\n 5 255 255 0 0.5 1 1 "liver"\n',
    "slicer.csv": '"LabelValue","Name","Color_R","Color_G","Color_B","Color_A"\n'
    '5,"liver",255,255,0,255\n2,"左 kidney & cyst",255,102,0,255\n',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("table", TABLES)
def test_colour_tables(table, encoding):
    Path(table).write_text(TABLES[table], encoding, newline="\r\n")
    path = save_nifti("labels.nii", LABELS, AFFINE)
    assert names_in(kigata("surface", path, "--colour-table", table, "-o", "out.ply")) == NAMED
    colours = np.unique(trimesh.load("out.ply").visual.vertex_colors[:, :3], axis=0)
    assert colours.tolist() == [[255, 102, 0], [255, 255, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 a 0 0 0 255\n2 b 0 300 0 255\n", "line 2"),
        ("1 a 0 0 0 255\n1 b 0 0 0 255\n", "'a'"),
        ("LabelValue,Name,Color_R,Color_G,Color_B\n#N/A,a,0,0,0\n2,b,0,0,0\n", "line 2"),
        ("Hello\n", "no labels"),
    ],
)
def test_a_bad_colour_table_is_named_with_its_cause(text, cause):
    Path("bad.txt").write_text(text)
    message = refusal("info", save_nifti("labels.nii", LABELS, AFFINE), "--colour-table", "bad.txt")
    assert "bad.txt" in message
    assert cause in message


def test_a_table_in_the_archive_names_the_labels():
    with zipfile.ZipFile("both.zip", "w") as archive:
        archive.write(save_nifti("labels.nii", LABELS, AFFINE))
        archive.writestr("snap.label", TABLES["snap.label"])
    assert names_in(kigata("info", "both.zip")) == NAMED


MASKS = {"rib_2": LABELS == 2, "rib_10": LABELS == 5, "spleen": LABELS > 9, "tumour": distance(POINTS, (-4, 0, 0)) < 4}


@pytest.fixture
def masks():
    Path("masks").mkdir()
    for name, mask in MASKS.items():
        save_nifti(f"masks/{name}.nii.gz", mask.astype(np.uint8), AFFINE)
    return "masks"


def test_a_mask_for_each_structure_keeps_overlaps(masks):
    kigata("convert", masks, "-o", "all.seg.nrrd")
    assert sitk.ReadImage("all.seg.nrrd").GetNumberOfComponentsPerPixel() == 2
    for path in (masks, shutil.make_archive("masks", "zip", ".", masks), "all.seg.nrrd"):
        report = kigata("surface", path, "-o", "out.glb")
        assert names_in(report) == [(1, "rib_2"), (2, "rib_10"), (4, "tumour")]
        for label in report["labels"]:
            assert label["volume_ml"] == pytest.approx(MASKS[label["name"]].sum() / 1000, rel=0.01)
    assert ".seg.nrrd" in refusal("convert", masks, "-o", "all.nii")


@pytest.mark.parametrize(
    ("voxels", "step", "cause"), [(LABELS, 1.0, "other values"), (LABELS // 5, 2.0, "another grid")]
)
def test_a_folder_of_other_volumes_is_refused(masks, voxels, step, cause):
    save_nifti("masks/scan.nii", voxels, grid(32, step)[1])
    message = refusal("surface", masks, "-o", "out.glb")
    assert "scan.nii" in message
    assert cause in message


@pytest.mark.parametrize(("extension", "space"), [("glb", []), ("obj", []), ("obj", ["--ras"])])
def test_labels_come_back_from_their_mesh(total, extension, space):
    kigata("surface", total, *space, "-o", f"parts.{extension}")
    report = kigata("convert", f"parts.{extension}", "--like", total, "-o", "back.nii.gz")
    assert report["warnings"] == []
    assert np.count_nonzero(voxels_of("back.nii.gz") != LABELS) < 0.03 * np.count_nonzero(LABELS)
    assert [(value, name.replace("_", " ")) for value, name in names_in(kigata("info", "back.nii.gz"))] == NAMED


def test_noise_comes_back_exactly_on_an_oblique_mirrored_grid():
    mask = (np.random.default_rng(1).random((12, 11, 10)) < 0.5).astype(np.uint8)
    affine = np.array([[0, -2, 0, 9], [0.6, 0, 0.8, -4], [0.8, 0, -0.6, 70], [0, 0, 0, 1]]) @ np.diag([1, -1, 3, 1])
    kigata("surface", save_nifti("noise.nii", mask, affine), "--iso=0.5", "-o", "noise.stl")
    assert kigata("convert", "noise.stl", "--like", "noise.nii", "-o", "back.nrrd")["warnings"] == []
    assert np.array_equal(voxels_of("back.nrrd"), mask)


def test_a_mesh_comes_back_on_a_tilted_series():
    study = dicom.save(dicom.ball_slices(tilt=20))
    kigata("surface", study, "-o", "ball.ply")
    kigata("convert", "ball.ply", "--like", study, "-o", "mask.nrrd")
    mask, ct = kigata("info", "mask.nrrd", "--above=1"), kigata("info", study, "--above=226")
    assert mask["above"]["count"] == ct["above"]["count"]
    assert mask["above"]["centroid"] == pytest.approx(ct["above"]["centroid"], abs=1e-3)


def test_faces_through_voxel_centres_count_each_voxel_once():
    like = save_nifti("like.nii", np.zeros((9, 9, 9), np.uint8), np.eye(4))
    trimesh.creation.box(bounds=[[1, 2, 3], [5, 5, 5]]).export("box.stl")
    kigata("convert", "box.stl", "--like", like, "-o", "mask.nii")
    assert voxels_of("mask.nii").sum() == 4 * 3 * 2


def test_a_mesh_that_does_not_suit_the_grid():
    like = save_nifti("like.nii", np.zeros((9, 9, 9), np.uint8), np.eye(4))
    command = ("convert", "box.stl", "--like", like, "-o", "mask.nii")
    trimesh.creation.box(bounds=[[-20, 1.5, 1.5], [40, 3.5, 3.5]]).export("box.stl")
    assert "beyond the volume" in kigata(*command)["warnings"][0]
    assert voxels_of("mask.nii").sum() == 9 * 2 * 2
    box = trimesh.creation.box(bounds=[[-5, -5, 1], [-1, -1, 5]])
    box.export("box.stl")
    assert "LPS" in refusal(*command)
    trimesh.Trimesh(box.vertices, box.faces[1:]).export("box.stl")
    assert "not closed" in refusal(*command)
