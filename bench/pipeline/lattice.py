"""Lattices beside VTK's decimation and Draco, and the thesis's two tables."""

import json
import subprocess
from pathlib import Path
from typing import Any

from bench import inputs
from bench.harness import SCRATCH, package_version, print_table, run_kigata, run_vtk

LATTICE, FLAT = SCRATCH / "model.lattice", SCRATCH / "vtk.ply"
SOLID = ("--keep-largest", "--fill-cavities", "--smooth", "volume")


def from_head(name: str, *options: object) -> Path:
    path = SCRATCH / f"{name}.ply"
    if not path.exists():
        run_kigata("surface", inputs.head(), *SOLID, *options, "-o", path)
    return path


def errors(original: Path, other: Path) -> dict[str, Any]:
    return run_kigata("compare", original, other, "--samples", 50_000).report


def decimate(mesh: Path, vertices: int, newest_only: bool = True) -> dict[str, Any]:
    """To FLAT. Returns the faster VTK's run."""
    info = run_kigata("info", mesh).report
    triangles = info["triangles"] - 2 * (info["vertices"] - vertices)
    return run_vtk("decimate", mesh, triangles, FLAT, repeats=1, newest_only=newest_only)[0]


def draco_bytes(mesh: Path, vertices: int, error: float) -> int:
    """Of the decimation that has about this mean error, which falls with the count, at Draco's highest level.

    The error of its 12-bit coordinates is not held against it.
    """
    for _ in range(2):
        decimate(mesh, vertices)
        vertices = round(vertices * errors(mesh, FLAT)["mean_percent"] / error)
    decimate(mesh, vertices)
    packed = FLAT.with_suffix(".drc")
    subprocess.run(
        ["draco_encoder", "-i", FLAT, "-o", packed, "-qp", "12", "-cl", "10"], capture_output=True, check=True
    )
    return packed.stat().st_size


def rows_for(name: str, mesh: Path, vertices: int) -> list[tuple[object, ...]]:
    """Each run takes seconds, so all are timed once."""
    vtk = decimate(mesh, vertices, newest_only=False)
    flat = errors(mesh, FLAT)
    rows: list[tuple[object, ...]] = []
    for quads in ((), ("--quads",)):
        command = ("lattice", mesh, "--vertices", vertices, *quads, "-o", LATTICE)
        alone, run = run_kigata(*command, threads=1), run_kigata(*command)
        error, size = errors(mesh, LATTICE), LATTICE.stat().st_size
        mean, worst = error["mean_percent"], error["max_percent"]
        share = f"{run.report['quads'] / run.report['faces']:.0%}"
        accuracy = (
            f"{mean:.4f}",
            f"{worst:.2f}",
            f"{mean / flat['mean_percent']:.2f}",
            f"{worst / flat['max_percent']:.2f}",
        )
        times = (f"{alone.ms / vtk['ms']:.1f}", f"{run.ms / vtk['ms']:.1f}", vtk["version"])
        draco = f"{size / draco_bytes(mesh, vertices, mean):.2f}" if quads else ""
        rows.append((name, vertices, share, *accuracy, *times, f"{size / vertices:.1f}", draco))
    return rows


def against_peers() -> None:
    models = [("skin of the head CT", from_head("skin", "--iso=skin", "--triangles", 100_000), 2000)]
    models.append(("bone of the head CT", from_head("bone", "--iso=bone", "--triangles", 100_000), 8000))
    if skull := inputs.shared("meshes/skull.ply"):
        models.insert(0, ("`skull.ply`", skull, 2000))
    accuracy = ("mean %", "max %", "mean / VTK", "max / VTK")
    times = ("time / VTK, 1 thread each", "our 2 / its 1", "faster VTK")
    sizes = ("bytes a vertex", f"size / Draco {package_version('draco')}")
    rows = [row for model in models for row in rows_for(*model)]
    print_table(("model", "vertices", "quads", *accuracy, *times, *sizes), rows)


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
