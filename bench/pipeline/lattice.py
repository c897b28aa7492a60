"""Lattices beside VTK's decimation and Draco, and the thesis's two tables."""

import json
import subprocess
from pathlib import Path
from typing import Any

from bench import inputs
from bench.harness import SCRATCH, best_run, print_table, run_kigata, run_vtk

LATTICE, FLAT = SCRATCH / "model.lattice", SCRATCH / "vtk.ply"
SOLID = ("--keep-largest", "--fill-cavities", "--smooth", "volume")


def from_head(name: str, *options: object) -> Path:
    path = SCRATCH / f"{name}.ply"
    if not path.exists():
        run_kigata("surface", inputs.head(), *SOLID, *options, "-o", path)
    return path


def errors(original: Path, other: Path) -> dict[str, Any]:
    return run_kigata("compare", original, other, "--samples", 50_000).report


def decimate(mesh: Path, vertices: int, repeats: int = 1) -> float:
    """To FLAT. Returns the faster VTK's milliseconds."""
    info = run_kigata("info", mesh).report
    triangles = info["triangles"] - 2 * (info["vertices"] - vertices)
    return float(run_vtk("decimate", mesh, triangles, FLAT, repeats=repeats, newest_only=repeats == 1)[0]["ms"])


def draco_bytes(mesh: Path, vertices: int, error: float) -> int:
    """Of the decimation that has about this mean error, which falls with the count, at Draco's best settings."""
    for _ in range(2):
        decimate(mesh, vertices)
        vertices = round(vertices * errors(mesh, FLAT)["mean_percent"] / error)
    decimate(mesh, vertices)
    packed = FLAT.with_suffix(".drc")
    subprocess.run(
        ["draco_encoder", "-i", FLAT, "-o", packed, "-qp", "12", "-cl", "10"], capture_output=True, check=True
    )
    return packed.stat().st_size


def against_peers() -> None:
    models = [("skin of the head CT", from_head("skin", "--iso=skin", "--triangles", 100_000), 2000)]
    models.append(("bone of the head CT", from_head("bone", "--iso=bone", "--triangles", 100_000), 8000))
    if skull := inputs.shared("meshes/skull.ply"):
        models.insert(0, ("`skull.ply`", skull, 2000))
    rows = []
    for name, mesh, vertices in models:
        vtk_ms = decimate(mesh, vertices, repeats=2)
        flat = errors(mesh, FLAT)["mean_percent"]
        for quads in ((), ("--quads",)):
            run = best_run("lattice", mesh, "--vertices", vertices, *quads, output=LATTICE, repeats=2)
            error, size = errors(mesh, LATTICE), LATTICE.stat().st_size
            mean = error["mean_percent"]
            draco = f"{size / draco_bytes(mesh, vertices, mean):.2f}" if quads else ""
            accuracy = (f"{mean:.4f}", f"{error['max_percent']:.2f}", f"{mean / flat:.2f}")
            share = f"{run.report['quads'] / run.report['faces']:.0%}"
            rows.append((name, vertices, share, *accuracy, f"{run.ms / vtk_ms:.1f}", f"{size / vertices:.1f}", draco))
    heads = (
        "model",
        "vertices",
        "quads",
        "mean %",
        "max %",
        "mean / VTK",
        "time / VTK",
        "bytes a vertex",
        "size / Draco",
    )
    print_table(heads, rows)


def thesis_row(name: str, original: Path, *options: object) -> tuple[object, ...]:
    cells: list[object] = [name]
    for method in ("paper", "refit"):
        report = run_kigata("lattice", original, *options, "--method", method, "-o", LATTICE).report
        error = errors(original, LATTICE)
        cells += [
            f"{error['mean_percent']:.4f}, {error['rms_percent']:.4f}, {error['max_percent']:.2f}",
            report["patches"],
        ]
    return tuple(cells)


def thesis_tables() -> None:
    head = from_head("small_head", "--iso=skin", "--close-gaps", 12, "--voxel", 1.5, "--triangles", 12_000)
    info = run_kigata("info", head).report
    low, high = info["bbox_min"], info["bbox_max"]
    face = json.dumps({"box": [low, [high[0], low[1] + 50, (low[2] + high[2]) / 2]], "weight": 10})
    rows = [
        thesis_row("CT head", head, "--vertices", 2000),
        thesis_row("with the face weighted", head, "--vertices", 2000, "--features", face),
        thesis_row("and quads", head, "--vertices", 2000, "--features", face, "--quads"),
    ]
    if jaw := inputs.shared("meshes/mandible.ply"):
        rows += jaw_rows(jaw)
    print_table(("model", "thesis's method: mean, RMS, max %", "patches", "with the refit", "patches"), rows)


def jaw_rows(jaw: Path) -> list[tuple[object, ...]]:
    """As in the thesis, the lattice is made with the cut as a line. Its pieces are measured against the mesh's."""
    info = run_kigata("info", jaw).report
    plane = f"{info['bbox_max'][0] - 25},0,0,1,0,0"
    loop = run_kigata("section", jaw, "--plane", plane, "--points").report["sections"][0]["loops"][0]["points"]
    line = SCRATCH / "line.json"
    line.write_text(json.dumps({"name": "saw", "points": loop, "mode": "split", "closed": True, "weight": 10}))
    rows = [thesis_row("mandible", jaw, "--vertices", 1000)]
    run_kigata("cut", jaw, "--line", line, "--format", "ply", "-o", SCRATCH / "true")
    for name, quads in (("cut, the larger piece", ()), ("cut, with quads", ("--quads",))):
        cells: list[object] = [name]
        for method in ("paper", "refit"):
            run_kigata(
                "lattice", jaw, "--vertices", 1000, "--features", line, *quads, "--method", method, "-o", LATTICE
            )
            piece = run_kigata("cut", LATTICE, "--feature", "saw", "-o", SCRATCH / "cut").report["pieces"][0]["lattice"]
            error = errors(SCRATCH / "true/piece-1.ply", Path(piece))
            figures = f"{error['mean_percent']:.4f}, {error['rms_percent']:.4f}, {error['max_percent']:.2f}"
            cells += [figures, run_kigata("info", piece).report["lattice"]["patches"]]
        rows.append(tuple(cells))
    return rows
