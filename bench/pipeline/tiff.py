"""A stack of TIFF slices to a mesh, against VTK's TIFF reader, flying edges and PLY writer."""

import shutil
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from bench import inputs
from bench.harness import MIB, SCRATCH, THREADS, best_run, print_table, run_vtk

# Micro-CT programs write unsigned values.
OFFSET = 1024
# What each row is called, whether it has a file for each slice, and its compression.
STACKS = [("a file a slice", True, None), ("a file a slice, Deflate", True, "zlib"), ("one file", False, None)]


def write_stack(slices: Any, folder: Path, has_many_files: bool, compression: str | None) -> Path:
    folder.mkdir(parents=True)
    if not has_many_files:
        tifffile.imwrite(folder / "all.tif", slices, compression=compression)
        return folder / "all.tif"
    for number, pixels in enumerate(slices):
        tifffile.imwrite(folder / f"{number:04}.tif", pixels, compression=compression)
    return folder


def compare(slices: Any, iso: float) -> None:
    """Kigata's time is that of its whole process. VTK's leaves out starting Python and loading VTK."""
    rows = []
    folder, output = SCRATCH / "tiff", SCRATCH / "out.ply"
    for name, has_many_files, compression in STACKS:
        shutil.rmtree(folder, ignore_errors=True)
        path = write_stack(slices, folder, has_many_files, compression)
        ours = best_run("surface", path, f"--iso={iso}", "--spacing", "1,1,1", output=output)
        peer = run_vtk("tiff_to_ply", path, iso, output)[0]
        triangles = f"{ours.report['triangles']:,} and {peer['triangles']:,}"
        speed = (f"{ours.ms:.0f}", f"{peer['ms']:.0f} ({peer['name']})", f"{peer['ms'] / ours.ms:.1f}")
        rows.append((name, triangles, *speed, f"{ours.peak_bytes / MIB:.0f}"))
    shutil.rmtree(folder)
    size = " x ".join(map(str, slices.shape[::-1]))
    title = f"{size} of uint16 to PLY, {THREADS} threads each"
    print_table((title, "triangles, ours and VTK's", "Kigata ms", "best VTK ms", "speed / VTK", "peak MiB"), rows)


def stack_to_mesh() -> None:
    voxels, _ = inputs.load(inputs.fine_head())
    compare(np.ascontiguousarray((voxels.T + OFFSET).clip(0), np.uint16), inputs.BONE + OFFSET)
