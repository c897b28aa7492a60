import io
import shutil
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from dicom_files import CENTRE, HEIGHTS, RADIUS, ball_slices, multi_frame, pixels_of, save
from program import distance, kigata, refusal, save_nifti, solid
from pydicom import uid


def assert_meshes_as_ball(path, *options, within=0.06):
    report = kigata("surface", path, "-o", "ball.stl", *options)
    assert np.abs(distance(solid("ball.stl").vertices, CENTRE) - RADIUS).max() < within
    return " ".join(report["warnings"])


@pytest.mark.parametrize("tag", [{}, {"GantryDetectorTilt": 20}, {"GantryDetectorTilt": -20}])
def test_tilt_comes_from_positions_alone(tag):
    assert assert_meshes_as_ball(save(ball_slices(tilt=20, **tag))) == ""


def test_missing_slice_is_bridged_with_a_warning():
    assert "1 slice(s) seem to be missing" in assert_meshes_as_ball(save(ball_slices(np.delete(HEIGHTS, 20))))


def test_uneven_steps_keep_their_positions():
    heights = [*range(8, 30), *range(30, 53, 3)]
    assert "unevenly spaced" in assert_meshes_as_ball(save(ball_slices(heights)), within=0.15)


def test_same_blob_as_ras_nifti_and_as_dicom():
    def blob(points):
        return np.maximum(8 - distance(points, CENTRE), 5 - distance(points, np.add(CENTRE, (9, 4, 2))))

    slices = ball_slices(depth=blob)
    affine = np.diag([-0.8, 1, 1, 1])
    affine[:3, 3] = np.add(slices[0].ImagePositionPatient, (55 * 0.8, 0, 0))
    save_nifti("blob.nii", np.stack([pixels_of(one) for one in slices]).T[::-1], affine)
    kigata("surface", "blob.nii", "-o", "nifti.ply")
    kigata("surface", save(slices), "-o", "dicom.ply")
    first, second = solid("nifti.ply"), solid("dicom.ply")
    assert first.kdtree.query(second.vertices)[0].max() < 1e-3
    assert first.center_mass[0] > CENTRE[0] + 1


def test_each_slice_has_its_own_rescale():
    slices = ball_slices()
    for index, data in enumerate(slices):
        data.RescaleSlope, data.RescaleIntercept = (0.5 if index % 2 else 1), -10 * index
        data.PixelData = ((pixels_of(data) + 10 * index) * (2 if index % 2 else 1)).astype("<i2").tobytes()
    assert_meshes_as_ball(save(slices))


def test_signed_12_bits_and_a_high_padding_value():
    slices = ball_slices(BitsStored=12, HighBit=11)
    for data in slices:
        pixels = pixels_of(data) & 0x0FFF
        pixels[:2] = 2047
        data.PixelData = pixels.tobytes()
        data.add_new("PixelPaddingValue", "SS", 2047)
    assert_meshes_as_ball(save(slices))
    assert kigata("info", "study")["min"] == -1000


@pytest.mark.parametrize("syntax", [uid.ImplicitVRLittleEndian, uid.DeflatedExplicitVRLittleEndian, uid.RLELossless])
def test_transfer_syntaxes(syntax):
    slices = ball_slices()
    for data in slices:
        if syntax.is_compressed:
            data.compress(syntax)
        data.file_meta.TransferSyntaxUID = syntax
    assert_meshes_as_ball(save(slices))


def test_enhanced_multi_frame():
    assert_meshes_as_ball(save([multi_frame(ball_slices(tilt=10)[::-1])]) / "IM0")


def test_multi_frame_without_positions_needs_a_spacing():
    path = save([multi_frame(ball_slices(), with_positions=False)]) / "IM0"
    assert "--spacing" in refusal("surface", path, "-o", "ball.stl")
    report = kigata("surface", path, "--spacing", "0.8,1,1", "-o", "ball.stl")
    assert report["volume_ml"] == pytest.approx(4 / 3 * np.pi * RADIUS**3 / 1000, rel=0.01)


def test_largest_series_is_taken_among_localizers_and_stray_files():
    save(ball_slices(), "study/a/b")
    save(ball_slices(HEIGHTS[20:25], SeriesInstanceUID="1.2.3.2", SeriesNumber=2), "study/short")
    save(ball_slices([30], tilt=90, ImageType=["ORIGINAL", "PRIMARY", "LOCALIZER"]), "study/scout")
    Path("study/README.txt").write_text("Viewer for Windows")
    assert "several series" in assert_meshes_as_ball("study")
    assert kigata("info", "study", "--series", 2)["dims"] == [56, 44, 5]


def test_several_patients_are_refused():
    save(ball_slices(), "study/a")
    save(ball_slices(PatientID="ID-2", SeriesInstanceUID="1.2.3.2", SeriesNumber=2), "study/b")
    assert "more than one patient" in refusal("info", "study")
    assert_meshes_as_ball("study", "--series", 2)


@pytest.mark.parametrize("packing", ["zip", "tar", "gztar", "xztar"])
def test_archives(packing):
    assert_meshes_as_ball(shutil.make_archive("packed", packing, save(ball_slices())))


def test_one_slice_stands_for_its_series():
    assert_meshes_as_ball(save(ball_slices()) / "IM7")


def test_truncated_slice_is_named():
    path = save(ball_slices()) / "IM7"
    path.write_bytes(path.read_bytes()[:-2000])
    assert "IM7" in refusal("surface", "study", "-o", "ball.stl")
    assert not Path("ball.stl").exists()


@pytest.mark.parametrize("extension", ["stl", "ply", "obj", "glb", "3mf"])
def test_no_name_or_id_reaches_a_mesh(extension):
    kigata("surface", save(ball_slices(), "Phantom_ID-4711"), "-o", f"out.{extension}")
    content = Path(f"out.{extension}").read_bytes()
    if extension == "3mf":
        with zipfile.ZipFile("out.3mf") as package:
            content = b"".join(package.read(name) for name in package.namelist())
    assert b"Phantom" not in content
    assert b"ID-4711" not in content


@pytest.mark.parametrize("name", ["../outside.dcm", "/outside.dcm"])
def test_archive_that_names_a_path_outside_itself_is_refused(name):
    with tarfile.open("study.tar", "w") as archive:
        archive.addfile(tarfile.TarInfo(name), io.BytesIO())
    assert "outside itself" in refusal("info", "study.tar")


def test_archive_that_expands_without_end_is_refused():
    with zipfile.ZipFile("study.zip", "w", zipfile.ZIP_BZIP2) as archive, archive.open("zeros", "w") as entry:
        for _ in range(520):
            entry.write(bytes(2**20))
    assert "expands to more than" in refusal("info", "study.zip")
