"""Subdividing and sculpting a cage of 10,000 quads."""

import json
import subprocess
from pathlib import Path

import numpy as np

from bench.harness import KIGATA, SCRATCH, print_table, run_benchmarks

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


def speed() -> None:
    cage = write_torus()
    rows: list[tuple[object, ...]] = []
    for levels in (1, 3):
        times = {name: run["real_time"] for name, run in run_benchmarks("stencils", cage, levels).items()}
        ours, peer = times.pop("kigata"), min(times.values())
        rows.append((f"stencils to level {levels}", f"{ours:.2f}", "OpenSubdiv", f"{peer:.2f}", f"{peer / ours:.1f}"))
    runs = run_benchmarks("sculpt", cage, 0, repeats=2)
    afresh, handle = runs["afresh"]["real_time"], runs["handle"]["median"]
    rows.append(
        ("a drag with a new handle", f"{handle:.1f}", "solving afresh", f"{afresh:.0f}", f"{afresh / handle:.0f}")
    )
    print_table(("job", "Kigata ms", "peer", "peer ms", "speed / peer"), rows)
    print()
    steps = [
        ("a force step", f"{force_step_ms(cage):.3f}", 1),
        ("a drag, and the limit surface at level 2", f"{runs['drag']['p99']:.1f}", 16),
        ("a drag with a new handle", f"{runs['handle']['p99']:.1f}", 16),
    ]
    print_table(("step", "99th percentile, ms", "budget, ms"), steps)
