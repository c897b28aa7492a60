"""Writes DICOM series of a simulated ball of bone, with pydicom."""

from pathlib import Path

import numpy as np
from program import distance, hounsfield
from pydicom import Dataset, dcmwrite, uid
from pydicom.dataset import FileMetaDataset
from pydicom.encaps import encapsulate

CENTRE = np.array([12.0, -7, 30])
RADIUS = 15
SIZE = (44, 56)
SPACING = (1.0, 0.8)
HEIGHTS = np.arange(8.0, 53)


def image(pixels, **tags):
    data = Dataset()
    data.file_meta = FileMetaDataset()
    data.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    data.SOPClassUID, data.SOPInstanceUID = uid.CTImageStorage, uid.generate_uid()
    data.PatientName, data.PatientID, data.Modality = "Phantom^Ball", "ID-4711", "CT"
    data.SeriesInstanceUID, data.SeriesNumber = "1.2.3.1", 1
    data.Rows, data.Columns = pixels.shape[-2:]
    data.SamplesPerPixel, data.PhotometricInterpretation = 1, "MONOCHROME2"
    data.BitsAllocated, data.BitsStored, data.HighBit, data.PixelRepresentation = 16, 16, 15, 1
    data.PixelData = pixels.astype("<i2").tobytes()
    data.update(tags)
    return data


def ball_slices(heights=HEIGHTS, tilt=0, depth=lambda points: RADIUS - distance(points, CENTRE), **tags):
    along, down = np.array([1.0, 0, 0]), np.array([0, np.cos(np.radians(tilt)), np.sin(np.radians(tilt))])
    rows, columns = np.indices(SIZE)[..., None]
    slices = []
    for height in heights:
        corner = (np.array([*CENTRE[:2], height]) - 21.7 * (along + down)).round(4)
        pixels = hounsfield(depth(corner + columns * SPACING[1] * along + rows * SPACING[0] * down))
        place = {"ImagePositionPatient": list(corner), "ImageOrientationPatient": [*along, *down.round(7)]}
        slices.append(image(pixels, PixelSpacing=list(SPACING), **place, **tags))
    return slices


def pixels_of(data):
    return np.frombuffer(data.PixelData, "<i2").reshape(SIZE)


def multi_frame(slices, with_positions=True):
    data = image(np.stack([pixels_of(one) for one in slices]), NumberOfFrames=len(slices))
    data.SOPClassUID = uid.EnhancedCTImageStorage
    if with_positions:
        shared = item(
            PixelMeasuresSequence=[item(PixelSpacing=slices[0].PixelSpacing)],
            PlaneOrientationSequence=[item(ImageOrientationPatient=slices[0].ImageOrientationPatient)],
        )
        data.SharedFunctionalGroupsSequence = [shared]
        data.PerFrameFunctionalGroupsSequence = [
            item(PlanePositionSequence=[item(ImagePositionPatient=one.ImagePositionPatient)]) for one in slices
        ]
    return data


def item(**tags):
    data = Dataset()
    data.update(tags)
    return data


def save(slices, folder="study"):
    """Neither the files' names nor their numbers follow their positions."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for data, number in zip(slices, np.random.default_rng(1).permutation(len(slices)), strict=True):
        data.InstanceNumber = int(number)
        data.save_as(Path(folder, f"IM{number}"), enforce_file_format=True)
    return Path(folder)


def save_encapsulated(data, syntax, streams, path, fragments=1):
    """Writes a compressed stream for each frame, in a transfer syntax that pydicom need not know."""
    data.PixelData = encapsulate(streams, fragments_per_frame=fragments, has_bot=False)
    data["PixelData"].VR, data["PixelData"].is_undefined_length = "OB", True
    data.file_meta.TransferSyntaxUID = syntax
    data.preamble = bytes(128)
    Path(path).parent.mkdir(exist_ok=True)
    dcmwrite(path, data, implicit_vr=False, little_endian=True, force_encoding=True)
    return Path(path)
