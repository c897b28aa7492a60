"""Subdividing and sculpting a cage of 10,000 quads."""

import json
import subprocess
from pathlib import Path

import numpy as np

from bench.harness import KIGATA, SCRATCH, THREADS, print_table, run_benchmarks

AROUND, ACROSS = 160, 64


def on_torus(around: float, across: float, thickness: float) -> str:
    out = 60 + thickness * np.cos(across)
    return f"{out * np.cos(around)} {out * np.sin(around)} {thickness * np.sin(across)}"


def write_torus() -> Path:
    cells = [(i, j) for i in range(AROUND) for j in range(ACROSS)]
    lines = [f"v {on_torus(2 * np.pi * i / AROUND, 2 * np.pi * j / ACROSS, 25)}" for i, j in cells]
    for i, j in cells:
        corners = ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))
        lines.append("f " + " ".join(str(a % AROUND * ACROSS + b % ACROSS + 1) for a, b in corners))
    path = SCRATCH / "torus.obj"
    path.write_text("\n".join(lines) + "\n")
    return path


def force_step_ms(cage: Path) -> float:
    """The 99th percentile, over a stylus that dips in and out of the surface at a quarter of a metre a second."""
    times = np.arange(20_000) / 1000
    trace = "".join(f"{t} {on_torus(3 * t, 7 * t, 24 + 2 * np.cos(9 * t))} 0\n" for t in times)
    command = [str(word) for word in (KIGATA, "sculpt", cage, "--stylus", "--json", "-o", SCRATCH / "touched.obj")]
    answers = subprocess.run(command, input=trace, capture_output=True, text=True, check=True).stdout
    return float(json.loads(answers[answers.index("{") :])["stylus"]["step_p99_ms"])


def stencil_times(cage: Path, levels: int, threads: int) -> tuple[float, float, str]:
    """Our milliseconds, those of the faster of OpenSubdiv's two kinds of table, and its name."""
    runs = run_benchmarks("stencils", cage, levels, threads=threads)
    ours = runs.pop("kigata")
    if not all(np.isclose(run["check"], ours["check"], rtol=1e-5) for run in runs.values()):
        raise SystemExit(f"OpenSubdiv and Kigata give different points at level {levels}.")
    peer = min(runs.values(), key=lambda run: run["real_time"])
    return ours["real_time"], peer["real_time"], peer["label"]


def stencils(cage: Path) -> None:
    rows = []
    for levels in (1, 3):
        ours_alone, peer_alone, name = stencil_times(cage, levels, 1)
        ours, peer, _ = stencil_times(cage, levels, THREADS)
        times = (f"{ours_alone:.2f}, {ours:.2f}", f"{peer_alone:.2f}, {peer:.2f}")
        ratios = (
            f"{ratio:.1f}" for ratio in (peer_alone / ours_alone, peer_alone / ours, min(peer, peer_alone) / ours)
        )
        rows.append((f"to level {levels}", *times, *ratios))
    heads = (
        "Kigata ms, on 1 and 2 threads",
        f"{name} ms, on 1 and 2",
        "speed, 1 thread each",
        "our 2 / its 1",
        "our 2 / its best",
    )
    print_table(("stencils", *heads), rows)


def speed() -> None:
    cage = write_torus()
    stencils(cage)
    runs = run_benchmarks("sculpt", cage, 0, repeats=2)
    afresh, handle = runs["afresh"]["real_time"], runs["handle"]["median"]
    print(
        f"\nA drag with a new handle takes a median of {handle:.1f} ms, and {afresh:.0f} ms if it factorises afresh.\n"
    )
    steps = [
        ("a force step", f"{force_step_ms(cage):.3f}", 1),
        ("a drag, and the limit surface at level 2", f"{runs['drag']['p99']:.1f}", 16),
        ("a drag with a new handle", f"{runs['handle']['p99']:.1f}", 16),
    ]
    print_table(("step", "99th percentile, ms", "budget, ms"), steps)
