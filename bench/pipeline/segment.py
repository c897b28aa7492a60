"""Segmenting a CT: the kernels on masks and the whole command against SimpleITK, and how the time grows."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

import nibabel
import numpy as np

from bench import inputs
from bench.harness import MIB, PEER_ENVIRONMENT, SCRATCH, THREADS, Run, best_run, print_table, run_benchmarks

REPEATS = 3
THRESHOLD = math.ceil(inputs.BONE)

# The name in the table, and of Kigata's and SimpleITK's timings.
KERNELS = (
    ("threshold", "threshold", "threshold"),
    ("dilation by a ball 5 voxels wide", "dilation", "dilation"),
    ("components, as a label for each voxel", "components", "components"),
    ("components, as labelled runs", "runs", "components"),
    ("distance transform", "distances", "distances"),
)
PEER_STEPS = ("threshold", "components", "distances", "watershed")


def run_simpleitk(path: Path) -> Any:
    command = [sys.executable, Path(__file__).parents[1] / "simpleitk_peer.py", THREADS, REPEATS, path, THRESHOLD]
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, env=PEER_ENVIRONMENT, check=True)
    return json.loads(done.stdout)


def segment(path: Path, what: str) -> Run:
    return best_run("segment", path, "--find", what, output=SCRATCH / "labels.nii", repeats=REPEATS)


def kernels(path: Path, peer: Any) -> None:
    ours = run_benchmarks("masks", path, THRESHOLD, repeats=REPEATS)
    if ours["components"]["count"] != peer["count"]:
        raise SystemExit("Kigata and SimpleITK found different numbers of components")
    if not math.isclose(ours["distances"]["greatest"], peer["greatest"], rel_tol=1e-4):
        raise SystemExit("Kigata and SimpleITK found different distances")
    rows = []
    for name, own, other in KERNELS:
        ms, peer_ms = ours[own]["real_time"], peer["ms"][other]
        rows.append((name, f"{ms:.1f}", f"{peer_ms:.0f}", f"{peer_ms / ms:.1f}"))
    print_table(("512 x 512 x 432", "Kigata ms", f"SimpleITK {peer['version']} ms", "speed / SimpleITK"), rows)


def commands(path: Path, peer: Any) -> None:
    total = sum(peer["ms"][step] for step in PEER_STEPS)
    rows = [
        ("SimpleITK's threshold, components, distance map and watershed", f"{total / 1000:.2f}", "1.0", "", ""),
        ("of which the watershed", f"{peer['ms']['watershed'] / 1000:.2f}", "", "", ""),
    ]
    for what in ("bones", "body"):
        run = segment(path, what)
        speed = f"{total / run.ms:.1f}" if what == "bones" else ""
        memory = (f"{run.peak_bytes / MIB:.0f}", f"{run.peak_bytes / path.stat().st_size:.2f}")
        rows.append((f"`kigata segment --find {what}`, from file to file", f"{run.ms / 1000:.2f}", speed, *memory))
    print_table(("512 x 512 x 432", "s", "speed / SimpleITK", "peak MiB", "peak / volume"), rows)


def growth() -> None:
    """Ten heads side by side have ten times the voxels, and ten times the bones."""
    voxels, affine = inputs.load(inputs.head())
    tiled = SCRATCH / "ten_heads.nii"
    nibabel.Nifti1Image(np.tile(voxels, (5, 2, 1)), affine).to_filename(tiled)
    rows = []
    for what in ("bones", "body"):
        one, ten = segment(inputs.head(), what).ms, segment(tiled, what).ms
        rows.append((f"`--find {what}`", f"{one / 1000:.2f}", f"{ten / 1000:.2f}", f"{ten / one:.1f}"))
    tiled.unlink()
    print_table(("", "256 x 256 x 108, s", "1280 x 512 x 108, s", "time / the smaller"), rows)


def against_simpleitk() -> None:
    path = inputs.fine_head()
    peer = run_simpleitk(path)
    kernels(path, peer)
    print()
    commands(path, peer)
    print()
    growth()
