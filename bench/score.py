"""score.py FOLDER [OPTION...]: scores `kigata measure`, with those options, on every NAME.ply in a folder.

Where there is a NAME.json of true values, as docs/legs.md describes, it also gives the errors.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bench.harness import print_table, run_kigata

LOW, HIGH = 150, 550


def errors_of(report: dict[str, Any], truth: dict[str, Any]) -> tuple[NDArray[np.float64], list[float], float]:
    """Signed: of girths in mm, of volumes in per cent, and of the floor in mm."""
    floor = -float((np.array(report["to_body"]) @ truth["to_scan"])[2, 3])
    girths, volumes = [], []
    for side, leg in report["legs"].items():
        true = truth[side]
        for level in leg["profile"]:
            height = level["height_mm"] + floor
            if level["girth_mm"] is not None and true["z"][0] + 10 <= height <= truth["legs_part_at_mm"] - 30:
                girths.append(level["girth_mm"] - np.interp(height, true["z"], true["girth"]))
        if leg["between"]["volume_ml"] is not None:
            areas = np.interp(floor + np.linspace(LOW, HIGH, 401), true["z"], true["area"])
            volumes.append(100 * (1000 * leg["between"]["volume_ml"] / float(np.trapezoid(areas)) - 1))
    return np.array(girths), volumes, floor


def main(folder: str, *options: str) -> None:
    rows: list[tuple[str, ...]] = []
    scored = []
    for scan in sorted(Path(folder).glob("*.ply")):
        try:
            run = run_kigata("measure", scan, "--between", f"{LOW}:{HIGH}", *options)
        except SystemExit as refusal:
            rows.append((scan.stem, "", "", "", "", str(refusal).splitlines()[0]))
            continue
        if not run.report["assumed"]["stands"]:
            rows.append((scan.stem, f"{run.ms:.0f}", "", "", "", "not standing, so it has no heights"))
            continue
        shown = ("", "", "")
        if scan.with_suffix(".json").exists():
            scored.append(errors_of(run.report, json.loads(scan.with_suffix(".json").read_text())))
            girths, volumes, floor = scored[-1]
            shown = (
                f"{np.abs(girths).mean():.2f}",
                f"{max(map(abs, volumes), default=np.nan):.2f}",
                f"{abs(floor):.1f}",
            )
        rows.append((scan.stem, f"{run.ms:.0f}", str(run.report["fit"]["residual_rms_mm"]), *shown))
    print_table(("scan", "ms", "residual mm", "girth error mm", "volume error %", "floor error mm"), rows)
    if scored:
        pooled = [np.hstack(errors) for errors in zip(*scored, strict=True)]
        summary = [
            (f"{np.abs(e).mean():.2f}", f"{e.mean():+.2f}", f"{np.percentile(np.abs(e), 95):.2f}") for e in pooled
        ]
        print()
        print_table(
            ("error", "girth mm", "volume %", "floor mm"), list(zip(("mean", "bias", "95%"), *summary, strict=True))
        )


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 1 else sys.exit(__doc__)
