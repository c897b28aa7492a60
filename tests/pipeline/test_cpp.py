"""The typed C++ interface. tests/release holds it to earlier releases."""

from pathlib import Path

import nibabel
import numpy as np
import pytest
from compiler import LINK, STRICT, compiler_errors
from dicom_files import ball_slices, save
from packages import call
from program import LPS_TO_RAS

# The first is right. Each of the others is on a line of its own, so that one compilation judges them all.
CALLS = [
    'kigata::surface(ct, {.iso = "bone", .triangles = 100})',
    'kigata::surface(ct, {.isso = "bone"})',
    'kigata::surfase(ct, {.iso = "bone"})',
    "kigata::surface(ct, {.vertices = 100})",
    'kigata::surface(ct, {.triangles = "many"})',
    "kigata::surface(ct, {.iso = true})",
    "kigata::surface(ct, {2.0})",
    "kigata::write(ct)",
]


@pytest.fixture(scope="module")
def user(tmp_path_factory):
    program = tmp_path_factory.mktemp("cpp") / "user"
    assert compiler_errors(*STRICT, Path(__file__).with_name("cpp_user.cpp"), *LINK, "-o", program) == ""
    return program


@pytest.mark.parametrize("case", ["options", "files", "reports"])
def test_stages_are_typed_functions(user, case, monkeypatch):
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(Path("temporary").resolve()))
    call(user, case)
    assert list(Path("temporary").iterdir()) == []


def test_own_arrays_are_placed_as_nibabel_places_them(user):
    call(user, "volumes")
    image = nibabel.load("int16.nii")
    assert np.argwhere(image.get_fdata() == 150).tolist() == [[1, 2, 3]]
    assert LPS_TO_RAS @ image.affine @ [1, 2, 3, 1] == pytest.approx([14, 30, 42, 1])


def test_arrays_that_are_no_volume_are_refused(user):
    save(ball_slices([20.0, 21, 22, 24, 26]), "uneven")
    call(user, "bad_volumes")


def test_a_wrong_call_does_not_compile():
    functions = [f"void call_{number}(const kigata::Model& ct) {{ {text}; }}" for number, text in enumerate(CALLS)]
    Path("calls.cpp").write_text("\n".join(["#include <kigata/kigata.h>", *functions]))
    errors = [line for line in compiler_errors("-fsyntax-only", "calls.cpp").splitlines() if "error" in line]
    refused = [text for line, text in enumerate(CALLS, 2) if any(f"calls.cpp:{line}:" in error for error in errors)]
    assert refused == CALLS[1:]
