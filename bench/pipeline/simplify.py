"""Simplifying the demo's skull."""

from pathlib import Path

from bench import inputs
from bench.harness import SCRATCH, print_table, run_benchmarks, run_kigata, run_vtk


def quality(original: Path, result: Path) -> tuple[int, float, int]:
    """Triangles, mean error in % of the diagonal, and non-manifold half-edges and vertices after welding."""
    info = run_kigata("info", result).report
    error = run_kigata("compare", original, result).report["mean_percent"]
    return info["triangles"], error, sum(info.get("defects", {}).values())


def simplification() -> None:
    rows = []
    original = SCRATCH / "skull.ply"
    for volume in (inputs.head(), inputs.fine_head()):
        triangles = run_kigata("surface", volume, f"--iso={inputs.BONE}", "-o", original).report["triangles"]
        for percent in (10, 1):
            target = triangles * percent // 100
            times = {name: run["real_time"] for name, run in run_benchmarks("simplify", original, target, 3).items()}
            times["vtk"] = run_vtk("decimate", original, target, SCRATCH / "vtk.ply", repeats=1, newest_only=True)[0][
                "ms"
            ]
            results = {name: quality(original, SCRATCH / f"{name}.ply") for name in times}
            for name, title in (("kigata", "**Kigata**"), ("meshoptimizer", "meshoptimizer"), ("vtk", "VTK")):
                left, error, defects = results[name]
                speed = (f"{times[name]:.0f}", f"{times['meshoptimizer'] / times[name]:.2f}")
                accuracy = (f"{error:.4f}", f"{error / results['vtk'][1]:.2f}")
                rows.append((f"{triangles:,} to {percent}%", title, f"{left:,}", *speed, *accuracy, defects))
    heads = ("triangles", "program", "left", "ms", "speed / meshoptimizer", "mean error %", "error / VTK", "defects")
    print_table(heads, rows)
