"""Sections of points against analytic shapes, and slabs that sum to the whole."""

import numpy as np
import pytest
import trimesh
from program import kigata, refusal
from scipy.special import ellipe


def cloud(points, noise=0.0):
    trimesh.PointCloud(points + np.random.default_rng(2).normal(0, noise, points.shape)).export("cloud.ply")
    return "cloud.ply"


def tube(radius, count, taper=0.0, flatness=1.0, centre=(0, 0, 0)):
    """Random points on an elliptic cone from z = -50 to 50."""
    angle, z = np.random.default_rng(count).uniform((0, -50), (2 * np.pi, 50), (count, 2)).T
    reach = radius + taper * z
    return np.c_[reach * np.cos(angle), flatness * reach * np.sin(angle), z] + centre


def loops_at(path, *options):
    return kigata("section", path, *options)["sections"][0]["loops"]


@pytest.mark.parametrize(("count", "noise", "error_mm"), [(3000, 0, 0.5), (20_000, 0.5, 0.7), (60_000, 2, 1.5)])
def test_a_noisy_cone_has_the_sections_of_its_ellipse(count, noise, error_mm):
    report = kigata("section", cloud(tube(60, count, 0.4, 0.7), noise), "--z", -30, "--z", 0, "--z", 25)
    assert report["warnings"] == []
    for section in report["sections"]:
        (loop,) = section["loops"]
        long_axis = 60 + 0.4 * section["height_mm"]
        girth = 4 * long_axis * ellipe(1 - 0.7**2)
        assert (loop["girth_mm"], loop["perimeter_mm"]) == pytest.approx((girth, girth), abs=error_mm)
        assert loop["area_mm2"] == pytest.approx(np.pi * 0.7 * long_axis**2, abs=error_mm * long_axis)


def test_a_slanting_plane_through_scan_lines_with_stray_points():
    angle, z = np.meshgrid(np.linspace(0, 2 * np.pi, 500, endpoint=False), np.arange(-48, 50, 4))
    lines = np.c_[40 * np.cos(angle.ravel()), 40 * np.sin(angle.ravel()), z.ravel()]
    path = cloud(np.vstack([lines, np.random.default_rng(1).uniform(-80, 80, (300, 3))]), 0.1)
    (level,) = loops_at(path, "--z", 2)
    assert level["girth_mm"] == pytest.approx(80 * np.pi, abs=0.3)
    (slanting,) = loops_at(path, "--plane", "0,0,0,0,1,2")
    assert slanting["area_mm2"] == pytest.approx(np.pi * 40**2 * 5**0.5 / 2, rel=3e-3)


def test_separate_and_nested_walls_are_separate_loops():
    path = cloud(np.vstack([tube(50, 15_000), tube(30, 9000), tube(25, 7500, centre=(90, 0, 0))]), 0.3)
    loops = loops_at(path, "--z", 0)
    assert [loop["girth_mm"] / (2 * np.pi) for loop in loops] == pytest.approx([50, 30, 25], abs=0.1)
    assert [loop["hole"] for loop in loops] == [False, True, False]
    (picked,) = loops_at(path, "--near", "120,0,0")
    assert picked["centre"] == pytest.approx([90, 0, 0], abs=0.2)


def test_no_line_is_drawn_where_there_are_no_points():
    points = tube(50, 20_000)
    window = (points[:, 0] > 0) & (abs(points[:, 1]) < 10) & (abs(points[:, 2]) < 15)
    path = cloud(points[~window & (abs(points[:, 2] + 35) > 6)], 0.3)
    report = kigata("section", path, "--z", 0, "--z", 30, "--z", -35, "--z", 53, "--points")
    (broken,), (whole,), in_band, beyond = (section["loops"] for section in report["sections"])
    assert (whole["closed"], in_band, beyond) == (True, [], [])
    assert (broken["closed"], broken["girth_mm"], broken["area_mm2"]) == (False, None, None)
    assert broken["perimeter_mm"] == pytest.approx(100 * (np.pi - np.arcsin(0.2)), abs=4)
    assert np.hypot(*np.transpose(broken["points"])[:2]) == pytest.approx(50, abs=0.5)
    assert "1 of 4" in report["warnings"][0]


def test_points_that_show_no_surface_or_cannot_be_cut_are_refused():
    assert "surface" in refusal("section", cloud(np.random.default_rng(1).uniform(0, 9, (5000, 3))), "--z", 4)
    assert "too few" in refusal("section", cloud(tube(50, 20)), "--z", 0)
    assert "only points" in refusal("section", cloud(tube(50, 3000)), "--z", 0, "-o", "a.stl")


@pytest.mark.parametrize(
    ("step", "ends"), [(40, [-15, 0, 40, 80, 85]), (500, [-15, 0, 85]), (17, [-15, *range(0, 86, 17)])]
)
def test_the_slabs_of_every_sum_to_the_whole(step, ends):
    trimesh.creation.box(bounds=[(0, 0, -15), (10, 100, 85)]).export("box.stl")
    slabs = kigata("section", "box.stl", "--every", step)["slabs"]
    assert [slabs[0]["from_mm"], *(slab["to_mm"] for slab in slabs)] == pytest.approx(ends)
    assert [slab["volume_ml"] for slab in slabs] == pytest.approx(np.diff(ends))
    slanting = kigata("section", "box.stl", "--every", step, "--plane", "900,0,0,1,2,3")["slabs"]
    assert sum(slab["volume_ml"] for slab in slanting) == pytest.approx(100)
