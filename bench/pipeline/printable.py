"""The whole job: from a CT's file to a model that can be printed."""

from pathlib import Path

import nibabel
import numpy as np

from bench import inputs
from bench.harness import MIB, SCRATCH, THREADS, Run, best_run, print_table, run_benchmarks, run_kigata, run_vtk

TRIANGLES = 200_000
STEPS = ("--smooth", "volume", "--keep-largest", "--fill-cavities")
REPEATS = 3
SINC_ITERATIONS = 20  # VTK's default.
BUDGET_MIB = 512


def printable(volume: Path, iso: float, *options: object, threads: int = THREADS, repeats: int = REPEATS) -> Run:
    goal = ("--triangles", TRIANGLES, "--no-crossings", *options)
    output = SCRATCH / "print.stl"
    return best_run("surface", volume, f"--iso={iso}", *STEPS, *goal, output=output, threads=threads, repeats=repeats)


def soundness(mesh: Path) -> tuple[int, int]:
    """Open and non-manifold half-edges and vertices after welding, and crossing triangles."""
    info = run_kigata("info", mesh, "--crossings").report
    return sum(info.get("defects", {}).values()), info["crossing_triangles"]


def against_vtk_and_meshoptimizer() -> None:
    """The peers' time leaves out their start-up, the hand-over between them, and writing."""
    rows: list[tuple[object, ...]] = []
    for name, path, iso in inputs.volumes():
        for threads in (THREADS, 1):
            smoothed = SCRATCH / "vtk.ply"
            vtk = run_vtk("largest_smoothed", path, iso, SINC_ITERATIONS, smoothed, repeats=2, threads=threads)[0]
            meshopt = run_benchmarks("simplify/meshoptimizer", smoothed, TRIANGLES, 2)["meshoptimizer"]
            peer_ms = vtk["ms"] + meshopt["real_time"]
            ours = printable(path, iso, threads=threads)
            peer = f"{vtk['version']}, {meshopt['label']}"
            speed = (f"{ours.ms / 1000:.2f}", f"{peer_ms / ours.ms:.2f}", f"{ours.peak_bytes / MIB:.0f}")
            rows.append((name, "**Kigata**", threads, *speed, *soundness(SCRATCH / "print.stl")))
            speed = (f"{peer_ms / 1000:.2f}", "1.00", "")
            rows.append((name, peer, threads, *speed, *soundness(SCRATCH / "meshoptimizer.ply")))
    print_table(("CT", "program", "threads", "s", "speed / peers", "peak MiB", "defects", "crossing triangles"), rows)


def cost_of_rules() -> None:
    """Each rule against a plain run to the same number of triangles."""
    surface = ("surface", inputs.fine_head(), f"--iso={inputs.BONE}", *STEPS)
    smoothed, output = SCRATCH / "smoothed.ply", SCRATCH / "out.ply"
    run_kigata(*surface, "-o", smoothed)
    rows = []
    for command in (surface, ("simplify", smoothed)):
        for rule in (("--triangles", TRIANGLES, "--no-crossings"), ("--error", 0.05), ("--error", 0.2)):
            ruled = best_run(*command, *rule, output=output, repeats=REPEATS)
            triangles = ruled.report["triangles"]
            reached = run_kigata("compare", smoothed, output).report["max_mm"]
            plain = best_run(*command, "--triangles", triangles, output=output, repeats=REPEATS)
            times = (f"{ruled.ms / 1000:.2f}", f"{plain.ms / 1000:.2f}", f"{ruled.ms / plain.ms:.2f}")
            rows.append((f"`{command[0]} {' '.join(map(str, rule))}`", f"{triangles:,}", f"{reached:.3f}", *times))
    print_table(("command", "triangles", "greatest error, mm", "s", "plain run, s", "time / plain"), rows)


def write_ten_heads(path: Path) -> None:
    """Two by five heads, mirrored where they meet, and joined by a rod of bone so that they are one piece."""
    voxels, affine = inputs.load(inputs.fine_head())
    pair = np.concatenate([voxels, voxels[::-1]], axis=0)
    _, rows, slices = voxels.shape
    pair[:, rows // 2 : rows // 2 + 4, slices // 2 : slices // 2 + 4] = 1000
    pair[250:254, rows // 2 : rows // 2 + 4, :] = 1000
    stack = np.concatenate([pair if i % 2 == 0 else pair[:, :, ::-1] for i in range(5)], axis=2)
    nibabel.Nifti1Image(stack, affine).to_filename(path)


def within_memory() -> None:
    large = SCRATCH / "ten_heads.nii"
    write_ten_heads(large)
    rows = []
    baseline = 0.0
    for name, path in (("512 x 512 x 432", inputs.fine_head()), ("1024 x 512 x 2160", large)):
        run = printable(path, inputs.BONE, "--memory", f"{BUDGET_MIB}M", repeats=2)
        baseline = baseline or run.ms
        times = (f"{run.ms / 1000:.2f}", f"{run.ms / baseline:.1f}", f"{run.peak_bytes / MIB:.0f}")
        rows.append((name, f"{run.report['volume_ml']:.0f}", *times, *soundness(SCRATCH / "print.stl")))
    large.unlink()
    print_table(("voxels", "ml", "s", "time / the smaller", "peak MiB", "defects", "crossing triangles"), rows)
