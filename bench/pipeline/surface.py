"""Volume to mesh."""

from bench import inputs
from bench.harness import MIB, SCRATCH, best_run, print_table, run_benchmarks, run_vtk


def extraction() -> None:
    rows = []
    for name, path, iso in inputs.volumes():
        ours = run_benchmarks("extract", path, iso)
        peers = run_vtk("extract", path, iso)
        results = [
            ("**Kigata**", ours["tuned"]["real_time"], ours["tuned"]["triangles"]),
            ("Kigata's portable kernel", ours["portable"]["real_time"], ours["portable"]["triangles"]),
            *((f"{peer['name']} flying edges", peer["ms"], peer["triangles"]) for peer in peers),
            ("OpenVDB, grid already built", ours["openvdb"]["real_time"], ours["openvdb"]["triangles"]),
            ("memory floor", ours["floor"]["real_time"], 0),
        ]
        for program, ms, triangles in results:
            rows.append(
                (name, program, f"{triangles:,.0f}" if triangles else "", f"{ms:.1f}", f"{peers[0]['ms'] / ms:.2f}")
            )
    print_table(("volume", "program", "triangles", "ms", "speed / best VTK"), rows)


def whole_process() -> None:
    rows = []
    output = SCRATCH / "out.ply"
    for name, path, iso in inputs.volumes():
        ours = best_run("surface", path, f"--iso={iso}", output=output)
        peer = run_vtk("nifti_to_ply", path, iso, output)[0]
        held = path.stat().st_size + 12 * (ours.report["vertices"] + ours.report["triangles"])
        speed = (f"{ours.ms:.0f}", f"{peer['ms']:.0f} ({peer['name']})", f"{peer['ms'] / ours.ms:.1f}")
        rows.append((name, *speed, f"{ours.peak_bytes / MIB:.0f}", f"{ours.peak_bytes / held:.2f}"))
    print_table(("NIfTI to PLY", "Kigata ms", "best VTK ms", "speed / VTK", "peak MiB", "peak / (volume + mesh)"), rows)


def dicom_to_stl() -> None:
    if folder := inputs.phantom_dicom():
        output = SCRATCH / "out.stl"
        ours = best_run("surface", folder, f"--iso={inputs.PHANTOM_ISO}", output=output)
        peer = run_vtk("dicom_to_stl", folder, inputs.PHANTOM_ISO, output)[0]
        row = (
            "skull phantom, 140 files",
            f"{ours.ms:.0f}",
            f"{peer['ms']:.0f} ({peer['name']})",
            f"{peer['ms'] / ours.ms:.1f}",
        )
        print_table(("DICOM to STL", "Kigata ms", "best VTK ms", "speed / VTK"), [row])
