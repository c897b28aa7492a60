"""Smoothing, against VTK's windowed sinc filter."""

from bench import inputs
from bench.harness import SCRATCH, best_run, print_table, run_kigata, run_vtk

SINC_ITERATIONS = 20  # VTK's default.
REPEATS = 3


def against_windowed_sinc() -> None:
    rows = []
    raw, output = SCRATCH / "raw.ply", SCRATCH / "smooth.ply"
    for name, path, iso in inputs.volumes():
        triangles = run_kigata("surface", path, f"--iso={iso}", "-o", raw).report["triangles"]
        of_volume = best_run("surface", path, f"--iso={iso}", "--smooth", "volume", output=output, repeats=REPEATS)
        of_mesh = best_run("smooth", raw, output=output, repeats=REPEATS)
        sinc = run_vtk("windowed_sinc", raw, SINC_ITERATIONS, repeats=REPEATS)[0]
        files = run_vtk("smooth_to_ply", raw, SINC_ITERATIONS, output, repeats=REPEATS)[0]
        for work, ms, peer in (
            ("the smoothing in `surface --smooth volume`", of_volume.report["timings_ms"]["smooth"], sinc),
            ("the smoothing in `kigata smooth`", of_mesh.report["timings_ms"]["smooth"], sinc),
            ("`kigata smooth`, from PLY to PLY", of_mesh.ms, files),
        ):
            cells = (f"{ms:.0f}", peer["version"], f"{peer['ms']:.0f}", f"{peer['ms'] / ms:.1f}")
            rows.append((name, f"{triangles:,}", work, *cells))
    print_table(("bone of", "triangles", "work", "Kigata ms", "best VTK", "its ms", "speed / VTK"), rows)
