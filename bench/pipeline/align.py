"""Laying parts of a skull on the whole, from random poses."""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from bench import inputs
from bench.harness import BUILD, PEER_ENVIRONMENT, SCRATCH, THREADS, print_table, run_kigata

OPEN3D = "0.20.0"
POSES = 100
PART = 0.6
HEIGHT_MM = 200
RIGHT_MM = 0.1
# Each matcher, its title, and the voxels along the diagonal. Its time depends mostly on those.
PEERS = (("ransac", "RANSAC", 40), ("ransac", "RANSAC", 18), ("fast", "fast global registration", 40))

Points = NDArray[np.float64]


def open3d_python() -> Path:
    """Open3D is large, so it has an environment of its own, which is made when this table is first wanted."""
    python = BUILD / "open3d/bin/python"
    if not any(BUILD.glob(f"open3d/lib/*/site-packages/open3d_cpu-{OPEN3D}.dist-info")):
        subprocess.run([sys.executable, "-m", "venv", BUILD / "open3d"], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"open3d-cpu=={OPEN3D}"], check=True)
    return python


def write_parts(whole: Any, folder: Path, count: int) -> list[tuple[Path, Points, Points]]:
    """Each is what lies on one side of a random plane, by area. Gives its file, its vertices and their true places."""
    rng, parts = np.random.default_rng(0), []
    for number in range(count):
        order = np.argsort(whole.triangles_center @ rng.normal(size=3))
        kept = np.sort(order[np.cumsum(whole.area_faces[order]) <= PART * whole.area])
        used, corners = np.unique(whole.faces[kept], return_inverse=True)
        true = np.asarray(whole.vertices[used])
        posed = Rotation.random(random_state=rng).apply(true) + rng.uniform(-500, 500, 3)
        parts.append((folder / f"part{number}.ply", posed, true))
        trimesh.Trimesh(posed, corners.reshape(-1, 3), process=False).export(parts[-1][0])
    return parts


def run_open3d(matcher: str, voxels: int, files: list[Path]) -> tuple[str, list[dict[str, Any]]]:
    """It starts a thread for each core that it may use."""
    cores = ",".join(map(str, sorted(os.sched_getaffinity(0))[:THREADS]))
    peer = Path(__file__).parents[1] / "open3d_peer.py"
    command = ["taskset", "-c", cores, open3d_python(), peer, matcher, voxels, *files]
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, env=PEER_ENVIRONMENT, check=True)
    result = json.loads(done.stdout)
    return result["version"], result["runs"]


def against_open3d(count: int = POSES, folder: Path = SCRATCH / "align") -> None:
    path = inputs.shared("meshes/skull.ply")
    if path is None:
        return
    folder.mkdir(exist_ok=True)
    whole = trimesh.load_mesh(path, process=False)
    whole.apply_scale(HEIGHT_MM / whole.extents.max()).export(folder / "whole.ply")
    parts = write_parts(whole, folder, count)

    ours = [run_kigata("align", part, folder / "whole.ply") for part, _, _ in parts]
    results = {
        "**Kigata**": [run.report | {"ms": run.ms, "align_ms": run.report["timings_ms"]["align"]} for run in ours]
    }
    for matcher, title, voxels in PEERS:
        version, runs = run_open3d(matcher, voxels, [folder / "whole.ply", *(part for part, _, _ in parts)])
        results[f"{version}: FPFH, {title}, ICP; {voxels} voxels"] = runs

    rows = []
    own = [median(run[key] for run in results["**Kigata**"]) for key in ("ms", "align_ms")]
    for title, runs in results.items():
        errors = [
            np.linalg.norm(trimesh.transform_points(posed, run["matrix"]) - true, axis=1).max()
            for run, (_, posed, true) in zip(runs, parts, strict=True)
        ]
        whole_ms, align_ms = (median(run[key] for run in runs) for key in ("ms", "align_ms"))
        times = (f"{whole_ms:.0f}", f"{whole_ms / own[0]:.1f}", f"{align_ms:.0f}", f"{align_ms / own[1]:.1f}")
        rows.append((title, sum(error <= RIGHT_MM for error in errors), *times))
    print_table(
        ("program", f"right, of {count}", "from the files, ms", "/ Kigata", "aligning alone, ms", "/ Kigata"), rows
    )
