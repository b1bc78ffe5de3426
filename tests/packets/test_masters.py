"""Drives a chip's packet ports with bus masters from PyPI. tests/e2e/packets.rs runs it in a kept folder.

The words, and the responses that they must give, are those of the tester's own run, in packets.txt.
"""

import itertools
import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.runner import get_results, get_runner
from cocotb.triggers import ClockCycles, Combine, Lock
from cocotbext.ahb import AHBBus, AHBLiteMaster, AHBResp
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp

BASE, PORT, STATUS = 0x5000_0000, 0x400, 0x200
CAN_WRITE, BUSY, REFUSED = 1, 4, 8


class Ahb:
    def __init__(self, dut, clock):
        self.master = AHBLiteMaster(AHBBus.from_prefix(dut, "test_bus"), clock, dut.test_bus_resetn)
        self.lock = Lock()

    async def write(self, address, word, size=4):
        async with self.lock:
            (answer,) = await self.master.write(address, word, size)
        return answer["resp"] == AHBResp.OKAY

    async def read(self, address):
        # Every other read is pipelined behind one of the first port's status.
        before = [BASE + STATUS] * random.randrange(2)
        async with self.lock:
            answer = (await self.master.read([*before, address], pip=True))[-1]
        return int(answer["data"], 16) if answer["resp"] == AHBResp.OKAY else None


class Axi:
    def __init__(self, dut, clock):
        bus = AxiLiteBus.from_prefix(dut, "test_bus")
        self.master = AxiLiteMaster(bus, clock, dut.test_bus_resetn, reset_active_level=False)
        writes, reads = self.master.write_if, self.master.read_if
        for channel in (writes.aw_channel, writes.w_channel, writes.b_channel, reads.ar_channel, reads.r_channel):
            channel.set_pause_generator(random.random() < 0.3 for _ in itertools.count())

    async def write(self, address, word, size=4):
        return (await self.master.write(address, word.to_bytes(size, "little"))).resp == AxiResp.OKAY

    async def read(self, address):
        answer = await self.master.read(address, 4)
        return int.from_bytes(answer.data, "little") if answer.resp == AxiResp.OKAY else None


async def start(dut):
    """Gives the master, its clock, and for each core its address and its tests' headers and words."""
    folder = Path(os.environ["KEPT"])
    plan = json.loads((folder / "../plan.json").read_text())
    for pin in (dut.wrstn, dut.test_bus_resetn, dut.test_run, dut.tam_in, dut.wsi, dut.select_wir):
        pin.value = 0
    for pin in (dut.capture_wr, dut.shift_wr, dut.update_wr):
        pin.value = 0
    clock = dut.wrck
    cocotb.start_soon(Clock(clock, 10, "ns").start())
    if plan["packet_bus"]["asynchronous"]:
        clock = dut.test_bus_clock
        cocotb.start_soon(Clock(clock, int(os.environ["BUS_PERIOD_PS"]), "ps").start())
    master = (Ahb if plan["packet_bus"]["protocol"] == "ahb_lite" else Axi)(dut, clock)
    await ClockCycles(dut.wrck, 12)
    dut.wrstn.value = dut.test_bus_resetn.value = 1
    await ClockCycles(clock, 3)

    words = {}
    for line in (folder / "packets.txt").read_text().splitlines()[1:]:
        core, test, kind, word, _ = line.split()
        words.setdefault((core, test, kind), []).append(int(word, 16))
    cores = []
    for core, tests in itertools.groupby(plan["tests"], lambda test: test["core"]):
        on_bus = [(index, test["test"]) for index, test in enumerate(tests) if "packets" in test]
        writes = [word for index, test in on_bus for word in [2 * index, *words[core, test, "write"]]]
        reads = [word for _, test in on_bus for word in words[core, test, "read"]]
        cores.append((BASE + PORT * len(cores), writes, reads))
    return master, clock, cores


async def stall(clock):
    if random.random() < 0.1:
        await ClockCycles(clock, random.choice([1, 2, 3, 40]))


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def all_cores_at_once_give_the_testers_responses(dut):
    """Nothing polls the status first, so transfers wait, fail and are repeated."""
    master, clock, cores = await start(dut)
    errors = []

    async def send(address, words):
        for word in words:
            await stall(clock)
            while not await master.write(address, word):
                errors.append(address)

    async def receive(address, words):
        for index, expected in enumerate(words):
            await stall(clock)
            while (word := await master.read(address)) is None:
                errors.append(address)
            assert word == expected, f"word {index} of {address:#x} differs"

    jobs = [job for address, writes, reads in cores for job in (send(address, writes), receive(address, reads))]
    await Combine(*map(cocotb.start_soon, jobs))
    assert errors
    await ClockCycles(dut.wrck, 12)
    for address, _, _ in cores:
        assert await master.read(address + STATUS) == CAN_WRITE


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def what_cannot_be_done_gets_an_error_and_changes_nothing(dut):
    master, _, cores = await start(dut)
    for unmapped in (BASE - 4, BASE + PORT * len(cores)):
        assert not await master.write(unmapped, 0)
        assert await master.read(unmapped + STATUS) is None
    assert not await master.write(BASE + STATUS, 0)
    assert not await master.write(BASE, 0, size=2)
    assert await master.read(BASE) is None
    assert await master.read(BASE + STATUS) == CAN_WRITE

    for header, status in ((200, REFUSED), (0, BUSY)):
        assert await master.write(BASE, header)
        await ClockCycles(dut.wrck, 12)
        assert await master.read(BASE + STATUS) == CAN_WRITE | status
    dut.wrstn.value = 0
    await ClockCycles(dut.wrck, 12)
    assert not await master.write(BASE, 0)


if __name__ == "__main__":
    kept, top = Path("kept").resolve(), "packet_bus_top"
    runner = get_runner("icarus")
    runner.build(sources=sorted(kept.glob("rtl/*.v")), hdl_toplevel=top, always=True, timescale=("1ns", "1ps"))
    settings = {"KEPT": str(kept), "COCOTB_LOG_LEVEL": "WARNING"}
    ran, failed = get_results(runner.test(Path(__file__).stem, top, seed=4, extra_env=settings))
    print(f"{ran} ran, {failed} failed")
