//! The golden model of the scheduler. It jumps from event to event, so its cost does not grow with I.

use super::pipeline::IdleSlotArbiter;
use crate::params::{Schedule, Scheduler, Timing};
use std::collections::VecDeque;

/// Why a search was terminated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Its word was due at the output.
    Due,
    /// A word arrived, the FIFO was full and no core was free.
    Overflow,
}

impl Cause {
    /// `due` or `overflow`.
    pub fn name(self) -> &'static str {
        if self == Cause::Due { "due" } else { "overflow" }
    }
}

/// What happened to one word, in cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// It entered the FIFO.
    pub arrival: u64,
    /// It went to a core, and booked its slot of the re-order buffer.
    pub start: u64,
    /// Its core was released.
    pub end: u64,
    /// It left.
    pub due: u64,
    /// The core that had it.
    pub core: usize,
    /// Why its search was stopped, if it was.
    pub terminated: Option<Cause>,
    /// The cycles of its runtime that had passed before `start`, with a core that sets a word up as it arrives.
    pub head_start: u64,
}

impl Slot {
    /// The cycles of its runtime that it was given.
    pub(crate) fn elapsed(&self) -> u64 {
        self.head_start + self.end - self.start
    }
}

/// Replays a stream of runtimes through the scheduler, holding only the words in flight.
#[derive(Clone)]
pub struct Replay {
    interval: u64,
    deadline: u64,
    /// The number of the next word to arrive.
    arrived: u64,
    model: Model,
}

#[derive(Clone)]
enum Model {
    Scheduler(SchedulerModel),
    Pipeline(IdleSlotArbiter),
}

impl Replay {
    /// In place of the cycle at which a word falls due, while a stall may still shift that.
    pub(crate) const UNDATED: u64 = u64::MAX;

    /// An empty scheduler. A pipeline has only its own timing, whatever `timing` says.
    pub fn new(schedule: Schedule, timing: Timing) -> Self {
        let model = match schedule {
            Schedule::Scheduler(scheduler) => Model::Scheduler(SchedulerModel::new(scheduler, timing)),
            Schedule::Pipeline(pipeline) => Model::Pipeline(IdleSlotArbiter::new(pipeline.timing)),
        };
        Self { interval: schedule.interval(), deadline: schedule.deadline(timing), arrived: 0, model }
    }

    /// The same for cores that do up to so many `cycles` of a word's runtime while it waits in the FIFO.
    pub(crate) fn with_head_start(mut self, cycles: u64) -> Self {
        if let Model::Scheduler(scheduler) = &mut self.model {
            scheduler.head_start = cycles;
        }
        self
    }

    /// What happens to each word of a whole stream.
    pub fn all(schedule: Schedule, timing: Timing, runtimes: impl IntoIterator<Item = u64>) -> Vec<Slot> {
        let (mut replay, mut slots) = (Self::new(schedule, timing), vec![]);
        runtimes.into_iter().for_each(|runtime| replay.push(runtime, |slot| slots.push(slot)));
        replay.finish(|slot| slots.push(slot));
        slots
    }

    /// The next word arrives, I cycles after the one before. `left` gets each word that leaves by then, in order.
    ///
    /// Under `rtl` timing, `runtime` counts from the cycle with the core's start to the one with its done.
    pub fn push(&mut self, runtime: u64, left: impl FnMut(Slot)) {
        let arrival = self.arrived * self.interval;
        self.push_at(arrival, arrival + self.deadline, runtime, left);
    }

    /// The next word arrives and falls due at these cycles, which gaps and stalls have shifted.
    pub(crate) fn push_at(&mut self, arrival: u64, due: u64, runtime: u64, mut left: impl FnMut(Slot)) {
        self.arrived += 1;
        match &mut self.model {
            Model::Scheduler(scheduler) => {
                scheduler.play_before(arrival, &mut left);
                scheduler.play(arrival, Some((Slot { arrival, due, ..Slot::default() }, runtime.max(1))), &mut left);
            }
            Model::Pipeline(arbiter) => arbiter.push(arrival, due, runtime.max(1), left),
        }
    }

    /// The oldest word that was pushed with [`Self::UNDATED`] falls due at this cycle, which has not been played.
    /// In a pipeline that changes nothing.
    pub(crate) fn date(&mut self, due: u64) {
        if let Model::Scheduler(scheduler) = &mut self.model
            && let Some((slot, _)) = scheduler.words.iter_mut().find(|(slot, _)| slot.due == Self::UNDATED)
        {
            slot.due = due;
        }
    }

    /// Plays the cycles before `limit`, in which no more words will arrive.
    pub(crate) fn advance(&mut self, limit: u64, mut left: impl FnMut(Slot)) {
        match &mut self.model {
            Model::Scheduler(scheduler) => scheduler.play_before(limit, &mut left),
            Model::Pipeline(arbiter) => arbiter.play_before(limit, &mut left),
        }
    }

    /// Lets every word in flight leave.
    pub fn finish(mut self, left: impl FnMut(Slot)) {
        self.advance(u64::MAX, left);
    }
}

#[derive(Clone)]
struct SchedulerModel {
    sizes: Scheduler,
    timing: Timing,
    head_start: u64,
    /// The words in flight with their runtimes, oldest first. The first `booked` have started.
    words: VecDeque<(Slot, u64)>,
    booked: usize,
    /// For each core: the number of its word, and the first cycle in which it can hand over.
    cores: Vec<Option<(u64, u64)>>,
    /// The number of the oldest word in flight.
    oldest: u64,
    /// The first cycle that has not been played.
    now: u64,
}

impl SchedulerModel {
    fn new(sizes: Scheduler, timing: Timing) -> Self {
        Self {
            sizes,
            timing,
            head_start: 0,
            words: VecDeque::new(),
            booked: 0,
            cores: vec![None; sizes.decoders()],
            oldest: 0,
            now: 0,
        }
    }

    fn play_before(&mut self, limit: u64, left: &mut impl FnMut(Slot)) {
        while let Some((oldest, _)) = self.words.front() {
            let next = self.cores.iter().flatten().fold(oldest.due, |next, &(_, ready)| next.min(ready));
            let next = if self.startable().is_some() { self.now } else { next.max(self.now) };
            if next >= limit {
                return;
            }
            self.play(next, None, left);
        }
    }

    /// The core on which the head of the FIFO can start.
    fn startable(&self) -> Option<usize> {
        let can_book = self.booked < self.words.len().min(self.sizes.rob());
        self.cores.iter().position(Option::is_none).filter(|_| can_book)
    }

    fn start_one(&mut self, cycle: u64) -> bool {
        let Some(core) = self.startable() else { return false };
        let (slot, runtime) = &mut self.words[self.booked];
        (slot.start, slot.core, slot.head_start) = (cycle, core, self.head_start.min(cycle - slot.arrival));
        *runtime = runtime.saturating_sub(slot.head_start).max(1);
        // The hardware's start reaches the core one cycle after the decision.
        let ready = runtime.saturating_add(cycle + u64::from(self.timing == Timing::Rtl));
        self.cores[core] = Some((self.oldest + self.booked as u64, ready));
        self.booked += 1;
        true
    }

    fn release(&mut self, core: usize, cycle: u64, cause: Cause) {
        if let Some((word, _)) = self.cores[core].take() {
            let (slot, runtime) = &mut self.words[(word - self.oldest) as usize];
            (slot.end, slot.terminated) = (cycle, (cycle - slot.start < *runtime).then_some(cause));
        }
    }

    fn play(&mut self, cycle: u64, arrival: Option<(Slot, u64)>, left: &mut impl FnMut(Slot)) {
        let ideal = self.timing == Timing::Ideal;
        if let Some(&(Slot { core, .. }, _)) = self.words.front().filter(|(slot, _)| slot.due == cycle) {
            if self.cores[core].is_some_and(|(word, _)| word == self.oldest) {
                self.release(core, cycle, Cause::Due);
            }
            self.words.pop_front().into_iter().for_each(|(slot, _)| left(slot));
            (self.oldest, self.booked) = (self.oldest + 1, self.booked - 1);
        }
        // The hardware collects one finished core and starts one word per cycle.
        for core in 0..self.cores.len() {
            if self.cores[core].is_some_and(|(_, ready)| ready <= cycle) {
                self.release(core, cycle, Cause::Due);
                if !ideal {
                    break;
                }
            }
        }
        while self.start_one(cycle) && ideal {}
        if let Some(word) = arrival {
            if self.words.len() - self.booked == self.sizes.fifo() {
                let longest = (0..self.cores.len()).min_by_key(|&core| self.cores[core]).unwrap_or(0);
                self.release(longest, cycle, Cause::Overflow);
                self.start_one(cycle);
            }
            self.words.push_back(word);
            if ideal {
                self.start_one(cycle);
            }
        }
        self.now = cycle + 1;
    }
}
