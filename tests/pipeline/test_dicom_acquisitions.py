"""One stack is one acquisition. Each acquisition here has a grey value of its own, so a splice shows."""

import numpy as np
import pytest
from dicom_files import image, item
from program import kigata
from pydicom import uid
from pydicom.tag import Tag

AXIAL = {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0], "PixelSpacing": [1, 1]}
ORIGINAL = ["ORIGINAL", "PRIMARY"]


def flat(value, heights, **tags):
    """A tag that is a function is called with the slice's index."""
    return [
        image(
            np.full((4, 4), value),
            ImagePositionPatient=[0, 0, float(height)],
            **AXIAL,
            **{name: given(index) if callable(given) else given for name, given in tags.items()},
        )
        for index, height in enumerate(heights)
    ]


def write(slices, numbered=False):
    """Neither the names nor, unless they are `numbered`, the Instance Numbers follow the order of `slices`."""
    for index, number in enumerate(np.random.default_rng(2).permutation(len(slices))):
        slices[index].InstanceNumber = index + 1 if numbered else int(number)
        slices[index].save_as(f"IM{number}", enforce_file_format=True)


def stacks(path="."):
    """The least and greatest value and the slice count of each stack that `info` lists, chosen in turn."""
    reports = [kigata("info", path, "--series", one["id"]) for one in kigata("info", path)["series"]]
    return sorted((report["min"], report["max"], report["dims"][2]) for report in reports)


def clock(start):
    return lambda index: f"1200{start + index / 4:05.2f}"


LAYOUTS = {
    "nested": (range(3, 7), range(8)),
    "interleaved": (range(0, 8, 2), range(1, 16, 2)),
    "overlapping_ends": (range(4), range(2, 10)),
    "same_places": (range(4), range(4)),
}
DIFFERENCES = {
    "AcquisitionNumber": (1, 2),
    "EchoNumbers": (1, 2),
    "EchoTime": (2.4, 4.8),
    "TemporalPositionIdentifier": (2, 1),
    "NominalPercentageOfCardiacPhase": (40.0, 75.0),
    "TriggerTime": (100, 400),
    "ImageType": ([*ORIGINAL, "M"], [*ORIGINAL, "P"]),
    "ConvolutionKernel": ("B30f", "B70f"),
    "KVP": (80, 140),
    "AcquisitionTime": (clock(0), clock(30)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("tag", DIFFERENCES)
def test_two_acquisitions_are_never_mixed(tag, layout):
    (first, second), (one, other) = LAYOUTS[layout], DIFFERENCES[tag]
    write(flat(100, first, **{tag: one}) + flat(300, second, **{tag: other}))
    assert stacks() == [(100, 100, len(first)), (300, 300, len(second))]
    assert "several series or acquisitions" in kigata("info", ".")["warnings"][0]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_passes_whose_acquisition_numbers_count_slices(layout):
    first, second = LAYOUTS[layout]
    write(flat(100, first, AcquisitionNumber=lambda i: i) + flat(300, second, AcquisitionNumber=lambda i: 20 + i))
    assert stacks() == [(100, 100, len(first)), (300, 300, len(second))]


def test_passes_that_differ_only_in_their_image_numbers():
    write(flat(100, range(3, 7)) + flat(300, range(8)), numbered=True)
    assert stacks() == [(100, 100, 4), (300, 300, 8)]


def test_acquisitions_far_apart_are_not_bridged():
    write(flat(100, range(5), AcquisitionNumber=1) + flat(300, range(60, 68), AcquisitionNumber=2))
    report = kigata("info", ".")
    assert [(one["id"], one["acquisition"]) for one in report["series"]] == [
        ("1.1", "acquisition 2"),
        ("1.2", "acquisition 1"),
    ]


@pytest.mark.parametrize("tag", ["AcquisitionNumber", "AcquisitionTime"])
def test_cine_scan_that_dwells_at_each_table_position(tag):
    visits = [(station, time) for station in (0, 3) for time in (0, 1)]
    values = range(4) if tag == "AcquisitionNumber" else [clock(5 * i)(0) for i in range(4)]
    write(
        [
            one
            for (station, time), value in zip(visits, values, strict=True)
            for one in flat(100 * time, range(station, station + 3), **{tag: value})
        ]
    )
    assert stacks() == [(0, 0, 6), (100, 100, 6)]


ONE_SCAN = {
    "a number for each slice": {"AcquisitionNumber": lambda i: i},
    "a number for each rotation": {"AcquisitionNumber": lambda i: i // 4, "AcquisitionTime": clock(0)},
    "two blocks, downwards": {"AcquisitionNumber": lambda i: 2 - i // 6},
    "numbers in no order": {"AcquisitionNumber": lambda i: i * 5 % 12},
    "another type and kernel above": {
        "ImageType": lambda i: [*ORIGINAL, "AXIAL", *["ADD"] * (i // 6)],
        "ConvolutionKernel": lambda i: "AB"[i // 6],
    },
    "a new frame of reference in each file": {"FrameOfReferenceUID": lambda _: uid.generate_uid()},
    "a measured voltage": {"KVP": lambda i: 119 + (i in {1, 2, 5, 9})},
    "a scan across midnight": {
        "AcquisitionDate": lambda i: "20200101" if i < 5 else "20200102",
        "AcquisitionTime": lambda i: f"23595{i}" if i < 5 else f"0000{i:02}",
    },
    "MR slices excited alternately": {"Modality": "MR", "AcquisitionTime": lambda i: clock(i % 2 * 10)(i)},
    "one MR slab in two passes": {"Modality": "MR", "SpacingBetweenSlices": 1, "AcquisitionNumber": lambda i: i % 2},
}


@pytest.mark.parametrize("case", ONE_SCAN)
def test_an_ordinary_scan_stays_whole(case):
    write(flat(100, range(12), **ONE_SCAN[case]), numbered=True)
    report = kigata("info", ".")
    assert (report["dims"][2], len(report["series"]), report["warnings"]) == (12, 1, [])


def test_rotations_that_share_their_end_slices_are_one_scan():
    write([one for block in range(4) for one in flat(100, range(4 * block, 4 * block + 5), AcquisitionNumber=block)])
    report = kigata("info", ".")
    assert report["dims"][2] == 17
    assert report["warnings"] == ["3 image(s) repeat the position of an earlier one and were left out."]


def frame_content(**tags):
    return {"FrameContentSequence": [item(**tags)]}


ENHANCED = {
    "temporal index": lambda phase, _: frame_content(TemporalPositionIndex=phase + 1),
    "stack": lambda phase, _: frame_content(StackID=str(phase + 1)),
    "acquisition": lambda phase, _: frame_content(FrameAcquisitionNumber=phase + 1),
    "time": lambda phase, index: frame_content(FrameAcquisitionDateTime="20200101" + clock(30 * phase)(index)),
    "dimension": lambda phase, index: frame_content(DimensionIndexValues=[index + 1, phase + 1]),
    "frame type": lambda phase, _: {"CTImageFrameTypeSequence": [item(FrameType=[*ORIGINAL, "VOLUME", "AB"[phase]])]},
    "echo": lambda phase, _: {"MREchoSequence": [item(EffectiveEchoTime=2.0 + phase)]},
    "cardiac": lambda phase, _: {"CardiacSynchronizationSequence": [item(NominalCardiacTriggerDelayTime=50.0 * phase)]},
    "converted": lambda phase, _: {"UnassignedPerFrameConvertedAttributesSequence": [item(EchoNumbers=phase)]},
    "energy": lambda phase, _: {
        "MultienergyCTCharacteristicsSequence": [item(MonoenergeticEnergyEquivalent=40.0 + 30 * phase)]
    },
}


@pytest.mark.parametrize("layout", ["nested", "interleaved", "same_places"])
@pytest.mark.parametrize("difference", ENHANCED)
def test_enhanced_frames_in_any_order(difference, layout):
    passes = LAYOUTS[layout]
    frames = [(phase, index, height) for phase in (0, 1) for index, height in enumerate(passes[phase])]
    frames = np.random.default_rng(3).permutation(frames).tolist()
    data = image(
        np.stack([np.full((4, 4), 100 * phase) for phase, _, _ in frames]), NumberOfFrames=len(frames), **AXIAL
    )
    data.SOPClassUID = uid.EnhancedCTImageStorage
    data.DimensionIndexSequence = [item(DimensionIndexPointer=Tag(tag)) for tag in (0x00209057, 0x20051429)]
    data.PerFrameFunctionalGroupsSequence = [
        item(PlanePositionSequence=[item(ImagePositionPatient=[0, 0, height])], **ENHANCED[difference](phase, index))
        for phase, index, height in frames
    ]
    if layout == "nested":
        data.file_meta.TransferSyntaxUID = uid.ImplicitVRLittleEndian
    write([data])
    assert stacks("IM0") == [(0, 0, len(passes[0])), (100, 100, len(passes[1]))]


@pytest.mark.parametrize(
    ("kind", "tags"),
    [
        ("dose", {"Modality": "RTDOSE", "DoseUnits": "GY"}),
        ("map", {"Modality": "PT", "Units": "BQML"}),
        ("map", {"RescaleType": "MGML"}),
        ("map", {"ImageType": ["DERIVED", "SECONDARY", "AXIAL", "EFF_ATOMIC_NUM"]}),
        ("map", {"Modality": "MR", "ImageType": ["DERIVED", "PRIMARY", "DIFFUSION", "ADC"]}),
    ],
)
def test_anatomy_comes_before_a_larger_dose_grid_or_map(kind, tags):
    write(flat(100, range(4)) + flat(7, range(9), SeriesInstanceUID="1.2.3.2", SeriesNumber=2, **tags))
    report = kigata("info", ".")
    assert (report["max"], [one["kind"] for one in report["series"]]) == (100, ["anatomy", kind])
    assert bool(report["warnings"]) == (kind == "map")
    assert kigata("info", ".", "--series", 2)["max"] == 7
