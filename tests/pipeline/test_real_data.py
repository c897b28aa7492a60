"""Real scans, and files from other programs, in the folder that KIGATA_TEST_DATA names."""

import json

import numpy as np
import pytest
from program import kigata, shared_data, solid, start


def cases(folder):
    expected = json.loads((folder / "expected.json").read_text())
    return [(folder / name, case) for name, case in expected.get("files", expected).items()]


def test_every_real_volume_meshes_straight_from_its_archive():
    paths = [path for path in shared_data("volumes").iterdir() if path.suffix in (".gz", ".xz", ".zip")]
    assert paths
    for path in paths:
        report = kigata("surface", path, "-o", "out.stl")
        info = kigata("info", "out.stl")
        assert info["outward"], path
        assert info["vertices"] == report["vertices"], path
        if report["triangles"] < 500_000:
            assert solid("out.stl").volume / 1000 == pytest.approx(report["volume_ml"], rel=1e-5), path


def test_volume_files_are_read_right_or_refused():
    for path, case in cases(shared_data("formats/volumes")):
        stack = case.get("stacks", [case])[0]
        done = start("info", path, "--json", f"--above={stack.get('bright', {}).get('threshold', 0)}")
        if case["expect"].startswith("refuse") or (case["expect"] == "choose" and done.returncode):
            assert done.returncode == 2, path
            continue
        report = json.loads(done.stdout)
        assert report["above"]["count"] == stack["bright"]["count"], path
        assert report["above"]["centroid"] == pytest.approx(stack["bright"]["centroid"], abs=0.02), path
        assert report["warnings"] or case["expect"] not in ("warn", "choose"), path


def test_mesh_files_are_read_right():
    for path, case in cases(shared_data("formats/meshes")):
        report = kigata("info", path)
        count = "triangles" if case["triangles"] else "vertices"
        assert report[count] == case[count], path
        size = np.subtract(case["bbox_max"], case["bbox_min"]).max()
        for corner in ("bbox_min", "bbox_max"):
            assert report[corner] == pytest.approx(case[corner], abs=1e-4 * size), path
