//! Compares each word of a search with the one that was sent.

use super::stream::Verdict;
use crate::base::word::Word;
use crate::channel::{Channel, Frame};
use crate::code::{Code, Line, Member};
use crate::model::{Pace, Search};

/// The buffers of one thread.
pub struct ErrorCounter<'a> {
    member: &'a Member,
    code: &'a Code,
    pace: Pace,
    is_message: Word,
    error: Word,
    message_error: Word,
    /// On a line that is not plain: the frame that the decoder has found.
    found: Word,
    /// Where likelihoods are compared: the channel without its quantiser, and its last frame with that one's number.
    exact: Option<(Channel<'a>, Frame, Option<u64>)>,
}

impl<'a> ErrorCounter<'a> {
    /// With a `channel`, it also tells whether a wrong word is the more likely one.
    pub fn new(member: &'a Member, pace: Pace, channel: Option<Channel<'a>>) -> Self {
        let code = &member.code;
        let mut is_message = Word::zeros(code.n());
        code.message_positions().iter().for_each(|&position| is_message.flip(position));
        let exact = channel.map(|channel| (channel.unquantised(), Frame::default(), None));
        Self {
            member,
            code,
            pace,
            is_message,
            error: Word::zeros(code.n()),
            message_error: Word::zeros(code.k()),
            found: Word::default(),
            exact,
        }
    }

    fn bit_errors(&mut self) -> u16 {
        if self.code.is_systematic() {
            return self
                .error
                .limbs()
                .iter()
                .zip(self.is_message.limbs())
                .map(|(a, b)| (a & b).count_ones() as u16)
                .sum();
        }
        self.code.message_difference(&self.error, &mut self.message_error);
        self.message_error.limbs().iter().map(|limb| limb.count_ones() as u16).sum()
    }

    /// Sets the error of the word that `hard` gives with these `flips`, and tells whether that differs from `sent`.
    #[inline]
    fn compare(&mut self, sent: &Word, hard: &Word, flips: &[usize]) -> bool {
        let mut has_its_length = true;
        if self.member.line == Line::PLAIN {
            self.error.fill_with(|i| hard.limbs()[i] ^ sent.limbs().get(i).unwrap_or(&0));
            flips.iter().for_each(|&position| self.error.flip(position));
        } else {
            self.found.clone_from(hard);
            flips.iter().for_each(|&position| self.found.flip(position));
            let word = self.member.line.receive(&self.found);
            self.error.fill_with(|i| word.limbs().get(i).unwrap_or(&0) ^ sent.limbs().get(i).unwrap_or(&0));
            has_its_length = word.len() == self.error.len();
        }
        !has_its_length || self.error.limbs().iter().any(|&limb| limb != 0)
    }

    /// Whether the received values of frame `number` speak for the error, on balance. No decoder is right in more
    /// than half of the ties, which hard decisions have, so those of every second frame count too.
    fn error_is_more_likely(&mut self, number: u64) -> bool {
        let Some((channel, frame, known)) = &mut self.exact else { return false };
        if known.replace(number) != Some(number) {
            channel.fill(number, frame);
        }
        let is_plain = frame.on_line.is_empty();
        let sent = if is_plain { &frame.sent } else { &frame.on_line };
        let support = |j: usize| f64::from(if sent.get(j) { -frame.llrs[j] } else { frame.llrs[j] });
        let differs = |&j: &usize| match is_plain {
            true => self.member.sent_bit(j).position.is_some_and(|position| self.error.get(position)),
            false => self.found.get(j) != sent.get(j),
        };
        let balance: f64 = (0..sent.len()).filter(differs).map(support).sum();
        balance < 0.0 || balance == 0.0 && number % 2 == 1
    }

    /// Adds the verdict on the hard decision, and then one on each step. Where nothing was `sent`, every word is wrong,
    /// and bit errors count against the all-zero word.
    pub fn count(&mut self, number: u64, frame: &Frame, search: &Search, verdicts: &mut Vec<Verdict>) {
        let sent = &frame.sent;
        let searched = (self.member.sent.is_some() && !sent.is_empty()).then(|| self.member.as_searched(sent));
        let sent = searched.as_ref().unwrap_or(sent);
        for step in [None].into_iter().chain(search.steps().map(Some)) {
            let differs = self.compare(sent, &search.hard, step.map_or(&[], |step| step.flips));
            verdicts.push(Verdict {
                from: step.map_or(0, |step| self.pace.cycles(step.at)),
                wrong: sent.is_empty() || differs,
                is_codeword: step.is_some(),
                beats_sent: step.is_some() && differs && self.error_is_more_likely(number),
                bit_errors: self.bit_errors(),
                evidence: step.and_then(|step| step.evidence).map(|bits| bits.floor() as i8),
                rejected: step.is_some_and(|step| step.rejected),
            });
        }
    }
}
