//! Limits, large inputs and damaged ones. Test threads have 2 MiB of stack.

use super::*;
use crate::random::Random;

fn with_bound(declarations: &str, bound: &str) -> String {
    format!("module m(p); {declarations} input [{bound}:0] p; endmodule")
}

/// Parameters of which each is one more than the last.
fn chain(length: usize) -> String {
    let links = (1..=length).map(|n| format!("localparam P{n} = P{} + 1;", n - 1)).join("\n");
    with_bound(&format!("localparam P0 = 0; {links}"), &format!("P{length}"))
}

#[test]
fn every_limit_is_an_error() {
    const MANY: usize = 20_000;
    let nest = |open: &str, inner: &str, close: &str| {
        format!("{}{inner}{}", open.repeat(MANY), close.repeat(MANY))
    };
    let function = |body: &str| {
        with_bound(&format!("function automatic int f(int n); {body} endfunction"), "f(1)")
    };
    let doubling = (1..60).map(|n| format!("`define M{n} `M{0} `M{0}\n", n - 1)).join("");
    let structs = nest("struct packed {", "bit a;", "} a;");
    for (text, words) in [
        (with_bound("", &nest("(", "1", ")")), "nests more than"),
        (with_bound("", &nest("{", "1", "}")), "nests more than"),
        (with_bound("", &nest("~", "1", "")), "nests more than"),
        (with_bound("", &nest("1 ? 1 : ", "1", "")), "nests more than"),
        (with_bound("", &nest("$bits(bit [", "1", ":0])")), "nests more than"),
        (with_bound(&format!("typedef {structs}"), "$bits(a)"), "nests more than"),
        (with_bound("", &nest("0:0][", "0", "")), "nests more than"),
        (function(&nest("begin ", "", "end ")), "nests more than"),
        (function("return f(n);"), "nests more than"),
        (chain(MANY), "nests more than"),
        (with_bound("", &nest("1 + ", "1", "")), "operators"),
        (with_bound("", &nest("", "p", "[0]")), "operators"),
        (function("while (1) ;"), "steps"),
        (function("return n > 60 ? 1 : f(n + 1) + f(n + 1);"), "steps"),
        (with_bound("", "1000000'd3 ** {1000{1'b1}}"), "steps"),
        (with_bound("", "2147483647"), "wider than"),
        (with_bound("", "{2000000000{1'b1}}"), "wider than"),
        (with_bound("", "4000000000'd1"), "wider than"),
        (with_bound("", "65535:0][65535"), "wider than"),
        (with_bound("", &"9".repeat(MANY)), "digits"),
        ("`define A `A\n`A".to_owned(), "macros nest"),
        (format!("`define M0\n{doubling}`M59"), "yield more than"),
        ("`define D(x) `D(x x)\n`D(1)".to_owned(), "yield more than"),
    ] {
        assert_refused(&text, words, "");
    }
}

#[test]
fn what_lies_within_the_limits_is_read() {
    assert_eq!(ports(&chain(500)), "input [500:0] p");
    assert_eq!(ports(&with_bound("", &["1"; 1000].join("+"))), "input [1000:0] p");
    let bracketed = format!("{}1{}", "(".repeat(120), ")".repeat(120));
    assert_eq!(ports(&with_bound("", &bracketed)), "input [1:0] p");
    let deep_body = format!("initial {}{}", "begin ".repeat(50_000), "end ".repeat(50_000));
    assert_eq!(ports(&with_bound(&deep_body, "1048575")), "input [1048575:0] p");
}

#[test]
fn a_netlist_leaves_only_its_header() {
    let names = (0..20_000).map(|n| format!("p{n}")).join(", ");
    let gates =
        (0..20_000).map(|n| format!("wire n{n}; INV u{n} (.A(p{n}), .Y(n{n}));")).join("\n");
    let library = library(&format!("module m({names}); input [1:0] {names}; {gates} endmodule"));
    let library = library.unwrap();
    assert_eq!(library.ports("m", &[]).unwrap().len(), 20_000);
    let (_, module) = &library.unit.modules["m"];
    assert_eq!((module.items.len(), module.instantiated.len()), (0, 1));
}

#[test]
fn damaged_sources_give_ports_or_a_located_error() {
    let constants = with_bound(
        constants::DECLARATIONS,
        "clog2(CONFIG.xlen) + factorial(3) + built(3) + WIDTHS[1] + {2{UP[1 +: 2]}} + 3'(SIX)",
    );
    let samples = [headers::NON_ANSI, headers::SYSTEM_VERILOG, directives::MACROS, &constants];
    let marks = "()[]{}`'\"\\/*:;,.#$?=-01 \nµ".chars().collect_vec();
    let (mut random, mut read, mut refused) = (Random::new(1), 0, 0);
    for round in 0..4000 {
        let mut text = samples[round % samples.len()].chars().collect_vec();
        for _ in 0..=random.below(3) {
            let (at, from) = (random.below(text.len() + 1), random.below(text.len() + 1));
            let span = |start: usize| start..text.len().min(start + 1 + round % 12);
            let (here, elsewhere) = (span(at), text[span(from)].to_vec());
            match random.below(8) {
                0 => text.truncate(at),
                1 | 2 => _ = text.drain(here),
                3 | 4 => _ = text.splice(here, elsewhere),
                _ => text.insert(at, marks[random.below(marks.len())]),
            }
        }
        let text = String::from_iter(text);
        match library(&text).and_then(|library| library.ports("m", &[])) {
            Ok(_) => read += 1,
            Err(error) => {
                refused += 1;
                for found in error.diagnostics.iter().filter(|found| found.code != "unknown_module")
                {
                    let span = found.location.clone().unwrap().span;
                    assert!(text.get(span).is_some() && found.help.is_some(), "{error}in: {text}");
                }
            }
        }
    }
    assert!(read > 400 && refused > 400, "{read} read, {refused} refused");
}
