"""The chips whose hardware is mutated, and the kind of block that each of their modules is."""

import json
import re
import shutil
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tools import REPOSITORY, Broken, run


@dataclass(frozen=True)
class Recipe:
    spec: str
    # Those of tests/verilog that were written for this chip.
    benches: tuple[str, ...] = ()
    # The arguments of `socdft sim` for each run with a fault.
    faults: tuple[str, ...] = ()
    # The spec of a chip inside it.
    inner: str = ""


def own(name: str, *benches: str, faults: tuple[str, ...] = ()) -> Recipe:
    return Recipe(f"benches/mutation/chips/{name}.yaml", benches, faults)


def inject(*cores: str) -> tuple[str, ...]:
    return tuple(f"--inject {core}" for core in cores)


def stuck(memory: str, *cells: str) -> str:
    return " ".join(f"--inject-memory {memory}:stuck_at_{cell}" for cell in cells)


RECIPES = [
    Recipe("specs/clock_domains.yaml"),
    Recipe("specs/compression.yaml"),
    Recipe("specs/jtag.yaml", ("tap_bench",), inject("filter")),
    Recipe("specs/light_wrappers.yaml"),
    Recipe("specs/transparent_tam.yaml"),
    Recipe("specs/two_pattern.yaml"),
    Recipe("tests/verilog/clocks.yaml"),
    Recipe("tests/verilog/probe.yaml", ("serial_port_bench",)),
    own("ahb", "bus_master_bench"),
    own("arrays", "arrays_bench", faults=(stuck("cache.tags", "0:3.1"), stuck("cache.lines", "1:2.0"))),
    own("axi", "bus_master_bench"),
    own("inserted", "inserted_bench"),
    own("machines", "machines_bench", faults=inject("observed", "ring", "table")),
    Recipe("benches/mutation/chips/mega.yaml", inner="specs/subsystem.yaml"),
    own("paths", "paths_bench", faults=inject("mac", "sums")),
    own("rail"),
    own("rates", faults=inject("cpu")),
    own(
        "repair",
        "repair_bench",
        faults=(
            stuck("ram", "1:7.3"),
            stuck("ram", "0:0.1", "1:2.1", "0:4.1", "1:5.2", "0:7.0"),
            stuck("ram", "1:0.0", "1:2.1", "1:4.2", "1:6.3"),
            stuck("ram", "1:3.0", "1:3.1", "0:9.2"),
        ),
    ),
    own("seeds", faults=inject("safe", "arbiter")),
    own("stored", faults=inject("compare", "arbiter", "flipped")),
    own("tokens", faults=inject("rom_0", "rom_1")),
]

# By the end of a module's name, the first that fits. Any other must be named after its template.
KINDS = {
    r"_wrapper": "wrapper",
    r"_wrapper_scan_control": "scan control",
    r"_wrapper_vtb_\d+_\w+": "virtual test bus",
    r"_wrapper_converter": "mega-core converter",
    r"_packet_port": "packet port",
    r"_tam_[dm]iu": "rate converter",
    r"_memory": "memory collar",
    r"_top": "top",
    r"_test_access": "test access",
    r"_sequencer": "sequencer",
    r"_tap": "TAP",
    r"_lfsr\d*(_preset)?": "lfsr",
    r"_misr\d*": "misr",
    r"_self_testing": "self-testing block",
    r"_self_testing_sessions": "session_control",
    r"_self_testing_microprogram": "microprogram",
    r"_self_testing_c?bilbo\d+": "bilbo",
    r"_self_testing_circular_path\d+": "circular_path",
    r"_self_testing_(source|compactor)\d+": "accumulator",
    r"_self_testing_register\d+": "plain_register",
    r"_self_testing_\w+": "self-testing unit",
    r"_scanned\w*_flip_flop\w*": "scan_flip_flop",
    r"_scanned\w*_(latch|lockup)\w*": "scan_latch",
    r"_scanned\w*_clock_mux": "scan_clock_mux",
    r"_scanned\w*_clock_gate": "clock_gate",
    r"_scanned(_logic)?": "scanned_core",
    r"_scanned_controller": "logic_bist_controller",
    r"_scanned_generator": "logic_bist_generator",
    r"_scanned_verdict": "logic_bist_verdict",
    r"_scanned_port_cells": "logic_bist_cells",
    r"_scanned_compactor": "logic BIST compactor",
    r"_scanned_(source|phase_shifter|flips)": "logic BIST source",
    r"_scanned_\w+": "logic_bist_table",
}


@dataclass
class Port:
    direction: str
    width: int


@dataclass
class Chip:
    """A spec, generated into the folder `out` of a folder of its own."""

    recipe: Recipe
    socdft: Path
    folder: Path
    texts: dict[str, str] = field(default_factory=dict)

    def generate(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        if self.recipe.inner:
            shutil.copy(REPOSITORY / self.recipe.spec, self.folder)
            inner = shutil.copy(REPOSITORY / self.recipe.inner, self.folder)
            run(self.folder, self.socdft, "generate", inner, "-o", "inner")
        run(self.folder, self.socdft, "generate", self.spec, "-o", "out", "--replan")
        self.texts = {path.stem: path.read_text() for path in self.files}

    @property
    def spec(self) -> Path:
        return self.folder / Path(self.recipe.spec).name if self.recipe.inner else REPOSITORY / self.recipe.spec

    @cached_property
    def plan(self) -> Any:
        return json.loads((self.folder / "out/plan.json").read_text())

    @cached_property
    def manifest(self) -> Any:
        return json.loads((self.folder / "out/manifest.json").read_text())

    @property
    def name(self) -> str:
        return str(self.manifest["name"])

    @property
    def top(self) -> str:
        return str(self.manifest["top"])

    @cached_property
    def files(self) -> list[Path]:
        out = self.folder / "out"
        return [out / line for name in ("cores.f", "rtl.f") for line in (out / name).read_text().splitlines()]

    def is_ours(self, module: str) -> bool:
        """Stand-ins, the user's cores and the chips inside a chip are not mutated."""
        return module.startswith(f"{self.name}_") and not module.endswith(("_stand_in", "_bench"))

    def kind(self, module: str) -> str:
        rest = module.removeprefix(self.name)
        if rest == "_tam":
            return f"TAM, {self.plan['architecture']}"
        if rest.endswith("_scanned") and f"{module}_logic" in self.texts:
            return "logic BIST shell"
        if (REPOSITORY / f"templates/{rest[1:]}.v").exists():
            return rest[1:]
        for ending, kind in KINDS.items():
            if re.search(f"{ending}$", rest):
                return kind
        raise Broken(f"no kind of block is known for the module {module}")

    def ports(self, module: str) -> dict[str, Port]:
        found = re.findall(
            r"^ *(input|output) +(?:wire|reg) *(?:\[(\d+):(\d+)\])? *(\w+)", self.texts[module], re.MULTILINE
        )
        return {name: Port(way, abs(int(left or 0) - int(right or 0)) + 1) for way, left, right, name in found}
