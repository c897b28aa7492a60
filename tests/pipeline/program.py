"""Runs the program as a user does, and checks its meshes with other people's code."""

import json
import os
import subprocess
from pathlib import Path

import nibabel
import numpy as np
import pytest
import trimesh
from scipy.sparse import coo_matrix, csgraph

KIGATA = Path(__file__).resolve().parents[2] / "build/bin/kigata"
LPS_TO_RAS = np.diag([-1.0, -1, 1, 1])


def start(*arguments, **options):
    command = [KIGATA, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)


def kigata(*arguments):
    done = start(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(*arguments):
    done = start(*arguments)
    assert done.returncode == 2, done.stderr
    return done.stderr


def shared_data(name):
    if "KIGATA_TEST_DATA" not in os.environ:
        pytest.skip("KIGATA_TEST_DATA is not set")
    return Path(os.environ["KIGATA_TEST_DATA"], name)


def solid(path):
    """The mesh in a file, welded exactly, after asserting that it is a closed, outward 2-manifold."""
    loaded = trimesh.load_mesh(path, process=False)
    points, numbers = np.unique(loaded.vertices + 0.0, axis=0, return_inverse=True)
    mesh = trimesh.Trimesh(points, numbers.ravel()[loaded.faces], process=False)
    assert mesh.is_watertight
    assert mesh.is_winding_consistent
    assert mesh.volume > 0
    assert count_fans(mesh) == len(points)
    return mesh


def count_fans(mesh):
    """Joins each corner to the next round its vertex, and counts the rings."""
    starts, ends = mesh.edges.T.astype(np.int64)
    twins = np.empty(len(starts), dtype=np.int64)
    twins[np.argsort(starts << 32 | ends)] = np.argsort(ends << 32 | starts)
    following = twins - twins % 3 + (twins + 1) % 3
    links = coo_matrix((np.ones(len(twins)), (np.arange(len(twins)), following)))
    return csgraph.connected_components(links, directed=False)[0]


def grid(side, step=1.0):
    """The positions of a cube of voxels round the origin, and its matrix from indices to LPS."""
    affine = np.diag([step, step, step, 1])
    affine[:3, 3] = np.array([0.6, 0.3, 0.4]) * step - side * step / 2
    return np.moveaxis(np.indices((side,) * 3), 0, -1) * step + affine[:3, 3], affine


def distance(points, centre=(0, 0, 0)):
    return np.linalg.norm(points - np.asarray(centre), axis=-1)


def hounsfield(depth):
    """Bone where `depth`, in mm, is positive."""
    return np.clip(226 + 200 * depth, -1000, 1500).round().astype(np.int16)


def save_nifti(path, voxels, affine):
    nibabel.Nifti1Image(voxels, LPS_TO_RAS @ affine).to_filename(path)
    return path


def results_in(folder):
    return [json.loads(line) for line in Path(folder, "results.jsonl").read_text().splitlines()]
