"""Measures Plumbline against its speed and memory targets.

Commands that are compared take turns, and each figure is a median.
"""
import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"


@dataclass
class Cost:
    seconds: float
    peak_bytes: float


def run_once(command: list[str]) -> Cost:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} exited with {process.returncode}")
    return Cost(seconds, usage.ru_maxrss * 1024)


def run_in_turns(commands: list[list[str]], repeats: int) -> list[Cost]:
    """The first turn only warms the page cache."""
    turns = [[run_once(command) for command in commands] for _ in range(repeats + 1)][1:]
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.peak_bytes for c in costs))
        for costs in zip(*turns)
    ]


def report(what: str, figure: float, limit: float, detail: str) -> None:
    outcome = "met" if figure <= limit else "MISSED"
    print(f"{what:<42}{figure:>7.2f}  at most {limit:<4g} {outcome:<7}{detail}", flush=True)


def bench_recording(repeats: int) -> None:
    output = subprocess.run(
        [
            str(BUILD / "core" / "core_benchmark"),
            "--benchmark_format=json",
            "--benchmark_enable_random_interleaving",
            "--benchmark_min_time=0.2",
            f"--benchmark_repetitions={repeats}",
        ],
        check=True, capture_output=True, text=True,
    ).stdout
    nanoseconds = {row["name"]: row["real_time"] for row in json.loads(output)["benchmarks"]}
    for clock in ("best", "steady"):
        record = nanoseconds[f"Record/{clock}_median"]
        bare = nanoseconds[f"BareStamps/{clock}_median"]
        report(f"recording / two bare stamps, {clock} clock", record / bare, 1.3,
               f"{record:.0f} ns / {bare:.0f} ns")


def generate(workload: Path, operations: int, folder: Path) -> Path:
    path = folder / f"tas-{operations}.jsonl"
    if not path.exists():
        draft = path.with_suffix(".part")
        with draft.open("w") as out:
            arguments = ["tas", "--ops", str(operations), "--processes", "8"]
            subprocess.run([str(workload), *arguments], stdout=out, check=True)
        draft.rename(path)
    return path


def bench_check(workload: Path, folder: Path, repeats: int) -> None:
    small = generate(workload, 1_000_000, folder)
    large = generate(workload, 10_000_000, folder)
    check = [str(BUILD / "plumbline"), "check"]
    md5, one, ten = run_in_turns(
        [["md5sum", str(small)], [*check, str(small)], [*check, str(large)]], repeats)
    size = small.stat().st_size
    report("check / md5sum, 1,000,000 operations", one.seconds / md5.seconds, 3,
           f"{one.seconds:.3f} s / {md5.seconds:.3f} s")
    report("MB beyond the mapped file", (one.peak_bytes - size) / 1e6, 150,
           f"{one.peak_bytes / 1e6:.0f} MB - {size / 1e6:.0f} MB")
    report("10,000,000 / 1,000,000 operations", ten.seconds / one.seconds, 12,
           f"{ten.seconds:.2f} s / {one.seconds:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--workload", type=Path, default=ROOT.parent / "shared" / "workload",
                        help="the generator of histories (default: ../shared/workload)")
    parser.add_argument("--inputs", type=Path, metavar="DIR",
                        help="keep the generated files (1 GB) here, and use them again")
    parser.add_argument("--repeats", type=int, default=9, help="at least 2 (default: 9)")
    options = parser.parse_args()
    if options.repeats < 2:
        parser.error("--repeats must be at least 2")

    bench_recording(options.repeats)
    if options.workload.exists():
        with tempfile.TemporaryDirectory() as scratch:
            folder = options.inputs or Path(scratch)
            folder.mkdir(parents=True, exist_ok=True)
            bench_check(options.workload.resolve(), folder, options.repeats)
    else:
        print(f"skipped the file benchmarks: there is no {options.workload}", flush=True)
    print(flush=True)
    for program in ("checkers/checkers_benchmark", "stress/catalog/catalog_benchmark"):
        subprocess.run([str(BUILD / program)], check=True, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    main()
