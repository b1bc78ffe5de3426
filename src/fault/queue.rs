//! The nodes that wait to be evaluated, lowest first.

/// A bit for each node, and one more for each 64 of them, so that long gaps are passed quickly.
pub(super) struct Queue {
    words: Vec<u64>,
    summary: Vec<u64>,
    /// The word in hand. While anything waits, nothing is added below the last node taken.
    at: usize,
    /// The last word of the summary that may have a bit.
    end: usize,
}

impl Queue {
    pub fn new(nodes: usize) -> Self {
        let words = nodes / 64 + 1;
        Self { words: vec![0; words], summary: vec![0; words / 64 + 1], at: 0, end: 0 }
    }

    /// Starts afresh, for nodes from `lowest` on.
    #[inline(always)]
    pub fn start(&mut self, lowest: usize) {
        loop {
            self.words[self.at] = 0;
            if !self.advance() {
                break;
            }
        }
        (self.at, self.end) = (lowest / 64, 0);
    }

    #[inline(always)]
    pub fn push(&mut self, node: usize) {
        self.words[node / 64] |= 1 << (node % 64);
        self.summary[node / 4096] |= 1 << (node / 64 % 64);
        self.end = self.end.max(node / 4096);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<usize> {
        if self.words[self.at] == 0 && !self.advance() {
            return None;
        }
        let word = &mut self.words[self.at];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(self.at * 64 + bit)
    }

    /// Leaves an empty word for the next that is not, if there is one.
    #[inline(always)]
    fn advance(&mut self) -> bool {
        self.summary[self.at / 64] &= !(1 << (self.at % 64));
        for group in self.at / 64..self.end + 1 {
            if self.summary[group] != 0 {
                self.at = group * 64 + self.summary[group].trailing_zeros() as usize;
                return true;
            }
        }
        false
    }
}
