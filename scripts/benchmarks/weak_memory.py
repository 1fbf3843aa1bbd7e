"""How many random schedules find each weak-memory fault, beside Debian's Relacy.

Relacy has no seed: an iteration's number decides its schedule. So a seed here draws the number
at which Relacy starts, and the count is of the iterations from there up to the first failure.
"""
import math
import random
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.exploring import build_for_relacy
from benchmarks.running import BUILD

OURS = str(BUILD / "examples" / "gallery" / "weak_memory_benchmark")
SEEDS = 20
BUDGET = 200_000  # Plumbline's default.
TIMEOUT_SECONDS = 900


def output_of(command: list[str], folder: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=folder,
                          timeout=TIMEOUT_SECONDS).stdout


def count_in(word: str) -> float:
    """Both programs print 0 for a run with no failure."""
    return int(word) or math.inf


def first_iteration(seed: int) -> int:
    """From 2**32 on, Relacy's generator has other constants than those that its users get."""
    return 1 + int(random.Random(seed).random() * (2**32 - BUDGET - 1))


def relacy_count(relacy: str, name: str, twin: str, seed: int) -> float:
    command = [relacy, name, twin, str(first_iteration(seed)), str(BUDGET)]
    return count_in(output_of(command, str(Path(relacy).parent)))


def columns(counts: list[float]) -> str:
    return "".join(f"{'not found' if math.isinf(count) else f'{count:,g}':>11}"
                   for count in (statistics.median(counts), max(counts)))


def bench_weak_memory() -> None:
    print(f"{f'schedules, {SEEDS} seeds':<22}{'Plumbline':>22}{'Relacy':>22}")
    print(" " * 22 + f"{'median':>11}{'most':>11}" * 2, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        relacy = build_for_relacy("relacy_weak_pairs", scratch)
        for line in output_of([OURS, str(SEEDS)], scratch).splitlines():
            name, *words = line.split()
            if relacy_count(relacy, name, "fix", 1) != math.inf:
                sys.exit(f"Relacy fails the fix of {name}")
            ours = [count_in(word) for word in words]
            peer = [relacy_count(relacy, name, "fault", seed) for seed in range(1, SEEDS + 1)]
            met = max(ours) != math.inf and statistics.median(ours) <= statistics.median(peer)
            print(f"{name:<22}{columns(ours)}{columns(peer)}  {'met' if met else 'MISSED'}",
                  flush=True)
