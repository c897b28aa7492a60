"""Label maps to smooth solids with shared walls, against VTK's surface nets."""

import time
from pathlib import Path

import nibabel
import numpy as np
from scipy import ndimage

from bench import inputs
from bench.harness import SCRATCH, best_run, print_table, run_kigata, run_vtk

REPEATS = 5


def finer(path: Path) -> Path:
    """Voxels of half the size. Each takes the label that weighs most in linear interpolation."""
    fine_path = SCRATCH / "labels_fine.nii.gz"
    if not fine_path.exists():
        coarse, affine = inputs.load(path)
        labels = np.zeros([2 * side for side in coarse.shape], np.uint8)
        weights = np.zeros(labels.shape, np.float32)
        for value in np.unique(coarse):
            box = ndimage.find_objects(ndimage.binary_dilation(coarse == value).astype(np.uint8))[0]
            weight = ndimage.zoom((coarse[box] == value).astype(np.float32), 2, order=1, mode="nearest", grid_mode=True)
            fine_box = tuple(slice(2 * side.start, 2 * side.stop) for side in box)
            labels[fine_box][weight > weights[fine_box]] = value
            weights[fine_box] = np.maximum(weights[fine_box], weight)
        nibabel.Nifti1Image(labels, affine @ np.diag([0.5, 0.5, 0.5, 1])).to_filename(fine_path)
    return fine_path


def vtk_process_ms(path: Path, output: Path) -> float:
    """With Python's start-up and the import of VTK, and a pass to find the labels."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        run_vtk("labels_to_ply", path, output, repeats=1, newest_only=True)
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


def against_surface_nets() -> None:
    organs = inputs.shared("faults/totalseg_labels/total.nii.gz")
    if organs is None:
        return
    rows = []
    output = SCRATCH / "labels.ply"
    for name, path in (("3 mm", organs), ("1.5 mm", finer(organs))):
        ours = best_run("surface", path, "--label", "all", output=output, repeats=REPEATS)
        crossings = run_kigata("info", output, "--crossings").report["crossing_triangles"]
        in_memory = sum(ms for step, ms in ours.report["timings_ms"].items() if step not in ("read", "write"))
        files = run_vtk("labels_to_ply", path, output, repeats=REPEATS, newest_only=True)[0]
        nets = run_vtk("surface_nets", path, repeats=REPEATS, newest_only=True)[0]
        for work, ms, peer in (
            ("NIfTI to PLY, whole processes", ours.ms, files | {"ms": vtk_process_ms(path, output)}),
            ("the same, less VTK's start-up", ours.ms, files),
            ("in memory", in_memory, nets),
        ):
            cells = (f"{ms:.0f}", peer["version"], f"{peer['ms']:.0f}", f"{peer['ms'] / ms:.2f}")
            rows.append((name, f"{ours.report['triangles']:,}", crossings, work, *cells))
    print_table(("61 labels at", "triangles", "that cross", "work", "Kigata ms", "VTK", "its ms", "speed / VTK"), rows)
