//! The golden model of a whole design at its ports, one clock edge at a time.
//!
//! It never looks ahead, so it can follow a source and a sink that it knows nothing about.

use super::gathering::Gathering;
use super::ports::Ports;
use super::{Decoder, Pace, Replay, Slot};
use crate::config::{Cut, DecoderDesign, Design, EncoderHardware, Link, Timing};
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
    /// The result and its `m_axis_tuser`, given the time that a scheduler gave the work.
    pub result: Box<dyn FnOnce(Option<Slot>) -> (Word, Word) + Send + Sync>,
}

/// Begins the work on a word, whose `tlast` may have been out of place.
type Work = Box<dyn FnMut(Word, bool) -> Job + Send + Sync>;

/// What decides the handshakes.
#[derive(Clone)]
enum Control {
    Scheduled(Box<(Ports, Replay)>),
    Direct(Gathering),
}

pub struct PortModel {
    link: Link,
    work: Work,
    control: Control,
    /// The beats of a word that is partly here.
    partial: Vec<Word>,
    /// The whole words with their tags, oldest first, and the slots of those whose work has ended.
    jobs: VecDeque<(Job, Word)>,
    slots: VecDeque<Slot>,
    /// What is left of the result at the port.
    beats: VecDeque<Beat>,
}

impl PortModel {
    fn new(link: Link, control: Control, work: Work) -> Self {
        let (partial, jobs, slots, beats) = Default::default();
        Self { link, work, control, partial, jobs, slots, beats }
    }

    /// A scheduler around any work, in the first cycle after a reset.
    pub fn scheduled(design: &Design, work: impl FnMut(Word, bool) -> Job + Send + Sync + 'static) -> Self {
        let control = (Ports::new(design), Replay::new(design.schedule(), Timing::Rtl));
        Self::new(design.link(), Control::Scheduled(control.into()), Box::new(work))
    }

    pub fn decoder(design: DecoderDesign) -> Self {
        let mut decoder = Decoder::of(design);
        let full_scale = i8::MAX >> (8 - design.interface.llr_bits);
        let interface = Arc::new(design.interface.clone());
        Self::scheduled(design.design, move |bytes, misframed| {
            let llr = |at: usize| f32::from((bytes.field(at, 8) as i8).clamp(-full_scale, full_scale));
            let search = decoder.search(&(0..bytes.len()).step_by(8).map(llr).collect::<Vec<_>>()).clone();
            let (runtime, interface) = (search.end.cycles, interface.clone());
            let result = move |slot| {
                let decoded = search.decoded(Pace::RTL, slot);
                (decoded.data(&interface), decoded.user(&interface, misframed))
            };
            Job { runtime, result: Box::new(result) }
        })
    }

    pub fn encoder(hardware: &EncoderHardware) -> Self {
        let EncoderHardware { code, link } = hardware.clone();
        let work = move |message: Word, misframed: bool| {
            let result = (code.encode(&message), Word::from_u64(8, u64::from(misframed) << 2));
            Job { runtime: 0, result: Box::new(move |_| result) }
        };
        Self::new(link, Control::Direct(Gathering::new(link)), Box::new(work))
    }

    /// `s_axis_tready` in this cycle.
    pub fn ready(&self) -> bool {
        match &self.control {
            Control::Scheduled(control) => control.0.ready(),
            Control::Direct(gathering) => gathering.ready(),
        }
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
        let last = offer.map(|offer| offer.last);
        // While a result is offered: where to find its slot.
        let offered = match &mut self.control {
            Control::Scheduled(control) => {
                let ((ports, replay), runtime) = (&mut **control, self.jobs.back().map_or(0, |(job, _)| job.runtime));
                ports.step(last, sink_ready);
                ports.follow(replay, runtime, |slot| self.slots.push_back(slot));
                ports.valid().then_some(Some(&mut self.slots))
            }
            Control::Direct(gathering) => {
                gathering.step(last, sink_ready);
                gathering.valid().then_some(None)
            }
        };
        if let Some(slots) = offered.filter(|_| self.beats.is_empty()) {
            let slot = slots.map(|slots| slots.pop_front().expect("a result is final when it is offered"));
            let (job, tag) = self.jobs.pop_front().expect("a result has a word");
            self.beats.extend(Beat::all(self.link.outlet.cut, (job.result)(slot), &tag));
        }
    }
}
