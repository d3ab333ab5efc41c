//! The input ports. Each offers a word to the scheduler, and has its data ready two cycles later.

use super::Beats;
use crate::base::word::Word;
use crate::hdl::{Builder, Ports, Sig, any, cat, index_bits, ports, tree};
use crate::params::ExternalCores;
use crate::params::Interface;
use crate::rtl::acceptance::Beat;
use crate::rtl::core_ports::Load;
use crate::rtl::layout::{Carried, Layout, Received};
use crate::rtl::power_enable;

/// Cycles from the handshake of a beat until the port shows it as a [`Beat`].
pub const BEAT_LATENCY: usize = 1;
/// Cycles from the admission of a word until its data is ready.
pub const WORD_LATENCY: usize = BEAT_LATENCY + 1;
/// Up to this length, one cycle is enough to compute a word's syndrome and to make an enable of it.
const SHORT_WORD: usize = 64;

ports! {
    /// What software sets.
    pub struct Control<'a> {
        /// start no new word
        pause: Sig<'a>,
        /// the code
        load: Load<'a>,
        /// H times any codeword
        offset_syndrome: Sig<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// from the source
        s_axis: Beats<'a>,
        /// an offered word is admitted
        in_ready: Sig<'a>,
        /// in a programmable design
        control: Option<Control<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// the beat is taken
        s_axis_tready: Sig<'a>,
        /// a word is offered
        in_valid: Sig<'a>,
        /// that word, two cycles after its admission
        in_data: Sig<'a>,
        /// a beat is held back
        stalled: Sig<'a>,
        /// no word is partly here
        idle: Sig<'a>,
        /// for the acceptance
        beat: Option<Beat<'a>>,
        /// the last beat of a word is taken
        ended: Option<Sig<'a>>,
    }
}

/// What reads the words.
#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    Scheduler,
    /// It reads the port in every cycle, and knows by itself when a word is there.
    Pipeline,
}

/// The handshake of a port that counts the beats of a word.
pub struct Handshake<'a> {
    pub ready: Sig<'a>,
    /// A beat is taken, and it ends its word.
    pub take: Sig<'a>,
    pub complete: Sig<'a>,
    /// A whole word is offered, and it has been since an earlier cycle.
    pub offer: Sig<'a>,
    pub parked: Sig<'a>,
}

impl<'a> Handshake<'a> {
    /// It counts in the register `beat`, which is `at_last` for the last beat of a full word. A `pause` holds back a first beat.
    ///
    /// That last beat waits until an offer would be `admitted`. A short word cannot be foreseen without a path from
    /// tlast to tready, so it is taken and parked.
    pub fn new(
        m: &'a Builder,
        s_axis: &Beats<'a>,
        (beat, at_last): (Sig<'a>, Sig<'a>),
        admitted: Sig<'a>,
        pause: Sig<'a>,
    ) -> Self {
        let parked = m.state("parked", 1);
        let ready = (!m.reset() & !parked & (admitted | !at_last) & !(pause & !beat.any())).named("ready");
        let take = (s_axis.tvalid & ready).named("take");
        let complete = (take & (s_axis.tlast.expect("beats of LLRs are framed") | at_last)).named("complete");
        let offer = (complete | parked).named("offer");
        beat.clear(complete).when(take, beat + beat.lit(1));
        Self { ready, take, complete, offer, parked: parked.set(offer & !admitted) }
    }
}

/// The code that software has loaded.
struct Loaded<'a> {
    active: Sig<'a>,
    /// Each lane's column of H in the beat being read.
    columns: Vec<Sig<'a>>,
    last_beat: Sig<'a>,
    /// The positions past the loaded n.
    padding: Sig<'a>,
}

/// Takes the n columns of H.
fn load<'a>(m: &'a Builder, interface: &Interface, load: &Load<'a>, reading: Sig<'a>) -> Loaded<'a> {
    let (n, lanes, beats) = (interface.code().n(), interface.llrs_per_beat, interface.beats());
    let &Load { write, column, padding: is_padding, active, .. } = load;
    let (lane, beat) = (m.reg("loading_lane", index_bits(lanes)), m.reg("loading_beat", index_bits(beats)));
    lane.clear(!write).set(lane.next_of(lanes));
    beat.clear(!write).when(lane.is(lanes - 1), beat + beat.lit(1));
    let padding = m.state("padding", n);
    let last_beat = m.reg("last_beat", beat.width()).when(m.reset(), beat.lit(beats - 1));
    let bank = |i| m.ram(&format!("columns_{i}"), beats, write & lane.is(i), beat, column).read(reading);
    Loaded {
        active,
        columns: (0..lanes).map(bank).collect(),
        last_beat: last_beat.when(write & !is_padding, beat),
        padding: padding.when(write, cat([padding.slice(1, n - 1), is_padding])),
    }
}

/// A register for a whole word, which takes the `value` of each beat with `store`. The `first` beat zeroes the others,
/// so that the missing LLRs of a short word read as 0.
pub fn part_by_part<'a>(
    m: &'a Builder,
    interface: &Interface,
    (name, value): (&str, Sig<'a>),
    (first, store, beat): (Sig<'a>, Sig<'a>, Sig<'a>),
) -> Sig<'a> {
    let (n, lanes) = (interface.length(), interface.llrs_per_beat);
    cat((0..interface.beats()).map(|b| {
        let width = value.width() / lanes * lanes.min(n - b * lanes);
        let part = m.reg(format!("{name}_{b}"), width);
        if b > 0 {
            part.clear(first);
        }
        part.when(store & beat.is(b), value.slice(0, width))
    }))
}

/// Its words are each a packed [`Received`].
pub fn llr_input<'a>(m: &'a Builder, interface: &Interface, reader: Reader, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Gathers beats of LLRs into a word, and computes its syndrome.";
    m.part(("stream_in", "stream_input"), doc, inputs, |m, Inputs { s_axis, in_ready: admitted, control }| {
        let Layout { n, checks, magnitudes: kept, .. } = Layout::new(interface);
        let magnitude_bits = kept.bits;
        let (lanes, beats) = (interface.llrs_per_beat, interface.beats());
        let is_programmable = control.is_some();
        let has_set_beats = is_programmable && interface.outlet.cut.beats() > 1;
        let (tdata, tvalid, tlast) = (s_axis.tdata, s_axis.tvalid, s_axis.tlast.expect("beats of LLRs are framed"));

        let flows = beats == 1 && reader == Reader::Pipeline;
        let beat = m.state("beat", index_bits(beats));
        let got_beat = if flows { beat.lit(0) } else { m.delay("got_beat", beat) };
        let loaded = control.as_ref().map(|control| load(m, interface, &control.load, got_beat));
        let at_last =
            loaded.as_ref().map_or(beat.is(beats - 1), |loaded| beat.equals(loaded.last_beat)).named("at_last");
        let pause = control.as_ref().map_or(m.lit(1, 0), |control| control.pause);

        let Handshake { ready, take, complete, offer, parked } =
            Handshake::new(m, &s_axis, (beat, at_last), admitted, pause);

        let got = m.delay("got", take);
        // A pipeline that gets whole words can take whatever is there, which spares an enable on every bit.
        let store = if flows { power_enable(interface, got) } else { got };
        let offered = power_enable(interface, tvalid);
        let signs = m.hold("got_signs", offered, cat((0..lanes).map(|i| tdata.bit(8 * i + 7))));
        let saturated = (0..lanes).map(|i| kept.of_llr(m, tdata.lane(i, 8)).named(format!("saturated_{i}")));
        let magnitudes = m.hold("got_magnitudes", offered, cat(saturated));
        let misframed = m.hold("misframed", got, m.delay("got_misframed", tlast ^ at_last));

        let first = (got & got_beat.is(0)).named("first");
        let hard = part_by_part(m, interface, ("signs", signs), (first, store, got_beat));
        // A pipeline has no use for the magnitudes of a codeword with no erasure, unless it gives soft output.
        let is_sparing = flows && n <= SHORT_WORD && !interface.soft_output && !interface.free_running;
        let keep = if is_sparing { m.wire("keep_magnitudes", 1) } else { store };
        let soft = part_by_part(m, interface, ("magnitudes", magnitudes), (first, keep, got_beat));

        let term = |lane: usize| {
            let column = |b: usize| interface.code().columns().get(b * lanes + lane).copied().unwrap_or(0);
            let generated = m.rom(got_beat, (0..beats).map(|b| Word::from_u128(checks, column(b))).collect());
            let generated = if loaded.is_some() { generated.named("generated_column") } else { generated };
            let spare = got_beat.is(beats - 1) & m.lit(1, usize::from((beats - 1) * lanes + lane >= n));
            let column = loaded
                .as_ref()
                .map_or(generated, |loaded| (loaded.active & !spare).mux(loaded.columns[lane], generated));
            column.named(format!("column_{lane}")).gate(signs.bit(lane))
        };
        let syndrome = m.reg("syndrome", checks);
        let offset = control
            .map_or(m.constant(Word::from_u128(checks, interface.code().offset_syndrome())), |control| {
                control.offset_syndrome
            });
        let so_far = syndrome.gate(!got_beat.is(0)) ^ offset.gate(got_beat.is(0));
        let next_syndrome = so_far ^ tree((0..lanes).map(term), |a, b| a ^ b);
        syndrome.when(store, next_syndrome);

        // Padding is a certain 0 whose column is zero: it ranks last and never helps a search.
        let padding = loaded.map_or(m.lit(n, 0), |loaded| loaded.padding);
        let is_unused = |j: usize| if j < n { padding.bit(j) } else { m.lit(1, 1) };
        let used = |beat: Sig<'a>, lane: usize| {
            !any((0..beats).map(|b| beat.is(b).named("is_beat") & is_unused(b * lanes + lane)))
        };
        // The choice among loaded padding is a long path, so it has the cycle of the handshake.
        let is_used = Vec::from_iter((0..lanes).map(|lane| {
            let name = format!("is_used_{lane}");
            if is_programmable { m.delay(name, used(beat, lane)) } else { used(got_beat, lane).named(name) }
        }));
        let shown = Beat {
            valid: got,
            first,
            last: m.state("got_last", 1).set(complete),
            magnitudes: (0..lanes).map(|lane| magnitudes.lane(lane, magnitude_bits).gate(is_used[lane])).collect(),
        };
        let erased =
            (0..lanes).map(|lane| (!magnitudes.lane(lane, magnitude_bits).any() & is_used[lane]).named("is_erased"));
        let is_short = (beats > 1).then(|| m.delay("got_short", tlast & !at_last));
        let has_erasure = m.reg("has_erasure", 1);
        let next_has_erasure = any(erased.chain(is_short).chain([has_erasure & !got_beat.is(0)])).named("any_erasure");
        has_erasure.when(store, next_has_erasure);
        if is_sparing {
            keep.drive(store & (next_syndrome.any() | next_has_erasure));
        }
        let certain = cat((0..n).map(|j| cat(vec![padding.bit(j); magnitude_bits])));
        let hard = if is_programmable { hard & !padding } else { hard };
        Outputs {
            s_axis_tready: ready,
            in_valid: offer,
            in_data: Received {
                carried: Carried { hard, misframed, member: None },
                syndrome,
                has_erasure: interface.solves_erasures.then_some(has_erasure),
                magnitudes: soft | certain,
            }
            .pack(),
            stalled: tvalid & !ready,
            idle: !beat.any() & !parked,
            beat: Some(shown),
            ended: (interface.outlet.tag_bits.is_some() || has_set_beats).then_some(complete),
        }
    })
}

pub fn payload_input<'a>(m: &'a Builder, design: &ExternalCores, inputs: Inputs<'a>) -> Outputs<'a> {
    m.part(("stream_in", "stream_input"), "Takes one word per beat.", inputs, |m, Inputs { s_axis, in_ready, .. }| {
        let ready = in_ready & !m.reset();
        Outputs {
            s_axis_tready: ready,
            in_valid: s_axis.tvalid,
            in_data: m.delay("held", m.delay("got", s_axis.tdata.resize(design.data_bits))),
            stalled: s_axis.tvalid & !ready,
            idle: m.lit(1, 1),
            beat: None,
            ended: design.outlet.tag_bits.map(|_| s_axis.tvalid & ready),
        }
    })
}
