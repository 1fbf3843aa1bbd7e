"""Measures Plumbline against its speed and memory targets, and against its peers.

Commands that are compared take turns, and each time is a median.
"""
import argparse
import shlex
import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import building, checking, exploring, faults, hard, proofs, recording, weak_memory
from benchmarks.running import ROOT, Inputs, Program

PARTS = ["recording", "micro", "exploring", "weak-memory", "faults", "proofs", "tas", "generated",
         "public", "hard", "subtle", "cores", "growth", "building"]
NEED_NO_FILES = [*PARTS[:6], "building"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"any of {', '.join(PARTS)} (default: all but the last two)")
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared", metavar="DIR",
                        help="holds the generators and histories/ (default: ../shared)")
    parser.add_argument("--inputs", type=Path, metavar="DIR",
                        help="keep the generated files (up to 5 GB) here, and use them again")
    parser.add_argument("--repeats", type=int, default=5, help="at least 2 (default: 5)")
    parser.add_argument("--fastlin", metavar="COMMAND", help="fastlin's binary; it is given -x -t")
    parser.add_argument("--porcupine", metavar="COMMAND",
                        help="takes a native file; prints linearizable, violation or undecided, "
                             "and the seconds in the check")
    parser.add_argument("--before", metavar="COMMIT", help="what building is compared with")
    faults.add_arguments(parser)
    options = parser.parse_args()
    if options.seeds < 1 or not options.cap > 0:
        parser.error("--seeds and --cap must be positive")
    if options.repeats < 2:
        parser.error("--repeats must be at least 2")
    for part in set(options.parts) - set(PARTS):
        parser.error(f"unknown part {part}; the parts are {', '.join(PARTS)}")
    return options


def main() -> None:
    options = parse_arguments()
    repeats = options.repeats
    peers = {}
    if options.fastlin:
        peers["fastlin"] = Program([*shlex.split(options.fastlin), "-x", "-t"],
                                   checking.interpret_fastlin)
    if options.porcupine:
        peers["porcupine"] = Program(shlex.split(options.porcupine), checking.interpret_porcupine)
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(options.shared.resolve(), options.inputs or Path(scratch))
        inputs.folder.mkdir(parents=True, exist_ok=True)
        run: dict[str, Callable[[], None]] = {
            "recording": lambda: recording.bench_recording(repeats),
            "micro": recording.bench_micro,
            "exploring": lambda: exploring.bench_exploring(repeats),
            "weak-memory": weak_memory.bench_weak_memory,
            "faults": lambda: faults.bench_faults(options),
            "proofs": proofs.bench_proofs,
            "tas": lambda: recording.bench_tas(inputs, repeats),
            "generated": lambda: checking.bench_generated(inputs, peers, repeats),
            "public": lambda: checking.bench_public(inputs, peers, repeats),
            "hard": lambda: hard.bench_hard(inputs, peers.get("porcupine"), options.seeds),
            "subtle": lambda: checking.bench_subtle(inputs),
            "cores": lambda: checking.bench_cores(inputs),
            "growth": lambda: checking.bench_growth(inputs, repeats),
            "building": lambda: building.bench_building(options.before, repeats),
        }
        for part in options.parts or PARTS[:-2]:
            if part in NEED_NO_FILES or inputs.shared.exists():
                run[part]()
            else:
                print(f"skipped {part}: there is no {inputs.shared}")
            print(flush=True)


if __name__ == "__main__":
    main()
