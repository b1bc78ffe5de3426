"""Has Yosys list a chip's mutations, and build some of them into one netlist behind a select."""

import json
import re
from dataclasses import dataclass
from typing import Any

from chips import Chip
from tools import run

SELECT, SELECT_BITS = "mutant_select", 12


@dataclass
class Mutant:
    chip: str
    kind: str
    # As Yosys has it: one for each set of parameters. All its instances are mutated.
    module: str
    command: str
    outcome: str = ""
    # The bench that caught it, or what the proof found.
    evidence: str = ""


def source_name(module: str) -> str:
    return module.split("\\")[1] if module.startswith("$paramod") else module


def population(chip: Chip) -> list[Mutant]:
    """Every mutation of every bit of every port of every cell, instances included."""
    files = " ".join(
        str(path.relative_to(chip.folder)) if path.is_relative_to(chip.folder) else str(path) for path in chip.files
    )
    # A $pmux with two selects high would mean one thing to the simulator and another to the proof.
    script = (
        f"read_verilog {files}; hierarchy -top {chip.top}; proc -norom; opt -mux_undef; wreduce; pmuxtree; opt; "
        "write_rtlil chip.il; mutate -list 100000000 -o mutations.txt"
    )
    if not (chip.folder / "mutations.txt").exists():
        run(chip.folder, "yosys", "-q", "-p", script)
    kinds: dict[str, str] = {}
    mutants = []
    for line in (chip.folder / "mutations.txt").read_text().splitlines():
        module = line.split(" ", 5)[4]
        if module not in kinds:
            kinds[module] = chip.kind(source_name(module)) if chip.is_ours(source_name(module)) else ""
        if kinds[module]:
            mutants.append(Mutant(chip.spec.stem, kinds[module], module, line))
    return sorted(mutants, key=lambda mutant: mutant.command)


def build(chip: Chip, mutants: list[Mutant]) -> dict[str, Any]:
    """Writes mutants.v, in which the n-th mutant is active under +mutant=n, from 1. Gives its modules as gates."""
    # A select that is there already is not made a port.
    script = ["read_rtlil chip.il", f"add -wire {SELECT} {SELECT_BITS}"]
    for number, mutant in enumerate(mutants, 1):
        script.append(f"{mutant.command.split(' -src ')[0]} -ctrl {SELECT} {SELECT_BITS} {number}")
    script += [
        "write_verilog -noattr all.v",
        "memory_collect",
        "memory_map",
        "dffunmap",
        "techmap",
        "write_json gates.json",
    ]
    (chip.folder / "mutate.ys").write_text("\n".join(script))
    run(chip.folder, "yosys", "-q", "-s", "mutate.ys")

    declared = f"wire [{SELECT_BITS - 1}:0] {SELECT}"
    text = (chip.folder / "all.v").read_text().replace(f"{declared};", f"{declared} = mutation.select;")
    modules = re.finditer(r"^module \\?([^\s(]+).*?^endmodule\n", text, re.MULTILINE | re.DOTALL)
    ours = "".join(module[0] for module in modules if chip.is_ours(source_name(module[1])))
    (chip.folder / "mutants.v").write_text(f"""`timescale 1ps / 1ps
module mutation;
  reg [{SELECT_BITS - 1}:0] select;
  initial if (!$value$plusargs("mutant=%d", select)) select = 0;
endmodule
{ours}""")
    return dict(json.loads((chip.folder / "gates.json").read_text())["modules"])
