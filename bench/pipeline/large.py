"""A volume eight times larger than the memory that Kigata is given."""

from pathlib import Path

import numpy as np

from bench import inputs
from bench.harness import MIB, SCRATCH, best_run, print_table

SIDE = 1024
BUDGET_MIB = 512


def write_tiled_head(path: Path, slices: int) -> None:
    """Four heads side by side, repeated every 205 slices, so that any depth has as much surface per voxel."""
    voxels, _ = inputs.load(inputs.fine_head())
    header = f"NRRD0004\ntype: int16\ndimension: 3\nspace: LPS\nsizes: {SIDE} {SIDE} {slices}\n"
    header += "space directions: (0.5,0,0) (0,0.5,0) (0,0,0.75)\nendian: little\nencoding: raw\n\n"
    with path.open("wb") as file:
        file.write(header.encode())
        for index in range(slices):
            file.write(np.tile(voxels[:, :, 2 * (index % 205)].T, (2, 2)).tobytes())


def streaming() -> None:
    rows = []
    baselines: dict[str, float] = {}
    volume, mesh = SCRATCH / "large.nrrd", SCRATCH / "large.ply"
    for slices in (205, 2048):
        write_tiled_head(volume, slices)
        for option in ("", "--fill-cavities"):
            options = (f"--iso={inputs.BONE}", *option.split(), "--memory", f"{BUDGET_MIB}M")
            run = best_run("surface", volume, *options, output=mesh, repeats=3)
            per_voxel = 1e6 * run.ms / (SIDE * SIDE * slices)
            growth = per_voxel / baselines.setdefault(option, per_voxel)
            peak = run.peak_bytes / MIB
            speed = (f"{run.ms / 1000:.2f}", f"{per_voxel:.2f}", f"{growth:.2f}")
            name = f"{SIDE} x {SIDE} x {slices}" + (f", `{option}`" if option else "")
            rows.append((name, f"{run.report['triangles']:,}", *speed, f"{peak:.0f}", f"{peak / BUDGET_MIB:.2f}"))
    volume.unlink()
    mesh.unlink()
    print_table(("int16 to PLY", "triangles", "s", "ns a voxel", "/ the smaller", "peak MiB", "peak / budget"), rows)
