"""Runs Kigata and its peers under the same conditions, and prints tables."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BUILD = Path(__file__).resolve().parent.parent / "build"
KIGATA = BUILD / "bin/kigata"
SCRATCH = BUILD / "data"
THREADS = 2
REPEATS = 7
MIB = 2**20

# Huge pages more than double VTK's speed, so every peer gets them.
PEER_ENVIRONMENT = os.environ | {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}
VTK_PYTHONS = ["/usr/bin/python3", sys.executable]


@dataclass
class Run:
    ms: float
    peak_bytes: int
    report: dict[str, Any]


def confined(threads: int) -> list[object]:
    """The prefix of a command. One thread also means one core, so that no helper thread or process adds to it."""
    return ["taskset", "-c", min(os.sched_getaffinity(0))] if threads == 1 else []


def run_kigata(*arguments: object, threads: int = THREADS, program: Path = KIGATA) -> Run:
    """One whole process. `time` starts it, or it would inherit this one's peak memory."""
    command = [*confined(threads), "/usr/bin/time", "-f", "%M", program, *arguments, "--json", "--threads", threads]
    start = time.perf_counter()
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    ms = 1000 * (time.perf_counter() - start)
    if done.returncode:
        raise SystemExit(done.stderr)
    return Run(ms, 1024 * int(done.stderr.split()[-1]), json.loads(done.stdout))


def best_run(*arguments: object, output: Path, repeats: int = REPEATS, threads: int = THREADS) -> Run:
    runs = []
    for _ in range(repeats):
        output.unlink(missing_ok=True)
        runs.append(run_kigata(*arguments, "-o", output, threads=threads))
    return min(runs, key=lambda run: run.ms)


def run_benchmarks(
    group: str, path: Path, number: float, repeats: int = REPEATS, threads: int = THREADS
) -> dict[str, dict[str, Any]]:
    """The fastest run of each Google Benchmark in a group, or of one GROUP/NAME, by name.

    A peer's `label` is its name and version.
    """
    options = [f"--benchmark_filter=^{group}/", f"--benchmark_repetitions={repeats}", "--benchmark_format=json"]
    command = [str(word) for word in (*confined(threads), BUILD / "bin/benchmarks", *options, threads, path, number)]
    done = subprocess.run(command, stdout=subprocess.PIPE, env=PEER_ENVIRONMENT, check=True)
    runs = [run for run in json.loads(done.stdout)["benchmarks"] if run["run_type"] == "iteration"]
    return {run["name"].split("/")[1]: run for run in sorted(runs, key=lambda run: -run["real_time"])}


def run_vtk(
    job: str, *arguments: object, repeats: int = REPEATS, newest_only: bool = False, threads: int = THREADS
) -> list[dict[str, Any]]:
    """A job of vtk_peer.py under each VTK, fastest first."""
    results = []
    for python in VTK_PYTHONS[-1:] if newest_only else VTK_PYTHONS:
        command = [
            *confined(threads),
            python,
            Path(__file__).with_name("vtk_peer.py"),
            threads,
            repeats,
            job,
            *arguments,
        ]
        done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, env=PEER_ENVIRONMENT, check=True)
        results.append(json.loads(done.stdout))
    return sorted(results, key=lambda result: result["ms"])


def package_version(name: str) -> str:
    """The upstream version of a Debian package, for a peer that cannot print its own."""
    command = ["dpkg-query", "-W", "-f", "${source:Upstream-Version}", name]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split("+")[0]


def print_table(heads: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    target = run_kigata("devices").report["vector_target"]
    return f"{model[1] if model else 'Unknown CPU'}, {target}, {THREADS} threads"
