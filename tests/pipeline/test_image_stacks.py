"""Volumes as TIFF, PNG and BMP images, as Zarr and as MGH, written by the libraries that their users have."""

import filecmp
import shutil
from pathlib import Path

import nibabel
import numcodecs
import numpy as np
import pytest
import SimpleITK as sitk
import tifffile
import zarr
from PIL import Image
from program import LPS_TO_RAS, distance, grid, kigata, refusal, results_in

NOISE = np.random.default_rng(1).integers(0, 250, (12, 21, 35))
BALL = (100 + 60 * (9 - distance(grid(24)[0]))).clip(0, 200).astype(np.uint8)
UNIT = ("--spacing", "1,1,1")


def voxels_in(path, *options):
    """By slice, row and column, as Kigata reads them."""
    assert kigata("convert", path, *options, "-o", "copy.nrrd")["warnings"] == []
    return sitk.GetArrayFromImage(sitk.ReadImage("copy.nrrd"))


def save_slices(voxels, pattern, numbers=None):
    Path(pattern).parent.mkdir(parents=True, exist_ok=True)
    for number, pixels in zip(numbers or range(len(voxels)), voxels, strict=True):
        Image.fromarray(pixels).save(pattern.format(number))
    return Path(pattern).parent


@pytest.mark.parametrize(
    ("dtype", "options"),
    [
        ("u1", {}),
        ("i2", {"byteorder": ">"}),
        ("u2", {"rowsperstrip": 4, "bigtiff": True}),
        ("u2", {"compression": "zlib", "predictor": True, "rowsperstrip": 5, "byteorder": ">"}),
        ("f4", {"tile": (16, 16), "compression": "lzma"}),
        ("f8", {"truncate": True}),
        ("i4", {"metadata": None}),
        ("i8", {}),
        ("?", {}),
    ],
)
def test_a_tiff_of_many_pages(dtype, options):
    voxels = (NOISE % 2 if dtype == "?" else NOISE - 9 * ("u" not in dtype)).astype(dtype)
    tifffile.imwrite("a.tif", voxels, **options)
    assert np.array_equal(voxels_in("a.tif", *UNIT), voxels)


@pytest.mark.parametrize("compression", ["tiff_lzw", "packbits"])
def test_pillows_tiff(compression):
    first, *rest = map(Image.fromarray, NOISE.astype(np.uint8))
    first.save("a.tiff", save_all=True, append_images=rest, compression=compression)
    assert np.array_equal(voxels_in("a.tiff", *UNIT), NOISE)


@pytest.mark.parametrize(
    ("extension", "dtype", "channels"),
    [
        ("tif", "u2", 1),
        ("png", "u2", 1),
        ("PNG", "u1", 1),
        ("bmp", "u1", 1),
        ("tif", "u1", 3),
        ("png", "u1", 4),
        ("bmp", "u1", 3),
    ],
)
def test_slices_are_stacked_in_natural_order(extension, dtype, channels):
    voxels = (NOISE * (250 if dtype == "u2" else 1)).astype(dtype)
    folder = save_slices(np.stack([voxels] * channels, -1).squeeze(), f"scan/7um_rec{{}}.{extension}")
    Image.new("RGB", (5, 5), "red").save(folder / f"7um_rec_preview.{extension}")
    assert np.array_equal(voxels_in(folder, *UNIT), voxels)
    assert np.array_equal(voxels_in(shutil.make_archive("scan", "zip", ".", folder), *UNIT), voxels)


def test_a_palette_of_colours_shows_labels():
    Path("scan").mkdir()
    for number, pixels in enumerate((NOISE % 4).astype(np.uint8)):
        image = Image.fromarray(pixels)
        image.putpalette([0, 0, 0, 255, 0, 0, 0, 255, 0, 0, 0, 255])
        image.save(f"scan/{number}.png")
    assert np.array_equal(voxels_in("scan", *UNIT), NOISE % 4)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (1 / 35, 1 / 40), "metadata": {"axes": "ZYX", "unit": "um", "spacing": 50}},
        {
            "imagej": True,
            "truncate": True,
            "resolution": (1 / 3.5e-3, 250),
            "metadata": {"unit": "cm", "spacing": 0.005, "axes": "ZYX"},
        },
        {
            "ome": True,
            "metadata": {
                "axes": "ZYX",
                "PhysicalSizeX": 35,
                "PhysicalSizeY": 40,
                "PhysicalSizeZ": 0.05,
                "PhysicalSizeZUnit": "mm",
            },
        },
    ],
)
def test_spacing_from_imagej_and_ome(options):
    tifffile.imwrite("a.tif", NOISE.astype(np.uint16), **options)
    assert np.array_equal(voxels_in("a.tif"), NOISE)
    assert kigata("info", "a.tif")["spacing"] == pytest.approx([0.035, 0.04, 0.05], rel=1e-5)


def test_a_resolution_for_printing_is_no_voxel_size():
    tifffile.imwrite("a.tif", BALL, resolution=(72, 72), resolutionunit="inch")
    report = kigata("info", "a.tif")
    assert report["spacing"] == [1, 1, 1]
    assert "--spacing" in report["warnings"][0]


@pytest.mark.parametrize(
    ("axes", "kind"),
    [("ZCYX", "imagej"), ("TZYX", "imagej"), ("ZCYX", "ome"), ("CZYX", "ome"), ("TZYX", "shaped"), ("ZCYX", "shaped")],
)
def test_channels_and_time_points_are_never_taken_for_slices(axes, kind):
    both = np.stack([NOISE, NOISE + 1], axis=1 - axes.index("Z")).astype(np.uint8)
    tifffile.imwrite("a.tif", both, metadata={"axes": axes}, **{kind: True})
    assert np.array_equal(voxels_in("a.tif", "--frame", 1, *UNIT), NOISE + 1)
    assert "2 volumes" in kigata("info", "a.tif", *UNIT)["warnings"][0]


def test_two_channels_in_one_folder_are_two_stacks():
    for channel in (1, 2):
        save_slices(NOISE.astype(np.uint8) + channel, f"scan/z{{:03}}_c{channel}.tif")
    assert "z#_c2.tif" in kigata("info", "scan", *UNIT)["warnings"][0]
    assert np.array_equal(voxels_in("scan", "--series", "z#_c2.tif", *UNIT), NOISE + 2)


@pytest.mark.parametrize("options", [{}, {"imagej": True, "truncate": True}])
def test_whole_stacks_in_one_folder_are_not_taken_for_slices(options):
    Path("scans").mkdir()
    for number in (1, 2):
        tifffile.imwrite(f"scans/sample{number}.tif", BALL, metadata={"axes": "ZYX"}, **options)
    assert "Name one file" in refusal("info", "scans")


def test_a_missing_slice_leaves_the_others_in_place():
    folder = save_slices(BALL, "scan/s{}.png", range(100, 148, 2))
    whole = kigata("surface", folder, *UNIT, "-o", "ball.stl")
    Path("scan/s120.png").unlink()
    report = kigata("surface", folder, *UNIT, "-o", "ball.stl")
    assert report["volume_ml"] == pytest.approx(whole["volume_ml"], rel=0.01)
    assert "s118.png" in report["warnings"][0]


def test_neither_memory_nor_threads_change_a_byte():
    tifffile.imwrite("ball.tif", BALL.repeat(3, 0).repeat(3, 1), compression="zlib")
    kigata("surface", "ball.tif", "-o", "whole.ply", "--threads", 1)
    kigata("surface", "ball.tif", "-o", "slabs.ply", "--threads", 3, "--memory", "100K")
    assert filecmp.cmp("whole.ply", "slabs.ply", shallow=False)


@pytest.mark.parametrize("extension", ["tif", "png", "bmp"])
def test_a_bad_slice_is_named_and_only_damage_is_called_damage(extension):
    folder = save_slices(NOISE.astype(np.uint8), f"scan/s{{}}.{extension}")
    bad = folder / f"s7.{extension}"
    bad.write_bytes(bad.read_bytes()[:-100])
    assert all(word in refusal("info", folder) for word in (bad.name, "damaged"))
    for image, cause in ((Image.new("L", (9, 9)), "9 x 9"), (Image.new("RGB", (35, 21), "red"), "colour")):
        image.save(bad)
        message = refusal("info", folder)
        assert (bad.name in message, cause in message, "damaged" in message) == (True, True, False)


def test_a_tiff_that_is_cut_short_loses_no_pages_in_silence():
    tifffile.imwrite("a.tif", NOISE.astype(np.uint8), metadata=None)
    Path("a.tif").write_bytes(Path("a.tif").read_bytes()[:-900])
    assert "damaged" in refusal("info", "a.tif")


@pytest.mark.parametrize(
    ("version", "options"),
    [
        (2, {"compressors": numcodecs.Blosc()}),
        (2, {"compressors": numcodecs.Zlib(), "chunk_key_encoding": {"name": "v2", "separator": "/"}}),
        (2, {"compressors": None, "dtype": ">i2"}),
        (3, {}),
        (3, {"compressors": zarr.codecs.GzipCodec(), "dtype": "f4"}),
    ],
)
def test_zarr(version, options):
    voxels = np.where(np.arange(35) < 16, 7, NOISE)
    settings = {"dtype": "u2", "chunks": (5, 8, 16), "fill_value": 7, "zarr_format": version} | options
    zarr.create_array("a.zarr", shape=voxels.shape, **settings)[:] = voxels
    assert np.array_equal(voxels_in("a.zarr", *UNIT), voxels)
    assert np.array_equal(voxels_in(shutil.make_archive("a", "zip", ".", "a.zarr"), *UNIT), voxels)


@pytest.mark.parametrize("version", [2, 3])
def test_ome_zarr(version):
    axes = [
        {"name": "c", "type": "channel"},
        *({"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"),
    ]
    steps = [{"type": "scale", "scale": [1, 50, 40, 35]}, {"type": "translation", "translation": [0, 3e3, 2e3, 1e3]}]
    image = {"multiscales": [{"axes": axes, "datasets": [{"path": "0", "coordinateTransformations": steps}]}]}
    group = zarr.create_group("a.zarr", zarr_format=version, attributes=image if version == 2 else {"ome": image})
    group.create_array("0", data=np.stack([NOISE + i for i in range(4)]).astype("u1"), chunks=(2, 5, 9, 9))
    assert np.array_equal(voxels_in("a.zarr", "--frame", 3), NOISE + 3)
    report = kigata("info", "a.zarr")
    assert report["spacing"] + report["origin"] == pytest.approx([0.035, 0.04, 0.05, 1, 2, 3])


@pytest.mark.parametrize("extension", ["mgh", "mgz"])
def test_mgh(extension):
    affine = np.array([[0, -2, 0, 9], [0.6, 0, 0.8, -4], [0.8, 0, -0.6, 70], [0, 0, 0, 1]])
    nibabel.MGHImage(NOISE.astype(np.int16), affine).to_filename(f"a.{extension}")
    centroid = LPS_TO_RAS @ affine @ [*np.argwhere(NOISE >= 240).mean(axis=0), 1]
    assert kigata("info", f"a.{extension}", "--above=240")["above"]["centroid"] == pytest.approx(centroid[:3], abs=1e-4)


def test_a_batch_finds_stacks_and_passes_over_photographs():
    save_slices(BALL, "in/slices/s{}.tif")
    save_slices(np.stack([BALL, BALL // 2, BALL + 1], -1), "in/photos/view{}.png")
    for number in range(1, 10):
        tifffile.imwrite(f"in/sample{number}.tif", BALL)
    zarr.create_array("in/array.zarr", data=BALL)
    Path("info.toml").write_text('[[stage]]\nuse = "info"\n')
    kigata("run", "info.toml", "in", "-o", "out")
    found = {Path(row["input"]).name for row in results_in("out") if row["status"] == "done"}
    assert found == {"slices", "array.zarr", *(f"sample{number}.tif" for number in range(1, 10))}


def test_the_server_meshes_an_uploaded_stack(admin):
    patient = admin.patient()
    zarr.create_array("ball.zarr", data=BALL)
    folders = (save_slices(BALL, "scan/s{}.png"), "ball.zarr")
    tifffile.imwrite("ball.tif", BALL, ome=True, metadata={"axes": "ZYX"})
    for path in ("ball.tif", *(Path(shutil.make_archive(str(name), "zip", name)).name for name in folders)):
        job = admin.run(admin.upload(patient, path), [{"use": "surface", "iso": "100"}])
        assert job["report"]["volume_ml"] == pytest.approx(4 / 3 * np.pi * 0.9**3, rel=0.02)
