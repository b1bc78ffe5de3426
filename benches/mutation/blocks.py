"""Finds the bench of tests/verilog/blocks that fits a module, and the parameters that it needs."""

import re
from functools import cache
from pathlib import Path

from chips import Chip
from icarus import Bench
from tools import REPOSITORY


@cache
def block_benches() -> dict[str, tuple[Path, list[str]]]:
    """For each block that has a bench, the file that it is in and the names of its parameters."""
    found = {}
    for path in sorted((REPOSITORY / "tests/verilog/blocks").glob("*.v")):
        for block, header in re.findall(r"^module (\w+)_bench([^;]*);", path.read_text(), re.MULTILINE):
            found[block] = (path, re.findall(r"(\w+) = ", header))
    return found


def block_of(chip: Chip, module: str) -> str:
    return (
        "phase_shifter"
        if module.endswith("_phase_shifter")
        else chip.kind(module).replace("scan_clock_mux", "clock_mux")
    )


def implied(chip: Chip, module: str) -> dict[str, str]:
    """What the name, the ports and the header say of a module that has no parameters of its own."""
    text, widths = chip.texts[module], {name: port.width for name, port in chip.ports(module).items()}
    if "parameter" in text:
        return {}
    shape = module.rpartition("flip_flop")[2]
    terms = re.findall(r"x\^\d+|x|1", found[1]) if (found := re.search(r"polynomial (x\^[x^+\d ]+)", text)) else []
    constants = dict(re.findall(r"(Preset|Increment) = (\S+);", text))
    values = {
        "FALLING": int("_falling" in shape),
        "HAS_RESET": int("_reset" in shape),
        "HAS_SET": int("_set" in shape),
        "WIDTH": widths.get("state") or widths.get("q") or widths.get("signature"),
        "BITS": widths.get("data") or widths.get("random"),
        "TERMS": sum(1 << int({"1": "0", "x": "1"}.get(term, term[2:])) for term in terms[1:]),
        "IS_CONCURRENT": int("response" in widths),
        "PRESET": constants.get("Preset"),
        "INCREMENT": constants.get("Increment", 0),
    }
    return {name: str(values[name]) for name in block_benches()[block_of(chip, module)][1]}


def of_block(block: str, instance: str, parameters: dict[str, str]) -> Bench:
    """`instance` is the block's module, with whatever parameters it still takes."""
    values = ", ".join(f".{name}({value})" for name, value in parameters.items())
    top = f"module sized;\n  {block}_bench {f'#({values})' if values else ''} bench ();\nendmodule\n"
    # Only the bench of this block is elaborated, so the others of its file may name the same module.
    files = {"sized.v": top, "dut.vh": f"`define DUT {instance} \n"}
    return Bench("block", f"{block}_bench", "sized", [block_benches()[block][0]], files)
