//! The golden model of a whole design at its ports, one clock edge at a time.
//!
//! It never looks ahead, so it can follow a source and a sink that it knows nothing about.

use super::framing::{Arrival, Framing};
use super::gathering::Gathering;
use super::ports::Ports;
use super::{Pace, Replay, Search, Slot};
use crate::base::word::Word;
use crate::params::{Cut, EncoderHardware, Interface, Link, Streams, Timing};
use std::collections::VecDeque;
use std::sync::Arc;

/// What a source offers.
#[derive(Clone, Default)]
#[doc(hidden)]
pub struct Offer {
    pub data: Word,
    pub last: bool,
    /// Empty in a design without tags.
    pub tag: Word,
    /// `tdest`, which is 0 in a design with one code.
    pub code: usize,
}

/// What the sink is offered.
#[derive(Clone, Default)]
pub struct Beat {
    pub data: Word,
    pub last: bool,
    pub user: Word,
    pub tag: Word,
    pub code: usize,
}

impl Beat {
    /// The beats of a result, which may be shorter than the port's longest. Each has its status, its tag and its code.
    pub fn all(cut: Cut, (result, user): (Word, Word), (tag, code): (&Word, usize)) -> impl Iterator<Item = Self> {
        let cut = Cut { bits: result.len(), ..cut };
        let beat =
            move |(i, data)| Self { data, last: i + 1 == cut.beats(), user: user.clone(), tag: tag.clone(), code };
        cut.split(&result).into_iter().enumerate().map(beat)
    }
}

/// The work on one word.
pub struct Job {
    /// The cycles that it takes if nothing stops it.
    pub runtime: u64,
    /// The beats of its result.
    pub beats: usize,
    /// The result and its `m_axis_tuser`, given the time that a scheduler gave the work.
    pub result: Box<dyn FnOnce(Option<Slot>) -> (Word, Word) + Send + Sync>,
}

/// Begins the work on a word.
type Work = Box<dyn FnMut(Arrival) -> Job + Send + Sync>;

/// The LLRs that a decoder makes of these bytes.
pub fn saturated_llrs(interface: &Interface, bytes: &Word) -> Vec<f32> {
    let full_scale = interface.full_scale() as i8;
    (0..bytes.len()).step_by(8).map(|at| f32::from((bytes.field(at, 8) as i8).clamp(-full_scale, full_scale))).collect()
}

/// What decides the handshakes.
#[derive(Clone)]
enum Control {
    Scheduled(Box<(Ports, Replay)>),
    Direct(Gathering),
}

#[doc(hidden)]
pub struct PortModel {
    link: Link,
    work: Work,
    control: Control,
    framing: Framing,
    /// The whole words with their tags and codes, oldest first, and the slots of those whose work has ended.
    jobs: VecDeque<(Job, Word, usize)>,
    slots: VecDeque<Slot>,
    /// What is left of the result at the port.
    beats: VecDeque<Beat>,
}

impl PortModel {
    fn new(link: Link, control: Control, work: Work) -> Self {
        let (jobs, slots, beats) = Default::default();
        Self { link, work, control, framing: Framing::fixed(link.input), jobs, slots, beats }
    }

    /// A scheduler around any work, in the first cycle after a reset.
    pub fn scheduled(streams: Streams, work: impl FnMut(Arrival) -> Job + Send + Sync + 'static) -> Self {
        let control =
            (Ports::new(streams), Replay::new(streams.schedule, Timing::Rtl).with_head_start(streams.head_start));
        Self::new(streams.link, Control::Scheduled(control.into()), Box::new(work))
    }

    /// A decoder whose core makes this `search` of a member's LLRs.
    pub fn decoder(
        interface: &Interface,
        streams: Streams,
        mut search: impl FnMut(usize, &[f32]) -> Search + Send + Sync + 'static,
    ) -> Self {
        let (framing, interface) = (Framing::of(interface), Arc::new(interface.clone()));
        let work = move |Arrival { bits, member, misframed, .. }| {
            let search = search(member, &saturated_llrs(&interface, &bits));
            let (runtime, interface) = (search.end.cycles, interface.clone());
            let member = search.result_member(&interface.codes);
            let beats = interface.output_cut(&interface.codes.members()[member]).beats();
            let result = move |slot| {
                let (_, decoded) = search.as_sent(&interface.codes, Pace::RTL, slot);
                (decoded.data(&interface, &interface.codes.members()[member]), decoded.user(&interface, misframed))
            };
            Job { runtime, beats, result: Box::new(result) }
        };
        Self { framing, ..Self::scheduled(streams, work) }
    }

    pub fn encoder(hardware: &EncoderHardware) -> Self {
        let (member, link) = (hardware.member().clone(), hardware.link);
        let work = move |Arrival { bits, misframed, .. }| {
            let result = (member.encode(&bits), Word::from_u64(8, u64::from(misframed) << 2));
            Job { runtime: 0, beats: link.outlet.cut.beats(), result: Box::new(move |_| result) }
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

    /// Tells whether the beat ends a word.
    fn take(&mut self, offer: &Offer) -> bool {
        let Some(arrival) = self.framing.take(offer) else { return false };
        let (code, job) = (arrival.code, (self.work)(arrival));
        if let Control::Scheduled(control) = &mut self.control {
            control.0.announce(job.beats);
        }
        self.jobs.push_back((job, offer.tag.clone(), code));
        true
    }

    /// Passes over some of the next `most` cycles, in which no beat is taken at either port. Returns how many.
    pub fn wait(&mut self, most: u64) -> u64 {
        if let Control::Scheduled(control) = &mut self.control { control.0.wait(most) } else { 0 }
    }

    /// Plays one cycle.
    pub fn step(&mut self, offer: Option<&Offer>, sink_ready: bool) {
        let last = offer.map(|offer| if self.ready() { self.take(offer) } else { offer.last });
        if sink_ready {
            self.beats.pop_front();
        }
        // While a result is offered: where to find its slot.
        let offered = match &mut self.control {
            Control::Scheduled(control) => {
                let ((ports, replay), runtime) = (&mut **control, self.jobs.back().map_or(0, |(job, ..)| job.runtime));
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
            let (job, tag, code) = self.jobs.pop_front().expect("a result has a word");
            self.beats.extend(Beat::all(self.link.outlet.cut, (job.result)(slot), (&tag, code)));
        }
    }
}
