//! Graph colouring, for clusters, sessions and mode lines.

/// The vertices that a search may look at once it has a colouring.
const STEPS: usize = 200_000;

/// A colour, from 0 up, for each of `count` vertices. There are as few as possible unless the search
/// runs out of steps. `clash` is symmetric.
pub(super) fn colour(count: usize, clash: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let rivals = |a| (0..count).filter(|&b| a != b && clash(a, b)).collect();
    let mut search = Search {
        rivals: (0..count).map(rivals).collect(),
        colours: vec![None; count],
        barred: vec![(0, Vec::new()); count],
        best: (usize::MAX, Vec::new()),
        steps: 0,
    };
    search.extend(0);
    search.best.1
}

/// The members of each colour.
pub(super) fn classes(colours: &[usize]) -> Vec<Vec<usize>> {
    let mut classes = vec![Vec::new(); colours.iter().max().map_or(0, |most| most + 1)];
    colours.iter().enumerate().for_each(|(vertex, &colour)| classes[colour].push(vertex));
    classes
}

/// Branch and bound, always on the vertex that has the most colours barred.
struct Search {
    rivals: Vec<Vec<usize>>,
    colours: Vec<Option<usize>>,
    /// For each vertex, how many colours its rivals have, and how many have each.
    barred: Vec<(usize, Vec<u32>)>,
    best: (usize, Vec<usize>),
    steps: usize,
}

impl Search {
    fn extend(&mut self, used: usize) {
        let open = (0..self.colours.len()).rev().filter(|&it| self.colours[it].is_none());
        let Some(vertex) = open.max_by_key(|&it| (self.barred[it].0, self.rivals[it].len())) else {
            self.best = (used, self.colours.iter().flatten().copied().collect());
            return;
        };
        self.steps += if self.best.1.is_empty() { 0 } else { self.colours.len() };
        for colour in 0..=used {
            let used = used.max(colour + 1);
            let is_free = self.barred[vertex].1.get(colour).is_none_or(|&count| count == 0);
            if is_free && used < self.best.0 && self.steps < STEPS {
                self.paint(vertex, colour, true);
                self.extend(used);
                self.paint(vertex, colour, false);
            }
        }
    }

    fn paint(&mut self, vertex: usize, colour: usize, on: bool) {
        self.colours[vertex] = on.then_some(colour);
        for &rival in &self.rivals[vertex] {
            let (distinct, counts) = &mut self.barred[rival];
            counts.resize(counts.len().max(colour + 1), 0);
            *distinct -= usize::from(counts[colour] > 0);
            counts[colour] = if on { counts[colour] + 1 } else { counts[colour] - 1 };
            *distinct += usize::from(counts[colour] > 0);
        }
    }
}
