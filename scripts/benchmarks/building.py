"""What it costs a new user to build Plumbline, and a first test."""
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.running import ROOT

EMPTY_TEST = "#include <gmock/gmock.h>\nTEST(EmptyTest, Passes) {}\n"
INSTRUMENTED = """
add_executable(explored_test EXCLUDE_FROM_ALL queue_test.cc)
target_link_libraries(explored_test PRIVATE plumbline::gtest)
plumbline_instrument(explored_test)
"""


def cpu_seconds(*command: str | Path, **variables: str) -> float:
    """Of the command and all that it starts."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    environment = {**os.environ, "CCACHE_DISABLE": "1", **variables}
    done = subprocess.run(command, env=environment, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def time_first_run(clone: Path, prefix: Path) -> dict[str, str]:
    start = time.perf_counter()
    seconds = cpu_seconds(clone / "scripts/run", "--version")
    wall = time.perf_counter() - start
    cpu_seconds("cmake", "--install", clone / "build", "--prefix", prefix)
    return {"`scripts/run`'s build": f"{seconds:.0f} s ({wall:.0f} s by the clock)",
            "Headers installed": str(len(list((prefix / "include").rglob("*.h"))))}


def time_subproject(clone: Path, commit: str, build: Path) -> dict[str, str]:
    project = clone / "examples/quickstart"
    with (project / "CMakeLists.txt").open("a") as lists:
        lists.write(INSTRUMENTED)
    seconds = cpu_seconds("cmake", "-S", project, "-B", build, "-G", "Ninja",
                          f"-DPLUMBLINE_GIT_URL=file://{clone}", f"-DPLUMBLINE_GIT_TAG={commit}")
    make = ["cmake", "--build", str(build), "--parallel", str(len(os.sched_getaffinity(0)))]
    seconds += cpu_seconds(*make)
    more = cpu_seconds(*make, "--target", "explored_test")
    test = cpu_seconds(build / "explored_test", PLUMBLINE_STRATEGY="random", PLUMBLINE_SEED="1")
    return {"The quickstart with FetchContent, and no build type": f"{seconds:.0f} s",
            "What instrumenting it adds": f"{more:.0f} s",
            "Its 200,000 random schedules": f"{test:.1f} s"}


def time_one_file(clone: Path, prefix: Path, repeats: int) -> dict[str, str]:
    quickstart = clone / "examples/quickstart/queue_test.cc"
    empty = quickstart.with_name("empty_test.cc")
    empty.write_text(EMPTY_TEST)
    whole = quickstart.with_name("whole_test.cc")
    whole.write_text(quickstart.read_text().replace("stress/expect.h", "stress/gtest.h"))
    rows = {}
    for level in ["-O0", "-O2"]:
        turns = [[cpu_seconds("g++", "-std=c++20", level, "-isystem", prefix / "include",
                              "-c", source, "-o", "/dev/null")
                  for source in [empty, quickstart, whole]] for _ in range(repeats)]
        for column, name in enumerate(["Its file", "The same with `gtest.h`"], 1):
            ratio = statistics.median(turn[column] / turn[0] for turn in turns)
            seconds = statistics.median(turn[column] for turn in turns)
            rows[f"{name} at `{level}` ÷ an empty GoogleMock test"] = \
                f"{ratio:.2f} ({seconds:.1f} s)"
    return rows


def measure(commit: str, repeats: int) -> dict[str, str]:
    with tempfile.TemporaryDirectory() as scratch:
        clone, prefix = Path(scratch, "clone"), Path(scratch, "installed")
        cpu_seconds("git", "clone", ROOT, clone)
        cpu_seconds("git", "-C", clone, "checkout", "--detach", commit)
        return {**time_first_run(clone, prefix),
                **time_subproject(clone, commit, Path(scratch, "build")),
                **time_one_file(clone, prefix, repeats)}


def bench_building(before: str | None, repeats: int) -> None:
    """Of the latest commit, and perhaps another. Times are CPU time."""
    commits = [subprocess.check_output(["git", "-C", ROOT, "rev-parse", name], text=True).strip()
               for name in [before, "HEAD"] if name]
    columns = [measure(commit, repeats) for commit in commits]
    print("| CPU time |", " | ".join(commit[:7] for commit in commits), "|")
    print("| --- " * (len(commits) + 1) + "|")
    for row in columns[0]:
        print("|", row, "|", " | ".join(column[row] for column in columns), "|")
