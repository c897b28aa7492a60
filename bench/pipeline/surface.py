"""Volume to mesh."""

from pathlib import Path

from bench import inputs
from bench.harness import MIB, SCRATCH, THREADS, Run, best_run, print_table, run_benchmarks, run_vtk

FILE_REPEATS = 3
FILE_HEADS = ("threads", "Kigata ms", "best VTK", "its ms", "speed / VTK")


def extraction() -> None:
    rows = []
    for name, path, iso in inputs.volumes():
        ours = run_benchmarks("extract", path, iso)
        peers = run_vtk("extract", path, iso)
        results = [
            ("**Kigata**", ours["tuned"]["real_time"], ours["tuned"]["triangles"]),
            (
                f"**Kigata**, held to {ours['narrow']['label']}",
                ours["narrow"]["real_time"],
                ours["narrow"]["triangles"],
            ),
            ("Kigata's portable kernel", ours["portable"]["real_time"], ours["portable"]["triangles"]),
            *((f"{peer['name']} flying edges", peer["ms"], peer["triangles"]) for peer in peers),
            (
                f"{ours['openvdb']['label']}, grid already built",
                ours["openvdb"]["real_time"],
                ours["openvdb"]["triangles"],
            ),
            ("memory floor", ours["floor"]["real_time"], 0),
        ]
        for program, ms, triangles in results:
            rows.append(
                (name, program, f"{triangles:,.0f}" if triangles else "", f"{ms:.1f}", f"{peers[0]['ms'] / ms:.2f}")
            )
    print_table(("volume", "program", "triangles", "ms", "speed / best VTK"), rows)


def file_to_file(job: str, source: Path, iso: float, output: Path, threads: int) -> tuple[Run, tuple[object, ...]]:
    """Our run, and the cells under FILE_HEADS. VTK reads and writes on one thread however many it has."""
    ours = best_run("surface", source, f"--iso={iso}", output=output, repeats=FILE_REPEATS, threads=threads)
    peer = run_vtk(job, source, iso, output, repeats=FILE_REPEATS, threads=threads)[0]
    return ours, (threads, f"{ours.ms:.0f}", peer["version"], f"{peer['ms']:.0f}", f"{peer['ms'] / ours.ms:.1f}")


def whole_process() -> None:
    rows = []
    for name, path, iso in inputs.volumes():
        for threads in (THREADS, 1):
            ours, cells = file_to_file("nifti_to_ply", path, iso, SCRATCH / "out.ply", threads)
            held = path.stat().st_size + 12 * (ours.report["vertices"] + ours.report["triangles"])
            rows.append((name, *cells, f"{ours.peak_bytes / MIB:.0f}", f"{ours.peak_bytes / held:.2f}"))
    print_table(("NIfTI to PLY", *FILE_HEADS, "peak MiB", "peak / (volume + mesh)"), rows)


def dicom_to_stl() -> None:
    if folder := inputs.phantom_dicom():
        rows = []
        for threads in (THREADS, 1):
            _, cells = file_to_file("dicom_to_stl", folder, inputs.PHANTOM_ISO, SCRATCH / "out.stl", threads)
            rows.append(("skull phantom, 140 files", *cells))
        print_table(("DICOM to STL", *FILE_HEADS), rows)


def decoding() -> None:
    rows = []
    for name, path, iso in inputs.compressed_volumes():
        runs = run_benchmarks("decode", path, iso, repeats=FILE_REPEATS)
        alone, meshing, both = (runs[key]["real_time"] for key in ("alone", "meshing", "both"))
        hidden = (alone + meshing - both) / min(alone, meshing)
        rows.append((name, f"{alone:.0f}", f"{meshing:.0f}", f"{both:.0f}", f"{hidden:.0%}"))
    print_table(("volume", "decoding ms", "meshing ms", "both ms", "overlap"), rows)


def choosing_pieces() -> None:
    rows = []
    choices = (["--keep-largest", "--fill-cavities"], ["--drop-below", "0.05"])
    for name, path, _ in (inputs.volumes()[0], *inputs.compressed_volumes()):
        runs = [
            best_run("surface", path, "--iso=bone", *choice, output=SCRATCH / "out.ply", repeats=FILE_REPEATS)
            for choice in ([], *choices)
        ]
        rows.append((name, *(f"{run.ms:.0f} ms, {run.peak_bytes / MIB:.0f} MiB" for run in runs)))
    print_table(("to PLY", "every piece", *(f"`{' '.join(choice)}`" for choice in choices)), rows)
