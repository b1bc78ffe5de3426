//! A mega-core behind its converter.

use std::collections::VecDeque;
use std::iter::repeat_n;

use super::Logic;
use crate::plan::Converter;

/// A generated chip's test program, a word after the other, and what the chip answers to each.
#[derive(Clone, Debug, Default)]
pub(crate) struct Recording {
    pub words: Vec<bool>,
    pub answers: Vec<Logic>,
}

/// From the start of its test.
pub(super) struct Mega<'a> {
    converter: Converter,
    /// `None` for a stand-in.
    recording: Option<&'a Recording>,
    /// The words that it has taken, and the last of them.
    taken: usize,
    word: Vec<Logic>,
    /// Stimuli that have come and are no word yet.
    stimuli: Vec<Logic>,
    /// Responses that have yet to go, up to the end of the present answer.
    responses: VecDeque<Logic>,
}

impl<'a> Mega<'a> {
    pub fn new(converter: Converter, recording: Option<&'a Recording>) -> Self {
        let unknown = vec![Logic::Unknown; converter.inner as usize];
        let responses = repeat_n(Logic::Unknown, converter.output_buffer() as usize).collect();
        let mut mega = Self {
            converter,
            recording,
            taken: 0,
            word: unknown.clone(),
            stimuli: Vec::new(),
            responses,
        };
        mega.answer(unknown);
        mega
    }

    pub fn wpo(&self, bit: usize) -> Logic {
        self.responses[bit]
    }

    pub fn step(&mut self, wpi: &[Logic]) {
        let (wires, inner) = (self.converter.wires as usize, self.converter.inner as usize);
        self.responses.drain(..wires);
        self.stimuli.extend(&wpi[..wires]);
        if self.stimuli.len() >= inner {
            let word: Vec<Logic> = self.stimuli.drain(..inner).collect();
            if let Some(recorded) =
                self.recording.and_then(|recording| recording.words.chunks(inner).nth(self.taken))
            {
                assert!(
                    word.iter().copied().eq(recorded.iter().map(|&bit| bit.into())),
                    "the chip gets its own program"
                );
            }
            self.taken += 1;
            self.answer(word);
        }
    }

    /// Queues the answer that stands after `word` was taken.
    fn answer(&mut self, word: Vec<Logic>) {
        match self.recording.map(|recording| recording.answers.chunks(word.len()).nth(self.taken)) {
            Some(Some(answer)) => self.responses.extend(answer),
            Some(None) => self.responses.extend(repeat_n(Logic::Unknown, word.len())),
            None => {
                let shifted = word[1..].iter().chain([&Logic::Zero]);
                self.responses
                    .extend(self.word.iter().zip(shifted).map(|(&before, &bit)| before ^ bit));
            }
        }
        self.word = word;
    }
}
