"""Collections through one `kigata run`, beside a loop of single commands and a VTK script."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from bench import inputs
from bench.harness import BUILD, KIGATA, MIB, SCRATCH, print_table, run_kigata, run_vtk

FOLDER = SCRATCH / "batch"
SURFACE = f'[[stage]]\nuse = "surface"\niso = {inputs.BONE}\n[[stage]]\nuse = "write"\nto = "{{name}}.ply"\n'
MEASURE = '[[stage]]\nuse = "measure"\nto = "{name}"\n'


def copies(source: Path, count: int) -> Path:
    """Links, so that all are in the page cache."""
    shutil.rmtree(FOLDER, ignore_errors=True)
    (FOLDER / "in").mkdir(parents=True)
    for number in range(count):
        os.link(source, FOLDER / f"in/{number}{source.suffix}")
    return FOLDER / "in"


def fresh_output() -> Path:
    shutil.rmtree(FOLDER / "out", ignore_errors=True)
    (FOLDER / "out").mkdir()
    return FOLDER / "out"


def seconds(*commands: tuple[object, ...]) -> float:
    start = time.perf_counter()
    for command in commands:
        subprocess.run([str(word) for word in command], check=True, capture_output=True)
    return time.perf_counter() - start


def batch(recipe: str, *options: object, cores: str = "0,1") -> float:
    (FOLDER / "p.toml").write_text(recipe)
    return seconds(
        ("taskset", "-c", cores, KIGATA, "run", FOLDER / "p.toml", FOLDER / "in", "-o", fresh_output(), *options)
    )


def throughput() -> None:
    scan = SCRATCH / "scan.ply"
    subprocess.run([BUILD / "bin/make-body", "simulated-scan", scan, "1", "10"], check=True)
    jobs = [("100 CTs to PLY", inputs.head(), SURFACE, ("surface", f"--iso={inputs.BONE}"), ".ply")]
    rows = []
    for name, source, recipe, command, suffix in (*jobs, ("100 scans to sheets", scan, MEASURE, ("measure",), "")):
        paths = sorted(copies(source, 100).iterdir())
        one, two = batch(recipe, "--no-thumbnails", cores="0"), batch(recipe, "--no-thumbnails")
        pictured = batch(recipe) if suffix else two
        out = fresh_output()
        loop = seconds(*((KIGATA, *command, path, "-o", out / (path.stem + suffix)) for path in paths))
        vtk = (
            f"{run_vtk('each_to_ply', FOLDER / 'in', inputs.BONE, fresh_output() / 'x', repeats=1)[0]['ms'] / 1000:.1f}"
            if suffix
            else ""
        )
        rows.append((name, f"{two:.1f}", f"{pictured:.1f}", f"{one / two:.2f}", f"{loop:.1f}", vtk))
    print_table(("job", "`run`, s", "with thumbnails", "2 cores / 1", "loop of commands", "VTK script"), rows)

    peaks = []
    for count in (100, 1000):
        folder = copies(inputs.head(), count)
        (FOLDER / "p.toml").write_text(SURFACE[: SURFACE.rindex("[[")])
        peaks.append(
            run_kigata("run", FOLDER / "p.toml", folder, "-o", fresh_output(), "--no-thumbnails").peak_bytes / MIB
        )
    shutil.rmtree(FOLDER)
    print(f"\nThe largest process takes {peaks[0]:.0f} MiB for 100 CTs, and {peaks[1]:.0f} MiB for 1,000.")
