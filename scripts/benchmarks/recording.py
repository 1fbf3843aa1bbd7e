"""The targets for recording and for test-and-set, and the microbenchmarks."""
import json
import subprocess

from benchmarks.running import BUILD, OURS, Inputs, Program, run_in_turns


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


def bench_tas(inputs: Inputs, repeats: int) -> None:
    small = inputs.generate("tas", 1_000_000)
    large = inputs.generate("tas", 10_000_000)
    md5sum = Program(["md5sum"], lambda _: ("", 0.0))
    md5, one, ten = run_in_turns([(md5sum, small), (OURS, small), (OURS, large)], repeats)
    if {one.verdict, ten.verdict} != {"linearizable"}:
        raise SystemExit("a generated tas history did not pass")
    size = small.stat().st_size / 1e6
    report("check / md5sum, 1,000,000 operations", one.seconds / md5.seconds, 3,
           f"{one.seconds:.3f} s / {md5.seconds:.3f} s")
    report("MB beyond the mapped file", one.megabytes - size, 150,
           f"{one.megabytes:.0f} MB - {size:.0f} MB")
    report("10,000,000 / 1,000,000 operations", ten.seconds / one.seconds, 12,
           f"{ten.seconds:.2f} s / {one.seconds:.3f} s")


def bench_micro() -> None:
    for program in ("checkers/checkers_benchmark", "stress/catalog/catalog_benchmark",
                    "stress/subject/stress_benchmark"):
        subprocess.run([str(BUILD / program)], check=True, stderr=subprocess.DEVNULL)
