import nibabel
import numpy as np
import pytest
from dicom_files import CENTRE, ball_slices, save
from program import LPS_TO_RAS, distance, grid, hounsfield, kigata, refusal, save_nifti


def voxels_and_places(path):
    image = nibabel.load(path)
    indices = np.moveaxis(np.indices(image.shape), 0, -1)
    return np.asarray(image.dataobj), nibabel.affines.apply_affine(LPS_TO_RAS @ image.affine, indices)


def test_a_ramp_stays_exact_under_any_axes_and_in_slabs():
    affine = np.array([[0.2, -1.5, 0, 20], [1, 0.1, 0.3, -30], [0, 0, -2, 5], [0, 0, 0, 1]])
    slope = np.array([1, -2, 0.5])
    places = nibabel.affines.apply_affine(affine, np.moveaxis(np.indices((200, 200, 120)), 0, -1))
    save_nifti("ramp.nii", (places @ slope).astype(np.float32), affine)
    report = kigata("resample", "ramp.nii", "--voxels", 100_000, "--memory", "16M", "-o", "out.nii")
    voxels, places = voxels_and_places("out.nii")
    assert 90_000 < voxels.size <= 100_000
    assert places[1, 1, 1] - places[0, 0, 0] == pytest.approx([report["resampled"]["step_mm"]] * 3)
    indices = nibabel.affines.apply_affine(np.linalg.inv(affine), places)
    depth = np.minimum(indices, np.array([199, 199, 119]) - indices).min(-1)
    assert voxels[depth > 0.01] == pytest.approx(places[depth > 0.01] @ slope, abs=0.01)
    assert set(voxels[depth < -0.01]) == {voxels.min()}


def test_a_ball_on_tilted_and_uneven_slices_stays_a_ball():
    kigata("resample", save(ball_slices([*range(8, 30), *range(30, 54, 2)], tilt=20)), "--step", 0.7, "-o", "out.nii")
    voxels, places = voxels_and_places("out.nii")
    near = np.abs(distance(places, CENTRE) - 15) < 1
    assert voxels.dtype == np.int16
    assert voxels[near] == pytest.approx(hounsfield(15 - distance(places[near], CENTRE)), abs=12)


def test_a_mask_is_not_rounded_and_one_slice_is_refused():
    points, affine = grid(20)
    save_nifti("mask.nii", (distance(points) < 6).astype(np.int16), affine)
    kigata("resample", "mask.nii", "--step", 0.4, "-o", "out.nii")
    assert voxels_and_places("out.nii")[0].sum() * 0.4**3 == pytest.approx((distance(points) < 6).sum(), rel=0.01)
    assert "single slice" in refusal("resample", save(ball_slices([30.0])), "-o", "out.nii")
