"""An and-inverter graph with latches. A literal is twice a node's number, plus 1 for its complement."""

from collections.abc import Collection, Hashable
from pathlib import Path

FALSE, TRUE = 0, 1


class Aig:
    def __init__(self) -> None:
        self.nodes = 1
        self.inputs: dict[Hashable, int] = {}
        self.gates: dict[int, tuple[int, int]] = {}
        self.shared: dict[tuple[int, int], int] = {}
        # Low in the first step alone.
        self.started = self.node()
        # What each latch takes. All start low.
        self.next = {self.started: TRUE}

    def node(self) -> int:
        self.nodes += 1
        return 2 * self.nodes - 2

    def free(self, name: Hashable) -> int:
        if name not in self.inputs:
            self.inputs[name] = self.node()
        return self.inputs[name]

    def latch(self, first: int) -> tuple[int, int]:
        """A new latch, for `next`, and its value, which is `first` in the first step."""
        latch = self.node()
        return latch, self.mux(self.started, latch, first)

    def both(self, a: int, b: int) -> int:
        key = (a, b) if a > b else (b, a)
        if key[1] == FALSE or a == b ^ 1:
            return FALSE
        if key[1] == TRUE or a == b:
            return key[0]
        if key not in self.shared:
            self.shared[key] = self.node()
            self.gates[self.shared[key]] = key
        return self.shared[key]

    def either(self, a: int, b: int) -> int:
        return self.both(a ^ 1, b ^ 1) ^ 1

    def mux(self, select: int, high: int, low: int) -> int:
        return high if high == low else self.either(self.both(select, high), self.both(select ^ 1, low))

    def differ(self, a: int, b: int) -> int:
        return self.mux(a, b ^ 1, b)

    def write(self, path: Path, outputs: list[int], kept: set[int] | None, cut: Collection[int] = ()) -> None:
        """Writes all that the outputs depend on, as binary AIGER. Nodes that are `cut` and latches not `kept` become inputs."""
        operands = {node: pair for node, pair in self.gates.items() if node not in cut} if cut else self.gates
        takes = self.next if kept is None else {latch: self.next[latch] for latch in kept | {self.started}}
        cone, stack = {FALSE}, list(outputs)
        while stack:
            node = stack.pop() & ~1
            if node not in cone:
                cone.add(node)
                stack += operands.get(node) or [takes.get(node, FALSE)]
        nodes = sorted(cone - {FALSE})
        inputs = [node for node in nodes if node not in operands and node not in takes]
        latches = [node for node in nodes if node in takes]
        gates = [node for node in nodes if node in operands]
        numbers = {node: 2 * place for place, node in enumerate([FALSE, *inputs, *latches, *gates])}

        def renamed(literal: int) -> int:
            return numbers[literal & ~1] | literal & 1

        lines = [f"aig {len(nodes)} {len(inputs)} {len(latches)} {len(outputs)} {len(gates)}"]
        lines += [str(renamed(literal)) for literal in [*(takes[latch] for latch in latches), *outputs]]
        data = bytearray("\n".join(lines).encode() + b"\n")
        for gate in gates:
            low, high = sorted(map(renamed, self.gates[gate]))
            for delta in (numbers[gate] - high, high - low):
                rest = delta
                while rest > 0x7F:
                    data.append(rest & 0x7F | 0x80)
                    rest >>= 7
                data.append(rest)
        path.write_bytes(data)
