"""`fit` against trimesh's non-rigid ICP, on scans whose true correspondence is known."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import trimesh
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from bench.harness import BUILD, SCRATCH, best_run, print_table, run_kigata
from bench.inputs import shared

Points = NDArray[np.float64]
SCAN_POINTS = 60_000
NOISE_MM = 0.3
ICT_SKIN_VERTICES = 11_248


def legs() -> tuple[trimesh.Trimesh, Points]:
    """Kigata's own template, and the same made stouter, with a knee bent by 15 degrees."""
    template = trimesh.load_mesh(BUILD / "lib/kigata/legs.obj", process=True).subdivide()
    points, knee = template.vertices * [1.12, 1.08, 1.03], np.array([0, 0, 480])
    angles = np.radians(15) * np.clip((540 - points[:, 2]) / 120, 0, 1) * (points[:, 0] > 0)
    return template, Rotation.from_rotvec(np.outer(angles, [1, 0, 0])).apply(points - knee) + knee


def head(folder: Path) -> tuple[trimesh.Trimesh, Points]:
    """The skin of the ICT head, and a random identity of its model."""
    run_kigata("convert", folder / "neutral.ply", "-o", SCRATCH / "ict.glb")
    whole = trimesh.load_mesh(SCRATCH / "ict.glb", process=False)
    neutral = 10_000 * whole.vertices[:ICT_SKIN_VERTICES]
    template = trimesh.Trimesh(neutral, whole.faces[(whole.faces < len(neutral)).all(axis=1)], process=False)
    shapes = [trimesh.load(folder / f"identity00{i}.ply", process=False).vertices for i in range(10)]
    modes = 10 * np.array(shapes)[:, :ICT_SKIN_VERTICES] - neutral
    return template, neutral + np.tensordot(np.random.default_rng(1).normal(size=len(modes)), modes, 1)


def cases() -> Iterator[tuple[str, trimesh.Trimesh, Points]]:
    yield "legs", *legs()
    if folder := shared("heads/ict"):
        yield "head", *head(folder)


def errors(fitted: Points, truth: trimesh.Trimesh) -> str:
    """The mean distance from the true surface to the fit, and of each vertex from its own true place, by area."""
    truth.export(SCRATCH / "fit_truth.ply")
    trimesh.Trimesh(fitted, truth.faces, process=False).export(SCRATCH / "fit_judged.ply")
    surface = run_kigata("compare", SCRATCH / "fit_truth.ply", SCRATCH / "fit_judged.ply").report["from_first"]
    slides = np.linalg.norm(fitted - truth.vertices, axis=1)[truth.faces].mean(axis=1)
    return f"{surface['mean_mm']:.2f}, {np.average(slides, weights=truth.area_faces):.1f}"


def against_trimesh() -> None:
    rows = []
    turn = Rotation.from_rotvec([2.1, -1.2, 0.7])
    for name, template, true_points in cases():
        truth = trimesh.Trimesh(true_points, template.faces, process=False)
        scan = trimesh.sample.sample_surface(truth, SCAN_POINTS, seed=1)[0]
        scan += np.random.default_rng(1).normal(0, NOISE_MM, scan.shape)
        template.export(SCRATCH / "fit_template.ply")
        trimesh.PointCloud(turn.apply(scan)).export(SCRATCH / "fit_scan.ply")
        command = ("fit", SCRATCH / "fit_scan.ply", "--template", SCRATCH / "fit_template.ply")
        one, two = (best_run(*command, output=SCRATCH / "fit.ply", repeats=3, threads=n).ms for n in (1, 2))
        ours = turn.inv().apply(np.array(trimesh.load_mesh(SCRATCH / "fit.ply", process=False).vertices))

        # The peer needs the pose, so its scan is not turned.
        start = time.perf_counter()
        theirs = trimesh.registration.nricp_amberg(
            template.copy(), trimesh.Trimesh(scan, process=False), use_faces=False
        )
        peer = 1000 * (time.perf_counter() - start)
        times = (f"{one:.0f}", f"{two:.0f}", f"{peer:.0f}", f"{peer / one:.0f}")
        rows.append((f"{name}, {len(true_points):,} vertices", *times, errors(ours, truth), errors(theirs, truth)))
    times_heads = ("Kigata ms, 1 thread", "2 threads", f"trimesh {trimesh.__version__} ms", "speed / peer, 1 thread")
    print_table(("template", *times_heads, "our surface, slide, mm", "trimesh's"), rows)
