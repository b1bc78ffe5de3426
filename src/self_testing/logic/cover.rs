//! Two-level logic: cubes, and a small cover of a function with don't-cares.

/// The points whose bits under `mask` are those of `value`, which has no others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cube {
    pub mask: u64,
    pub value: u64,
}

impl Cube {
    pub(super) fn meets(self, other: Self) -> bool {
        (self.value ^ other.value) & self.mask & other.mask == 0
    }

    fn holds(self, other: Self) -> bool {
        self.mask & !other.mask == 0 && self.meets(other)
    }

    pub(super) fn and(self, other: Self) -> Self {
        Self { mask: self.mask | other.mask, value: self.value | other.value }
    }

    pub(super) fn literals(self) -> impl Iterator<Item = (usize, bool)> {
        (0..64)
            .filter(move |bit| self.mask >> bit & 1 == 1)
            .map(move |bit| (bit, self.value >> bit & 1 == 1))
    }

    /// Disjoint cubes that make up what is left without `other`.
    pub(super) fn without(mut self, other: Self) -> Vec<Self> {
        if !self.meets(other) {
            return vec![self];
        }
        let open = Self { mask: other.mask & !self.mask, ..other };
        let part = |(bit, level): (usize, bool)| {
            let at = |level| Self { mask: 1 << bit, value: u64::from(level) << bit };
            let outside = self.and(at(!level));
            self = self.and(at(level));
            outside
        };
        open.literals().map(part).collect()
    }
}

/// Prime cubes that hold all of `on` and nothing of `off`.
pub(super) fn minimise(on: &[Cube], off: &[Cube]) -> Vec<Cube> {
    let mut cover: Vec<Cube> = Vec::new();
    for &(mut cube) in on {
        if cover.iter().any(|prime| prime.holds(cube)) {
            continue;
        }
        for (bit, _) in cube.literals() {
            let wider = Cube { mask: cube.mask & !(1 << bit), value: cube.value & !(1 << bit) };
            if !off.iter().any(|&it| it.meets(wider)) {
                cube = wider;
            }
        }
        cover.push(cube);
    }
    // A prime can go if others hold each of its cubes.
    let mut holders =
        Vec::from_iter(on.iter().map(|&it| cover.iter().filter(|prime| prime.holds(it)).count()));
    cover.retain(|prime| {
        let held = || (0..on.len()).filter(|&it| prime.holds(on[it]));
        let is_needed = held().any(|it| holders[it] == 1);
        held().for_each(|it| holders[it] -= usize::from(!is_needed));
        is_needed
    });
    cover
}
