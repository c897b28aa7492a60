"""The benchmarks' volumes, made once and kept in build/data."""

import gzip
import os
import subprocess
from pathlib import Path

import imagecodecs
import nibabel
import numpy as np
import pydicom
from numpy.typing import NDArray
from scipy import ndimage

from bench.harness import SCRATCH, run_kigata

BONE = 226.5
PHANTOM_ISO = 300.5


def head() -> Path:
    """The demo's CT, 256 x 256 x 108."""
    path = SCRATCH / "head.nii"
    if not path.exists():
        run_kigata("convert", SCRATCH / "head.nrrd", "-o", path)
    return path


def load(path: Path) -> tuple[NDArray[np.int16], NDArray[np.float64]]:
    image = nibabel.Nifti1Image.from_filename(path)
    return np.asarray(image.dataobj, dtype=np.int16), np.asarray(image.affine)


def fine_head() -> Path:
    """The same, resampled to 512 x 512 x 432."""
    path = SCRATCH / "head_fine.nii"
    if not path.exists():
        voxels, affine = load(head())
        fine = ndimage.zoom(voxels, (2, 2, 4), order=1)
        nibabel.Nifti1Image(fine, affine @ np.diag([1 / 2, 1 / 2, 1 / 4, 1])).to_filename(path)
    return path


def shared(name: str) -> Path | None:
    if "KIGATA_TEST_DATA" not in os.environ:
        print(f"{name} is skipped: KIGATA_TEST_DATA is not set.\n")
        return None
    return Path(os.environ["KIGATA_TEST_DATA"], name)


def phantom_dicom() -> Path | None:
    """The folder of the 140-slice skull phantom, if KIGATA_TEST_DATA says where it is."""
    archive = shared("volumes/skull_phantom_ct_512x512x140.tar.xz")
    if archive is None:
        return None
    folder = SCRATCH / "phantom"
    if not folder.exists():
        folder.mkdir()
        subprocess.run(["tar", "-xf", archive, "-C", folder], check=True)
    return next(path for path in folder.rglob("*") if path.is_file()).parent


def volumes() -> list[tuple[str, Path, float]]:
    """Each uncompressed int16 NIfTI, with its name and iso value."""
    found = [("head CT, 512 x 512 x 432", fine_head(), BONE)]
    if folder := phantom_dicom():
        path = SCRATCH / "phantom.nii"
        if not path.exists():
            run_kigata("convert", folder, "-o", path)
            nibabel.Nifti1Image(*load(path)).to_filename(path)  # In Hounsfield units, which VTK would not apply.
        found.append(("skull phantom, 512 x 512 x 140", path, PHANTOM_ISO))
    return found


def write_as_jpeg_ls(series: Path, folder: Path) -> None:
    folder.mkdir()
    for path in series.iterdir():
        image = pydicom.dcmread(path)
        if "PixelData" not in image:
            continue
        image.PixelData = pydicom.encaps.encapsulate(
            [bytes(imagecodecs.jpegls_encode(image.pixel_array.view(np.uint16)))]
        )
        image["PixelData"].VR = "OB"
        image.file_meta.TransferSyntaxUID = pydicom.uid.JPEGLSLossless
        image.save_as(folder / path.name)


def compressed_volumes() -> list[tuple[str, Path, float]]:
    """The same volumes as they are often stored, with their names and iso values."""
    path = SCRATCH / "head_fine.nii.gz"
    if not path.exists():
        path.write_bytes(gzip.compress(fine_head().read_bytes(), compresslevel=1))
    found = [("head CT as `.nii.gz`", path, BONE)]
    if series := phantom_dicom():
        folder = SCRATCH / "phantom_jpeg_ls"
        if not folder.exists():
            write_as_jpeg_ls(series, folder)
        found.append(("skull phantom as JPEG-LS DICOM", folder, PHANTOM_ISO))
    return found
