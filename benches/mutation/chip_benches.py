"""Tells the benches of tests/verilog/chips what a chip is: its pins, its cores, and the length of its tests."""

import re
from collections.abc import Iterable, Iterator

from chips import Chip
from icarus import Bench
from tools import REPOSITORY

FOLDER = REPOSITORY / "tests/verilog/chips"
TEST_PORT = re.compile(
    r"wrck|wrstn|\w+_wr|select_wir|ws[io]|wp[io]|tck|trst_n|tms|td[io]|tdo_oe|test_(run|done|fail|bus_\w+)|tam_\w+"
)


def joined(names: Iterable[str]) -> str:
    return f"{{{', '.join(names)}}}"


def bench(name: str, hardware: str, within: str = "", **macros: object) -> Bench:
    text = "".join(f"`define {macro} {value}\n" for macro, value in macros.items() if value is not None) + hardware
    return Bench("chip", name, name, [FOLDER / f"{name}.v"], {"chip.vh": text}, within=within)


def with_pins(chip: Chip, module: str) -> str:
    """The module as `dut`, and a variable for each of its ports. `check` is the name of a task."""
    names = {name: "which" if name == "check" else name for name in chip.ports(module)}
    lines = [
        f"reg [{port.width - 1}:0] {names[name]} = 0;"
        if port.direction == "input"
        else f"wire [{port.width - 1}:0] {name};"
        for name, port in chip.ports(module).items()
    ]
    return "\n".join([*lines, f"{module} dut ({', '.join(f'.{name}({net})' for name, net in names.items())});\n"])


def cores(chip: Chip) -> Iterator[tuple[str, str, str, list[str]]]:
    """Each instance's name, its wrapper's module, and the module and the ports of the core in that."""
    for wrapper, name in re.findall(r"(\w+_wrapper) u_(\w+) \(", chip.texts[chip.top]):
        core = re.search(r"(\w+) u_core \((.*?)\n  \);", chip.texts[wrapper], re.DOTALL)
        assert core
        yield name, wrapper, core[1], re.findall(r"^ +\.(\w+)", core[2], re.MULTILINE)


def functional_mode(chip: Chip) -> Bench:
    pins, pairs = chip.ports(chip.top), []
    for name, wrapper, _, ports in cores(chip):
        for port in ports:
            inside = f"dut.u_{name}.u_core.{port}"
            if port in chip.ports(wrapper) and not TEST_PORT.fullmatch(port):
                # A port that is not connected has a pin of its own, and the examples share only `clk`.
                pin = next((pin for pin in (f"{name}_{port}", port) if pin in pins), f"dut.u_{name}.{port}")
                pairs.append(f"{inside} === {pin}")
            elif re.fullmatch(r"\w*scan_en(able)?|test_mode|self_test_start", port):
                pairs.append(f"{inside} === 0")
    inputs = [name for name, pin in pins.items() if pin.direction == "input"]
    is_jtag = "tck" in pins
    modes = ["tms"] if is_jtag else ["select_wir", "test_run"]
    reset = "trst_n" if is_jtag else "wrstn"
    data = [
        name for name in inputs if TEST_PORT.fullmatch(name) and name not in [*modes, reset] and "test_bus" not in name
    ]
    return bench(
        "functional_mode_bench",
        with_pins(chip, chip.top),
        TEST_RESET=reset,
        FUNCTIONAL_PINS=joined(name for name in inputs if not TEST_PORT.fullmatch(name)),
        DATA_PINS=joined(data),
        MODE_PINS=joined(modes),
        MODES_AT_REST=int(is_jtag),
        IS_TRANSPARENT=f"({' && '.join(pairs)})",
    )


def restart(chip: Chip) -> Bench:
    ports = chip.ports(f"{chip.name}_test_access").items()
    orders = [name for name, port in ports if port.direction == "output" and re.search("seq_|test_(done|fail)", name)]
    resets = [(reset["pin"], int(reset["active"] == "high")) for reset in chip.manifest["chip"]["resets"]]
    return bench(
        "restart_bench",
        with_pins(chip, chip.top),
        TEST_CYCLES=chip.plan["test_cycles"],
        HAS_TAM_CLOCK=1 if "tam_clock" in chip.ports(chip.top) else None,
        ORDERS=joined(f"dut.u_test_access.{name}" for name in orders),
        RELEASE_CORES="".join(f"{pin} = {1 - level}; " for pin, level in resets) + ";",
        RESET_CORES="".join(f"{pin} = {level}; " for pin, level in resets) + ";",
        # Only a reset rewinds a generated self-test that gets no clock.
        NEEDS_RESET=int(any(module.endswith(("_verdict", "_self_testing")) for module in chip.texts)),
    )


def self_tests(chip: Chip) -> Iterator[Bench]:
    for name, _, core, _ in cores(chip):
        if not chip.is_ours(core) or "self_test_start" not in (ports := chip.ports(core)):
            continue
        macros: dict[str, object] = {}
        if verdict := chip.texts.get(f"{core}_verdict"):
            macros["CHECKS"] = verdict.count("is_wrong = signature") or None
            yield bench("verdict_bench", with_pins(chip, f"{core}_verdict"), f"{core}_verdict", **macros)
            macros["MISR"] = "dut.u_compactor.u_misr"
        if "self_test_broadcast" in ports and ports["self_test_broadcast"].direction == "input":
            continue
        if core.endswith("_self_testing"):
            macros = replay(chip, f"{core}_sessions")
        nets = {
            "clk": "clk",
            "self_test_clk": "clk",
            "rst_n": "1'b1",
            "test_rst_n": "rst_n",
            "self_test_rst_n": "rst_n",
        }
        nets |= {
            "self_test_start": "start",
            "self_test_shift": "1'b0",
            "self_test_pass": "pass",
            "self_test_fail": "fail",
        }
        inputs = [port for port in ports if ports[port].direction == "input" and port not in nets]
        nets |= {port: f"noise[{place} +: {ports[port].width}]" for place, port in enumerate(inputs)}
        connections = ", ".join(f".{port}({net})" for port, net in nets.items() if port in ports)
        cycles = next(test["end"] - test["start"] for test in chip.plan["tests"] if test["core"] == name)
        yield bench("self_test_bench", f"{core} dut ({connections});\n", core, CYCLES=cycles, **macros)


def replay(chip: Chip, sessions: str) -> dict[str, object]:
    signatures = {name: port.width for name, port in chip.ports(sessions).items() if name.endswith("_signature")}
    connections, bits, first_bits = [], 0, 0
    for name, width in signatures.items():
        connections.append(f".{name}(replayed[{bits} +: {width}])")
        bits, first_bits = bits + width, first_bits | 1 << bits
    controls = ".clk(replay_clk), .rst_n(rst_n), .start(replay_start), .pass(replay_pass)"
    return {
        "SIGNATURE_BITS": bits,
        "FIRST_BITS": f"{bits}'d{first_bits}",
        "SIGNATURES": joined(f"dut.u_sessions.{name}" for name in reversed(signatures)),
        "REPLAY": f"{sessions} second ({controls}, {', '.join(connections)});",
    }


def of_chip(chip: Chip) -> Iterator[Bench]:
    yield functional_mode(chip)
    for name in chip.recipe.benches:
        if (FOLDER / f"{name}.v").exists():
            has_clock = 1 if "test_bus_clock" in chip.ports(chip.top) else None
            yield bench(name, with_pins(chip, chip.top), HAS_TEST_BUS_CLOCK=has_clock)
        else:
            yield Bench("rules", name, name, [FOLDER.parent / f"{name}.v"])
    if "test_run" in chip.ports(chip.top):
        yield restart(chip)
    yield from self_tests(chip)
