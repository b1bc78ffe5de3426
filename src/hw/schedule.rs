//! The sequencer's table: when each test is active at its wrapper.

use askama::Template;

use super::design::Design;
use super::module::Module;
use super::structure::module_name;
use crate::verilog::{Comment, Literal, PortList, Range};

pub(super) const NAME: &str = "schedule";

#[derive(Template)]
#[template(path = "schedule.v")]
struct View<'a> {
    name: &'a str,
    ports: PortList,
    counter: Range,
    test_cycles: Literal,
    zero: Literal,
    one: Literal,
    /// `None` if there is no test.
    table: Option<Table>,
}

struct Table {
    range: Range,
    none: Literal,
    rows: Vec<Row>,
}

struct Row {
    label: Comment,
    start: Literal,
    end: Literal,
}

pub(super) fn module(design: &Design) -> Module {
    let name = module_name(design.soc, NAME);
    let width = Literal::width_for(design.plan.test_cycles.0);
    let cycle = |value| Literal::decimal(width, value);
    let slots = design.slots.len() as u32;

    let mut ports = PortList::default();
    ports.input("wrck").input("wrstn").input("test_run").output("test_done").output("hold");
    let table = (slots > 0).then(|| {
        ports.output_vector("active", slots);
        let rows = design.slots.iter().map(|slot| Row {
            label: Comment::new(&design.label(slot), 2),
            start: cycle(slot.active.start.0),
            end: cycle(slot.active.end.0),
        });
        Table {
            range: Range::of_width(slots),
            none: Literal::decimal(slots, 0),
            rows: rows.collect(),
        }
    });
    let view = View {
        name: &name,
        ports,
        counter: Range::of_width(width),
        test_cycles: cycle(design.plan.test_cycles.0),
        zero: cycle(0),
        one: cycle(1),
        table,
    };
    Module::render(&name, &view)
}
