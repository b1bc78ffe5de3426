"""The benches of a chip, in Icarus. Each runs on the generated RTL, or on a netlist of mutants in its place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from chips import Chip
from tools import Broken, attempt, run

# A run that takes longer is caught in a loop.
SECONDS = 20
# A run of `sim` ends at its first mismatch, unless it has memories to read out.
STOP = """module stop;
  always @({bench}.mismatches) if ({bench}.mismatches != 0 && !$test$plusargs("verbose")) $finish;
endmodule
"""


@dataclass
class Bench:
    # One of a few, under which the table counts what it catches.
    group: str
    name: str
    top: str
    sources: list[Path]
    # The text of the files that it needs in its folder.
    files: dict[str, str] = field(default_factory=dict)
    options: list[str] = field(default_factory=list)
    arguments: list[str] = field(default_factory=list)
    # The modules that it tests, if not the whole chip.
    within: str = ""
    # What it says of the generated RTL.
    verdict: str = "PASS"
    folder: Path | None = None

    def compile(self, folder: Path, hardware: list[Path]) -> None:
        folder.mkdir(exist_ok=True)
        for name, text in self.files.items():
            (folder / name).write_text(text)
        written = [name for name in self.files if name.endswith(".v")]
        tops = [self.top, *(Path(name).stem for name in written)]
        tops += ["mutation"] * any(path.name == "mutants.v" for path in hardware)
        roots = [f"-s{top}" for top in dict.fromkeys(tops)]
        includes = [
            f"-I{path}" for path in (*(source.parent for source in self.sources), Path(__file__).parent / "chips")
        ]
        run(
            folder,
            "iverilog",
            "-g2012",
            "-o",
            "bench.vvp",
            *roots,
            *includes,
            *self.options,
            *hardware,
            *self.sources,
            *written,
        )
        self.folder = folder

    def says(self, mutant: int = 0) -> str:
        assert self.folder
        said = attempt(self.folder, "vvp", "-n", "bench.vvp", f"+mutant={mutant}", *self.arguments, seconds=SECONDS)[1]
        if self.group != "faults":
            return "PASS" if re.search(r"^(socdft: )?PASS", said, re.MULTILINE) else said
        # What `sim` reports: the first mismatch, what it read from the memories, and when the test was done.
        first = re.findall(r"mismatch in cycle \d+ on output \d+", said)[:1]
        return "\n".join(first + re.findall(r"read 1 in cycle \d+|done in cycle \d+|PASS", said))


def simulations(chip: Chip) -> Iterator[tuple[Bench, list[Path]]]:
    """The runs of `socdft sim`, each with the hardware in its kept folder."""
    programs = ["production", "instructions"] + ["jtag"] * ("tck" in chip.ports(chip.top))
    runs = [(program, f"--program {program}") for program in programs] + [
        ("faults", fault) for fault in chip.recipe.faults
    ]
    for number, (group, arguments) in enumerate(runs):
        kept, top = chip.folder / f"kept_{number}", f"{chip.name}_bench"
        if not (kept / "vectors.txt").exists():
            command = ["sim", str(chip.spec), "--plan", "out/plan.json", "--keep", kept.name, *arguments.split()]
            status, said = attempt(chip.folder, chip.socdft, *command)
            if status not in ((0, 1) if group == "faults" else (0,)):
                raise Broken(f"socdft {' '.join(command)} failed:\n{said}")
        plusargs = [f"+vectors={kept}/vectors.txt", "+phases=1"] + ["+verbose"] * ("--inject-memory" in arguments)
        bench = Bench(
            group, arguments, top, [kept / f"{top}.v"], {"stop.v": STOP.format(bench=top)}, arguments=plusargs
        )
        yield bench, sorted((kept / "rtl").rglob("*.v"))
