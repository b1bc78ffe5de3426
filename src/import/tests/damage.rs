//! Seeded damage to a text, word by word. The end-to-end tests use it too.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const NUMBERS: &str = "0 0 1 1 2 3 4 7 8 9 16 31 32 33 63 64 65 255 256 257 1023 1024 1025 4096 \
    4097 1048577 100000000 2147483647 2147483648 4294967295 4294967296 1000000000000 \
    9007199254740992 9223372036854775808 18446744073709551615 18446744073709551616 -1 0.5 0.000001";
const MARKS: &str = "(){}[]<>'\"`\\/*:;,.#$%&!|?=+-^_ \t\n\0µ\u{a0}\u{202e}😀";

/// The rounds of a test that has `usual` of them: `SOCDFT_FUZZ=100` makes it a hundred times as many.
pub fn rounds(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SOCDFT_FUZZ").map_or(1, |times| times.parse().unwrap())
}

pub struct Damage(Xoshiro256PlusPlus);

impl Damage {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// One to three changes. Most leave the syntax whole, so that they reach what lies behind the parser.
    pub fn of(&mut self, text: &str) -> String {
        (0..=self.below(5) / 2).fold(text.to_owned(), |text, _| self.once(&text))
    }

    fn once(&mut self, text: &str) -> String {
        let is_letter = |c: char| c.is_alphanumeric() || c == '_';
        let characters = Vec::from_iter(text.chars());
        let words = characters.chunk_by(|&a, &b| is_letter(a) && is_letter(b));
        let mut words = Vec::from_iter(words.map(String::from_iter));
        let mut lines = Vec::from_iter(text.split_inclusive('\n'));
        let places = |wanted: fn(char) -> bool| {
            Vec::from_iter((0..words.len()).filter(|&at| words[at].starts_with(wanted)))
        };
        let (numbers, names) = (places(|c| c.is_ascii_digit()), places(char::is_alphabetic));
        if words.is_empty() {
            return String::new();
        }
        let at = self.below(words.len());
        match self.below(20) {
            0..10 if !numbers.is_empty() => {
                let number = *self.pick(&Vec::from_iter(NUMBERS.split_whitespace()));
                words[*self.pick(&numbers)] = number.into();
            }
            0..13 if !names.is_empty() => {
                words[*self.pick(&names)] = words[*self.pick(&names)].clone();
            }
            13 | 14 => {
                lines.remove(self.below(lines.len()));
                return lines.concat();
            }
            15 => {
                lines.insert(self.below(lines.len()), *self.pick(&lines));
                return lines.concat();
            }
            16 => words.truncate(at),
            17 => drop(words.drain(at..words.len().min(at + 1 + self.below(4)))),
            _ => {
                let mark = self.pick(&Vec::from_iter(MARKS.chars())).to_string();
                words.insert(at, mark.repeat(*self.pick(&[1, 1, 1, 2, 5000])));
            }
        }
        words.concat()
    }
}
