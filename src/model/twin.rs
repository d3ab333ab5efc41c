//! The golden model of a whole design at its ports, one clock edge at a time.
//!
//! It never looks ahead, so it can follow a source and a sink that it knows nothing about.

use super::ports::Ports;
use super::{Decoder, Pace, Replay, Slot};
use crate::config::{Cut, Hardware, Link, Schedule, Timing};
use crate::word::Word;
use std::collections::VecDeque;
use std::sync::Arc;

/// What a source offers.
#[derive(Clone)]
pub struct Offer {
    pub data: Word,
    pub last: bool,
    /// Empty in a design without tags.
    pub tag: Word,
}

/// What the sink is offered.
#[derive(Clone, Default)]
pub struct Beat {
    pub data: Word,
    pub last: bool,
    pub user: Word,
    pub tag: Word,
}

impl Beat {
    /// The beats of a result. Each has its status and its tag.
    pub fn all(cut: Cut, (result, user): (Word, Word), tag: &Word) -> impl Iterator<Item = Self> {
        let beat = move |(i, data)| Self { data, last: i + 1 == cut.beats(), user: user.clone(), tag: tag.clone() };
        cut.split(&result).into_iter().enumerate().map(beat)
    }
}

/// The work on one word.
pub struct Job {
    /// The cycles that it takes if nothing stops it.
    pub runtime: u64,
    /// The result and its `m_axis_tuser`, given the time that the work had.
    pub result: Box<dyn FnOnce(Slot) -> (Word, Word) + Send + Sync>,
}

/// Begins the work on a word, whose `tlast` may have been out of place.
type Work = Box<dyn FnMut(Word, bool) -> Job + Send + Sync>;

pub struct Twin {
    link: Link,
    work: Work,
    ports: Ports,
    replay: Replay,
    /// The beats of a word that is partly here.
    partial: Vec<Word>,
    /// The whole words with their tags, oldest first, and the slots of those whose work has ended.
    jobs: VecDeque<(Job, Word)>,
    slots: VecDeque<Slot>,
    /// What is left of the result at the port.
    beats: VecDeque<Beat>,
}

impl Twin {
    /// A scheduler around any work, in the first cycle after a reset.
    pub fn scheduled(
        (schedule, link, output_depth): (Schedule, Link, usize),
        work: impl FnMut(Word, bool) -> Job + Send + Sync + 'static,
    ) -> Self {
        let (ports, replay) = (Ports::new(schedule, link, output_depth), Replay::new(schedule, Timing::Rtl));
        let (partial, jobs, slots, beats) = Default::default();
        Self { link, work: Box::new(work), ports, replay, partial, jobs, slots, beats }
    }

    pub fn decoder(hardware: &Hardware) -> Self {
        let (mut decoder, full_scale) = (Decoder::of(hardware), i8::MAX >> (8 - hardware.llr_bits));
        let design = Arc::new(hardware.clone());
        Self::scheduled((hardware.schedule, hardware.link(), hardware.output_depth()), move |bytes, misframed| {
            let llr = |at: usize| f32::from((bytes.field(at, 8) as i8).clamp(-full_scale, full_scale));
            let search = decoder.search(&(0..bytes.len()).step_by(8).map(llr).collect::<Vec<_>>()).clone();
            let (runtime, design) = (search.end.cycles, design.clone());
            let result = move |slot| {
                let decoded = search.decoded(Pace::RTL, Some(slot));
                (decoded.data(&design), decoded.user(misframed))
            };
            Job { runtime, result: Box::new(result) }
        })
    }

    /// `s_axis_tready` in this cycle.
    pub fn ready(&self) -> bool {
        self.ports.ready()
    }

    /// What the sink is offered in this cycle.
    pub fn offered(&self) -> Option<&Beat> {
        self.beats.front()
    }

    /// Whether every whole word that came in has gone out.
    pub fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.beats.is_empty()
    }

    fn take(&mut self, offer: &Offer) {
        self.partial.push(offer.data.clone());
        let is_whole = self.partial.len() == self.link.input.beats();
        if is_whole || offer.last {
            let word = self.link.input.join(&std::mem::take(&mut self.partial));
            self.jobs.push_back(((self.work)(word, is_whole != offer.last), offer.tag.clone()));
        }
    }

    /// Plays one cycle.
    pub fn step(&mut self, offer: Option<&Offer>, sink_ready: bool) {
        if let Some(offer) = offer.filter(|_| self.ready()) {
            self.take(offer);
        }
        if sink_ready {
            self.beats.pop_front();
        }
        self.ports.step(offer.map(|offer| offer.last), sink_ready);
        let runtime = self.jobs.back().map_or(0, |(job, _)| job.runtime);
        self.ports.follow(&mut self.replay, runtime, |slot| self.slots.push_back(slot));
        if self.ports.valid() && self.beats.is_empty() {
            let ((job, tag), slot) =
                self.jobs.pop_front().zip(self.slots.pop_front()).expect("a result is final when it is offered");
            self.beats.extend(Beat::all(self.link.outlet.cut, (job.result)(slot), &tag));
        }
    }
}
