//! The golden model of the `unrolled` core's timing: how hard words borrow the search stage.
//!
//! Each word has the stage for the cycle of its arrival, and an easy word leaves that cycle unused, as does
//! a gap. A hard word later joins a short queue, whose head gets a pass in each unused cycle.

use super::{Cause, Slot};
use crate::config::Pipeline;
use std::collections::VecDeque;

/// The turns that a word gets without waiting: the empty guess and the single guesses.
const OWN_TURNS: u64 = 2;

#[derive(Clone)]
pub struct Lending {
    pipeline: Pipeline,
    /// The words in flight, oldest first. A slot's `end` less its `start` is the turns that it has had.
    words: VecDeque<Slot>,
    oldest: u64,
    /// Hard words, by number and with the turns that they want: those not yet judged, and those in the queue.
    coming: VecDeque<(u64, u64)>,
    queue: VecDeque<(u64, u64)>,
    /// The first cycle that has not been played.
    now: u64,
}

impl Lending {
    pub fn new(pipeline: Pipeline) -> Self {
        Self { pipeline, words: VecDeque::new(), oldest: 0, coming: VecDeque::new(), queue: VecDeque::new(), now: 0 }
    }

    /// The number of the next word to arrive.
    pub fn arrived(&self) -> u64 {
        self.oldest + self.words.len() as u64
    }

    /// A word arrives that wants this many turns. `left` gets each word whose result is then final, in order.
    pub fn push(&mut self, arrival: u64, due: u64, turns: u64, mut left: impl FnMut(Slot)) {
        self.play_before(arrival, &mut left);
        self.coming.extend((turns > OWN_TURNS).then_some((self.arrived(), turns)));
        let end = arrival + turns.min(OWN_TURNS);
        self.words.push_back(Slot { arrival, start: arrival, end, due, ..Slot::default() });
        self.play(turns < OWN_TURNS);
    }

    /// Plays the cycles before `limit`, in none of which a word arrives.
    pub fn play_before(&mut self, limit: u64, left: &mut impl FnMut(Slot)) {
        while self.now < limit && !(self.coming.is_empty() && self.queue.is_empty()) {
            self.play(true);
        }
        self.now = limit;
        let wait = self.pipeline.judged_after + self.pipeline.patience;
        while let Some(slot) = self.words.pop_front_if(|slot| slot.arrival + wait < limit) {
            self.oldest += 1;
            left(slot);
        }
    }

    fn play(&mut self, unused: bool) {
        let Pipeline { judged_after, patience, queue, .. } = self.pipeline;
        let has_room = self.queue.len() < queue;
        if let Some(&(number, turns)) = self.queue.front() {
            let slot = &mut self.words[(number - self.oldest) as usize];
            slot.end += u64::from(unused);
            let unfinished = slot.end - slot.start < turns;
            if !unfinished || self.now == slot.arrival + judged_after + patience {
                slot.terminated = unfinished.then_some(Cause::Due);
                self.queue.pop_front();
            }
        }
        if let Some(&(number, turns)) = self.coming.front() {
            let slot = &mut self.words[(number - self.oldest) as usize];
            if self.now == slot.arrival + judged_after {
                self.coming.pop_front();
                if has_room { self.queue.push_back((number, turns)) } else { slot.terminated = Some(Cause::Overflow) }
            }
        }
        self.now += 1;
    }
}
