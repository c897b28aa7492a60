"""Whole runs of `measure` on the simulator's cases: their time beside release 0.1.0, and their errors."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from scipy.spatial import ConvexHull

from bench.harness import BUILD, KIGATA, SCRATCH, THREADS, print_table, run_kigata
from bench.pipeline.legs import simulated_scan

Vectors = NDArray[np.float64]

MAKE_BODY = BUILD / "bin/make-body"
RELEASE_COMMIT = "251accb"
# Those with the most work: four limbs, a finer template for folds, furniture, cloth and noise.
HEAVY_CASES = ("whole_body", "lobes", "seated", "lying", "trousers", "noisy")
# A case of one side is of the right for an odd seed and of the left for an even one.
SEEDS = (1, 2)
# In mm: what a garment forgives at the knee and the crotch, and ISO 20685-1's allowance on a large girth.
LIMITS = {"E": 30, "K": 50, "girth": 9}
# Sections turn from one segment's direction to the other's over this length.
CORNER_MM = 120


def simulated_case(name: str, seed: int, folder: Path) -> tuple[Path, dict[str, Any]]:
    """The scan, and its truth."""
    path = folder / f"{name}_{seed}.ply"
    subprocess.run([MAKE_BODY, "case", name, path, str(seed)], check=True)
    return path, json.loads(path.with_suffix(".truth.json").read_text())


def limb_options(truth: dict[str, Any]) -> list[str]:
    return [f"--limb={name}" for name in truth["limbs"]]


def release_program() -> Path:
    if "KIGATA_RELEASE" in os.environ:
        return Path(os.environ["KIGATA_RELEASE"])
    source = BUILD / "release-0.1.0"
    commands: list[list[str | Path]] = [
        ["cmake", "-S", source, "-B", source / "build", "-G", "Ninja", "-DKIGATA_CUDA=OFF"],
        ["cmake", "--build", source / "build", "--parallel", str(THREADS)],
    ]
    if not source.exists():
        commands.insert(0, ["git", "-C", BUILD.parent, "worktree", "add", "--force", "-d", source, RELEASE_COMMIT])
    for command in commands:
        subprocess.run(command, stdout=sys.stderr, check=True)
    return source / "build/bin/kigata"


def best_ms(program: Path, scan: Path, *options: str, repeats: int = 3) -> float:
    return min(run_kigata("measure", scan, *options, program=program).ms for _ in range(repeats))


def against_release() -> None:
    release = release_program()
    rows = []
    times = []
    for points in (33_000, 330_000):
        scan = simulated_scan(1, points)
        ours, theirs = (best_ms(program, scan, repeats=5) for program in (KIGATA, release))
        times.append((ours, theirs))
        rows.append((f"well posed, {points:,} points", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"))
    for name in HEAVY_CASES:
        scan, truth = simulated_case(name, 1, SCRATCH)
        ours = best_ms(KIGATA, scan, *limb_options(truth))
        rows.append((f"`{name}`", f"{ours:.0f}", "", f"{ours / times[0][1]:.2f}"))
    print_table(("scan", "ms", "0.1.0 ms", "time / 0.1.0's"), rows)
    print(f"\nTen times the points take {times[1][0] / times[0][0]:.1f} times as long.")


@dataclass
class Error:
    """Of one reading."""

    kind: str  # A key of LIMITS.
    where: str
    mm: float | None  # None if it was withheld.
    is_marked: bool  # To be checked by tape.


def true_direction(joints: Vectors, place: Vectors) -> Vectors:
    """Of the line through a limb's three joints, abreast of a place."""
    lower, upper = trimesh.unitize(np.diff(joints, axis=0))
    share = np.clip(0.5 + (place - joints[1]) @ (lower + upper) / (1 + lower @ upper) / CORNER_MM, 0, 1)
    return np.asarray(trimesh.unitize(lower + share * (upper - lower)))


def true_girth(triangles: Vectors, centre: Vectors, normal: Vectors) -> float | None:
    """By trimesh's section and SciPy's hull. None where the skin's loop is not the limb's alone."""
    above = triangles @ normal > centre @ normal
    crossing = triangles[above.any(axis=1) & ~above.all(axis=1)]
    section = trimesh.Trimesh(**trimesh.triangles.to_kwargs(crossing)).section(normal, centre)
    to_plane = trimesh.geometry.plane_transform(centre, normal)
    girths = []
    for loop in section.discrete if section else []:
        flat = trimesh.transform_points(loop, to_plane)[:, :2]
        if len(flat) < 10:
            continue
        girth = float(ConvexHull(flat).area)
        # A loop that takes in the other thigh, or the chest, is off centre by over half its mean radius.
        if np.linalg.norm(flat.min(axis=0) + flat.max(axis=0)) / 2 < 0.4 * girth / (2 * np.pi):
            girths.append(girth)
    return max(girths, default=None)


def limb_errors(where: str, limb: dict[str, Any], joints: Vectors, triangles: Vectors) -> Iterator[Error]:
    # The first two points go round the foot or the hand.
    for name, point in list(limb["points"].items())[2:]:
        is_marked = "check_by_tape" in point
        centre = np.array(point["centre"] or joints[1])
        direction = true_direction(joints, centre)
        if name == "E":
            miss = float((centre - joints[1]) @ direction) if point["centre"] else None
            yield Error("E", where, miss, is_marked)
        if point["girth_mm"] is None:
            yield Error("girth", f"{where} {name}", None, is_marked)
        elif true := true_girth(triangles, centre, direction):
            yield Error("girth", f"{where} {name}", point["girth_mm"] - true, is_marked)


def case_errors(case: str, seed: int) -> list[Error] | None:
    """None if the scan is refused."""
    with TemporaryDirectory(dir=SCRATCH) as folder:
        scan, truth = simulated_case(case, seed, Path(folder))
        triangles = np.array(trimesh.load_mesh(scan.with_suffix(".truth.stl"), process=False).triangles)
        try:
            report = run_kigata("measure", scan, *limb_options(truth)).report
        except SystemExit:
            return None
    errors: list[Error] = []
    for name, limb in report["limbs"].items():
        errors += limb_errors(f"`{case}` {seed} {name}", limb, np.array(truth["limbs"][name]["joints"]), triangles)
    if truth["stands"] and len(report["legs"]) == 2:
        crotch, true = report["trunk"]["K"], (np.array(report["to_body"]) @ [*truth["crotch"], 1])[2]
        miss = None if crotch["height_mm"] is None else float(crotch["height_mm"] - true)
        errors.append(Error("K", f"`{case}` {seed}", miss, "check_by_tape" in crotch))
    return errors


def summary_row(kind: str, errors: list[Error]) -> tuple[object, ...]:
    given = np.array([error.mm for error in errors if error.mm is not None])
    marked = np.array([error.is_marked for error in errors if error.mm is not None])
    is_out = np.abs(given) > LIMITS[kind]
    sizes = (f"{mm:.1f}" for mm in (np.abs(given).mean(), given.mean(), np.percentile(np.abs(given), 95)))
    within = f"{100 * (1 - is_out.mean()):.1f}% within {LIMITS[kind]} mm"
    return (kind, len(given), len(errors) - len(given), marked.sum(), *sizes, within, (is_out & ~marked).sum())


def anatomy() -> None:
    names = subprocess.check_output([MAKE_BODY, "cases"], text=True).split()
    scans = [(name, seed) for name in names for seed in SEEDS]
    with ThreadPoolExecutor(THREADS) as pool:
        results = list(pool.map(case_errors, *zip(*scans, strict=True)))
    errors = [error for result in results for error in result or []]
    heads = ("reading", "given", "withheld", "marked", "mean error mm", "bias mm", "95% mm", "right", "wrong, unmarked")
    print_table(heads, [summary_row(kind, [error for error in errors if error.kind == kind]) for kind in LIMITS])
    refused = [f"`{name}` {seed}" for (name, seed), result in zip(scans, results, strict=True) if result is None]
    print(f"\nOf {len(scans)} scans, these were refused: {', '.join(refused) or 'none'}.")
    for kind, limit in LIMITS.items():
        unmarked = [(e.mm, e.where) for e in errors if e.kind == kind and e.mm is not None and not e.is_marked]
        worst = sorted((miss for miss in unmarked if abs(miss[0]) > limit), key=lambda miss: -abs(miss[0]))[:5]
        if worst:
            print(f"Worst unmarked {kind}: " + "; ".join(f"{where}, {mm:+.0f} mm" for mm, where in worst) + ".")
