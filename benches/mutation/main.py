"""Measures the share of mutants of the generated hardware that the benches catch.

    python3 benches/mutation/main.py --socdft target/release/socdft --seed 1

It needs Yosys with its ABC, and Icarus. The same seed draws the same mutants.
"""

import argparse
import json
import math
import os
import random
import shutil
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path

from blocks import block_benches
from chips import RECIPES, Chip
from mutants import Mutant, population
from tools import Broken, processor_seconds
from trial import Trial, check

PROGRAMS = ("production", "instructions", "jtag")
GROUPS = (*PROGRAMS, "faults", "rules", "chip", "block")
OUTCOMES = ("equivalent", "caught", "differs", "undecided")


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--socdft", default="socdft", help="the program to run")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the size of the sample")
    parser.add_argument("--seconds", type=int, default=3, help="for each attempt to prove a survivor equivalent")
    parser.add_argument("--chips", nargs="+", metavar="NAME", help="try only these chips")
    parser.add_argument("--json", type=Path, metavar="FILE", help="write every mutant and its outcome there")
    parser.add_argument("--again", type=Path, metavar="FILE", help="in place of a sample, the survivors in such a file")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="work there, and reuse the mutations and vectors there"
    )
    parser.add_argument(
        "--audit", action="store_true", help="also try to prove each mutant that `sim` catches; none may be"
    )
    parser.add_argument("--check", action="store_true", help="only run the written benches, with no mutant")
    return parser.parse_args()


def sample(mutants: list[Mutant], seed: int, scale: float) -> list[Mutant]:
    """Of each kind of block, a third of the square root of its mutations but at least 10, all equally likely."""
    kinds = defaultdict(list)
    for mutant in mutants:
        kinds[mutant.kind].append(mutant)
    drawn = []
    for kind, of_kind in sorted(kinds.items()):
        size = math.ceil(scale * max(10, math.sqrt(len(of_kind)) / 3))
        drawn += random.Random(f"{seed} {kind}").sample(of_kind, min(size, len(of_kind)))
    return drawn


def report(mutants: list[Mutant], sizes: Counter[str]) -> None:
    def row(name: str, size: int, some: list[Mutant]) -> str:
        counts = Counter(mutant.outcome for mutant in some)
        changing = len(some) - counts["equivalent"]
        score = f"{counts['caught'] / changing:.1%}" if changing else ""
        return f"| {' | '.join(map(str, [name, size, len(some), *(counts[it] for it in OUTCOMES), score]))} |"

    print("| Block | Mutations | Drawn | Equivalent | Caught | Missed | Undecided | Score |\n|---|" + "--:|" * 7)
    for kind in sorted({mutant.kind for mutant in mutants}, key=str.lower):
        print(row(kind, sizes[kind], [mutant for mutant in mutants if mutant.kind == kind]))
    print(row("All", sizes.total(), mutants))
    first = Counter(mutant.evidence for mutant in mutants if mutant.outcome == "caught")
    print("\nCaught first by:", ", ".join(f"{group} {first[group]}" for group in GROUPS))
    print(f"Processor time: {processor_seconds():.0f} s")


def measure(chips: list[Chip], arguments: argparse.Namespace) -> None:
    everything = [mutant for chip in chips for mutant in population(chip)]
    sizes = Counter(mutant.kind for mutant in everything)
    if arguments.again:
        earlier = [Mutant(**fields) for fields in json.loads(arguments.again.read_text())]
        drawn = [mutant for mutant in earlier if mutant.outcome in ("differs", "undecided")]
    else:
        drawn = sample(everything, arguments.seed, arguments.scale)
    done: list[Mutant] = []
    for chip in chips:
        mutants = [mutant for mutant in drawn if mutant.chip == chip.spec.stem]
        if not mutants or (arguments.chips and chip.spec.stem not in arguments.chips):
            continue
        trial = Trial(chip, mutants)
        for number, mutant in enumerate(mutants, 1):
            mutant.outcome, mutant.evidence = trial.judge(number, arguments.seconds)
            if arguments.audit and mutant.evidence in PROGRAMS:
                trial.audit(number)
        done += mutants
        counts = Counter(mutant.outcome for mutant in mutants)
        print(f"{chip.spec.name}: {dict(counts)}, after {processor_seconds():.0f} s", file=sys.stderr)
        if arguments.json:
            arguments.json.write_text(json.dumps([asdict(mutant) for mutant in done], indent=1))
    report(done, sizes)


def main(scratch: Path) -> int:
    arguments = parse()
    folder = (arguments.keep or scratch).resolve()
    os.environ["SOCDFT_CACHE"] = str(folder / "cache")
    socdft = Path(shutil.which(arguments.socdft) or arguments.socdft).resolve()
    chips = [Chip(recipe, socdft, folder / Path(recipe.spec).stem) for recipe in RECIPES]
    # A sample is drawn from all chips, whichever of them are then tried.
    if arguments.chips and arguments.check:
        chips = [chip for chip in chips if chip.spec.stem in arguments.chips]
    for chip in chips:
        chip.generate()
    if not arguments.check:
        measure(chips, arguments)
        return 0
    tried: set[str] = set()
    failures = [failure for chip in chips for failure in check(chip, tried)]
    failures += [f"no chip has a {block}" for block in block_benches() if block not in tried and not arguments.chips]
    print("\n".join(failures) or f"PASS: {len(chips)} chips and {len(tried)} blocks")
    return int(bool(failures))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="socdft-mutation-") as temporary:
        try:
            sys.exit(main(Path(temporary)))
        except Broken as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
