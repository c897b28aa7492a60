"""DICOM SEG, written by highdicom, and RTSTRUCT, written by pydicom."""

import copy
import shutil
import zipfile
import zlib
from pathlib import Path

import highdicom as hd
import imagecodecs
import numpy as np
import pytest
import SimpleITK as sitk
import trimesh
from dicom_files import HEIGHTS, SIZE, SPACING, ball_slices, image, item, save, save_encapsulated
from program import kigata, refusal, shared_data, solid
from pydicom import uid
from pydicom.pixels import pack_bits
from pydicom.sr.codedict import codes

STUDY = {
    "StudyInstanceUID": "1.2.3",
    "FrameOfReferenceUID": "1.2.3.9",
    "SliceThickness": 1,
    **dict.fromkeys(["PatientBirthDate", "PatientSex", "AccessionNumber", "StudyID", "StudyDate", "StudyTime"], ""),
}
VOXEL_ML = SPACING[0] * SPACING[1] / 1000
NAMES, COLOURS = ["Niere links", "腫瘍"], [(200, 90, 40), (20, 60, 230)]


def two_masks(overlapping, slices=HEIGHTS.size):
    """Lopsided blocks, the first in two pieces with empty slices between them."""
    masks = np.zeros((slices, *SIZE, 2), np.uint8)
    masks[3:10, 5:20, 7:30, 0] = masks[15:20, 8:18, 7:20, 0] = 1
    masks[6:12, 12:30, slice(24, 37) if overlapping else slice(33, 46), 1] = 1
    return masks


def seg(scan, masks, kind="BINARY", **options):
    segments = [
        hd.seg.SegmentDescription(
            number + 1,
            NAMES[number],
            codes.SCT.Organ,
            codes.SCT.Kidney,
            "MANUAL",
            display_color=hd.color.CIELabColor.from_rgb(*COLOURS[number]),
        )
        for number in range(masks.shape[-1])
    ]
    scan, pixels = copy.deepcopy(scan), masks.copy()  # highdicom keeps parts of the one, and scales the other.
    data = hd.seg.Segmentation(scan, pixels, kind, segments, "1.2.3.7", 7, hd.UID(), 1, "m", "m", "1", "1", **options)
    data.SpecificCharacterSet = ["", "ISO 2022 IR 87"]
    return data


def volumes(path, *options, warnings=0):
    report = kigata("surface", path, "--label", "all", "-o", "parts.glb", *options)
    assert len(report["warnings"]) == warnings, report["warnings"]
    return {label["name"]: label["volume_ml"] for label in report["labels"]}


def volumes_of(masks):
    return pytest.approx(dict(zip(NAMES, masks.sum((0, 1, 2)) * VOXEL_ML, strict=True)), rel=0.005)


def label_array(path, *options):
    kigata("convert", path, "-o", "labels.nrrd", *options)
    return sitk.GetArrayFromImage(sitk.ReadImage("labels.nrrd"))


@pytest.mark.parametrize(
    ("kind", "syntax"),
    [
        ("BINARY", uid.ExplicitVRLittleEndian),
        ("BINARY", uid.ImplicitVRLittleEndian),
        ("BINARY", uid.DeflatedExplicitVRLittleEndian),
        ("FRACTIONAL", uid.ExplicitVRLittleEndian),
        ("FRACTIONAL", uid.RLELossless),
        ("LABELMAP", uid.ExplicitVRLittleEndian),
        ("LABELMAP", uid.RLELossless),
        ("LABELMAP", uid.JPEGLSLossless),
    ],
)
def test_seg_alone_has_its_volumes_names_and_places(kind, syntax):
    scan, masks = ball_slices(**STUDY), two_masks(overlapping=kind != "LABELMAP")
    data = seg(scan, masks, kind, transfer_syntax_uid=syntax if syntax.is_compressed else uid.ExplicitVRLittleEndian)
    data.file_meta.TransferSyntaxUID = syntax
    data.save_as("seg.dcm")
    assert volumes("seg.dcm") == volumes_of(masks)
    kigata("surface", "seg.dcm", "-o", "{label}.stl")
    for number, name in enumerate(["Niere_links", "腫瘍"]):
        centre = np.argwhere(masks[..., number]).mean(0)[::-1] * (SPACING[1], SPACING[0], 1)
        assert solid(f"{name}.stl").center_mass == pytest.approx(scan[0].ImagePositionPatient + centre, abs=0.1)


def test_names_and_colours_reach_glb_and_3mf():
    seg(ball_slices(**STUDY), two_masks(overlapping=True)).save_as("seg.dcm")
    kigata("surface", "seg.dcm", "-o", "parts.3mf")
    with zipfile.ZipFile("parts.3mf") as package:
        model = package.read("3D/3dmodel.model").decode()
    for name, colour in zip(NAMES, COLOURS, strict=True):
        assert f'name="{name}"' in model
        assert "#" + bytes(colour).hex() in model.lower()
    kigata("surface", "seg.dcm", "-o", "parts.glb")
    assert set(trimesh.load("parts.glb").geometry) == set(NAMES)


def test_label_map_takes_colours_from_its_palette():
    palette = hd.PaletteColorLUTTransformation.from_combined_lut(np.array([(0, 0, 0), *COLOURS, (0, 0, 0)], np.uint8))
    data = seg(ball_slices(**STUDY), two_masks(overlapping=False), "LABELMAP")
    data.update(palette)
    data.PhotometricInterpretation = "PALETTE COLOR"
    for segment in data.SegmentSequence:
        segment.pop("RecommendedDisplayCIELabValue", None)
    data.save_as("seg.dcm")
    kigata("surface", "seg.dcm", "-o", "parts.3mf")
    with zipfile.ZipFile("parts.3mf") as package:
        assert "#" + bytes(COLOURS[1]).hex() in package.read("3D/3dmodel.model").decode().lower()


def test_fractional_pixels_are_inside_from_half():
    masks = two_masks(overlapping=True)
    shares = masks * [0.6, 0.4]
    shares[30:33, :9, :9, 0] = 0.3
    seg(ball_slices(**STUDY), shares, "FRACTIONAL").save_as("seg.dcm")
    assert volumes("seg.dcm", warnings=1) == {NAMES[0]: pytest.approx(masks[..., 0].sum() * VOXEL_ML, rel=0.005)}


BIT_CODECS = {
    uid.JPEG2000Lossless: lambda bits: imagecodecs.jpeg2k_encode(bits, codecformat="j2k", bitspersample=1),
    "1.2.840.10008.1.2.8.1": lambda bits: zlib.compress(pack_bits(bits, pad=False), wbits=-15),
}


@pytest.mark.parametrize("storage", ["packed", "padded", *BIT_CODECS])
def test_bits_of_frames_that_do_not_fill_whole_bytes(storage):
    truth = np.random.default_rng(4).integers(0, 2, (6, 5, 7), np.uint8)
    place = {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0], "PixelSpacing": [1, 1], **STUDY}
    scan = [image(truth[z], ImagePositionPatient=[0, 0, z], **place) for z in range(6)]
    data = seg(scan, truth[..., None])
    if storage == "padded":
        data.PixelData = b"".join(pack_bits(frame, pad=False) for frame in data.pixel_array)
    data.save_as("seg.dcm")
    if storage in BIT_CODECS:
        save_encapsulated(data, storage, [bytes(BIT_CODECS[storage](frame)) for frame in data.pixel_array], "seg.dcm")
    assert np.array_equal(label_array("seg.dcm"), truth)


@pytest.mark.parametrize(
    "scan", [{}, {"tilt": 15}, {"heights": [*range(8, 16), *range(16, 50, 2)]}], ids=["even", "tilted", "uneven"]
)
def test_seg_beside_its_scan_takes_its_grid(scan):
    slices = ball_slices(**scan, **STUDY)
    masks = two_masks(overlapping=False, slices=len(slices))
    seg(slices, masks, "LABELMAP").save_as(save(slices) / "seg.dcm")
    corners = np.array([one.ImagePositionPatient for one in slices], float)
    axes = np.reshape(slices[0].ImageOrientationPatient, (2, 3)).astype(float) * np.reshape(SPACING[::-1], (2, 1))
    z, y, x = np.nonzero(masks[..., 1])
    report = kigata("info", "study/seg.dcm", "--above=2")
    assert report["dims"] == [*SIZE[::-1], len(slices)]
    assert report["above"]["centroid"] == pytest.approx((corners[z] + np.c_[x, y] @ axes).mean(0), abs=1e-3)


def test_a_study_gives_its_scan_for_a_threshold_and_its_segmentation_for_labels():
    scan, masks = ball_slices(**STUDY), two_masks(overlapping=True)
    data = seg(scan, masks)
    data.PatientID = "anonymised apart"
    data.save_as(save(scan, "study/ct").parent / "seg.dcm")
    for path in ("study", shutil.make_archive("packed", "zip", "study")):
        report = kigata("surface", path, "-o", "ball.stl")
        assert (report["iso"], report["warnings"]) == (226, [])
        assert [one["kind"] for one in kigata("info", path)["series"]] == ["anatomy", "segmentation"]
        assert volumes(path) == volumes(path, "--series", 7) == volumes_of(masks)


@pytest.mark.parametrize("stated", [{}, {"SliceThickness": 0.5}, {"SpacingBetweenSlices": 0.5, "SliceThickness": 1}])
def test_omitted_frames_are_found_whatever_step_is_stated(stated):
    masks = two_masks(overlapping=True)
    data = seg(ball_slices(**STUDY), masks)
    data.SharedFunctionalGroupsSequence[0].PixelMeasuresSequence = [item(PixelSpacing=list(SPACING), **stated)]
    data.save_as("seg.dcm")
    assert volumes("seg.dcm") == volumes_of(masks)


def test_seg_that_is_cut_short_is_damaged():
    seg(ball_slices(**STUDY), two_masks(overlapping=True)).save_as("seg.dcm")
    Path("seg.dcm").write_bytes(Path("seg.dcm").read_bytes()[:-900])
    assert "damaged" in refusal("info", "seg.dcm")


def circle(radius, centre=(12, -7), clockwise=False):
    angles = np.linspace(0, 2 * np.pi, 181) * (-1 if clockwise else 1)
    return centre + radius * np.c_[np.cos(angles), np.sin(angles)]


def prism(outlines, heights=range(20, 30)):
    return [np.c_[outline, np.full(len(outline), height)] for height in heights for outline in outlines]


def structure_set(regions, path="rs.dcm", kind="CLOSED_PLANAR", first_number=1):
    """`regions` maps each name to its contours. One of a single point is a POINT."""
    data = item(Modality="RTSTRUCT", SOPClassUID=uid.RTStructureSetStorage, SOPInstanceUID=uid.generate_uid())
    data.update({"SpecificCharacterSet": "ISO_IR 100", "SeriesNumber": 8, "SeriesInstanceUID": "1.2.3.8"})
    data.StructureSetROISequence, data.ROIContourSequence = [], []
    for number, (name, contours) in enumerate(regions.items(), first_number):
        frame = STUDY["FrameOfReferenceUID"]
        data.StructureSetROISequence.append(item(ROINumber=number, ROIName=name, ReferencedFrameOfReferenceUID=frame))
        items = [
            item(ContourGeometricType=kind if len(one) > 1 else "POINT", ContourData=np.round(one, 2).ravel().tolist())
            for one in contours
        ]
        region = item(ReferencedROINumber=number, ROIDisplayColor=[10, 20 + number, 250], ContourSequence=items)
        data.ROIContourSequence.insert(0, region)
    data.save_as(path, implicit_vr=True, little_endian=True, enforce_file_format=True)
    return path


LENS = 2 * 8**2 * np.arccos(0.5) - 4 * np.sqrt(16**2 - 8**2)  # What two discs of radius 8 share, 8 apart.
OUTLINES = {
    "disc": ([circle(15)], "CLOSED_PLANAR", np.pi * 225),
    "hollow": ([circle(9), circle(15)], "CLOSED_PLANAR", np.pi * 144),
    "island": ([circle(15), circle(10, clockwise=True), circle(6)], "CLOSED_PLANAR", np.pi * 161),
    "keyhole": ([np.r_[circle(15), circle(9, clockwise=True)]], "CLOSED_PLANAR", np.pi * 144),
    "twice": ([circle(15), circle(15)], "CLOSED_PLANAR", np.pi * 225),
    "union": ([circle(8), circle(8, (20, -7))], "CLOSED_PLANAR", np.pi * 128 - LENS),
    "xor": ([circle(8), circle(8, (20, -7))], "CLOSEDPLANAR_XOR", np.pi * 128 - 2 * LENS),
    "past the scan's edge": ([circle(40)], "CLOSED_PLANAR", np.pi * 1600),
}


@pytest.mark.parametrize("with_scan", [False, True])
@pytest.mark.parametrize("case", OUTLINES)
def test_contours_enclose_their_area(case, with_scan):
    outlines, kind, area = OUTLINES[case]
    if with_scan:
        save(ball_slices(HEIGHTS[10:24], **STUDY), ".")
    report = kigata("info", structure_set({"Blase": prism(outlines)}, kind=kind), "--above=1")
    assert report["above"]["volume_ml"] == pytest.approx(area / 100, rel=0.02 if with_scan else 0.005)
    assert report["above"]["centroid"] == pytest.approx([16 if case in {"union", "xor"} else 12, -7, 24.5], abs=0.1)
    assert (report["spacing"][:2] == pytest.approx(SPACING[::-1])) == with_scan
    assert report["warnings"] == []


def test_structures_keep_their_names_colours_and_gaps():
    regions = {
        "Körper": prism([circle(15)], np.arange(0, 30, 2.5)),
        "Isocentre": [np.array([[1, 2, 3.3]])],
        "Not drawn": [],
        "Nodes": prism([circle(5)], [5, 7.5, 10, 20, 22.5, 50, 52.5]),
    }
    path = structure_set(regions, first_number=0)
    assert volumes(path) == pytest.approx({"Körper": np.pi * 6.75, "Nodes": np.pi * 0.4375}, rel=0.01)
    kigata("surface", path, "--label", "Nodes", "-o", "nodes.3mf")
    assert len(trimesh.load_mesh("nodes.3mf").split()) == 3
    with zipfile.ZipFile("nodes.3mf") as package:
        assert "#0a17fa" in package.read("3D/3dmodel.model").decode().lower()


@pytest.mark.parametrize("seed", range(3))
def test_contours_in_oblique_planes(seed):
    turn = trimesh.transformations.random_rotation_matrix(np.random.default_rng(seed).random(3))[:3, :3]
    contours = [one @ turn.T for one in prism([circle(15), circle(4)], np.arange(0, 20, 2))]
    above = kigata("info", structure_set({"Tube": contours}), "--above=1")["above"]
    assert above["volume_ml"] == pytest.approx(np.pi * 209 * 0.02, rel=0.005)
    assert above["centroid"] == pytest.approx(turn @ [12, -7, 9], abs=0.05)


def test_heights_rounded_to_a_tenth_make_an_even_grid():
    path = structure_set({"Rod": prism([circle(15)], (np.r_[0:20, 60:81] * 0.625).round(1))})
    assert kigata("info", path)["spacing"][2] == pytest.approx(0.625)


def test_contours_on_every_third_slice_are_filled_in_with_a_warning():
    save(ball_slices(**STUDY))
    structure_set({"Body": prism([circle(15)]), "Sparse": prism([circle(10)], range(21, 33, 3))}, "study/rs.dcm")
    assert volumes("study", warnings=1)["Sparse"] == pytest.approx(np.pi * 1.2, rel=0.02)


def test_what_a_structure_set_cannot_give_is_said():
    assert "no closed contours" in refusal("info", structure_set({"Point": [np.array([[1, 2, 3]])]}))
    one_slice = structure_set({"Disc": prism([circle(15)], [20])})
    assert "--spacing" in refusal("info", one_slice)
    assert volumes(one_slice, "--spacing", "0.5,0.5,3") == {"Disc": pytest.approx(np.pi * 0.675, rel=0.01)}
    sagittal = [one[:, ::-1] for one in prism([circle(5)])]
    assert list(volumes(structure_set({"Axial": prism([circle(15)]), "Sagittal": sagittal}), warnings=1)) == ["Axial"]
    Path("rs.dcm").write_bytes(Path("rs.dcm").read_bytes()[:-5000])
    assert "damaged" in refusal("info", "rs.dcm")


def test_real_seg_and_structure_set():
    assert volumes(shared_data("faults/seg_binary/liver.dcm")) == {"Liver": pytest.approx(70.4, abs=0.1)}
    contours = shared_data("faults/rtstruct/rs.dcm")
    shutil.unpack_archive(shared_data("volumes/knee_calf_ct.zip"), "study")
    shutil.copy(contours, "study")
    for path in (contours, "study"):
        assert volumes(path) == {"GTV_Mass_CT": pytest.approx(206, abs=1)}
