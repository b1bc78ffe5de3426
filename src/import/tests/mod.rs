//! Damaged files and notations give a value or an error that can be shown, and so do vast ones.

mod damage;

use std::sync::Arc;

use itertools::Itertools;

use self::damage::{Damage, rounds};
use super::stil::Stil;
use super::{itc02, netlist};
use crate::diagnostic::Result;
use crate::gf2::Polynomial;
use crate::hw::scanned;
use crate::netlist::Chains;
use crate::soc::memory::March;
use crate::source::Source;
use crate::units::{Hertz, Power};

const STIL: &str = include_str!("../../../tests/verilog/adder.stil");
const BENCH: &str = include_str!("../../../specs/rtl/arbiter.bench");
const JSON: &str = include_str!("nested.json");
const SOC: &str = include_str!("tiny.soc");

/// Both outcomes must be common, or the damage would test little.
fn fuzz(samples: &[&str], usual: u64, read: fn(&str) -> bool) {
    assert!(samples.iter().all(|sample| read(sample)));
    let accepted = rounds(usual).filter(|&round| {
        let mut damage = Damage::new(round);
        let sample = damage.pick(samples);
        let text = damage.of(sample);
        std::panic::catch_unwind(|| read(&text)).unwrap_or_else(|_| panic!("on:\n{text}"))
    });
    let (accepted, all) = (accepted.count() as u64, rounds(usual).end);
    assert!((all / 50..all - all / 50).contains(&accepted), "{accepted} of {all}");
}

fn is_read<T>(result: Result<T>) -> bool {
    let Err(error) = result else { return true };
    assert!(error.diagnostics.iter().all(|it| it.help.is_some()), "{error}");
    assert!(error.to_string().starts_with("error["));
    false
}

fn file(text: &str) -> Arc<Source> {
    Source::new("sample", text)
}

fn patterns(text: &str) -> Result<usize> {
    Ok(Stil::read(&file(text))?.scan_test()?.patterns.len())
}

#[test]
fn damaged_netlists() {
    fuzz(&[BENCH, JSON], 400, |text| {
        is_read(netlist::parse(&file(text)).and_then(|(netlist, _)| {
            let netlist = netlist.prepared();
            netlist.check_writable()?;
            Ok(scanned::modules(
                &netlist,
                "core",
                &Chains::balanced(&netlist, 2),
                &Default::default(),
            ))
        }))
    });
}

#[test]
fn damaged_stil() {
    fuzz(&[STIL], 200, |text| is_read(patterns(text)));
}

#[test]
fn damaged_itc02() {
    fuzz(&[SOC], 300, |text| is_read(itc02::read(&file(text))));
}

#[test]
fn damaged_notations() {
    let marches = ["any(w0); up(r0,w1); down(r1,w0)", "{⇕(w0); ⇑(r0,w1,r1); ⇓(r1)}"];
    fuzz(&marches, 500, |text| March::parse(text).is_ok());
    fuzz(&["x^16 + x^5 + x^3 + x^2 + 1", "[8, 4, 3, 2, 0]"], 500, |text| {
        text.parse::<Polynomial>().is_ok_and(|it| it.to_string().parse() == Ok(it))
    });
    fuzz(&["12.5", "1.5e3", "7e-2"], 500, |text| {
        text.parse::<Power>().inspect(|it| assert_eq!(it.to_string().parse(), Ok(*it))).is_ok()
    });
    fuzz(&["133.25 MHz", "1e3 kHz", "2 GHz"], 500, |text| {
        text.parse::<Hertz>().inspect(|it| assert_eq!(it.to_string().parse(), Ok(*it))).is_ok()
    });
}

#[test]
fn a_short_stil_file_cannot_ask_for_endless_work() {
    let looped = STIL.trim_end().strip_suffix('}').unwrap().to_owned() + "Loop 4000000000 { } }";
    assert!(patterns(&looped).unwrap_err().to_string().contains("run for too long"));
    let ranges = (0..17).map(|n| format!("s{n}[0..65535] In;")).join(" ");
    let wide = format!("STIL 1.0; Signals {{ {ranges} }}");
    assert!(patterns(&wide).unwrap_err().to_string().contains("more than 1048576 signals"));
}

#[test]
fn a_deep_hierarchy_is_refused_in_any_order_of_its_modules() {
    let holds = |n: usize| format!(r#""u{n}": {{ "type": "m{n}" }}"#);
    let module = |n| format!(r#""m{n}": {{ "cells": {{ {} }} }}"#, holds(n - 1));
    let design = |levels| {
        let (all, modules) = ((0..levels).map(holds).join(","), (1..levels).map(module).join(","));
        let top = format!(r#""top": {{ "cells": {{ {all} }} }}"#);
        netlist::parse(&file(&format!(r#"{{ "modules": {{ "m0": {{}}, {modules}, {top} }} }}"#)))
    };
    assert!(design(99).is_ok());
    assert!(design(100).err().unwrap().to_string().contains("100 modules deep"));
}

#[test]
fn a_no_break_space_cuts_no_wire() {
    let text = "INPUT(a)\nOUTPUT(y)\ny\u{a0}= AND(a,\u{a0}a)\n";
    let (netlist, warnings) = netlist::parse(&file(text)).unwrap();
    assert!(netlist.nets.len() == 2 && warnings.is_empty());
}
