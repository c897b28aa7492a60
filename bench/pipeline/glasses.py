"""The paper's three pictures."""

from bench import inputs
from bench.harness import SCRATCH, run_kigata


def rendering() -> None:
    times = run_kigata("glasses", inputs.head(), "--pixels", 360, "-o", SCRATCH / "glasses").report["timings_ms"]
    render, whole = times["render"] / 1000, sum(times.values()) / 1000
    print(f"Three views of 360 x 360 take {render:.1f} s, and the whole command {whole:.1f} s.")
