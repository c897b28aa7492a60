"""How a DICOM file encodes its text, its pixels and the meaning of its values."""

import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import pydicom
import pytest
import SimpleITK as sitk
from dicom_files import HEIGHTS, ball_slices, item, multi_frame, pixels_of, save, save_encapsulated
from program import kigata, refusal
from pydicom import uid

TEXTS = [
    ("ISO_IR 100", "Schädel"),
    ("ISO_IR 101", "Głowa część"),
    ("ISO_IR 109", "Ġenb ĉirkaŭ"),
    ("ISO_IR 110", "Ķermeņa daļa"),
    ("ISO_IR 144", "Голова"),
    ("ISO_IR 127", "رأس"),
    ("ISO_IR 126", "Κεφάλι"),
    ("ISO_IR 138", "ראש"),
    ("ISO_IR 148", "Göğüs ve baş"),
    ("ISO_IR 166", "ศีรษะ"),
    ("ISO_IR 13", "ﾄｳﾌﾞ"),
    ("ISO_IR 192", "骨𩸽" * 32),
    ("GB18030", "头部 診𠀀"),
    ("GBK", "頭顱 乗"),
    (["", "ISO 2022 IR 87"], "頭部 CT 本ボま"),  # The last three have the bytes of "\\" and "^".
    (["", "ISO 2022 IR 87", "ISO 2022 IR 159"], "森鷗外"),
    (["ISO 2022 IR 13", "ISO 2022 IR 87"], "ﾄｳﾌﾞ頭部"),
    (["", "ISO 2022 IR 149"], "CT 머리"),
    (["ISO 2022 IR 100", "ISO 2022 IR 144", "ISO 2022 IR 126"], "é Голова Κεφάλι é"),
]
# What pydicom does not write: two sets, and the mislabelled text of real exporters.
STORED_TEXTS = [
    ("ISO_IR 203", "Œil €".encode("iso8859_15"), "Œil €"),
    (["", "ISO 2022 IR 58"], b"CT \x1b$)A" + "头部".encode("gb2312"), "CT 头部"),
    ("", "Knöchel".encode("latin_1"), "Knöchel"),
    ("ISO_IR 100", "Fuß".encode(), "Fuß"),
    ("ISO_IR 13", "腹部表".encode("shift_jis"), "腹部表"),
    (["", "ISO 2022 IR 149"], "가슴".encode("euc_kr"), "가슴"),
    ("ISO_IR 192", b"bad \xff byte", "bad \ufffd byte"),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_character_set_is_decoded_and_can_be_chosen():
    cases = [(character_set, text, text) for character_set, text in TEXTS] + STORED_TEXTS
    for number, (character_set, stored, _) in enumerate(cases):
        tags = {"SeriesNumber": number, "SeriesInstanceUID": f"1.2.{number}", "SpecificCharacterSet": character_set}
        save(ball_slices(HEIGHTS[:2], SeriesDescription=stored, **tags), f"study/{number}")
    assert [one["description"] for one in kigata("info", "study")["series"]] == [text for _, _, text in cases]
    chosen = [one["id"] for one in kigata("info", "study", "--series", "Голова")["series"] if one["chosen"]]
    assert chosen == ["4"]


def test_one_name_in_two_character_sets_is_one_patient():
    for number, character_set in enumerate(["ISO_IR 100", "ISO_IR 192"]):
        half = HEIGHTS[2 * number : 2 * number + 2]
        save(ball_slices(half, SpecificCharacterSet=character_set, PatientName="Prüf^Jörg"), f"study/{number}")
    assert kigata("info", "study")["dims"][2] == 4


def raw_deflate(data):
    return zlib.compress(data, wbits=-15)


def htj2k(pixels):
    return bytes(imagecodecs.htj2k_encode(pixels, reversible=True))


def converted(path):
    kigata("convert", path, "-o", "out.nrrd")
    return sitk.GetArrayFromImage(sitk.ReadImage("out.nrrd"))


CODECS = {
    uid.HTJ2KLossless: htj2k,
    uid.HTJ2KLosslessRPCL: htj2k,
    uid.HTJ2K: htj2k,
    uid.JPEG2000Lossless: lambda pixels: bytes(imagecodecs.jpeg2k_encode(pixels, codecformat="j2k", reversible=True)),
    "1.2.840.10008.1.2.1.98": lambda pixels: pixels.tobytes(),
    "1.2.840.10008.1.2.8.1": lambda pixels: raw_deflate(pixels.tobytes()),
}


@pytest.mark.parametrize("syntax", CODECS)
def test_encapsulated_slices_and_frames_decode_exactly(syntax):
    slices = ball_slices(HEIGHTS[18:24])
    truth = np.stack([pixels_of(one) for one in slices])
    streams = [CODECS[syntax](pixels) for pixels in truth]
    has_markers = streams[0].startswith(b"\xff\x4f")
    save_encapsulated(multi_frame(slices), syntax, streams, "frames.dcm", fragments=3 if has_markers else 1)
    for number, data in enumerate(slices):
        save_encapsulated(data, syntax, [streams[number]], f"study/{number}")
    assert np.array_equal(converted("frames.dcm"), truth)
    assert np.array_equal(converted("study"), truth)


@pytest.mark.parametrize(("syntax", "name"), [("1.2.840.10008.1.2.4.110", "JPEG XL"), ("1.2.3.999", "1.2.3.999")])
def test_a_syntax_without_a_decoder_is_named(syntax, name):
    save(ball_slices(HEIGHTS[:2], SeriesInstanceUID="1.2.3.2", SeriesNumber=2))
    for number, data in enumerate(ball_slices(HEIGHTS[:3])):
        save_encapsulated(data, syntax, [b"whatever"], f"study/{number}")
    message = refusal("info", "study")
    assert name in message
    assert "damaged" not in message
    assert kigata("info", "study", "--series", 2)["dims"][2] == 2


def test_a_broken_htj2k_stream_is_damaged():
    (data,) = ball_slices([30])
    save_encapsulated(data, uid.HTJ2KLossless, [htj2k(pixels_of(data))[:40]], "cut.dcm")
    assert "damaged" in refusal("info", "cut.dcm")


@pytest.mark.parametrize(("tag", "dtype"), [("FloatPixelData", "<f4"), ("DoubleFloatPixelData", "<f8")])
def test_parametric_map_of_floats(tag, dtype):
    data = multi_frame(ball_slices(HEIGHTS[20:23]))
    truth = (np.frombuffer(data.PixelData, "<i2").reshape(3, data.Rows, -1) / 8).astype(dtype)
    del data.PixelData, data.BitsStored, data.HighBit, data.PixelRepresentation
    data.update({tag: truth.tobytes(), "BitsAllocated": 8 * truth.itemsize, "SOPClassUID": uid.ParametricMapStorage})
    assert np.array_equal(converted(save([data]) / "IM0"), truth)


def mapping(unit, slope=1.0):
    code = item(CodeValue=unit, CodingSchemeDesignator="UCUM", CodeMeaning=unit)
    return item(MeasurementUnitsCodeSequence=[code], RealWorldValueSlope=slope, RealWorldValueIntercept=0.0)


DERIVED = ["DERIVED", "SECONDARY", "AXIAL"]


@pytest.mark.parametrize(
    "tags",
    [
        {"RescaleType": "HU"},
        {"RescaleType": "US"},
        {"RescaleType": "Hounsfield Unit"},
        {"RescaleType": "HU", "ImageType": [*DERIVED, "VMI"]},
        {"RescaleType": "US", "RealWorldValueMappingSequence": [mapping("mg/ml", 3.0), mapping("[hnsf'U]")]},
        {
            "RescaleType": "HU",
            "ImageType": ["ORIGINAL", "PRIMARY"],
            "RealWorldValueMappingSequence": [mapping("g/l", 3.0)],
        },
    ],
)
def test_claims_of_hounsfield_units(tags):
    report = kigata("surface", save(ball_slices(**tags)), "--iso=bone", "-o", "ball.stl")
    assert (report["iso"], report["warnings"]) == (226, [])
    assert report["volume_ml"] == pytest.approx(14.14, rel=0.01)


@pytest.mark.parametrize(
    ("unit", "highest", "tags"),
    [
        ("mg/ml", 1500, {"RescaleType": "MGML"}),
        ("100ug/cm3", 1500, {"RescaleType": "100ug/cm3"}),
        ("Bq/ml", 1500, {"Modality": "PT", "Units": "BQML"}),
        ("mg/cm3", 15, {"ImageType": DERIVED, "RealWorldValueMappingSequence": [mapping("mg/cm3", 0.01)]}),
        ("", 1500, {"RescaleType": "HU", "ImageType": [*DERIVED, "MAT_SPECIFIC"]}),
    ],
)
def test_other_values_are_not_cut_as_bone(unit, highest, tags):
    message = refusal("surface", save(ball_slices(**tags)), "--iso=bone", "-o", "ball.stl")
    assert "Hounsfield" in message
    assert unit in message
    assert kigata("info", "study")["max"] == pytest.approx(highest)


def test_pydicoms_dose_grid_is_read_right_or_refused():
    folder = Path(pydicom.__file__).parent / "data/test_files"
    dose = pydicom.dcmread(folder / "rtdose.dcm")
    for name in ("rtdose.dcm", "rtdose_rle.dcm"):
        assert kigata("info", folder / name)["mean"] == pytest.approx(dose.pixel_array.mean() * dose.DoseGridScaling)
    assert "big-endian" in refusal("info", folder / "rtdose_expb.dcm")
