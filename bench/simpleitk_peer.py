"""simpleitk_peer.py THREADS REPEATS VOLUME THRESHOLD: times SimpleITK's filters, and prints JSON."""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import SimpleITK


def main() -> None:
    threads, repeats, path, threshold = sys.argv[1:]
    sitk: Any = SimpleITK  # Its functions have no types.
    sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(int(threads))
    times: dict[str, float] = {}

    def timed(name: str, work: Callable[[], Any], runs: int = int(repeats)) -> Any:
        for _ in range(runs):
            result = None  # Frees the last one outside the time.
            start = time.perf_counter()
            result = work()
            times[name] = min(times.get(name, float("inf")), 1000 * (time.perf_counter() - start))
        return result

    ct = sitk.ReadImage(path)
    mask = timed("threshold", lambda: ct >= float(threshold))
    timed("dilation", lambda: sitk.BinaryDilate(mask, [2, 2, 2], sitk.sitkBall), runs=1)
    labels = timed("components", lambda: sitk.ConnectedComponent(mask))
    distances = timed("distances", lambda: sitk.SignedMaurerDistanceMap(mask, useImageSpacing=True))
    timed("watershed", lambda: sitk.MorphologicalWatershedFromMarkers(distances, labels, False), runs=1)
    answers = {"count": sitk.MinimumMaximum(labels)[1], "greatest": sitk.MinimumMaximum(distances)[1]}
    print(json.dumps({"version": sitk.Version.VersionString(), "ms": times, **answers}))


main()
