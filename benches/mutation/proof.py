"""Proves with ABC that a mutant changes nothing at the chip's pins. No bench has a part in this.

A step is any change of the inputs, and clocks are inputs like the others, so every order of edges is covered. Both
chips power up in the same arbitrary state, with the test resets low. The cores may have any fault: each of their
outputs is inverted whenever a further input says so.

The mutant has its own copy only of the registers that are known to stray. Each other register must equal the
original's, and the proof has to show that too. Where it does not, its instance gets copies, and the proof starts again.
Two cheaper proofs come first, in which the rest of the chip may do anything.
"""

import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from aig import FALSE, TRUE, Aig
from chips import Chip
from mutants import SELECT, source_name
from tools import Broken, attempt

sys.setrecursionlimit(100_000)

RESETS = ("wrstn", "trst_n", "test_bus_resetn")
CORE_KINDS = ("scanned_core", "self-testing unit")
# After so many rounds every register gets a copy.
ROUNDS = 4
# Reads the miter, and merges the signals that induction shows to be equal.
MERGE = "&read miter.aig; &scorr; &put"

# An instance's path, and a net of its module.
Net = tuple[str, int | str]


@dataclass(frozen=True)
class Register:
    instance: str
    is_latch: bool
    # Each has the level at which it acts.
    clock: tuple[Net, bool]
    reset: tuple[Net, bool] | None
    reset_value: int
    data: Net


class Loop(Exception):
    """The mutant closes a combinational loop."""


class Circuit:
    """The chip, flat. Each net has an operator and its operands."""

    def __init__(self, chip: Chip, modules: dict[str, Any]) -> None:
        self.chip, self.modules = chip, modules
        self.drivers: dict[Net, tuple[Any, ...]] = {}
        self.registers: list[Register] = []
        self.outputs: list[tuple[str, Net]] = []
        self.instances: dict[str, set[str]] = defaultdict(set)
        # Each bit of an instance's ports: the port's name, whether it is an input, and the net.
        self.ports: dict[str, list[tuple[str, bool, Net]]] = {}
        self.add(chip.top, "")
        for name, port in modules[chip.top]["ports"].items():
            for bit in port["bits"]:
                if port["direction"] == "output":
                    self.outputs.append((name, ("", bit)))
                elif name in RESETS:
                    self.drivers["", bit] = ("reset",)

    def add(self, name: str, path: str) -> None:
        module = self.modules[name]
        self.instances[name].add(path)
        self.ports[path] = [
            (pin, port["direction"] == "input", (path, bit))
            for pin, port in module["ports"].items()
            for bit in port["bits"]
        ]
        for place, bit in enumerate(module["netnames"][SELECT]["bits"]):
            self.drivers[path, bit] = ("select", place)
        for instance, cell in module["cells"].items():
            kind, pins = cell["type"], cell["connections"]
            if kind in self.modules:
                self.connect(kind, path, f"{path}.{instance}", pins)
            elif kind in ("$_NOT_", "$_AND_", "$_OR_", "$_XOR_", "$_MUX_"):
                self.drivers[path, pins["Y"][0]] = (kind, *((path, pins[pin][0]) for pin in "ABS" if pin in pins))
            elif shape := re.fullmatch(r"\$_(DFF|DLATCH)_([NP])(?:([NP])([01]))?_", kind):
                clock = ((path, (pins.get("C") or pins["E"])[0]), shape[2] == "P")
                reset = ((path, pins["R"][0]), shape[3] == "P") if shape[3] else None
                register = Register(path, shape[1] == "DLATCH", clock, reset, int(shape[4] or 0), (path, pins["D"][0]))
                self.drivers[path, pins["Q"][0]] = ("register", len(self.registers))
                self.registers.append(register)
            else:
                raise Broken(f"the proof does not know the cell {kind} in {name}")

    def under(self, path: str) -> set[str]:
        return {inner for inner in self.ports if f"{inner}.".startswith(f"{path}.")}

    def connect(self, name: str, outside: str, inside: str, pins: dict[str, Any]) -> None:
        self.add(name, inside)
        source = source_name(name)
        is_core = not self.chip.is_ours(source) or self.chip.kind(source) in CORE_KINDS
        for pin, port in self.modules[name]["ports"].items():
            for inner, outer in zip(port["bits"], pins.get(pin, []), strict=False):
                if port["direction"] == "input":
                    self.drivers[inside, inner] = ("wire", (outside, outer))
                else:
                    self.drivers[outside, outer] = ("faulty" if is_core else "wire", (inside, inner))


class Copy:
    """The circuit with one value of the select, as a graph. Registers that are not its own are the original's."""

    def __init__(self, circuit: Circuit, aig: Aig, select: int, original: "Copy | None", own: set[str] | None) -> None:
        self.circuit, self.aig, self.select, self.original, self.own = circuit, aig, select, original, own
        self.values: dict[Net, int] = {}
        self.states: dict[int, int] = {}
        self.latches: dict[int, list[int]] = defaultdict(list)
        self.unfinished: list[tuple[int, int, int]] = []

    def value(self, net: Net) -> int:
        known = self.values.get(net)
        if known is None:
            self.values[net] = -1
            known = self.values[net] = self.evaluate(net)
        if known < 0:
            raise Loop
        return known

    def evaluate(self, net: Net) -> int:
        aig, value = self.aig, self.value
        if net[1] in ("0", "1"):
            return TRUE if net[1] == "1" else FALSE
        match self.circuit.drivers.get(net):
            case ("wire", a):
                return value(a)
            case ("$_MUX_", a, b, s):
                chosen = value(s)
                return value(b if chosen == TRUE else a) if chosen <= TRUE else aig.mux(chosen, value(b), value(a))
            case ("$_NOT_", a):
                return value(a) ^ 1
            case ("$_AND_", a, b):
                return aig.both(value(a), value(b))
            case ("$_OR_", a, b):
                return aig.either(value(a), value(b))
            case ("$_XOR_", a, b):
                return aig.differ(value(a), value(b))
            case ("register", index):
                return self.original.state(index) if self.original and not self.owns(index) else self.state(index)
            case ("select", place):
                return TRUE if self.select >> place & 1 else FALSE
            case ("faulty", a):
                return aig.differ(value(a), aig.free(net))
            case ("reset",):
                return aig.both(aig.started, aig.free(net))
        return aig.free(net)

    def owns(self, index: int) -> bool:
        return self.own is None or self.circuit.registers[index].instance in self.own

    def acts(self, pin: tuple[Net, bool] | None) -> int:
        return self.value(pin[0]) ^ (not pin[1]) if pin else FALSE

    def inputs(self, index: int) -> tuple[int, int, int]:
        register = self.circuit.registers[index]
        return self.acts(register.clock), self.acts(register.reset), self.value(register.data)

    def state(self, index: int) -> int:
        """A register's output. A flip-flop is two latches."""
        if index not in self.states:
            aig, register = self.aig, self.circuit.registers[index]
            power_up = aig.free(("power-up", index))
            slave, held = aig.latch(power_up)
            self.latches[index].append(slave)
            if register.is_latch:
                taken = self.value(register.data)
            else:
                master, taken = aig.latch(power_up)
                self.latches[index].append(master)
                self.unfinished.append((index, master, taken))
            output = aig.mux(
                self.acts(register.reset), register.reset_value, aig.mux(self.acts(register.clock), taken, held)
            )
            self.states[index] = aig.next[slave] = output
        return self.states[index]

    def finish(self) -> None:
        while self.unfinished:
            index, master, held = self.unfinished.pop()
            clock, reset, data = self.inputs(index)
            reset_value = self.circuit.registers[index].reset_value
            self.aig.next[master] = self.aig.mux(reset, reset_value, self.aig.mux(clock, held, data))


class Prover:
    def __init__(self, chip: Chip, modules: dict[str, Any]) -> None:
        self.circuit, self.aig, self.folder = Circuit(chip, modules), Aig(), chip.folder
        self.original = Copy(self.circuit, self.aig, 0, None, None)

    def decide(self, select: int, module: str, seconds: int) -> tuple[str, str]:
        """`equivalent`, `differs` or `undecided`, and why. With no seconds it only compares the structures."""
        try:
            if not self.miter(select, set(), None):
                return "equivalent", "the same structure"
            return self.search(select, module, seconds) if seconds else ("undecided", "")
        except Loop:
            return "undecided", "a combinational loop"

    def search(self, select: int, module: str, seconds: int) -> tuple[str, str]:
        paths = sorted(self.circuit.instances[module])
        self.miter(select, set(), {inner for path in paths for inner in self.circuit.under(path)})
        if check(self.folder, 1)[0]:
            return "equivalent", "an invariant of the block"
        if all(self.is_alike_alone(select, path, seconds) for path in paths):
            return "equivalent", "all states of the block"
        own: set[str] | None = set()
        for attempts in range(1, ROUNDS + 2):
            places = self.miter(select, own, None)
            proved, broken = check(self.folder, seconds)
            if proved:
                return "equivalent", "an invariant of the chip"
            if broken is None:
                break
            if not places[broken].startswith("."):
                return "differs", f"at {places[broken]}"
            own = own | {places[broken]} if own is not None and attempts < ROUNDS else None
        return "undecided", "out of time"

    def is_alike_alone(self, select: int, path: str, seconds: int) -> bool:
        """Whether an instance has the same outputs in every state. Its clocks, resets and ties are the chip's."""
        inside, ports = self.circuit.under(path), self.circuit.ports[path]
        original, mutant = self.original, Copy(self.circuit, self.aig, select, self.original, inside)
        inputs = [(name, net) for name, is_input, net in ports if is_input]
        mutant.values |= {net: original.value(net) for _, net in inputs}
        cut = {original.value(net) & ~1 for name, net in inputs if not re.search("clk|ck$|clock|rst|reset", name)}
        bad = [self.aig.differ(original.value(net), mutant.value(net)) for _, is_input, net in ports if not is_input]
        self.aig.write(self.folder / "miter.aig", bad, self.finish(mutant, inside), cut)
        return is_unreachable(self.folder, seconds)

    def miter(self, select: int, own: set[str] | None, within: set[str] | None) -> list[str]:
        """Writes what must never be high, and gives the pin or the instance that each output is about."""
        original, mutant = self.original, Copy(self.circuit, self.aig, select, self.original, own)
        pairs = [(name, original.value(net), mutant.value(net)) for name, net in self.circuit.outputs]
        for index, register in enumerate(self.circuit.registers):
            if not mutant.owns(index) and mutant.inputs(index) != original.inputs(index):
                pairs.append((register.instance, original.state(index), mutant.state(index)))
        pairs = [pair for pair in pairs if pair[1] != pair[2]]
        self.aig.write(
            self.folder / "miter.aig", [self.aig.differ(a, b) for _, a, b in pairs], self.finish(mutant, within)
        )
        return [pair[0] for pair in pairs]

    def finish(self, mutant: Copy, within: set[str] | None) -> set[int] | None:
        """The latches to follow. A register outside the instances `within` may hold anything, unless it has a copy."""
        mutant.finish()
        self.original.finish()
        if within is None:
            return None
        inside = [index for index, register in enumerate(self.circuit.registers) if register.instance in within]
        return {
            latch
            for copy in (self.original, mutant)
            for index in [*inside, *mutant.states]
            for latch in copy.latches[index]
        }


def is_unreachable(folder: Path, seconds: int) -> bool:
    """Whether no output rises in any state. Decision diagrams follow a counter further than induction does."""
    said = attempt(folder, "yosys-abc", "-c", f"{MERGE}; orpos; reach -o -B 200000", seconds=seconds)[1]
    return "proved unreachable" in said or is_never_high(folder, said)


def is_never_high(folder: Path, said: str) -> bool:
    """Decides a miter that has no latch left, which ABC's sequential engines refuse."""
    script = f"{MERGE}; orpos; dsat"
    return (
        bool(re.search("combinational|no latches", said))
        and "UNSATISFIABLE" in attempt(folder, "yosys-abc", "-c", script, seconds=1)[1]
    )


def check(folder: Path, seconds: int) -> tuple[bool, int | None]:
    """Whether no output can rise, or else one that can."""
    said = attempt(folder, "yosys-abc", "-c", f"{MERGE}; pdr", seconds=seconds)[1]
    broken = re.search(r"Output +(\d+) .*was asserted", said)
    return not broken and ("Property proved" in said or is_never_high(folder, said)), int(broken[1]) if broken else None
