//! The scoreboard: compares a burst with its plan, and counts what the hardware did.

use super::plan::Plan;
use super::signals::{Bus, Track};
use crate::base::statistics::Batches;
use crate::base::word::Word;
use crate::channel::Frame;
use crate::code::Member;
use crate::model::{Cause, Status};
use crate::params::Interface;
use std::fmt;

/// The first cycle in which the hardware and the model differ.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mismatch {
    /// The oldest frame that had not yet left.
    pub frame: u64,
    /// The cycle, as in the VCD.
    pub cycle: u64,
    /// The signal, and both of its values.
    pub what: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "mismatch at frame {}, cycle {}: {}", self.frame, self.cycle, self.what)
    }
}

/// One result, as read from the hardware's output port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The frame that it belongs to, counted from 0.
    pub frame: u64,
    /// The lowest n bits of the result, by the length of this word, or the k bits of a design that gives only messages.
    pub word: Word,
    /// Bits 0, 1 and 3 of `m_axis_tuser`.
    pub status: Status,
    /// Bit 2.
    pub misframed: bool,
    /// Its second byte, in a design with evidence.
    pub evidence: Option<i8>,
    /// The bytes above the word, in a design with soft output.
    pub soft: Option<Vec<i8>>,
    /// The third byte of `m_axis_tuser`, in a design that counts flips.
    pub flips: Option<u8>,
    /// `m_axis_tdest`, in a design with several codes.
    pub code_index: Option<usize>,
}

impl Output {
    fn read(frame: u64, (interface, member): (&Interface, &Member), data: &Word, user: Word) -> Self {
        let n = interface.hard_bits(member);
        let first_byte = n.next_multiple_of(8);
        Self {
            frame,
            code_index: None,
            word: data.slice(0, n),
            status: Status { codeword: user.get(0), terminated: user.get(1), rejected: user.get(3) },
            misframed: user.get(2),
            evidence: interface.shows_evidence().then(|| user.field(8, 8) as i8),
            flips: interface.flips.count_flips.then(|| user.field(16, 8) as u8),
            soft: (data.len() > first_byte).then(|| (0..n).map(|j| data.field(first_byte + 8 * j, 8) as i8).collect()),
        }
    }
}

/// What a co-simulation saw. The counts cover the bursts that matched the model in every cycle.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// Where the run stopped, if it failed.
    pub mismatch: Option<Mismatch>,
    /// Frames sent.
    pub frames: u64,
    /// Results taken by the sink. Only a reset makes them fewer than the frames.
    pub results: u64,
    /// Clock cycles simulated.
    pub cycles: u64,
    /// Results that are codewords.
    pub codewords: u64,
    /// Results that differ from the codeword or the message sent, where that is known.
    pub frame_errors: u64,
    /// Those of them that are codewords.
    pub undetected_errors: u64,
    /// Codewords that were rejected.
    pub rejected: u64,
    /// Wrong codewords that were not rejected.
    pub wrong_accepted: u64,
    /// Results flagged with a framing error.
    pub framing_errors: u64,
    /// Searches stopped because their word was due.
    pub terminated_due: u64,
    /// Searches stopped because the FIFO was full.
    pub terminated_overflow: u64,
    /// The queries of the searches that ran to their end.
    pub queries: u64,
    /// The cycles for which those searches held a core.
    pub busy_cycles: u64,
    /// The most queries of one of them.
    pub longest_search: u64,
    /// Cycles in which a beat was offered and not taken.
    pub held_back_cycles: u64,
    /// The least and the most clock edges from a last beat to the first beat of its result.
    pub latency_cycles: Option<(u64, u64)>,
    errors: Batches,
}

fn first_mismatch(plan: &Plan, watched: &Bus, observed: &[Track], unknown: Option<u64>) -> Option<(u64, String)> {
    let differences = plan.expected.iter().filter_map(|(name, expected)| {
        let observed = &observed[watched.index(name)];
        let cycle = expected.first_difference(observed)?;
        let [got, wanted] = [observed, expected].map(|track| track.at(cycle).map_or("0".into(), Word::to_hex));
        Some((cycle, format!("{name} is 0x{got}, and the model says 0x{wanted}")))
    });
    let unknown = unknown.map(|cycle| (cycle, "a watched signal is unknown (x or z)".into()));
    unknown.into_iter().chain(differences).min_by_key(|(cycle, _)| *cycle)
}

impl Report {
    /// The 95% interval of the block error rate, from the spread between batches of frames.
    pub fn bler_interval(&self) -> (f64, f64) {
        self.errors.interval()
    }

    /// The counts for frames in which nothing was sent.
    pub(crate) fn with_every_word_wrong(self) -> Self {
        let Self { results, codewords, rejected, .. } = self;
        let mut errors = Batches::default();
        (0..results).for_each(|frame| errors.count(frame, true));
        Self {
            errors,
            frame_errors: results,
            undetected_errors: codewords,
            wrong_accepted: codewords - rejected,
            ..self
        }
    }

    /// Checks and counts a burst, and returns its results if it matched.
    pub(super) fn add(
        &mut self,
        (interface, plan): (&Interface, &Plan),
        frames: &[Frame],
        watched: &Bus,
        observed: &[Track],
        unknown: Option<u64>,
    ) -> Vec<Output> {
        if let Some((cycle, what)) = first_mismatch(plan, watched, observed, unknown) {
            let pending = plan.passages.iter().find(|passage| passage.taken.last() >= Some(&cycle));
            let frame = self.frames + pending.map_or(frames.len() - 1, |passage| passage.frame) as u64;
            self.mismatch = Some(Mismatch { frame, cycle: self.cycles + cycle, what });
        }
        let [data, user] = ["m_axis_tdata", "m_axis_tuser"].map(|name| &observed[watched.index(name)]);
        let [no_data, no_flags] = ["m_axis_tdata", "m_axis_tuser"].map(|name| Word::zeros(watched.signal(name).width));
        let mut outputs = vec![];
        for passage in plan.passages.iter().filter(|_| self.mismatch.is_none()) {
            let (sent, slot) = (&frames[passage.frame].sent, passage.slot);
            let user = user.at(passage.taken[0]).unwrap_or(&no_flags).clone();
            let beats: Vec<Word> =
                passage.taken.iter().map(|&cycle| data.at(cycle).unwrap_or(&no_data).clone()).collect();
            let member = &interface.codes.members()[passage.member];
            let result = interface.output_cut(member).join(&beats);
            let mut output = Output::read(self.frames + passage.frame as u64, (interface, member), &result, user);
            output.code_index = interface.outlet.code_bits.map(|bits| {
                observed[watched.index("m_axis_tdest")]
                    .at(passage.taken[0])
                    .map_or(0, |code| code.field(0, bits) as usize)
            });
            let has_its_length = sent.len() == member.length();
            let message = (interface.outlet.message_only && has_its_length).then(|| member.message(sent));
            let differs = message.as_ref().unwrap_or(sent).distance(&output.word) > 0;
            let (status, wrong) = (output.status, differs || !has_its_length && !sent.is_empty());
            self.results += 1;
            self.codewords += u64::from(status.codeword);
            self.frame_errors += u64::from(wrong);
            self.errors.count(output.frame, wrong);
            self.undetected_errors += u64::from(wrong && status.codeword);
            self.rejected += u64::from(status.rejected);
            self.wrong_accepted += u64::from(wrong && status.is_accepted());
            self.framing_errors += u64::from(output.misframed);
            outputs.push(output);
            match slot.terminated {
                Some(Cause::Due) => self.terminated_due += 1,
                Some(Cause::Overflow) => self.terminated_overflow += 1,
                None => {
                    self.queries += passage.queries;
                    self.busy_cycles += slot.end - slot.start;
                    self.longest_search = self.longest_search.max(passage.queries);
                }
            }
            let latency = passage.taken[0] - passage.last_beat;
            let (least, most) = self.latency_cycles.unwrap_or((latency, latency));
            self.latency_cycles = Some((least.min(latency), most.max(latency)));
        }
        self.frames += frames.len() as u64;
        self.cycles += plan.cycles();
        self.held_back_cycles += plan.held_back_cycles;
        outputs
    }
}
