//! The golden model of the stream handshakes. They never depend on what the cores do.

use super::sending::Sending;
use super::{Replay, Slot};
use crate::params::{Schedule, Stall, Streams, Timing};
use std::collections::VecDeque;

#[derive(Clone)]
pub struct Ports {
    beats: usize,
    interval: u64,
    deadline: u64,
    delay: u64,
    /// The results that can wait at the output, and the words that can be inside at all.
    room: usize,
    capacity: usize,
    cycle: u64,
    /// The scheduler's own clock, which stops while a due word has no room at the output.
    time: u64,
    next_admission: u64,
    beat: usize,
    parked: bool,
    /// The time at which each word in flight falls due, and the cycle from which each due word is offered.
    deadlines: VecDeque<u64>,
    offers: VecDeque<u64>,
    /// The cycles in which the scheduler's control sees each word arrive and fall due.
    arrivals: Vec<u64>,
    dues: Vec<u64>,
    /// Where a register stands between the output queue and the sink.
    sending: Option<Sending>,
}

impl Ports {
    /// The ports in the first cycle after a reset.
    pub fn new(Streams { link, schedule, output_depth, .. }: Streams) -> Self {
        // A pipeline that cannot stop admits only as many words as its output can hold.
        let (room, capacity) = match schedule {
            Schedule::Pipeline(pipeline) if pipeline.timing.stall == Stall::Queues => (usize::MAX, pipeline.capacity()),
            _ => (output_depth, usize::MAX),
        };
        Self {
            beats: link.input.beats(),
            interval: schedule.interval(),
            deadline: schedule.deadline(Timing::Rtl),
            delay: schedule.output_delay(),
            room,
            capacity,
            cycle: 0,
            time: 0,
            next_admission: 0,
            beat: 0,
            parked: false,
            deadlines: VecDeque::new(),
            offers: VecDeque::new(),
            arrivals: vec![],
            dues: vec![],
            sending: link.outlet.registered.then(|| Sending::new(link.outlet.cut.beats())),
        }
    }

    fn is_due(&self) -> bool {
        self.deadlines.front() == Some(&self.time)
    }

    fn is_stopped(&self) -> bool {
        self.is_due() && self.offers.len() == self.room
    }

    fn admits(&self) -> bool {
        !self.is_stopped()
            && self.time >= self.next_admission
            && self.deadlines.len() + self.offers.len() < self.capacity
    }

    /// `s_axis_tready` in this cycle.
    pub fn ready(&self) -> bool {
        !self.parked && (self.beat + 1 < self.beats || self.admits())
    }

    /// Whether the output queue has a result.
    fn is_waiting(&self) -> bool {
        self.offers.front().is_some_and(|&from| from <= self.cycle)
    }

    /// `m_axis_tvalid` in this cycle.
    pub fn valid(&self) -> bool {
        self.sending.as_ref().map_or(self.is_waiting(), Sending::valid)
    }

    /// Whether every whole word that came in has gone out.
    pub fn is_empty(&self) -> bool {
        !self.parked && self.deadlines.is_empty() && self.offers.is_empty() && !self.valid()
    }

    /// What the scheduler does with the words that have come in, which have these runtimes. Lets them all leave first.
    pub fn slots(mut self, streams: Streams, runtimes: impl Iterator<Item = u64>) -> Vec<Slot> {
        while !self.is_empty() {
            self.step(None, true);
        }
        let (mut replay, mut slots) =
            (Replay::new(streams.schedule, Timing::Rtl).with_head_start(streams.head_start), vec![]);
        for ((&arrival, &due), runtime) in self.arrivals.iter().zip(&self.dues).zip(runtimes) {
            replay.push_at(arrival, due, runtime, |slot| slots.push(slot));
        }
        replay.finish(|slot| slots.push(slot));
        slots
    }

    /// In place of [`Self::slots`], after each step: tells `replay` what has happened, and has it play the present
    /// cycle. A word that has just been admitted has this `runtime`.
    pub fn follow(&mut self, replay: &mut Replay, runtime: u64, mut left: impl FnMut(Slot)) {
        self.dues.pop().into_iter().for_each(|due| replay.date(due));
        if let Some(arrival) = self.arrivals.pop() {
            replay.push_at(arrival, Replay::UNDATED, runtime, &mut left);
        }
        if self.valid() {
            replay.advance(self.cycle + 1, left);
        }
    }

    /// Tells how many beats the result of the next word has.
    pub fn announce(&mut self, beats: usize) {
        self.sending.iter_mut().for_each(|sending| sending.announce(beats));
    }

    /// Passes over up to `most` cycles in which no beat is taken at either port, and stops before anything else would
    /// happen. Returns how many that were.
    pub fn wait(&mut self, most: u64) -> u64 {
        let is_stopped = self.is_stopped();
        if self.parked && self.admits() || self.is_waiting() && !self.valid() {
            return 0;
        }
        let admission = Some(self.next_admission).filter(|&time| time > self.time);
        let by_time = self.deadlines.front().copied().into_iter().chain(admission).map(|time| time - self.time);
        let by_cycle = self.offers.iter().filter(|&&from| from > self.cycle).map(|from| from - self.cycle);
        // The cycle before an event is played, since a result is fetched in it.
        let cycles =
            by_time.filter(|_| !is_stopped).chain(by_cycle).map(|left| left.saturating_sub(1)).fold(most, u64::min);
        self.time += if is_stopped { 0 } else { cycles };
        self.cycle += cycles;
        cycles
    }

    /// Plays one cycle, in which the source offers a beat that may end its word, or none.
    pub fn step(&mut self, offered: Option<bool>, sink_ready: bool) {
        let (admits, stopped, waiting) = (self.admits(), self.is_stopped(), self.is_waiting());
        let taken = self.sending.as_mut().map_or(waiting && sink_ready, |sending| sending.step(waiting, sink_ready));
        if let Some(last) = offered.filter(|_| self.ready()) {
            self.beat = if last { 0 } else { (self.beat + 1) % self.beats };
            self.parked = self.beat == 0;
        }
        if self.is_due() && !stopped {
            self.deadlines.pop_front();
            self.offers.push_back(self.cycle + self.delay);
            self.dues.push(self.cycle + 1);
        }
        if self.parked && admits {
            self.parked = false;
            self.next_admission = self.time + self.interval;
            self.deadlines.push_back(self.time + self.deadline);
            self.arrivals.push(self.cycle + 1);
        }
        if taken {
            self.offers.pop_front();
        }
        self.time += u64::from(!stopped);
        self.cycle += 1;
    }
}
