//! The sequencer's table: when each test is active at its wrapper, and how it learns of that.

use askama::Template;

use super::design::{Design, Slot};
use super::library::Block;
use super::module::Module;
use super::structure::module_name;
use crate::plan::{self, Distribution, Trigger};
use crate::units::Cycles;
use crate::verilog::{Comment, Literal, PortList, Range};

pub(super) const NAME: &str = "schedule";

#[derive(Template)]
#[template(path = "schedule.v")]
struct View<'a> {
    name: &'a str,
    ports: PortList,
    /// `None` where a token is passed instead.
    clock: Option<Clock>,
    is_done: &'a str,
    /// `None` if there is no test.
    table: Option<Table>,
    abort: Option<Abort>,
    /// Whether rows may be skipped.
    skips: bool,
    /// The cycle from which only such rows are left.
    early: Option<Literal>,
}

struct Clock {
    range: Range,
    test_cycles: Literal,
    zero: Literal,
    one: Literal,
}

/// It has either rows or local controllers.
struct Table {
    range: Range,
    none: Literal,
    rows: Vec<Row>,
    buses: Vec<Bus>,
    locals: Vec<Local>,
}

struct Row {
    label: Comment,
    start: Literal,
    end: Literal,
}

struct Bus {
    name: String,
    range: Range,
    idle: Literal,
    /// Each start, and the address that is sent for it.
    messages: Vec<(Literal, Literal)>,
}

struct Local {
    label: Comment,
    module: String,
    width: u32,
    wait: Literal,
    length: Literal,
    go: String,
    starts: String,
    ends: String,
}

struct Abort {
    module: String,
    rows: u32,
    bits: u32,
}

/// The cycle at which the schedule ends if no memory needs repair, if that is before its last.
pub(super) fn early_end(design: &Design) -> Option<Cycles> {
    design.clean_cycles.filter(|&clean| clean < design.plan.test_cycles)
}

/// With the library blocks that it holds.
pub(super) fn module(design: &Design) -> (Module, Vec<Block>) {
    let (soc, slots) = (design.soc, design.slots.len() as u32);
    let (name, control) = (module_name(soc, NAME), Distribution::of(soc, design.plan));
    let width = Literal::width_for(design.plan.test_cycles.0);
    let cycle = |value| Literal::decimal(width, value);

    let mut ports = PortList::default();
    ports.input("wrck").input("wrstn").input("test_run").output("test_done").output("hold");
    let table = (slots > 0).then(|| {
        ports.output_vector("active", slots);
        table(design, &control, width)
    });
    let abort = soc.has_fail_pin().then(|| {
        ports
            .input_vector("failing", slots)
            .input_vector("failed_early", slots)
            .output("test_fail");
        let module = module_name(soc, Block::AbortControl.name());
        Abort { module, rows: slots, bits: Literal::width_for(u64::from(slots) - 1) }
    });
    let clock = control.finish.is_none().then(|| Clock {
        range: Range::of_width(width),
        test_cycles: cycle(design.plan.test_cycles.0),
        zero: cycle(0),
        one: cycle(1),
    });
    let is_done = match (&clock, &abort) {
        (Some(_), None) => "cycle_q == TEST_CYCLES",
        (Some(_), Some(_)) => "(cycle_q == TEST_CYCLES || stop)",
        (None, None) => "(done_q || finishes)",
        (None, Some(_)) => "(done_q || finishes || stop)",
    };
    let (skips, early) = (design.clean_cycles.is_some(), early_end(design));
    if skips {
        ports.input_vector("skips", slots);
    }
    if early.is_some() {
        ports.input("pending");
    }
    let early = early.map(|early| cycle(early.0));
    let has_locals = table.as_ref().is_some_and(|table| !table.locals.is_empty());
    let blocks =
        [has_locals.then_some(Block::LocalControl), abort.as_ref().map(|_| Block::AbortControl)];
    let view = View { name: &name, ports, clock, is_done, table, abort, skips, early };
    (Module::render(&name, &view), blocks.into_iter().flatten().collect())
}

/// `width` is that of the cycle counter.
fn table(design: &Design, control: &Distribution, width: u32) -> Table {
    let cycle = |value| Literal::decimal(width, value);
    let controlled = || design.slots.iter().zip(&control.rows);
    let rows =
        controlled().filter(|(_, row)| row.trigger == Trigger::Line).map(|(slot, row)| Row {
            label: label(design, slot),
            start: cycle(row.active.start.0),
            end: cycle(row.active.end.0),
        });
    let buses = control.buses.iter().enumerate().map(|(bus, rows)| {
        let starts = rows.iter().map(|&row| cycle(control.rows[row].active.start.0));
        Bus {
            name: bus_name(bus),
            range: Range::of_width(Literal::width_for(rows.len() as u64)),
            idle: address(control, bus, 0),
            messages: starts.zip((1..).map(|it| address(control, bus, it))).collect(),
        }
    });
    let locals = controlled().enumerate().filter_map(|(bit, (slot, row))| {
        let outputs = ["starts", "ends"].map(|vector| format!("{vector}[{bit}]"));
        local(design, control, row, label(design, slot), outputs)
    });
    let finish = control.finish.as_ref().and_then(|row| {
        let outputs = ["finishes", "unused_finish"].map(String::from);
        local(design, control, row, Comment::new("The end of the schedule.", 2), outputs)
    });
    let early = control.early.as_ref().and_then(|row| {
        let outputs = ["clean_ends", "unused_clean"].map(String::from);
        local(
            design,
            control,
            row,
            Comment::new("The end of all that is never skipped.", 2),
            outputs,
        )
    });
    let slots = design.slots.len() as u32;
    Table {
        range: Range::of_width(slots),
        none: Literal::decimal(slots, 0),
        rows: rows.collect(),
        buses: buses.collect(),
        locals: locals.chain(finish).chain(early).collect(),
    }
}

fn label(design: &Design, slot: &Slot) -> Comment {
    let unit = if slot.cadence.is_some() { "patterns" } else { "cycles" };
    let part = design
        .planned(slot)
        .part
        .map(|it| format!(", {unit} {} to {}", it.first, it.units().end - 1));
    Comment::new(&(design.label(slot) + &part.unwrap_or_default()), 2)
}

fn bus_name(bus: usize) -> String {
    format!("control_bus_{bus}")
}

fn address(control: &Distribution, bus: usize, address: u64) -> Literal {
    Literal::decimal(Literal::width_for(control.buses[bus].len() as u64), address)
}

fn local(
    design: &Design,
    control: &Distribution,
    row: &plan::Row,
    label: Comment,
    [starts, ends]: [String; 2],
) -> Option<Local> {
    let ((wait, length), width) = row.counts().zip(row.counter_bits())?;
    let go = match row.trigger {
        Trigger::Line => return None,
        Trigger::Message { bus, address: own } => {
            format!("{} == {}", bus_name(bus), address(control, bus, own))
        }
        Trigger::Token { from: Some(row), .. } => format!("ends[{row}]"),
        Trigger::Token { from: None, .. } => "!hold_q".into(),
    };
    let (wait, length) = (Literal::decimal(width, wait.0), Literal::decimal(width, length.0));
    let module = module_name(design.soc, Block::LocalControl.name());
    Some(Local { label, module, width, wait, length, go, starts, ends })
}
