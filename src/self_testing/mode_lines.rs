//! The lines that tell the test registers what to do in each session.
//!
//! A register has an input that takes it out of functional mode, and a BILBO another that has it
//! compact. Inputs share a line unless some session needs them to differ.

use std::collections::HashMap;

use itertools::{Itertools, izip};

use super::circuit::{Circuit, RegisterKind, Role};
use super::colouring::{classes, colour};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Input {
    Test,
    Compact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Low,
    /// The self-test's `start`.
    Testing,
    Own(usize),
}

#[derive(Debug)]
pub(crate) struct ModeLines {
    /// Of each register and each input that it has.
    pub lines: HashMap<(usize, Input), Line>,
    /// For each session, the level of each line of its own.
    pub levels: Vec<Vec<bool>>,
}

impl ModeLines {
    pub fn new(circuit: &Circuit) -> Self {
        let (mut lines, mut varying) = (HashMap::new(), Vec::new());
        for (node, register) in circuit.registers() {
            let inputs = match register.kind {
                RegisterKind::Plain => &[][..],
                RegisterKind::Bilbo => &[Input::Test, Input::Compact],
                _ => &[Input::Test],
            };
            for &input in inputs {
                let level = |role| match input {
                    Input::Test => Some(role != Role::Work),
                    Input::Compact => (role != Role::Work).then_some(role == Role::Compact),
                };
                let levels = circuit.sessions.iter().map(|it| level(it.role(node)?)).collect_vec();
                match [true, false].map(|level| levels.contains(&Some(level))) {
                    [true, true] => varying.push(((node, input), levels)),
                    [true, false] => _ = lines.insert((node, input), Line::Testing),
                    [false, _] => _ = lines.insert((node, input), Line::Low),
                }
            }
        }
        let colours = colour(varying.len(), |a, b| {
            izip!(&varying[a].1, &varying[b].1).any(|(a, b)| a.is_some() && b.is_some() && a != b)
        });
        lines.extend(izip!(&varying, &colours).map(|(input, &line)| (input.0, Line::Own(line))));
        let classes = classes(&colours);
        let levels = |session: usize| {
            let is_high = |&input: &usize| varying[input].1[session] == Some(true);
            classes.iter().map(|class| class.iter().any(is_high)).collect()
        };
        Self { lines, levels: (0..circuit.sessions.len()).map(levels).collect() }
    }

    pub fn count(&self) -> usize {
        self.levels[0].len()
    }
}
