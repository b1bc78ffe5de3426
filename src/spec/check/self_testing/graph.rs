//! A data-flow graph: its variables, its schedule and its binding.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};

use super::claim;
use crate::netlist::Names;
use crate::self_testing::data_path::{Graph, Operation, Origin, Variable};
use crate::spec::check::all;
use crate::spec::check::constant::Constant;
use crate::spec::check::names::Scope;
use crate::spec::format::{DataOperation, DataPath, Text};
use crate::spec::report::Report;

/// The variables by name, where each is defined.
type Variables<'a> = IndexMap<&'a Text, Origin>;

pub(super) fn check(path: &DataPath, report: &mut Report) -> Option<Graph> {
    let variables = variables(path, report)?;
    let mut find = |name: &Text| {
        variables.get_index_of(name).or_else(|| {
            let known = variables.keys().map(|it| it.as_str());
            report.unknown(
                name.span,
                "unknown_variable",
                format!("there is no variable `{name}`"),
                name,
                known,
            )
        })
    };
    let mut list = |names: &[Text]| -> Option<Vec<usize>> { all(names.iter().map(&mut find)) };
    let operands: Option<Vec<_>> = all(path.operations.iter().map(|it| list(&it.operands)));
    let bound: Option<Vec<_>> = all(path.registers.values().map(|names| list(names)));
    let (outputs, operands, bound) = (list(&path.outputs)?, operands?, bound?);

    let lives = lives(path, &variables, &operands, &outputs, report)?;
    let (units, ranks) = units(path, &variables, &operands, report)?;
    let (registers, homes) = registers(path, &variables, &bound, &lives, report)?;
    let written = &path.operations;
    let order =
        (0..written.len()).sorted_by_key(|&it| (*written[it].step, ranks[it])).collect_vec();
    let operation = |&index: &usize| {
        let DataOperation { result, operator, step, name, .. } = &written[index];
        Operation {
            name: name.clone().unwrap_or_else(|| result.value.clone()),
            operator: *operator,
            operands: operands[index].clone(),
            result: variables.len() - written.len() + index,
            step: **step,
            unit: ranks[index],
        }
    };
    let variable = |((name, &origin), register): ((&&Text, &Origin), _)| {
        let origin = match origin {
            Origin::Result(index) => {
                Origin::Result(order.iter().take_while(|&&it| it != index).count())
            }
            origin => origin,
        };
        Variable { name: name.value.clone(), origin, register }
    };
    let variables = variables.iter().zip(homes).map(variable).collect();
    let operations = order.iter().map(operation).collect();
    Some(Graph { width: path.width, variables, operations, outputs, units, registers })
}

/// The inputs, the constants and then the results.
fn variables<'a>(path: &'a DataPath, report: &mut Report) -> Option<Variables<'a>> {
    let constants = path.constants.iter().map(|(name, value)| {
        let bits = Constant::read(value, report)
            .and_then(|it| it.bits(path.width, "the data path", report));
        (
            name,
            bits.map(|bits| bits.iter().rev().fold(0, |all, &bit| all << 1 | u64::from(bit)))
                .map(Origin::Constant),
        )
    });
    let inputs = path.inputs.iter().map(|it| (&it.name, Some(Origin::Input(it.step))));
    let results =
        path.operations.iter().enumerate().map(|(at, it)| (&it.result, Some(Origin::Result(at))));
    let (defined, mut scope) =
        (inputs.chain(constants).chain(results).collect_vec(), Scope::default());
    all(defined.into_iter().map(|(name, origin)| {
        claim("variable", name, &mut scope, report).then_some(name).zip(origin)
    }))
}

/// For each variable that needs a register, the step that writes it and the last that reads it.
fn lives(
    path: &DataPath,
    variables: &Variables,
    operands: &[Vec<usize>],
    outputs: &[usize],
    report: &mut Report,
) -> Option<Vec<Option<(u32, u32)>>> {
    let born = |variable: usize| match variables[variable] {
        Origin::Input(step) => Some(step),
        Origin::Result(operation) => Some(*path.operations[operation].step),
        Origin::Constant(_) => None,
    };
    let (mut last, mut faults) = (vec![None; variables.len()], Vec::new());
    for (operation, operands) in path.operations.iter().zip(operands) {
        let (count, step) = (operation.operator.operands(), *operation.step);
        if operands.len() != count {
            let message = format!(
                "`{}` has the wrong number of operands: {}",
                operation.operator.name(),
                operands.len()
            );
            faults.push((
                operation.operands.span,
                "out_of_range",
                message,
                format!("give it {count}"),
            ));
        }
        for (&operand, name) in operands.iter().zip(operation.operands.iter()) {
            last[operand] = last[operand].max(Some(step));
            // An input must be in its register first.
            let ready = born(operand).unwrap_or(0)
                + u32::from(matches!(variables[operand], Origin::Input(_)));
            if step < ready {
                let message = format!("`{name}` is read in step {step}, before it is there");
                faults.push((
                    name.span,
                    "bad_schedule",
                    message,
                    format!("read it in step {ready} or later"),
                ));
            }
        }
    }
    for (&output, name) in outputs.iter().zip(&path.outputs) {
        if last[output].replace(u32::MAX) == Some(u32::MAX) {
            faults.push((
                name.span,
                "duplicate_name",
                format!("`{name}` is an output twice"),
                "list it once".into(),
            ));
        } else if !matches!(variables[output], Origin::Result(_)) {
            let message = format!("output `{name}` is not the result of an operation");
            faults.push((
                name.span,
                "conflicting_keys",
                message,
                "remove it, or compute a copy".into(),
            ));
        }
    }
    for (name, _) in variables.keys().zip(&last).filter(|it| it.1.is_none()) {
        let help = "remove it, or make it an operand or an output".into();
        faults.push((name.span, "unused_variable", format!("nothing reads `{name}`"), help));
    }
    let is_sound = faults.is_empty();
    faults
        .into_iter()
        .for_each(|(span, code, message, help)| report.error(span, code, message, help));
    let life =
        |(variable, last): (usize, Option<u32>)| born(variable).zip(last).filter(|it| it.0 < it.1);
    is_sound.then(|| last.into_iter().enumerate().map(life).collect())
}

/// The units, each before those that it feeds within a step, and the unit of each operation.
fn units(
    path: &DataPath,
    variables: &Variables,
    operands: &[Vec<usize>],
    report: &mut Report,
) -> Option<(Vec<String>, Vec<usize>)> {
    let (operations, mut scope, mut taken) = (&path.operations, Scope::default(), Names::default());
    let named = operations.iter().flat_map(|it| &it.unit).unique();
    let mut is_sound =
        named.filter(|name| !(taken.take(name) && claim("unit", name, &mut scope, report))).count()
            == 0;
    let mut names = IndexSet::new();
    let unit = |it: &DataOperation| {
        let own = || taken.fresh(&format!("{}_{}", it.result, it.operator.name()));
        names.insert_full(it.unit.as_ref().map(|name| name.value.clone()).unwrap_or_else(own)).0
    };
    let units = operations.iter().map(unit).collect_vec();
    // A sort gives parts with no order between them last first, so they are numbered from the end.
    let node = |unit: usize| NodeIndex::new(names.len() - 1 - unit);
    let mut chains = DiGraph::<usize, ()>::new();
    (0..names.len()).rev().for_each(|unit| _ = chains.add_node(unit));
    for (index, operation) in operations.iter().enumerate() {
        let step = *operation.step;
        if let Some(rival) =
            (0..index).find(|&it| units[it] == units[index] && *operations[it].step == step)
        {
            let message = format!(
                "unit `{}` already computes `{}` in step {step}",
                names[units[index]], operations[rival].result
            );
            report.error(
                operation.step.span,
                "bad_schedule",
                message,
                "use another step or another unit",
            );
            is_sound = false;
        }
        for &operand in &operands[index] {
            if let Origin::Result(it) = variables[operand]
                && *operations[it].step == step
            {
                chains.add_edge(node(units[it]), node(units[index]), ());
            }
        }
    }
    let order = toposort(&chains, None).map_err(|cycle| chains[cycle.node_id()]).map_or_else(
        |unit| {
            let message = format!(
                "results that are read in their own step form a loop through unit `{}`",
                names[unit]
            );
            let span = operations[units.iter().position(|&it| it == unit)?].step.span;
            report.refuse(
                span,
                "loop",
                message,
                "read one of them a step later, or use another unit",
            )
        },
        |order| Some(order.into_iter().map(|node| chains[node]).collect::<IndexSet<usize>>()),
    );
    let order = order.filter(|_| is_sound)?;
    let ranks = units.iter().filter_map(|unit| order.get_index_of(unit)).collect();
    Some((order.iter().map(|&unit| names[unit].clone()).collect(), ranks))
}

/// The registers, and that of each variable that needs one.
fn registers(
    path: &DataPath,
    variables: &Variables,
    bound: &[Vec<usize>],
    lives: &[Option<(u32, u32)>],
    report: &mut Report,
) -> Option<(Vec<String>, Vec<Option<usize>>)> {
    let (mut scope, mut taken, mut is_sound) = (Scope::default(), Names::default(), true);
    let (mut registers, mut homes) = (Vec::new(), vec![None; lives.len()]);
    for ((register, names), members) in
        path.registers.iter().zip(bound).filter(|it| !it.1.is_empty())
    {
        is_sound &= claim("register", register, &mut scope, report) && taken.take(register);
        for (index, (name, &variable)) in names.iter().zip(members).enumerate() {
            let overlaps = |&other: &usize| {
                lives[other].zip(lives[variable]).is_some_and(|(a, b)| a.0 < b.1 && b.0 < a.1)
            };
            let (fault, help) = if lives[variable].is_none() {
                (
                    "is a constant or is read only in its own step, so it has no register".into(),
                    "remove it here",
                )
            } else if homes[variable].replace(registers.len()).is_some() {
                ("is listed twice".into(), "keep it in one register")
            } else if let Some(other) = members[..index].iter().position(overlaps) {
                (
                    format!("is alive at the same time as `{}`", names[other]),
                    "move one of them to another register",
                )
            } else {
                continue;
            };
            report.error(name.span, "bad_binding", format!("`{name}` {fault}"), help);
            is_sound = false;
        }
        registers.push(register.value.clone());
    }
    for (variable, name) in variables.keys().enumerate().filter(|it| lives[it.0].is_some()) {
        homes[variable].get_or_insert_with(|| {
            registers.push(taken.fresh(name));
            registers.len() - 1
        });
    }
    is_sound.then_some((registers, homes))
}
