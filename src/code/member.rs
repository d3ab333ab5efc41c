//! One code at one length, with the way in which its positions are sent.

use super::{Code, Line, MAX_N};
use crate::base::word::Word;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// What one bit of a frame carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SentBit {
    /// A position of the code that is searched. A filler bit has none.
    pub position: Option<usize>,
    /// Added to that position's value. For a filler bit it is the whole value.
    pub flipped: bool,
}

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Member {
    /// The number of its code in a set. The lengths of a range share one.
    pub index: usize,
    /// What the cores search. Puncturing, shortening and any new order are a part of this code.
    pub code: Code,
    /// `None` if a frame is a word of that code, with no repeats and no filler bits.
    pub sent: Option<Vec<SentBit>>,
    /// What turns a word into its frame. It is plain wherever there are repeats or filler bits.
    pub line: Line,
}

impl From<Code> for Member {
    fn from(code: Code) -> Self {
        Self { index: 0, code, sent: None, line: Line::PLAIN }
    }
}

impl Member {
    /// Fails unless `sent` has every position of `code` as it is, and is not too long.
    pub fn new(code: Code, sent: Vec<SentBit>) -> anyhow::Result<Self> {
        let plain = |position| SentBit { position: Some(position), flipped: false };
        anyhow::ensure!(sent.len() <= MAX_N, "{} sent bits are past the limit of {MAX_N}", sent.len());
        anyhow::ensure!(
            (0..code.n()).all(|j| sent.contains(&plain(j))) && sent.iter().all(|bit| bit.position < Some(code.n())),
            "the sent bits are not the positions of the code"
        );
        let is_plain = sent.iter().copied().eq((0..code.n()).map(plain));
        Ok(Self { sent: (!is_plain).then_some(sent), ..code.into() })
    }

    /// The bits of a word, which are those of its frame but for a line code and stuffing.
    pub fn length(&self) -> usize {
        self.sent.as_ref().map_or(self.code.n(), Vec::len)
    }

    /// The most bits of a frame.
    pub fn longest_frame(&self) -> usize {
        self.line.longest_frame(self.length())
    }

    /// The code on whose positions the errors of a frame without stuffing are guessed.
    pub fn searched(&self) -> Cow<'_, Code> {
        if self.line.memory() > 0 { Cow::Owned(self.line.frames_of(&self.code)) } else { Cow::Borrowed(&self.code) }
    }

    /// That code, or of a long one a part like those that a core gets.
    pub fn within_a_core(&self) -> Cow<'_, Code> {
        let code = self.searched();
        if code.is_long() {
            Cow::Owned(code.part(&code.weakest_positions(|_| 0), &Word::zeros(code.n())))
        } else {
            code
        }
    }

    /// The length of the searched code.
    pub fn searched_length(&self) -> usize {
        self.code.n() + self.line.memory()
    }

    /// Whether a core can take that code as it stands.
    pub fn fits_a_core(&self) -> bool {
        self.searched_length() <= MAX_N && !self.line.is_stuffed
    }

    /// The bits of a frame's message.
    pub fn message_bits(&self) -> usize {
        self.code.k()
    }

    /// What bit `j` of a frame carries.
    pub fn sent_bit(&self, j: usize) -> SentBit {
        self.sent.as_ref().map_or(SentBit { position: Some(j), flipped: false }, |sent| sent[j])
    }

    /// The most times that one position is sent.
    pub fn most_copies(&self) -> usize {
        if self.sent.is_none() {
            return 1;
        }
        let mut copies = vec![0; self.code.n()];
        (0..self.length()).filter_map(|j| self.sent_bit(j).position).for_each(|position| copies[position] += 1);
        copies.into_iter().max().unwrap_or(1)
    }

    /// A word of the code, as it is sent.
    pub fn as_sent(&self, word: Word) -> Word {
        let Some(sent) = &self.sent else { return word };
        sent.iter().map(|bit| bit.position.is_some_and(|position| word.get(position)) ^ bit.flipped).collect()
    }

    /// The word of the code, from the first copy of each position in a `frame`.
    pub fn as_searched(&self, frame: &Word) -> Word {
        let Some(sent) = &self.sent else { return frame.clone() };
        let mut bits = vec![false; self.code.n()];
        for (j, bit) in sent.iter().enumerate().rev() {
            bit.position.inspect(|&position| bits[position] = frame.get(j) ^ bit.flipped);
        }
        bits.into_iter().collect()
    }

    /// The word of a message.
    pub fn encode(&self, message: &Word) -> Word {
        self.as_sent(self.code.encode(message))
    }

    /// The frame of a `word`, after levels of 0.
    pub fn frame(&self, word: Word) -> Word {
        if self.line == Line::PLAIN { word } else { self.line.send(&word, 0) }
    }

    pub fn message(&self, frame: &Word) -> Word {
        self.code.message(&self.as_searched(frame))
    }

    /// Whether `frame` is that of some message.
    pub fn contains(&self, frame: &Word) -> bool {
        let word = self.as_searched(frame);
        self.code.contains(&word) && self.as_sent(word) == *frame
    }

    /// The rows of the generator matrix over the bits of a frame, and the frame of the all-zero message.
    pub fn generator(&self) -> (Vec<Word>, Word) {
        let (k, offset) = (self.code.k(), self.encode(&Word::zeros(self.code.k())));
        let row = |i: usize| {
            let mut frame = self.encode(&(0..k).map(|bit| bit == i).collect());
            frame ^= &offset;
            frame
        };
        ((0..k).map(row).collect(), offset)
    }
}
