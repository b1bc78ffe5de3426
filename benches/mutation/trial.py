"""Puts a chip's mutants before its benches and the prover."""

import shutil
from pathlib import Path
from typing import Any

import chip_benches
from blocks import block_benches, block_of, implied, of_block
from chips import Chip
from icarus import Bench, simulations
from mutants import Mutant, build, source_name
from proof import Prover
from tools import Broken


def fetch_packets(chip: Chip, bench: Bench) -> None:
    if bench.name == "bus_master_bench":
        next(simulations(chip))
        bench.files["packets.txt"] = (chip.folder / "kept_0/packets.txt").read_text()


def check(chip: Chip, tried: set[str]) -> list[str]:
    """Runs the written benches on the RTL as it is generated, each block once. Gives the failures."""
    benches = [(bench, chip.files) for bench in chip_benches.of_chip(chip) if bench.group == "chip"]
    for path in (path for path in chip.files if chip.is_ours(path.stem)):
        block = block_of(chip, path.stem)
        if block in block_benches() and block not in tried:
            tried.add(block)
            given = implied(chip, path.stem)
            passed_on = ", ".join(f".{name}({name})" for name in block_benches()[block][1] if name not in given)
            benches.append((of_block(block, f"{path.stem} #({passed_on})" if passed_on else path.stem, given), [path]))
    failures = []
    for bench, hardware in benches:
        fetch_packets(chip, bench)
        try:
            bench.compile(chip.folder / "bench", hardware)
            said = bench.says()
        except Broken as error:
            said = str(error)
        if said != "PASS":
            failures.append(f"{bench.name} on {bench.within or chip.spec.name}: {said}")
    return failures


class Trial:
    def __init__(self, chip: Chip, mutants: list[Mutant]) -> None:
        self.chip, self.mutants = chip, mutants
        self.modules = build(chip, mutants)
        self.prover = Prover(chip, self.modules)
        self.benches = list(simulations(chip))
        self.benches += [(bench, chip.files) for bench in chip_benches.of_chip(chip)]
        self.of_blocks: dict[str, Bench] = {}
        self.compiled = 0
        shutil.rmtree(chip.folder / "benches", ignore_errors=True)
        (chip.folder / "benches").mkdir()

    def judge(self, number: int, seconds: int) -> tuple[str, str]:
        """The cheapest steps come first."""
        mutant = self.mutants[number - 1]
        if self.catches(*self.benches[0], number):
            return "caught", self.benches[0][0].group
        found = self.prover.decide(number, mutant.module, 0)
        if found[0] == "equivalent":
            return found
        source = source_name(mutant.module)
        others = [pair for pair in self.benches[1:] if source.startswith(pair[0].within)]
        for bench, hardware in [*self.of_block(mutant), *others]:
            if self.catches(bench, hardware, number):
                return "caught", bench.group
        return self.prover.decide(number, mutant.module, seconds)

    def audit(self, number: int) -> None:
        """A check of the prover, on a mutant that is known to differ at the pins."""
        mutant = self.mutants[number - 1]
        if self.prover.decide(number, mutant.module, 1)[0] == "equivalent":
            raise Broken(f"caught, yet proved equivalent: {mutant.command}")

    def of_block(self, mutant: Mutant) -> list[tuple[Bench, list[Path]]]:
        source = source_name(mutant.module)
        block = block_of(self.chip, source)
        if block not in block_benches():
            return []
        if mutant.module not in self.of_blocks:
            values: dict[str, Any] = self.modules[mutant.module].get("parameter_default_values", {})
            numbers = {name: int(bits, 2) for name, bits in values.items()}
            parameters = {name: str(n) if n < 1 << 31 else f"{len(values[name])}'d{n}" for name, n in numbers.items()}
            self.of_blocks[mutant.module] = of_block(
                block, f"\\{mutant.module}", parameters | implied(self.chip, source)
            )
        return [(self.of_blocks[mutant.module], [])]

    def catches(self, bench: Bench, hardware: list[Path], number: int) -> bool:
        if not bench.folder:
            self.compiled += 1
            folder = self.chip.folder / f"benches/{self.compiled}"
            fetch_packets(self.chip, bench)
            if bench.group == "faults":
                bench.compile(folder, hardware)
                bench.verdict = bench.says()
            cores = [path for path in hardware if not self.chip.is_ours(path.stem)]
            bench.compile(folder, [self.chip.folder / "mutants.v", *cores])
            if (said := bench.says()) != bench.verdict:
                raise Broken(f"with no mutant active, {bench.name} on {self.chip.spec.name} says:\n{said[:2000]}")
        return bench.says(number) != bench.verdict
