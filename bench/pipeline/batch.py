"""Collections through one `kigata run`, beside a loop of single commands and a VTK script."""

import os
import shutil
import subprocess
import time
from pathlib import Path

from bench import inputs
from bench.harness import BUILD, KIGATA, MIB, SCRATCH, print_table, run_kigata, run_vtk

FOLDER = SCRATCH / "batch"
COPIES = 40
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


def loop_of_commands(command: tuple[str, ...], suffix: str) -> float:
    out = fresh_output()
    paths = sorted((FOLDER / "in").iterdir())
    return seconds(*((KIGATA, *command, path, "-o", out / (path.stem + suffix)) for path in paths))


def surfaces() -> None:
    """VTK gets a process for each core, as `run` does."""
    folder = copies(inputs.head(), COPIES)
    rows = []
    for count, cores in ((2, "0,1"), (1, "0")):
        ours = batch(SURFACE, "--no-thumbnails", cores=cores)
        job = ("each_to_ply", folder, inputs.BONE, count, fresh_output() / "x")
        vtk = run_vtk(*job, repeats=1, threads=count)[0]
        peer = vtk["ms"] / 1000
        rows.append((count, f"{ours:.1f}", vtk["version"], f"{peer:.1f}", f"{peer / ours:.1f}"))
    print_table((f"cores, for {COPIES} CTs to PLY", "`run`, s", "best VTK", "its s", "speed / VTK"), rows)
    loop = loop_of_commands(("surface", f"--iso={inputs.BONE}"), ".ply")
    print(f"\nOn two cores, a loop of single commands takes {loop:.1f} s.")
    shutil.rmtree(FOLDER)


def thumbnails() -> None:
    """The fastest of three runs each, taken in turn."""
    finished = SURFACE.replace(
        '[[stage]]\nuse = "write', 'keep_largest = true\ntriangles = 50000\n[[stage]]\nuse = "write'
    )
    rows = []
    for name, source, count, recipe in (
        ("raw surfaces", inputs.head(), COPIES, SURFACE),
        ("raw surfaces at 512 x 512 x 432", inputs.fine_head(), 6, SURFACE),
        ("skulls of 50,000 triangles", inputs.head(), 6, finished),
    ):
        copies(source, count)
        pairs = [(batch(recipe), batch(recipe, "--no-thumbnails")) for _ in range(3)]
        pictured, bare = (min(times) for times in zip(*pairs, strict=True))
        rows.append((f"{count} {name}", f"{pictured:.2f}", f"{bare:.2f}", f"{pictured / bare:.2f}"))
    print_table(("batch", "with thumbnails, s", "without, s", "ratio"), rows)
    shutil.rmtree(FOLDER)


def sheets() -> None:
    scan = SCRATCH / "scan.ply"
    subprocess.run([BUILD / "bin/make-body", "simulated-scan", scan, "1", "10"], check=True)
    copies(scan, 100)
    one, two = batch(MEASURE, "--no-thumbnails", cores="0"), batch(MEASURE, "--no-thumbnails")
    row = ("100 scans to sheets", f"{two:.1f}", f"{one / two:.2f}", f"{loop_of_commands(('measure',), ''):.1f}")
    print_table(("job", "`run`, s", "2 cores / 1", "loop of commands, s"), [row])
    shutil.rmtree(FOLDER)


def memory() -> None:
    peaks = []
    for count in (100, 1000):
        folder = copies(inputs.head(), count)
        (FOLDER / "p.toml").write_text(SURFACE[: SURFACE.rindex("[[")])
        peaks.append(
            run_kigata("run", FOLDER / "p.toml", folder, "-o", fresh_output(), "--no-thumbnails").peak_bytes / MIB
        )
    shutil.rmtree(FOLDER)
    print(f"The largest process takes {peaks[0]:.0f} MiB for 100 CTs, and {peaks[1]:.0f} MiB for 1,000.")
