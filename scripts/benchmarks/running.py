"""Makes inputs, and times commands on them."""
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
PLUMBLINE = str(BUILD / "plumbline")
KILL_AFTER_SECONDS = 60


@dataclass
class Run:
    seconds: float  # Of the whole process.
    check_seconds: float  # Without the reading, by the program's own account.
    megabytes: float
    verdict: str


@dataclass
class Program:
    command: list[str]
    # From its output: the verdict, and the seconds in the check alone.
    interpret: Callable[[str], tuple[str, float]]

    def run(self, path: Path) -> Run:
        with tempfile.TemporaryFile("w+") as output:
            start = time.perf_counter()
            process = subprocess.Popen(
                [*self.command, str(path)], stdout=output, stderr=subprocess.DEVNULL)
            killer = threading.Timer(KILL_AFTER_SECONDS, process.kill)
            killer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            killer.cancel()
            output.seek(0)
            text = output.read()
        try:
            verdict, check = ("undecided", seconds) if process.returncode < 0 \
                else self.interpret(text)
        except (ValueError, KeyError):
            sys.exit(f"{' '.join(self.command)} {path} exited with {process.returncode} "
                     f"and printed {text[:200]!r}")
        return Run(seconds, check, usage.ru_maxrss * 1024 / 1e6, verdict)


def interpret_ours(output: str) -> tuple[str, float]:
    line = json.loads(output)
    return line["verdict"], line.get("check_seconds", line["seconds"])


OURS = Program([PLUMBLINE, "check", "--json"], interpret_ours)


def run_in_turns(jobs: list[tuple[Program, Path]], repeats: int) -> list[Run]:
    """Medians, but the most memory. A job that ends undecided is not run again."""
    runs: list[list[Run]] = [[] for _ in jobs]
    for _ in range(repeats):
        for (program, path), done in zip(jobs, runs):
            if not done or done[-1].verdict != "undecided":
                done.append(program.run(path))
    return [
        Run(statistics.median(run.seconds for run in done),
            statistics.median(run.check_seconds for run in done),
            max(run.megabytes for run in done), done[-1].verdict)
        for done in runs
    ]


@dataclass
class Inputs:
    shared: Path
    folder: Path

    def output_of(self, name: str, command: list[str]) -> Path:
        path = self.folder / name
        if not path.exists():
            draft = path.with_suffix(".part")
            with draft.open("w") as out:
                subprocess.run(command, stdout=out, stderr=subprocess.DEVNULL, check=True)
            draft.rename(path)
        return path

    def generate(self, model: str, operations: int, options: str = "",
                 generator: str = "workload") -> Path:
        arguments = [model, "--ops", str(operations), "--processes", "8", *options.split()]
        name = "-".join(argument.strip("-") for argument in [generator, *arguments]) + ".txt"
        return self.output_of(name, [str(self.shared / generator), *arguments])
