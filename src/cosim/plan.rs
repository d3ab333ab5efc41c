//! Plays a source and a sink against the golden model, to get the inputs and the expected outputs.
//!
//! The model predicts every handshake, so the engines need no feedback: they replay these inputs, and
//! a design that differs in any cycle is caught in that cycle.

use super::Disturbance;
use super::signals::{Bus, Track};
use crate::base::word::Word;
use crate::channel::Frame;
use crate::code::Member;
use crate::design::{Decoder, Hardware};
use crate::model::framing::{Arrival, Framing};
use crate::model::port_model::{Beat, Offer, saturated_llrs};
use crate::model::ports::Ports;
use crate::model::{Cause, Pace, Search, Slot};
use crate::params::{Interface, Schedule, Scheduler, Streams};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};
use rand_distr::{Distribution, Geometric};
use std::collections::{BTreeMap, VecDeque};

/// One frame's way through the hardware, in the cycles of the burst.
pub struct Passage {
    /// Its place in the burst.
    pub frame: usize,
    /// The member that the hardware takes it for.
    pub member: usize,
    pub last_beat: u64,
    /// The handshake of each beat of its result.
    pub taken: Vec<u64>,
    pub slot: Slot,
    pub queries: u64,
}

/// One burst, from a reset until every word is out.
pub struct Plan {
    /// Each change of the driven vector. The last one marks the end.
    pub inputs: Vec<(u64, Word)>,
    pub expected: BTreeMap<String, Track>,
    /// The frames that reach the sink. A reset loses the others.
    pub passages: Vec<Passage>,
    pub held_back_cycles: u64,
}

struct Packet {
    beats: VecDeque<Offer>,
    /// The cycles by which it starts later than the longest frame would, so that words end at the same pace.
    lead: u64,
    tag: Word,
    code: usize,
    search: Search,
    /// That of its result.
    member: usize,
    misframed: bool,
}

/// What the ports did between two resets, in cycles from the first of them.
#[derive(Default)]
struct Handshakes {
    last_beats: Vec<u64>,
    /// For each beat of a result that was offered: from when, and when it was taken.
    offers: Vec<(u64, Option<u64>)>,
    length: u64,
}

pub struct Planner<'a> {
    streams: Streams,
    interface: &'a Interface,
    schedule: Schedule,
    driven: &'a Bus,
    disturbances: &'a [Disturbance],
    decoder: Decoder,
    rng: Xoshiro256PlusPlus,
    plan: Plan,
}

impl<'a> Planner<'a> {
    pub fn new(
        design: &'a Hardware,
        driven: &'a Bus,
        disturbances: &'a [Disturbance],
        decoder: Decoder,
        seed: u64,
    ) -> Self {
        let plan = Plan { inputs: vec![], expected: BTreeMap::new(), passages: vec![], held_back_cycles: 0 };
        Self {
            streams: design.streams(),
            interface: &design.interface,
            schedule: design.schedule(),
            driven,
            disturbances,
            decoder,
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            plan,
        }
    }

    fn happens(&mut self, disturbance: Disturbance, probability: f64) -> bool {
        self.disturbances.contains(&disturbance) && self.rng.random_bool(probability)
    }

    /// A length of at least one cycle, with about this mean.
    fn pause(&mut self, mean: u64) -> u64 {
        1 + Geometric::new(1.0 / (1 + mean) as f64).map_or(0, |lengths| lengths.sample(&mut self.rng))
    }

    fn track(&mut self, name: &str) -> &mut Track {
        self.plan.expected.entry(name.into()).or_default()
    }

    fn member(&self, packet: &Packet) -> &'a Member {
        &self.interface.codes.members()[packet.member]
    }

    fn packet(&mut self, frame: &Frame, framing: &mut Framing) -> Packet {
        let (interface, lanes, mut code) = (self.interface, self.interface.llrs_per_beat, frame.code_index);
        let (known, possible) = (interface.codes.count(), interface.codes.count().next_power_of_two());
        if known < possible && self.happens(Disturbance::Framing, 0.03) {
            code = self.rng.random_range(known..possible);
        }
        let longest = interface.beats_of(interface.codes.longest_of(if code < known { code } else { 0 }));
        let own = frame.llrs.len().div_ceil(lanes).min(longest);
        let misframed = self.happens(Disturbance::Framing, 0.15);
        let count = match misframed {
            true if self.rng.random() => self.rng.random_range(1..=own),
            true => longest,
            false => own,
        };
        let mut bytes = frame.llrs.clone();
        bytes.resize_with(own.max(count) * lanes, || f32::from(self.rng.next_u32() as i8));
        // Each beat has another tag, and the word must keep that of its last. It must keep the code of its first.
        let varies_code = possible > 1 && self.disturbances.contains(&Disturbance::Framing);
        let beat = |(i, llrs)| Offer {
            data: interface.pack_beat(llrs),
            last: i + 1 == count && !(misframed && count == longest),
            tag: (0..interface.outlet.tag_bits.unwrap_or(0)).map(|_| self.rng.random::<bool>()).collect(),
            code: if varies_code && i > 0 { self.rng.random_range(0..possible) } else { code },
        };
        let beats: VecDeque<Offer> = bytes.chunks(lanes).take(count).enumerate().map(beat).collect();

        let arrival = beats.iter().find_map(|beat| framing.take(beat));
        let Arrival { bits, member, code, misframed } = arrival.expect("the last beat ends the word");
        let search = self.decoder.search(member, &saturated_llrs(interface, &bits)).clone();
        let lead = (interface.beats() - own.max(count)) as u64;
        Packet {
            tag: beats[count - 1].tag.clone(),
            beats,
            lead,
            code,
            member: search.result_member(&interface.codes),
            search,
            misframed,
        }
    }

    fn drive(&mut self, cycle: u64, running: bool, beat: Option<&Offer>, sink_ready: bool) {
        let mut vector = Word::zeros(self.driven.width());
        // In a disturbed stream tlast is also set without tvalid, and the design must ignore it.
        let flags = [
            ("aresetn", running),
            ("s_axis_tvalid", beat.is_some()),
            ("s_axis_tlast", beat.map_or(!self.disturbances.is_empty(), |beat| beat.last)),
        ];
        let flags = flags.into_iter().chain(self.interface.outlet.can_stall.then_some(("m_axis_tready", sink_ready)));
        flags.for_each(|(name, value)| vector.set_field(self.driven.signal(name).at, 1, value.into()));
        let fields = beat.into_iter().flat_map(|beat| [("s_axis_tdata", &beat.data), ("s_axis_tid", &beat.tag)]);
        for (name, value) in fields.filter(|(_, value)| !value.is_empty()) {
            vector.set_slice(self.driven.signal(name).at, value);
        }
        if let Some((beat, bits)) = beat.zip(self.interface.outlet.code_bits) {
            vector.set_field(self.driven.signal("s_axis_tdest").at, bits, beat.code as u64);
        }
        self.plan.inputs.push((cycle, vector));
    }

    /// Runs source and sink from cycle `base` until every word is out, or for `limit` cycles.
    fn handshake(&mut self, ports: &mut Ports, packets: &mut [Packet], base: u64, limit: u64) -> Handshakes {
        let (interval, latency) = (self.schedule.interval(), self.schedule.latency_cycles());
        let (mut seen, mut ready) = (Handshakes::default(), std::mem::take(self.track("s_axis_tready")));
        let (mut offer_from, mut word_start, mut sink_ready, mut sink_turn, mut shown) = (0, 0, false, 0, None);
        while seen.length < limit && (seen.last_beats.len() < packets.len() || !ports.is_empty()) {
            let cycle = seen.length;
            if cycle == sink_turn {
                sink_ready = !sink_ready || !self.disturbances.contains(&Disturbance::Stalls);
                let mean = [0, 2, interval, latency][self.rng.random_range(0..4)];
                sink_turn = cycle + self.pause(mean);
            }
            let is_paced = !self.disturbances.contains(&Disturbance::Rush);
            let is_due = |packet: &&mut Packet| cycle >= offer_from && !(is_paced && cycle < word_start + packet.lead);
            let packet = packets.get_mut(seen.last_beats.len()).filter(is_due);
            let beat = packet.as_ref().and_then(|packet| packet.beats.front());
            if shown.replace((beat.is_some(), sink_ready)) != Some((beat.is_some(), sink_ready)) {
                self.drive(base + cycle, true, beat, sink_ready);
            }
            ready.set_bit(base + cycle, ports.ready());
            if ports.valid() {
                let from = seen.offers.pop_if(|(_, taken)| taken.is_none()).map_or(cycle, |(from, _)| from);
                seen.offers.push((from, sink_ready.then_some(cycle)));
            }
            let ends_word = packet.as_ref().is_some_and(|packet| packet.beats.len() == 1);
            let (offered, accepted) = (beat.map(|_| ends_word), ports.ready());
            self.plan.held_back_cycles += u64::from(offered.is_some() && !accepted);
            ports.step(offered, sink_ready);
            if let Some(packet) = packet.filter(|_| accepted) {
                packet.beats.pop_front();
                (shown, offer_from) = (None, cycle + 1);
                if packet.beats.is_empty() {
                    seen.last_beats.push(cycle);
                    let paced = if is_paced { word_start + interval } else { 0 };
                    let gap = if self.happens(Disturbance::Gaps, 0.15) { self.pause(2 * interval) } else { 0 };
                    word_start = paced.max(offer_from) + gap;
                    offer_from = word_start;
                } else if self.happens(Disturbance::Gaps, 0.1) {
                    offer_from += self.pause(1);
                }
            }
            seen.length += 1;
        }
        *self.track("s_axis_tready") = ready;
        seen
    }

    /// The scheduler's own signals: which cores are busy, each start, and each termination.
    fn expect_scheduling(&mut self, slots: &[Slot], base: u64) {
        let mut edges: Vec<(u64, usize)> =
            slots.iter().flat_map(|slot| [(slot.start, slot.core), (slot.end, slot.core)]).collect();
        edges.sort_unstable();
        let mut busy = Word::zeros(self.schedule.scheduler().map_or(0, Scheduler::decoders));
        for (cycle, core) in edges {
            busy.flip(core);
            self.track("cores_busy").set(base + cycle + 1, busy.clone());
        }
        let starts = slots.iter().map(|slot| (slot.start, format!("core{}_start", slot.core)));
        let stops =
            slots.iter().filter_map(|slot| Some((slot.end, format!("terminated_{}", Cause::name(slot.terminated?)))));
        let mut pulses: Vec<(u64, String)> = starts.chain(stops).collect();
        pulses.sort_unstable();
        for (cycle, name) in pulses {
            self.track(&name).set_bit(base + cycle + 1, true);
            self.track(&name).set_bit(base + cycle + 2, false);
        }
    }

    /// The signals that show a `beat` of a result while it is offered, and are otherwise 0.
    fn result_signals(&self, beat: Beat) -> impl Iterator<Item = (&'static str, Word)> + use<> {
        let (bit, outlet) = (|value: bool| Word::from_u64(1, value.into()), self.interface.outlet);
        [("m_axis_tvalid", bit(true)), ("m_axis_tdata", beat.data), ("m_axis_tuser", beat.user)]
            .into_iter()
            .chain((outlet.cut.beats() > 1).then(|| ("m_axis_tlast", bit(beat.last))))
            .chain(outlet.tag_bits.map(|_| ("m_axis_tid", beat.tag)))
            .chain(outlet.code_bits.map(|bits| ("m_axis_tdest", Word::from_u64(bits, beat.code as u64))))
    }

    /// Plans the frames from `first` on, which run from cycle `base`. Returns the cycle of the reset that ends them.
    fn segment(&mut self, frames: &[Frame], first: usize, base: u64, limit: u64) -> u64 {
        let interface = self.interface;
        let (mut ports, mut framing) = (Ports::new(self.streams), Framing::of(interface));
        let mut packets: Vec<Packet> = frames.iter().map(|frame| self.packet(frame, &mut framing)).collect();
        packets.iter().for_each(|packet| ports.announce(interface.output_cut(self.member(packet)).beats()));
        let seen = self.handshake(&mut ports, &mut packets, base, limit);
        // What would have happened after a reset is planned too, and then cut off.
        let slots = ports.slots(self.streams, packets.iter().map(|packet| packet.search.end.cycles));
        if self.schedule.scheduler().is_some() {
            self.expect_scheduling(&slots, base);
        }

        let (end, mut later) = (base + seen.length, &seen.offers[..]);
        for (i, (packet, &slot)) in packets.iter().zip(&slots).enumerate() {
            let cut = interface.output_cut(self.member(packet));
            let offers = later.split_off(..cut.beats().min(later.len())).unwrap_or_default();
            let (_, decoded) = packet.search.as_sent(&interface.codes, Pace::RTL, Some(slot));
            let result = (decoded.data(interface, self.member(packet)), decoded.user(interface, packet.misframed));
            let beats = Beat::all(cut, result, (&packet.tag, packet.code));
            for (beat, &(from, taken)) in beats.zip(offers) {
                for (name, value) in self.result_signals(beat) {
                    let zero = Word::zeros(value.len());
                    self.track(name).set(base + from, value);
                    self.track(name).set(taken.map_or(end, |taken| base + taken + 1), zero);
                }
            }
            let taken: Vec<u64> = offers.iter().filter_map(|(_, taken)| Some(base + (*taken)?)).collect();
            if taken.len() == cut.beats() {
                let (frame, member, last_beat) = (first + i, packet.member, base + seen.last_beats[i]);
                self.plan.passages.push(Passage { frame, member, last_beat, taken, slot, queries: decoded.queries });
            }
        }
        self.track("s_axis_tready").set_bit(end, false);
        for track in self.plan.expected.values_mut() {
            let width = track.0.first().map_or(1, |(_, value)| value.len());
            track.set(end + 1, Word::zeros(width));
        }
        end
    }

    pub fn plan(mut self, frames: &[Frame]) -> Plan {
        let schedule = self.schedule;
        let cores = (0..schedule.scheduler().map_or(0, Scheduler::decoders)).map(|core| format!("core{core}_start"));
        let scheduling =
            ["cores_busy", "terminated_due", "terminated_overflow"].map(String::from).into_iter().chain(cores);
        let scheduling = scheduling.filter(|_| schedule.scheduler().is_some());
        let results = self.result_signals(Default::default()).map(|(name, _)| name.into());
        results.chain(scheduling).for_each(|name| _ = self.track(&name));

        let (mut first, mut reset) = (0, 0);
        while first < frames.len() {
            let (mut count, mut limit) = (frames.len() - first, u64::MAX);
            let some = self.rng.random_range(1..=3 * schedule.words_in_flight() + 4);
            if some < count && self.disturbances.contains(&Disturbance::Resets) {
                count = some;
                limit = self.rng.random_range(1..=count as u64 * schedule.interval() + schedule.latency_cycles());
            }
            self.drive(reset, false, None, true);
            reset = self.segment(&frames[first..first + count], first, reset + 1, limit);
            first += count;
        }
        self.drive(reset, false, None, true);
        self.drive(reset + 2, false, None, true);
        if self.interface.outlet.cut.beats() == 1 {
            self.track("m_axis_tlast").set_bit(1, true);
        }
        self.plan
    }
}

impl Plan {
    pub fn cycles(&self) -> u64 {
        self.inputs.last().map_or(0, |(cycle, _)| *cycle)
    }
}
