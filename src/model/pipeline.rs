//! The golden model of a pipeline's timing: how hard words borrow the search stage.
//!
//! Each word has the stage for the cycle of its arrival, and an easy word leaves that cycle unused, as does
//! a gap. A hard word later joins a short queue, whose head gets a pair search in each unused cycle.

use super::{Cause, Slot};
use crate::params::PipelineTiming;
use std::collections::VecDeque;

/// The search slots that a word gets without waiting: the empty guess and the single guesses.
pub const OWN_SLOTS: u64 = 2;

#[derive(Clone)]
pub struct IdleSlotArbiter {
    timing: PipelineTiming,
    /// The words in flight, oldest first. A slot's `end` less its `start` is the search slots that it has had.
    words: VecDeque<Slot>,
    oldest: u64,
    /// Hard words, by number and with the search slots that they want: those not yet judged, and those in the queue.
    coming: VecDeque<(u64, u64)>,
    queue: VecDeque<(u64, u64)>,
    /// The first cycle that has not been played.
    now: u64,
}

impl IdleSlotArbiter {
    pub fn new(timing: PipelineTiming) -> Self {
        Self { timing, words: VecDeque::new(), oldest: 0, coming: VecDeque::new(), queue: VecDeque::new(), now: 0 }
    }

    /// The number of the next word to arrive.
    fn arrived(&self) -> u64 {
        self.oldest + self.words.len() as u64
    }

    /// A word arrives that wants this many search slots. `left` gets each word whose result is then final, in order.
    pub fn push(&mut self, arrival: u64, due: u64, wanted: u64, mut left: impl FnMut(Slot)) {
        self.play_before(arrival, &mut left);
        self.coming.extend((wanted > OWN_SLOTS).then_some((self.arrived(), wanted)));
        let end = arrival + wanted.min(OWN_SLOTS);
        self.words.push_back(Slot { arrival, start: arrival, end, due, ..Slot::default() });
        self.play(wanted < OWN_SLOTS);
    }

    /// Plays the cycles before `limit`, in none of which a word arrives.
    pub fn play_before(&mut self, limit: u64, left: &mut impl FnMut(Slot)) {
        while self.now < limit && !(self.coming.is_empty() && self.queue.is_empty()) {
            self.play(true);
        }
        self.now = limit;
        let wait = self.timing.judged_after + self.timing.timeout;
        while let Some(slot) = self.words.pop_front_if(|slot| slot.arrival + wait < limit) {
            self.oldest += 1;
            left(slot);
        }
    }

    fn play(&mut self, unused: bool) {
        let PipelineTiming { judged_after, timeout, queue, .. } = self.timing;
        let has_room = self.queue.len() < queue;
        if let Some(&(number, wanted)) = self.queue.front() {
            let slot = &mut self.words[(number - self.oldest) as usize];
            slot.end += u64::from(unused);
            let unfinished = slot.end - slot.start < wanted;
            if !unfinished || self.now == slot.arrival + judged_after + timeout {
                slot.terminated = unfinished.then_some(Cause::Due);
                self.queue.pop_front();
            }
        }
        if let Some(&(number, wanted)) = self.coming.front() {
            let slot = &mut self.words[(number - self.oldest) as usize];
            if self.now == slot.arrival + judged_after {
                self.coming.pop_front();
                if has_room { self.queue.push_back((number, wanted)) } else { slot.terminated = Some(Cause::Overflow) }
            }
        }
        self.now += 1;
    }
}
