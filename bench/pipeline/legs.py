"""Fitting and measuring legs, on simulated scans."""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
import trimesh

from bench.harness import BUILD, SCRATCH, package_version, print_table, run_benchmarks, run_kigata, run_vtk


def simulated_scan(seed: int, points: int = 33_000) -> Path:
    path = SCRATCH / f"simulated_{seed}_{points}.ply"
    subprocess.run([BUILD / "bin/make-body", "simulated-scan", path, str(seed), "10", str(points)], check=True)
    return path


def leg_error(fitted: Path, scan: Path, to_body: list[list[float]]) -> float:
    """The mean distance between a fit in the measured body frame and the true legs, from 100 to 650 mm."""
    mesh = trimesh.load_mesh(fitted, process=False)
    mesh.apply_transform(np.linalg.inv(to_body))
    mesh.export(fitted)
    for source, name in ((fitted, "fit_legs.ply"), (scan.with_suffix(".truth.stl"), "true_legs.ply")):
        run_kigata("clean", source, "--crop=-900,-900,100:900,900,650", "-o", SCRATCH / name)
    return float(run_kigata("compare", SCRATCH / "true_legs.ply", SCRATCH / "fit_legs.ply").report["mean_mm"])


def trimesh_fit() -> float:
    template = trimesh.load_mesh(SCRATCH / "posed.ply", process=False)
    points = trimesh.Trimesh(trimesh.load(SCRATCH / "upright.ply", process=False).vertices, process=False)
    start = time.perf_counter()
    template.vertices = trimesh.registration.nricp_amberg(template, points, use_faces=False)
    ms = 1000 * (time.perf_counter() - start)
    template.export(SCRATCH / "trimesh.ply")
    return ms


def save_coarse_fit() -> None:
    """Our fit at the peer's resolution: its first vertices are the template's, so they take the template's faces."""
    template, fitted = (trimesh.load_mesh(SCRATCH / f"{name}.ply", process=False) for name in ("posed", "fitted"))
    template.vertices = fitted.vertices[: len(template.vertices)]
    template.export(SCRATCH / "coarse.ply")


def speed() -> None:
    scan = simulated_scan(1)
    rows = []

    def add(job: str, peer: str, ours: float, theirs: float, note: str = "") -> None:
        rows.append((job, f"{ours:.1f}", peer, f"{theirs:.1f}", f"{theirs / ours:.1f}", note))

    for group, job, peer in (
        ("nearest", "nearest points of a fit", f"nanoflann {package_version('libnanoflann-dev')}"),
        ("solve", "60 iterations", f"Eigen {package_version('libeigen3-dev')}"),
    ):
        runs = run_benchmarks(group, scan, 0)
        is_same = np.isclose(runs["kigata"]["check"], runs["peer"]["check"], rtol=1e-3)
        add(job, peer, runs["kigata"]["real_time"], runs["peer"]["real_time"], "same" if is_same else "DIFFERENT")

    fit = run_benchmarks("fit", scan, 0, repeats=5)["kigata"]["real_time"]
    peer_fit = trimesh_fit()
    to_body = run_kigata("measure", scan).report["to_body"]
    save_coarse_fit()
    coarse, peers, fine = (
        leg_error(SCRATCH / f"{name}.ply", scan, to_body) for name in ("coarse", "trimesh", "fitted")
    )
    errors = f"mean error {coarse:.2f} against {peers:.2f} mm at equal resolution; {fine:.2f} mm subdivided"
    add("the fit", f"trimesh {trimesh.__version__} `nricp_amberg`", fit, peer_fit, errors)

    body = SCRATCH / "body.ply"
    run_kigata("convert", scan.with_suffix(".truth.stl"), "-o", body)
    cutter = run_vtk("cut", body, 1000, repeats=1)[0]
    add("1,000 sections", cutter["name"], run_benchmarks("section", body, 1000)["kigata"]["real_time"], cutter["ms"])
    print_table(("job", "Kigata ms", "peer", "peer ms", "speed / peer", "results"), rows)


def toes() -> None:
    errors: dict[str, list[float]] = {"default": [], "paper": []}
    for seed in range(1, 7):
        scan = simulated_scan(seed)
        truth = json.loads(scan.with_suffix(".landmarks.json").read_text())["landmarks"]
        for method, found in errors.items():
            report = run_kigata("measure", scan, "--method", method).report
            for name in (name for name in truth if "toe" in name):
                true = (np.array(report["to_body"]) @ [*truth[name], 1])[:3]
                found.append(float(np.linalg.norm(true - report["landmarks"][name])))
    rows = [(method, f"{np.mean(e):.1f}", f"{max(e):.1f}", sum(x > 9 for x in e)) for method, e in errors.items()]
    print_table(("method", "mean error of 60 toe tips, mm", "worst", "over 9 mm, half a toe"), rows)
