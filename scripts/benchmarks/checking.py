"""The checker beside its peers, on the same files, and as the files grow."""
import csv
import json
import sys
from pathlib import Path

from benchmarks.running import OURS, PLUMBLINE, Inputs, Program, Run, run_in_turns

# The model, operations, generator's options, and which peer takes such a file.
GENERATED = [
    ("queue", 1_000_000, "--format fastlin", "fastlin"),
    ("stack", 1_000_000, "--format fastlin", "fastlin"),
    ("priority-queue", 1_000_000, "--format fastlin", "fastlin"),
    ("queue", 100, "--format fastlin", "fastlin"),
    ("set", 1_000_000, "", "porcupine"),
    ("register", 10_000, "", "porcupine"),
    ("register", 100_000, "", "porcupine"),
    ("register", 2_000, "--processes 20 --stale", "porcupine"),
    ("register", 2_000, "--processes 10 --pending 0.02 --stale", "porcupine"),
    ("queue", 100_000, "--pending 0.001", "porcupine"),
    ("stack", 100_000, "--pending 0.001", "porcupine"),
]
PUBLIC_SETS = ["jepsen-etcd/", "knossos/", "porcupine-kv/"]
GROWING = [("queue", "--format fastlin"), ("stack", "--format fastlin"),
           ("priority-queue", "--format fastlin"), ("set", ""), ("register", "")]


def interpret_fastlin(output: str) -> tuple[str, float]:
    passed, seconds = output.split()
    return {"1": "linearizable", "0": "violation"}[passed], float(seconds)


def interpret_porcupine(output: str) -> tuple[str, float]:
    verdict, seconds = output.split()
    return verdict, float(seconds)


def show(run: Run) -> str:
    text = f"{run.seconds:.3f} s, check {1000 * run.check_seconds:.2f} ms, {run.megabytes:.0f} MB"
    return text + (", undecided" if run.verdict == "undecided" else "")


def compare(path: Path, verdict: str, peer: Program | None, repeats: int) -> list[Run]:
    """Our run, and the peer's if there is one. A wrong verdict ends the benchmark."""
    programs = [OURS] if peer is None else [OURS, peer]
    runs = run_in_turns([(program, path) for program in programs], repeats)
    for program, run in zip(programs, runs):
        if run.verdict not in (verdict, "undecided"):
            sys.exit(f"{program.command[0]} says {run.verdict} of {path}, which is {verdict}")
    return runs


def report(title: str, runs: list[Run]) -> None:
    ours = runs[0]
    print(f"{title}\n  ours:  {show(ours)}")
    for peer in runs[1:]:
        print(f"  peer:  {show(peer)}\n  ratio: {peer.seconds / ours.seconds:.1f} in time, "
              f"{peer.check_seconds / ours.check_seconds:.1f} in the check, "
              f"{peer.megabytes / ours.megabytes:.1f} in memory")
    sys.stdout.flush()


def bench_generated(inputs: Inputs, peers: dict[str, Program], repeats: int) -> None:
    for model, operations, options, peer in GENERATED:
        verdict = "violation" if "--stale" in options else "linearizable"
        runs = compare(inputs.generate(model, operations, options), verdict, peers.get(peer),
                       repeats)
        report(f"{model}, {operations:,} {options}", runs)


def total(runs: tuple[Run, ...]) -> Run:
    undecided = any(run.verdict == "undecided" for run in runs)
    return Run(sum(run.seconds for run in runs), sum(run.check_seconds for run in runs),
               max(run.megabytes for run in runs), "undecided" if undecided else "")


def bench_public(inputs: Inputs, peers: dict[str, Program], repeats: int) -> None:
    """Both read each file in the native format, so that both check the same calls."""
    histories = inputs.shared / "histories"
    with (histories / "expected.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE))
    for prefix in PUBLIC_SETS:
        each: list[list[Run]] = []
        for row in rows:
            if not row["file"].startswith(prefix):
                continue
            initial = [] if row["initial"] == "-" else ["--initial", row["initial"]]
            native = inputs.output_of(
                row["file"].replace("/", "-") + ".jsonl",
                [PLUMBLINE, "convert", str(histories / row["file"]), "--to", "native",
                 "--model", row["model"], *initial])
            each.append(compare(native, row["verdict"], peers.get("porcupine"), repeats))
        report(f"{prefix} ({len(each)} files, summed)", [total(runs) for runs in zip(*each)])
        slower = [runs for runs in each if runs[0].check_seconds > runs[-1].check_seconds]
        if slower:
            print(f"  ours is the slower on {len(slower)}, by at most "
                  f"{1000 * max(a.check_seconds - b.check_seconds for a, b in slower):.2f} ms")


def with_stale_read(source: Path, share: float) -> Path:
    """A copy in which one read, so far through, gives a value that was once written.

    That may or may not be a violation, and the checker has to work out which.
    """
    lines = source.read_text().splitlines()
    for index in range(max(1, int(share * len(lines))), len(lines)):
        operation = json.loads(lines[index])
        if operation["op"] == "read" and operation.get("result") is not None:
            operation["result"] = (operation["result"] + 1) % 5
            lines[index] = json.dumps(operation)
            break
    path = source.with_name("stale-read.jsonl")
    path.write_text("\n".join(lines))
    return path


def bench_subtle(inputs: Inputs) -> None:
    for options in ("--processes 20", "--processes 10 --pending 0.02"):
        source = inputs.generate("register", 2_000, options)
        runs = [OURS.run(with_stale_read(source, step / 100)) for step in range(100)]
        verdicts = [run.verdict for run in runs]
        print(f"register, 2,000 {options}, a read changed at each of 100 places\n  "
              f"{verdicts.count('violation')} violations, {verdicts.count('undecided')} undecided, "
              f"slowest {max(run.seconds for run in runs):.3f} s", flush=True)


def bench_cores(inputs: Inputs) -> None:
    for model in ("tas", "register", "set", "queue", "stack", "priority-queue"):
        path = inputs.generate(model, 100_000, "--stale")
        run = Program(OURS.command, lambda output: (
            f"a core of {len(json.loads(output)['core'])}", 0.0)).run(path)
        print(f"{model}, 100,000 --stale: {run.verdict} in {run.seconds:.2f} s", flush=True)


def bench_growth(inputs: Inputs, repeats: int) -> None:
    for model, options in GROWING:
        for operations in (100_000, 1_000_000, 10_000_000):
            [run] = compare(inputs.generate(model, operations, options), "linearizable", None,
                            repeats)
            print(f"{model}, {operations:,}: {show(run)}", flush=True)
