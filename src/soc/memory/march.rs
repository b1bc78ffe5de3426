//! March tests: their notation, those with a name, and the program that a controller runs.

use itertools::Itertools;

use super::Array;

/// The first is the default.
pub(crate) const NAMED: [(&str, &str); 12] = [
    ("March C-", "any(w0); up(r0,w1); up(r1,w0); down(r0,w1); down(r1,w0); any(r0)"),
    ("MATS", "any(w0); any(r0,w1); any(r1)"),
    ("MATS+", "any(w0); up(r0,w1); down(r1,w0)"),
    ("MATS++", "any(w0); up(r0,w1); down(r1,w0,r0)"),
    ("March X", "any(w0); up(r0,w1); down(r1,w0); any(r0)"),
    ("March Y", "any(w0); up(r0,w1,r1); down(r1,w0,r0); any(r0)"),
    ("March A", "any(w0); up(r0,w1,w0,w1); up(r1,w0,w1); down(r1,w0,w1,w0); down(r0,w1,w0)"),
    ("March B", "any(w0); up(r0,w1,r1,w0,r0,w1); up(r1,w0,w1); down(r1,w0,w1,w0); down(r0,w1,w0)"),
    ("March U", "any(w0); up(r0,w1,r1,w0); up(r0,w1); down(r1,w0,r0,w1); down(r1,w0)"),
    ("March LR", "any(w0); down(r0,w1); up(r1,w0,r0,w1); up(r1,w0); up(r0,w1,r1,w0); up(r0)"),
    (
        "March SS",
        "any(w0); up(r0,r0,w0,r0,w1); up(r1,r1,w1,r1,w0); down(r0,r0,w0,r0,w1); \
         down(r1,r1,w1,r1,w0); any(r0)",
    ),
    (
        "March G",
        "any(w0); up(r0,w1,r1,w0,r0,w1); up(r1,w0,w1); down(r1,w0,w1,w0); down(r0,w1,w0); \
         del; any(r0,w1,r1); del; any(r1,w0,r0)",
    ),
];

const MAX_OPERATIONS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operation {
    pub writes: bool,
    /// The background's complement, rather than itself.
    pub value: bool,
    /// Whether it is about the even lanes of the write mask, and the odd ones. A write leaves the others
    /// alone, and a read expects them to hold the other value.
    pub lanes: [bool; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sweep {
    Up,
    Down,
    /// Only address 0.
    Once,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub sweep: Sweep,
    /// At least one.
    pub operations: Vec<Operation>,
    /// Whether a pause follows it, in the last pass.
    pub pauses: bool,
}

/// It starts with a write, and each read expects what was last written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct March(pub Vec<Element>);

/// What a word holds for a 0 of the March test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Background {
    /// These bits, from bit 0 on and again.
    Repeated(Vec<bool>),
    Checkerboard,
    RowStripe,
    ColumnStripe,
}

#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub elements: Vec<Element>,
    /// So many run in every pass, and the rest only in the last.
    pub looped: usize,
    /// At least one.
    pub backgrounds: Vec<Background>,
}

impl Operation {
    fn new(writes: bool, value: bool) -> Self {
        Self { writes, value, lanes: [true; 2] }
    }
}

impl March {
    /// That of a name, whatever its case and with or without the word March.
    pub fn named(name: &str) -> Option<Self> {
        let plain = |name: &str| {
            let name = name.to_lowercase().replace([' ', '_'], "").replace('−', "-");
            name.strip_prefix("march").unwrap_or(&name).to_owned()
        };
        Self::parse(NAMED.iter().find(|known| plain(known.0) == plain(name))?.1).ok()
    }

    /// Reads March notation, or says what is wrong with it.
    pub fn parse(text: &str) -> Result<Self, String> {
        let text = text.split_whitespace().join("").to_lowercase();
        let text = text.strip_prefix('{').and_then(|it| it.strip_suffix('}')).unwrap_or(&text);
        let (mut elements, mut held) = (Vec::<Element>::new(), None);
        for written in text.split(';').filter(|it| !it.is_empty()) {
            if written == "del" {
                let last = elements.last_mut().filter(|last| !last.pauses);
                last.ok_or("`del` must follow an element")?.pauses = true;
                continue;
            }
            let parts = written.strip_suffix(')').and_then(|it| it.split_once('('));
            let (order, operations) = parts
                .ok_or_else(|| format!("`{written}` is not an element such as `up(r0,w1)`"))?;
            let sweep = match order {
                "up" | "⇑" | "↑" | "any" | "⇕" | "↕" => Sweep::Up,
                "down" | "⇓" | "↓" => Sweep::Down,
                _ => return Err(format!("`{written}` starts with none of `up`, `down` and `any`")),
            };
            let operations = operations.split(',').map(|operation| {
                let (writes, value) = match operation {
                    "r0" | "r1" | "w0" | "w1" => {
                        (operation.starts_with('w'), operation.ends_with('1'))
                    }
                    _ => return Err(format!("`{operation}` is none of `r0`, `r1`, `w0` and `w1`")),
                };
                if !writes && held != Some(value) {
                    return Err(format!(
                        "`{operation}` in `{written}` expects what was not written"
                    ));
                }
                held = Some(value);
                Ok(Operation::new(writes, value))
            });
            elements.push(Element { sweep, operations: operations.try_collect()?, pauses: false });
        }
        let operations = || elements.iter().flat_map(|element| &element.operations);
        if operations().all(|operation| operation.writes) {
            Err("it reads nothing".into())
        } else if operations().count() > MAX_OPERATIONS {
            Err(format!("it has more than {MAX_OPERATIONS} operations"))
        } else if elements.last().is_some_and(|last| last.pauses) {
            Err("an element must follow `del`".into())
        } else {
            Ok(Self(elements))
        }
    }

    pub fn pauses(&self) -> bool {
        self.0.iter().any(|element| element.pauses)
    }
}

impl Background {
    /// Those in which, with the solid one, any two bits of a word both agree and differ.
    pub fn within_words(width: u32) -> impl Iterator<Item = Self> {
        let runs = (0..width.next_power_of_two().ilog2()).map(|level| 1usize << level);
        runs.map(|run| Self::Repeated((0..2 * run).map(|bit| bit < run).collect()))
    }

    /// The word at address 0, and whether it is inverted in odd rows and at odd addresses. Where a row
    /// has several words, their bits are interleaved, so that a cell's neighbours are in other words.
    pub fn of(&self, array: &Array) -> (Vec<bool>, bool, bool) {
        let (is_striped, by_row) = match self {
            Self::Repeated(_) => (false, false),
            Self::Checkerboard => (true, true),
            Self::RowStripe => (false, true),
            Self::ColumnStripe => (true, false),
        };
        let by_address = is_striped && array.words_per_row > 1;
        let level = |bit: usize| match self {
            Self::Repeated(bits) => bits[bit % bits.len()],
            _ => is_striped && !by_address && bit % 2 == 1,
        };
        ((0..array.width as usize).map(level).collect(), by_row, by_address)
    }
}

impl Program {
    /// With `masks`, each pass first tests the write mask at one address. With `retention`, two pauses
    /// and their reads follow a March test that has none of its own.
    pub fn new(march: March, backgrounds: Vec<Background>, masks: bool, retention: bool) -> Self {
        let (adds_pauses, mut elements) = (retention && !march.pauses(), march.0);
        if masks {
            let half = |lanes| {
                let masked = [true, false].map(|writes| Operation { writes, value: true, lanes });
                [Operation::new(true, false)].into_iter().chain(masked)
            };
            let operations = half([true, false]).chain(half([false, true])).collect();
            elements.insert(0, Element { sweep: Sweep::Once, operations, pauses: false });
        }
        let looped = elements.len();
        if adds_pauses {
            let last = &mut elements[looped - 1];
            last.pauses = true;
            let held = last.operations[last.operations.len() - 1].value;
            let element = |operations, pauses| Element { sweep: Sweep::Up, operations, pauses };
            elements.extend([
                element(vec![Operation::new(false, held), Operation::new(true, !held)], true),
                element(vec![Operation::new(false, !held)], false),
            ]);
        }
        Self { elements, looped, backgrounds }
    }

    /// Those of each block.
    pub fn operations(&self, words: u64, passes: u64) -> Vec<u64> {
        let count = |elements: &[Element]| -> u64 {
            let addresses = |it: &Element| if it.sweep == Sweep::Once { 1 } else { words };
            elements.iter().map(|it| addresses(it) * it.operations.len() as u64).sum()
        };
        let mut blocks = self.elements.split_inclusive(|it| it.pauses).map(count).collect_vec();
        blocks[0] += (passes - 1) * count(&self.elements[..self.looped]);
        blocks
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn named_tests_have_their_published_lengths() {
        let length = |(name, _): (&str, _)| {
            let program = Program::new(March::named(name).unwrap(), Vec::new(), false, false);
            program.operations(1, 1).iter().sum::<u64>()
        };
        assert_eq!(NAMED.map(length), [10, 4, 5, 6, 6, 8, 15, 17, 13, 14, 22, 23]);
    }

    #[test]
    fn arrows_and_words_mean_the_same() {
        assert_eq!(March::parse("{⇕(w0); ⇑(r0, w1); ⇓(R1, w0);}").ok(), March::named("mats+"));
        assert_eq!(March::named("march_c-"), March::named("C-"));
    }

    #[test]
    fn a_test_that_a_good_memory_would_fail_is_refused() {
        for text in ["up(r0)", "up(w0); up(r1)", "up(w0)", "", "del; up(w0,r0)", "up(w0,r0); del"] {
            assert!(March::parse(text).is_err(), "{text}");
        }
    }
}
