//! Published test environments and costs, and the search against all solutions.

use itertools::Itertools;

use super::area::Prices;
use super::environment::{Need, Part, Solver, Use};
use super::existence::Formula;
use super::fabric::Fabric;
use super::{Graph, Library, Operation, Operator, Origin, Variable, analysis, routes, search};
use crate::random::Random;
use crate::self_testing::circuit::RegisterKind::{
    self, Bilbo, Cbilbo, Generator, Plain, Signature,
};
use Operator::{Add, Multiply, Subtract};

/// Variables are numbered: the inputs, then the results. Each has its own register and unit.
fn graph(inputs: usize, operations: &[(Operator, usize, usize)], outputs: &[usize]) -> Graph {
    let count = inputs + operations.len();
    let variable = |index: usize| {
        let origin = index.checked_sub(inputs).map_or(Origin::Input(0), Origin::Result);
        Variable { name: String::new(), origin, register: Some(index) }
    };
    let operation = |(unit, &(operator, a, b)): (usize, _)| {
        let (name, operands, step) = (String::new(), vec![a, b], unit as u32 + 1);
        Operation { name, operator, operands, result: inputs + unit, step, unit }
    };
    Graph {
        width: 16,
        variables: (0..count).map(variable).collect(),
        operations: operations.iter().enumerate().map(operation).collect(),
        outputs: outputs.to_vec(),
        units: vec![String::new(); operations.len()],
        registers: vec![String::new(); count],
    }
}

/// Table 3.1 of the thesis on symbolic testability, with `g` for any pattern.
#[test]
fn a_product_of_products_has_four_environments() {
    let operations =
        [(Multiply, 0, 1), (Multiply, 2, 3), (Multiply, 5, 6), (Add, 7, 4), (Add, 0, 3)];
    let (fabric, able) = analysis::unbound(&graph(5, &operations, &[8, 9]));
    let mut solver = Solver::new(&fabric, able);
    let mut environments = |unit| {
        let found = solver.solve(unit, &analysis::goals(&fabric, unit), 99, 9999);
        let shown = found.iter().map(|claims| {
            let of = |input| match claims.iter().find(|it| it.0 == Part::Register(input)) {
                Some((_, Use::Supply(Need::Value(value)))) => value.to_string(),
                Some(_) => "g".into(),
                None => "-".into(),
            };
            (0..5).map(of).join("")
        });
        shown.sorted().collect_vec()
    };
    let (product, sum) = (environments(2), environments(4));
    assert_eq!(product, ["1g1g0", "1gg10", "g11g0", "g1g10"]);
    assert_eq!(sum, ["g--g-"]);
    let fits = |it: &&String| it.chars().zip(sum[0].chars()).all(|(a, b)| a == b || b == '-');
    assert_eq!(product.iter().filter(fits).collect_vec(), ["g11g0"]);
}

#[test]
fn the_analysis_agrees_with_trying_every_environment() {
    let (mut random, mut answers) = (Random::new(1), [0; 2]);
    for _ in 0..30 {
        let operation = |count| {
            let operator = [Add, Subtract, Multiply, Operator::And][random.below(4)];
            (operator, random.below(count), random.below(count))
        };
        let operations = (3..9).map(operation).collect_vec();
        let (fabric, able) = analysis::unbound(&graph(3, &operations, &[7, 8]));
        let mut solver = Solver::new(&fabric, able.clone());
        let mut formula = Formula::new(Solver::new(&fabric, able));
        for (unit, part) in itertools::iproduct!(0..6, [0..1, 1..3, 0..3]) {
            let goals = &analysis::goals(&fabric, unit)[part];
            let exists = !solver.solve(unit, goals, 1, usize::MAX).is_empty();
            assert_eq!(formula.can_meet(unit, goals), Some(exists), "{operations:?}");
            answers[usize::from(exists)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}

/// Of so many plain registers, generators, signature registers, BILBOs and CBILBOs, and of
/// multiplexers with so many inputs in all.
fn area(library: &Library, registers: [i64; 5], muxes: usize, inputs: usize) -> i64 {
    let kinds = [Plain, Generator, Signature, Bilbo, Cbilbo].map(|kind| library.of_register(kind));
    let sizes = (0..muxes).map(|mux| if mux == 0 { inputs - 2 * (muxes - 1) } else { 2 });
    let registers = registers.iter().zip(kinds).map(|(count, area)| count * area);
    registers.chain(sizes.map(|size| library.of_mux(size))).sum()
}

/// Its Tables 4.5, 5.1 and 5.2.
#[test]
fn the_published_hardware_has_the_published_area() {
    for (registers, muxes, inputs, cost) in [
        ([0, 2, 3, 0, 7], 6, 12, 492_000),
        ([0, 4, 3, 2, 2], 2, 4, 354_000),
        ([0, 3, 3, 2, 2], 4, 8, 338_000),
        ([0, 4, 3, 0, 3], 2, 4, 324_000),
        ([0, 4, 3, 2, 1], 2, 4, 304_000),
        ([0, 5, 3, 2, 0], 0, 0, 270_000),
        ([0, 4, 3, 2, 0], 2, 4, 254_000),
        ([0, 4, 1, 1, 0], 4, 11, 159_500),
    ] {
        assert_eq!(area(&Library::default(), registers, muxes, inputs), cost * Library::SCALE);
    }
    // In transistors, each of a tenth of a square micrometre.
    let library = Library {
        register: 96,
        generator: 210,
        signature: 306,
        bilbo: 376,
        multiplexer: 96,
        multiplexer_input: 96,
        operators: [(Add, 480), (Subtract, 704), (Multiply, 8736)].into(),
        ..Library::default()
    };
    let units = 6 * library.of_unit(&[Multiply]) + 2 * library.of_unit(&[Add, Subtract]);
    assert_eq!(units + area(&library, [9, 4, 1, 1, 0], 8, 21), 58_418);
    assert_eq!(units + area(&library, [6, 5, 3, 1, 0], 0, 0), 57_704);
}

/// Tries every session and route for both units of a graph, and prices each result afresh.
#[test]
fn the_search_finds_the_least_area() {
    let mut shared = graph(2, &[(Multiply, 0, 1), (Add, 2, 1)], &[3]);
    shared.registers.truncate(2);
    [2, 3].into_iter().for_each(|result| shared.variables[result].register = Some(0));
    let own = graph(1, &[(Multiply, 0, 0), (Subtract, 1, 0)], &[2]);
    for (graph, sessions, multiplexer) in
        itertools::iproduct!([&shared, &own], 1..=2, [2_000, 30_000])
    {
        let library = Library { multiplexer: multiplexer * Library::SCALE, ..Library::default() };
        let fabric = Fabric::bound(graph, 4 - graph.registers.len());
        let prices = Prices::new(&library, &fabric, graph.registers.len());
        let routes = routes::all(&fabric, &prices);
        let choices = routes.iter().map(|ends| {
            let choices =
                ends.iter().multi_cartesian_product().filter(|it| it[1].register != it[2].register);
            choices
                .map(|it| it.iter().flat_map(|route| route.claims.clone()).unique().collect_vec())
                .collect_vec()
        });
        let [first, second] = choices.collect_array().unwrap();
        let totals = itertools::iproduct!(&first, &second).filter_map(|(first, second)| {
            let joined = [first.iter().chain(second).copied().unique().collect_vec()];
            let apart = [first.clone(), second.clone()];
            let all = if sessions == 1 { &joined[..] } else { &apart[..] };
            if !all.iter().all(|claims| claims.iter().map(|claim| claim.0).all_unique()) {
                return None;
            }
            let mut total: i64 = fabric.units.iter().map(|it| library.of_unit(it)).sum();
            for (mux, sources) in fabric.muxes.iter().enumerate() {
                let used = all
                    .concat()
                    .into_iter()
                    .filter(|claim| claim.0 == Part::Mux(mux))
                    .map(|it| it.1);
                total += library
                    .of_mux(sources.iter().map(|&it| Use::From(it)).chain(used).unique().count());
            }
            for register in 0..fabric.registers {
                let (shows, sink) =
                    (Part::Register(register), (Part::Sink(register), Use::Compact));
                let has = |claim| all.iter().any(|claims| claims.contains(&claim));
                let generates = has((shows, Use::Supply(Need::Pattern(0))));
                let kind: RegisterKind = match (generates, has(sink)) {
                    _ if all
                        .iter()
                        .any(|it| it.contains(&sink) && it.iter().any(|it| it.0 == shows)) =>
                    {
                        Cbilbo
                    }
                    (true, true) => Bilbo,
                    (true, false) => Generator,
                    (false, true) => Signature,
                    (false, false) if register < graph.registers.len() => Plain,
                    (false, false) => continue,
                };
                let holds = (0..2).any(|value| has((shows, Use::Supply(Need::Value(value)))));
                total +=
                    library.of_register(kind) + library.constant * i64::from(holds && !generates);
            }
            Some(total)
        });
        assert_eq!(Some(search::solve(&fabric, &prices, sessions).area.total), totals.min());
    }
}
