"""Simplifying the demo's skull."""

from pathlib import Path

from bench import inputs
from bench.harness import SCRATCH, THREADS, print_table, run_benchmarks, run_kigata, run_vtk


def quality(original: Path, result: Path) -> tuple[int, float, int]:
    """Triangles, mean error in % of the diagonal, and non-manifold half-edges and vertices after welding."""
    info = run_kigata("info", result).report
    error = run_kigata("compare", original, result).report["mean_percent"]
    return info["triangles"], error, sum(info.get("defects", {}).values())


def rows_for(original: Path, triangles: int, percent: int, repeats: int, with_vtk: bool) -> list[tuple[object, ...]]:
    target = triangles * percent // 100
    alone = run_benchmarks("simplify", original, target, repeats, threads=1)
    ours = run_benchmarks("simplify/kigata", original, target, repeats)["kigata"]
    peer = alone["meshoptimizer"]
    # Each program's title, threads, milliseconds and result.
    runs = [
        ("**Kigata**", THREADS, ours["real_time"], "kigata"),
        ("**Kigata**", 1, alone["kigata"]["real_time"], "kigata"),
        (peer["label"], 1, peer["real_time"], "meshoptimizer"),
    ]
    if with_vtk:
        vtk = run_vtk("decimate", original, target, SCRATCH / "vtk.ply", repeats=1, newest_only=True)[0]
        runs.append((vtk["version"], 1, vtk["ms"], "vtk"))
    results = {name: quality(original, SCRATCH / f"{name}.ply") for name in {run[-1] for run in runs}}
    rows: list[tuple[object, ...]] = []
    for title, threads, ms, name in runs:
        left, error, defects = results[name]
        speed = (f"{ms:.0f}", f"{peer['real_time'] / ms:.2f}")
        rows.append((f"{triangles:,} to {percent}%", title, threads, f"{left:,}", *speed, f"{error:.4f}", defects))
    return rows


def simplification() -> None:
    """VTK is there for its error. It would take minutes on the larger mesh, so it gets only the smaller."""
    rows = []
    original = SCRATCH / "skull.ply"
    for volume, repeats, with_vtk in ((inputs.head(), 3, True), (inputs.fine_head(), 1, False)):
        triangles = run_kigata("surface", volume, f"--iso={inputs.BONE}", "-o", original).report["triangles"]
        for percent in (10, 1):
            rows += rows_for(original, triangles, percent, repeats, with_vtk)
    heads = ("triangles", "program", "threads", "left", "ms", "speed / meshoptimizer", "mean error %", "defects")
    print_table(heads, rows)
