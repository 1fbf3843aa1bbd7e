"""Histories that defeat a general search: correct, and with faults of three kinds."""
import json
import random
from pathlib import Path

from benchmarks.running import OURS, Inputs, Program, Run

# The model, the generator's options, and the operations and processes of the short form.
SHAPES = [
    ("queue", "--capacity 16", 300, 16),
    ("stack", "--capacity 16", 300, 16),
    ("priority-queue", "--capacity 16", 1_000, 32),
    ("queue", "--values 3", 1_000, 8),
    ("queue", "--values 3", 10_000, 4),
    ("stack", "--values 3", 1_000, 8),
    ("kv", "", 200, 32),
    ("register", "--values 5 --pending 0.05", 20_000, 16),
    ("stack", "--peek 0.2 --pending 0.05", 10_000, 16),
]
LONG = (100_000, 16)
LIMITED = Program([*OURS.command, "--timeout", "20", "--core-timeout", "1"], OURS.interpret)


def with_answers_swapped(source: Path, seed: int) -> Path:
    """A copy in which two calls in the thick of it, some fifty apart, have each other's result.

    That may or may not be a violation, and the checker has to work out which.
    """
    header, *operations = map(json.loads, source.read_text().splitlines())
    answers = [op for op in operations if "return" in op and op["op"] in ("pop", "read", "get")]
    start = random.Random(seed).randrange(len(answers) // 4, len(answers) // 2)
    first = answers[start]
    second = next(op for op in answers[start + 20:] if op["result"] != first["result"])
    first["result"], second["result"] = second["result"], first["result"]
    path = source.with_name("answers-swapped.jsonl")
    path.write_text("".join(json.dumps(line) + "\n" for line in (header, *operations)))
    return path


def summary(runs: list[Run]) -> str:
    decided = [run.seconds for run in runs if run.verdict != "undecided"]
    slowest = f", slowest {max(decided):.2f} s" if decided else ""
    return f"{len(decided)} of {len(runs)}{slowest}"


def expect(program: Program, path: Path, verdict: str) -> Run:
    run = program.run(path)
    if run.verdict not in (verdict, "undecided"):
        raise SystemExit(f"{program.command[0]} says {run.verdict} of {path}, which is {verdict}")
    return run


def bench_shape(inputs: Inputs, model: str, operations: int, options: str,
                peer: Program | None, seeds: int) -> None:
    runs: dict[str, list[Run]] = {"correct": [], "quiet fault": [], "swapped": []}
    for seed in range(1, seeds + 1):
        path = inputs.generate(model, operations, f"{options} --seed {seed}", "hard-workload")
        runs["correct"].append(expect(LIMITED, path, "linearizable"))
        runs["swapped"].append(LIMITED.run(with_answers_swapped(path, seed)))
        if peer is not None and seed == 1:
            runs["Porcupine, correct"] = [expect(peer, path, "linearizable")]
        fault = "order" if seed % 2 else "alien"
        path = inputs.generate(model, operations, f"{options} --seed {seed} --fault {fault}",
                               "hard-workload")
        runs["quiet fault"].append(expect(LIMITED, path, "violation"))
    print(f"{model}, {operations:,} {options}")
    for name, each in runs.items():
        print(f"  {name}: {summary(each)}", flush=True)


def bench_hard(inputs: Inputs, peer: Program | None, seeds: int) -> None:
    long_shapes = dict.fromkeys((model, options, *LONG) for model, options, _, _ in SHAPES)
    for model, options, operations, processes in [*SHAPES, *long_shapes]:
        bench_shape(inputs, model, operations, f"{options} --processes {processes}", peer, seeds)
