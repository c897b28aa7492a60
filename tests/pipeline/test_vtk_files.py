"""VTK's legacy and XML files, written by VTK in each of its encodings."""

from pathlib import Path

import numpy as np
import pytest
import SimpleITK as sitk
import vtk
from program import kigata, refusal, solid
from vtk.util.numpy_support import numpy_to_vtk

VOXELS = np.random.default_rng(1).integers(0, 250, (7, 6, 5))
LEGACY = [
    {"FileType": kind, "FileVersion": version} for kind in (vtk.VTK_ASCII, vtk.VTK_BINARY) for version in (42, 51)
]
XML = [
    {"DataMode": 0},
    {"DataMode": 1, "CompressorType": 0},
    {"DataMode": 1, "CompressorType": 1, "BlockSize": 64, "HeaderType": 64},
    {"DataMode": 2, "CompressorType": 2, "BlockSize": 40, "ByteOrder": 0},
    {"DataMode": 2, "CompressorType": 3, "EncodeAppendedData": 0},
    {"DataMode": 2, "CompressorType": 0, "EncodeAppendedData": 0, "ByteOrder": 0, "HeaderType": 64},
]


def save(writer, data, path, settings):
    for name, value in {"FileName": path, "InputData": data, **settings}.items():
        getattr(writer, f"Set{name}")(value)
    assert writer.Write()
    return path


def array(values, name):
    made = numpy_to_vtk(values, deep=True)
    made.SetName(name)
    return made


def image(dtype="i2"):
    made = vtk.vtkImageData()
    made.SetExtent(2, 6, 0, 5, -1, 5)
    made.SetSpacing(0.5, 2, 3)
    made.SetOrigin(10, 20, 30)
    made.GetPointData().SetScalars(array(VOXELS.ravel().astype(dtype), "density"))
    return made


def expect_image(path, *options, voxels=VOXELS, origin=(11, 20, 27)):
    assert kigata("convert", path, *options, "-o", "copy.nrrd")["warnings"] == []
    copy = sitk.ReadImage("copy.nrrd")
    assert np.array_equal(sitk.GetArrayFromImage(copy), voxels)
    assert (*copy.GetSpacing(), *copy.GetOrigin()) == pytest.approx((0.5, 2, 3, *origin))


@pytest.mark.parametrize("dtype", ["u1", "i2", "i8", "f4"])
def test_images(dtype):
    for settings in LEGACY:
        expect_image(save(vtk.vtkStructuredPointsWriter(), image(dtype), "a.vtk", settings))
    for settings in XML:
        expect_image(save(vtk.vtkXMLImageDataWriter(), image(dtype), "a.vti", settings))


def test_an_image_of_itk():
    made = sitk.GetImageFromArray(VOXELS.astype(np.uint16))
    made.SetSpacing((0.5, 2, 3))
    sitk.WriteImage(made, "a.vtk")
    expect_image("a.vtk", origin=(0, 0, 0))


def test_a_turned_image():
    turned = image()
    turned.SetDirectionMatrix(0, -1, 0, 0.6, 0, 0.8, 0.8, 0, -0.6)
    centroid = [0.0] * 3
    turned.TransformContinuousIndexToPhysicalPoint(
        np.argwhere(VOXELS >= 200).mean(0)[::-1] + turned.extent[::2], centroid
    )
    report = kigata("info", save(vtk.vtkXMLImageDataWriter(), turned, "a.vti", {}), "--above=200")
    assert report["above"]["centroid"] == pytest.approx(centroid)


def test_arrays_components_cells_and_pieces():
    made = image()
    made.GetPointData().AddArray(array(np.stack([VOXELS.ravel() * 0, VOXELS.ravel() + 1], -1), "pair"))
    made.GetCellData().AddArray(array(VOXELS[1:, 1:, 1:].flatten(), "cells"))
    for path in (save(vtk.vtkXMLImageDataWriter(), made, "a.vti", {}), save(vtk.vtkDataSetWriter(), made, "a.vtk", {})):
        assert "'density', 'pair', 'cells'" in kigata("info", path)["warnings"][0]
        expect_image(path, "--series", "pair", "--frame", 1, voxels=VOXELS + 1)
        expect_image(path, "--series", "cells", voxels=VOXELS[1:, 1:, 1:], origin=(11.25, 21, 28.5))

    source = vtk.vtkRTAnalyticSource()
    for pieces in (1, 3):
        writer = vtk.vtkXMLImageDataWriter(file_name="a.vti", number_of_pieces=pieces)
        writer.SetInputConnection(source.GetOutputPort())
        writer.Write()
        kigata("convert", "a.vti", "-o", f"{pieces}.mha")
    assert Path("1.mha").read_bytes() == Path("3.mha").read_bytes()


def sphere(in_strips=False):
    """With normals, and with the other data that a reader must pass over."""
    source = vtk.vtkSphereSource(radius=10, center=(1, 2, 3), theta_resolution=12, lat_long_tessellation=not in_strips)
    made = (source >> vtk.vtkStripper())() if in_strips else source()
    made.GetPointData().GetNormals().SetComponentName(0, "nx")
    made.GetCellData().SetScalars(array(np.arange(made.GetNumberOfCells(), dtype=float), "cell number"))
    space = vtk.vtkStringArray()
    space.SetName("SPACE")
    space.InsertNextValue("RAS")
    made.GetFieldData().AddArray(space)
    return made


@pytest.mark.parametrize("in_strips", [False, True])
def test_meshes(in_strips):
    made = sphere(in_strips)
    volume = vtk.vtkMassProperties()
    volume.SetInputData(vtk.vtkTriangleFilter()(made))
    grid = vtk.vtkAppendFilter()(made)
    marked = [{**settings, "Header": "3D Slicer output. SPACE=RAS"} for settings in LEGACY]
    for writer, data, path, encodings in (
        (vtk.vtkPolyDataWriter, made, "a.vtk", marked),
        (vtk.vtkUnstructuredGridWriter, grid, "a.vtk", marked),
        (vtk.vtkXMLPolyDataWriter, made, "a.vtp", XML),
        (vtk.vtkXMLUnstructuredGridWriter, grid, "a.vtu", XML[2:4]),
    ):
        data.GetFieldData().ShallowCopy(sphere().GetFieldData())
        for settings in encodings:
            kigata("convert", save(writer(), data, path, settings), "-o", "copy.stl")
            assert solid("copy.stl").volume == pytest.approx(volume.GetVolume(), rel=1e-5)
            assert b"SPACE=RAS" in Path("copy.stl").read_bytes()[:80]


def test_what_cannot_be_read_is_not_called_damaged():
    solid_cells = vtk.vtkDataSetTriangleFilter()(image())
    for data, cause in ((solid_cells, "Extract Surface"), (vtk.vtkImageToStructuredGrid()(image()), "structured_grid")):
        message = refusal("info", save(vtk.vtkDataSetWriter(), data, "a.vtk", {}))
        assert cause in message
        assert "damaged" not in message


@pytest.mark.parametrize("settings", XML)
def test_a_file_that_is_cut_short_is_refused(settings):
    path = Path(save(vtk.vtkXMLImageDataWriter(), image(), "a.vti", settings))
    path.write_bytes(path.read_bytes()[:-120])
    assert "damaged" in refusal("info", path)
