//! The vectors of the bundle's testbench, from the golden model.
//!
//! There are two runs. In the steady one, words come every I cycles. In the rough one, the source rushes,
//! some words have `tlast` out of place, and a sink that can stalls: first until the source is held, and then often.
//! The testbench makes its own tags.

use crate::base::word::Word;
use crate::channel::{ChannelOptions, SetChannel};
use crate::design::Hardware;
use crate::model::Slot;
use crate::model::framing::Arrival;
use crate::model::port_model::{Beat, Job, Offer, PortModel};
use crate::params::{EncoderHardware, Interface, Link, Schedule, Timing};
use crate::params::{ExternalCores, Streams};
use anyhow::Result;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

/// After its first stall, the sink of the rough run is ready in all but one of this many cycles.
pub const SINK_PERIOD: u64 = 3;

#[derive(Default)]
pub struct Run {
    pub offers: Vec<Offer>,
    pub results: Vec<Beat>,
    /// The cycle in which each of both is taken.
    pub offer_cycles: Vec<u64>,
    pub result_cycles: Vec<u64>,
    /// The cycles with a beat held back, and all cycles.
    pub held_back: u64,
    pub cycles: u64,
}

impl Run {
    /// `offered_from` gives the first cycle in which the source may offer each beat. With a `stall`, the sink is ready from that
    /// cycle on, and then not in all. The time taken does not grow with the interval.
    fn play(mut model: PortModel, offers: Vec<Offer>, offered_from: impl Fn(usize) -> u64, stall: Option<u64>) -> Self {
        let (mut run, mut sent) = (Self::default(), 0);
        let mut from = offered_from(sent);
        while sent < offers.len() || !model.is_empty() {
            let is_offered = sent < offers.len() && run.cycles >= from;
            let source_waits = match is_offered {
                true if model.ready() => 0,
                false if sent < offers.len() => from - run.cycles,
                _ => u64::MAX,
            };
            let sink_waits = model.offered().map_or(u64::MAX, |_| stall.unwrap_or(0).saturating_sub(run.cycles));
            let waited = model.wait(source_waits.min(sink_waits));
            (run.cycles, run.held_back) = (run.cycles + waited, run.held_back + if is_offered { waited } else { 0 });

            let offer = offers.get(sent).filter(|_| run.cycles >= from);
            let sink_ready = stall.is_none_or(|stall| run.cycles >= stall && run.cycles % SINK_PERIOD != 0);
            if offer.is_some() && model.ready() {
                sent += 1;
                run.offer_cycles.push(run.cycles);
                from = offered_from(sent);
            } else {
                run.held_back += u64::from(offer.is_some());
            }
            run.results.extend(model.offered().filter(|_| sink_ready).cloned());
            run.result_cycles.resize(run.results.len(), run.cycles);
            model.step(offer, sink_ready);
            run.cycles += 1;
        }
        Self { offers, ..run }
    }
}

/// What a design promises, and how much it holds.
#[derive(Clone, Copy)]
pub struct Flow {
    pub link: Link,
    pub interval: u64,
    pub latency: u64,
    /// The words that are being worked on, and those that can wait at the output.
    in_flight: usize,
    waiting: usize,
}

impl Flow {
    fn of(streams @ Streams { link, schedule, output_depth, .. }: Streams) -> Self {
        Self {
            link,
            interval: schedule.interval(),
            latency: streams.latency_cycles(),
            in_flight: schedule.words_in_flight(),
            waiting: output_depth + usize::from(link.outlet.registered),
        }
    }

    /// Enough words to fill the design, but few more at a long interval.
    fn steady_words(self) -> usize {
        (20_000 / self.interval as usize).clamp(4, 32 + 2 * self.in_flight)
    }

    fn rough_words(self) -> usize {
        self.in_flight + self.waiting + 4
    }

    /// The sink's first ready cycle in the rough run.
    pub fn stall(self) -> u64 {
        self.latency + (self.waiting as u64 + 3) * self.interval
    }
}

pub struct Vectors {
    pub flow: Flow,
    /// They are for a set of codes, and have their own tags.
    pub is_mixed: bool,
    pub steady: Run,
    pub rough: Run,
}

/// Frames from hopeless to clean, so that every kind of result occurs.
struct Source<'a> {
    interface: &'a Interface,
    channels: Vec<SetChannel<'a>>,
    rng: Xoshiro256PlusPlus,
}

impl<'a> Source<'a> {
    fn new(interface: &'a Interface) -> Result<Self> {
        let channel = |ebn0| ChannelOptions::to_port(interface, ebn0).channel(&interface.codes, 1);
        let channels = [5.0, 1.0, 6.0, 4.0, 12.0, 3.0, 7.0].into_iter().map(channel).collect::<Result<_>>()?;
        Ok(Self { interface, channels, rng: Xoshiro256PlusPlus::seed_from_u64(1) })
    }

    /// The first `count` beats of word `number`, which is of this `member`.
    fn beats(&mut self, number: usize, member: usize, count: usize) -> Vec<Word> {
        let Self { interface, channels, rng } = self;
        let (lanes, full_scale) = (interface.llrs_per_beat, interface.full_scale() as f32);
        // What is at full scale goes in as any byte that saturates to it, often one with no low bits.
        let stretch = |llr: f32| match llr.abs() == full_scale {
            true if rng.random() => ((full_scale + 1.0) * llr.signum()).min(127.0),
            true => rng.random_range(full_scale..=127.0).round() * llr.signum() + llr.signum().min(0.0),
            false => llr,
        };
        let llrs = channels[number % channels.len()].channels()[member].frame(number as u64).llrs;
        let bytes: Vec<f32> = llrs.into_iter().take(count * lanes).map(stretch).collect();
        bytes.chunks(lanes).map(|llrs| interface.pack_beat(llrs)).collect()
    }
}

/// The sizes that give a stand-in core its runtime: the lowest bits of a word that count, and cycles per unit.
pub fn stand_in_pace(design: ExternalCores) -> (usize, u64) {
    (design.data_bits.min(3), Schedule::from(design.scheduler).deadline(Timing::Rtl).div_ceil(32))
}

impl Vectors {
    /// `word` gives the first beats of the word with some number. Only a `framed` input has `tlast`.
    fn new(
        flow: Flow,
        framed: bool,
        model: impl Fn() -> PortModel,
        mut word: impl FnMut(usize, usize) -> Vec<Word>,
    ) -> Self {
        let (whole, interval) = (flow.link.input.beats(), flow.interval);
        let mut offers = |words: usize, is_rough: bool| {
            let framing = |number: usize| {
                let fault = if is_rough && framed { number % 4 } else { 0 };
                let count = if fault == 1 { whole.div_ceil(2) } else { whole };
                let offer = move |(i, data)| Offer { data, last: fault != 3 && i + 1 == count, ..Offer::default() };
                word(number, count).into_iter().enumerate().map(offer)
            };
            (0..words).flat_map(framing).collect()
        };
        let steady = offers(flow.steady_words(), false);
        Self::play(flow, model, (steady, |beat| (beat / whole) as u64 * interval), offers(flow.rough_words(), true))
    }

    /// `offered_from` gives the first cycle in which each `steady` beat is offered.
    fn play(
        flow: Flow,
        model: impl Fn() -> PortModel,
        (steady, offered_from): (Vec<Offer>, impl Fn(usize) -> u64),
        rough: Vec<Offer>,
    ) -> Self {
        Self {
            flow,
            is_mixed: false,
            steady: Run::play(model(), steady, offered_from, None),
            rough: Run::play(model(), rough, |_| 0, flow.link.outlet.can_stall.then(|| flow.stall())),
        }
    }

    pub fn decoder(decoder: &Hardware) -> Result<Self> {
        let (flow, mut source) = (Flow::of(decoder.streams()), Source::new(&decoder.interface)?);
        if decoder.interface.codes.as_code().is_none() {
            return Ok(Self::mixed(decoder, source));
        }
        Ok(Self::new(flow, true, || decoder.port_model(), |number, beats| source.beats(number, 0, beats)))
    }

    /// The codes take turns. Each has its shortest length first, then its longest, and then those between.
    fn mixed(decoder: &Hardware, mut source: Source) -> Self {
        let (flow, interface, codes) = (Flow::of(decoder.streams()), &decoder.interface, &decoder.interface.codes);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
        let mut packet = |number: usize, fault: usize| {
            let (code, round) = (number % codes.count(), number / codes.count());
            let lengths: Vec<_> = codes.members_of(code).collect();
            let pick = [0, lengths.len() - 1].get(round).copied().unwrap_or_else(|| rng.random_range(0..lengths.len()));
            let (member, own) = lengths[if fault == 3 { lengths.len() - 1 } else { pick }];
            let count = if fault == 1 { interface.beats_of(lengths[0].1).div_ceil(2) } else { interface.beats_of(own) };
            let beats = source.beats(number, member, count);
            let count = beats.len();
            let offer = |(i, data)| {
                let tag = (0..interface.outlet.tag_bits.unwrap_or(0)).map(|_| rng.random::<bool>()).collect();
                Offer { data, last: fault != 3 && i + 1 == count, tag, code }
            };
            Vec::from_iter(beats.into_iter().enumerate().map(offer))
        };
        let (mut steady, mut cycles) = (vec![], vec![]);
        for number in 0..flow.steady_words().max(3 * codes.count()) {
            let (offers, end) = (packet(number, 0), number as u64 * flow.interval + interface.beats() as u64);
            cycles.extend(end - offers.len() as u64..end);
            steady.extend(offers);
        }
        let rough = (0..flow.rough_words()).flat_map(|number| packet(number, number % 5)).collect();
        let paced = (steady, |beat: usize| cycles.get(beat).copied().unwrap_or(0));
        Self { is_mixed: true, ..Self::play(flow, || decoder.port_model(), paced, rough) }
    }

    /// Random messages, with random spare bits.
    pub fn encoder(hardware: &EncoderHardware) -> Self {
        let (link, mut rng) = (hardware.link, Xoshiro256PlusPlus::seed_from_u64(1));
        let mut beat = || (0..link.input.port_bits()).map(|_| rng.random::<bool>()).collect();
        let flow =
            Flow { link, interval: hardware.interval(), latency: hardware.latency_cycles(), in_flight: 2, waiting: 2 };
        Self::new(flow, true, || PortModel::encoder(hardware), |_, beats| (0..beats).map(|_| beat()).collect())
    }

    /// Random words for stand-in cores, whose runtime comes from a word's lowest bits.
    pub fn external(external: ExternalCores) -> Self {
        let ExternalCores { data_bits, result_bits, outlet, .. } = external;
        let ((seed_bits, step), mut rng) = (stand_in_pace(external), Xoshiro256PlusPlus::seed_from_u64(1));
        let stand_in = move |Arrival { bits: word, .. }| {
            let runtime = 1 + word.field(0, seed_bits).pow(2) * step;
            let result = move |slot: Option<Slot>| {
                let finished = slot.is_some_and(|slot| slot.terminated.is_none());
                let result = word.resized(result_bits).iter().map(|bit| bit ^ finished).collect();
                (result, Word::from_u64(8, if finished { 1 } else { 2 }))
            };
            Job { runtime, beats: outlet.cut.beats(), result: Box::new(result) }
        };
        let word = |_, _| vec![(0..data_bits).map(|_| rng.next_u32() & 1 == 1).collect()];
        let streams = external.streams();
        Self::new(Flow::of(streams), false, || PortModel::scheduled(streams, stand_in), word)
    }
}
