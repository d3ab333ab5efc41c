//! The `unrolled` core: the method of the `gcd` core as a pipeline that takes a word in every cycle.
//!
//! ```text
//! select -> look up -> eliminate -> triage -+-> rank -> weigh -> judge -> delay -> rejoin -> correct
//!                                           |            |        |                  ^
//!                                           +-- hard words <------+                  |
//!                                                        +-- the best pair search ---+
//! ```
//!
//! For soft output, the `list` of single guesses is weighed beside the search, and the `posterior` joins the two.
//!
//! Nothing in it ever stalls, and only the flags that say where words and pair searches are have a reset. A stage holds
//! still unless a word needs it: a codeword passes only the word's delay line, and an easy word has no search.
//! Each value knows its cycle, counted from its word's admission, and where two meet the earlier one is delayed.

mod correct;
mod counting;
mod eliminate;
mod flow;
mod hard_words;
mod idle_slot_arbiter;
mod list;
mod look_up;
mod posterior;
mod rank;
mod rejoin;
mod search;
mod select;
mod signals;
mod single_error;
mod triage;
mod weigh;
mod wiring;

use super::spread;
use super::{DelayLines, Stages, UnrolledParams};
use crate::code::Code;
use crate::hdl::{Builder, Module, Ports, Sig, Timed, Track, bits_for, cat, ports, sum};
use crate::params::{Interface, Pipeline};
use crate::rtl::acceptance::{Leaving, Passage, acceptance};
use crate::rtl::delivery::Delivery;
use crate::rtl::layout::{Carried, Layout, Received};
use crate::rtl::stream::labels::Label;
use crate::rtl::stream::{Status, input, user_bits};
use crate::rtl::top_ports;
use eliminate::Basis;
use look_up::Selected;
use rejoin::Outcome;
use signals::{Context, Found, Job, Place, weight};

/// A shorter or narrower delay is not worth a block RAM.
const RAM_FROM: (usize, usize) = (8, 16);

#[derive(Clone, Copy)]
struct Sizes {
    params: UnrolledParams,
    layout: Layout,
    /// The fewest cycles from one word to the next.
    interval: usize,
}

impl Sizes {
    fn largest_magnitude(self) -> usize {
        (1 << self.layout.magnitudes.value_bits) - 1
    }

    /// Holds the weight of every pivot and two guesses.
    fn weight_bits(self) -> usize {
        bits_for((self.layout.checks + 2) * self.largest_magnitude())
    }

    /// `values`, delayed to the cycle of `later` in a block of its own.
    fn delay_line<'a, T: Ports<'a>, U>(
        self,
        track: Track<'a>,
        name: &'static str,
        values: Timed<T>,
        later: &Timed<U>,
    ) -> T {
        let cycles = values.cycles_until(later);
        let is_long = cycles >= RAM_FROM.0 && values.value.width() >= RAM_FROM.1;
        match self.params.delay_lines {
            _ if cycles == 0 => values.value,
            DelayLines::Ram if is_long => track.ram_line(name, self.interval, values, later),
            _ => track.shift_line(name, values, later),
        }
    }
}

/// The cycles that the stages have turned out to take.
#[derive(Default)]
struct Stopwatch {
    stages: Stages,
    /// The cycle in which the last of them ended.
    ended: usize,
}

impl Stopwatch {
    /// The cycles of the stage that gives `result`.
    fn lap<T>(&mut self, result: &Timed<T>) -> usize {
        result.cycle - std::mem::replace(&mut self.ended, result.cycle)
    }
}

ports! {
    /// What the soft output needs of the search.
    struct Corrected<'a> {
        /// the hard decision
        hard: Sig<'a>,
        /// the word that the search found
        word: Sig<'a>,
        /// its weight
        weight: Sig<'a>,
    }
}

/// The word in whole bytes, below its soft output.
fn with_soft_output<'a>(
    track: Track<'a>,
    sizes: Sizes,
    code: &Code,
    listed: Timed<list::Inputs<'a>>,
    corrected: Timed<Corrected<'a>>,
) -> Timed<Sig<'a>> {
    let magnitudes = listed.with(listed.value.magnitudes.clone());
    let list = list::list(track, sizes, code, listed);
    let both_known = Timed::at(list.cycle.max(corrected.cycle), ());
    let magnitudes = sizes.delay_line(track, "input_line", magnitudes, &both_known);
    let list = sizes.delay_line(track, "ruling_line", list, &both_known);
    let Corrected { hard, word, weight } = track.align("corrected", corrected, &both_known);
    let llrs =
        posterior::posterior(track, sizes, both_known.with(posterior::Inputs { list, hard, magnitudes, word, weight }));
    let word = track.align("late_word", both_known.with(word), &llrs);
    llrs.map(|llrs| cat([word.resize(word.width().next_multiple_of(8)), llrs]))
}

/// From the input port to the end of the elimination. Also gives the candidates that take no part in that.
fn front<'a>(
    track: Track<'a>,
    sizes: Sizes,
    code: &Code,
    word: &Timed<Received<'a>>,
    watch: &mut Stopwatch,
) -> (Timed<Basis<'a>>, Timed<Vec<Place<'a>>>) {
    let magnitudes = word.value.magnitudes.lanes(sizes.layout.magnitudes.bits);
    let mut places = select::select(track, sizes, word.with(select::Inputs { magnitudes }));
    watch.stages.select = watch.lap(&places);
    let later = places.value.split_off(sizes.params.eliminated);
    let later = places.with(later);
    let selected = track.join("syndrome", places, word.with(word.value.syndrome));
    let columns =
        look_up::look_up(track, sizes, code, selected.map(|(places, syndrome)| Selected { places, syndrome }));
    watch.stages.look_up = watch.lap(&columns);
    let basis = eliminate::eliminate(track, sizes, columns);
    watch.stages.eliminate = watch.lap(&basis);
    (basis, later)
}

fn count_erased_pivots<'a>(track: Track<'a>, basis: &Timed<Basis<'a>>) -> Timed<Sig<'a>> {
    let Basis { pivots, filled, .. } = &basis.value;
    let rows = pivots.iter().zip(filled).map(|(pivot, &is_filled)| is_filled & !pivot.magnitude.any());
    let rows = track.registered("erased_rows", basis.with(cat(rows)));
    track.registered("erased_pivots", rows.map(|rows| sum(rows.bits(), bits_for(filled.len()))))
}

/// Describes the top level, and returns the cycles of its stages.
fn describe(m: &Builder, params: UnrolledParams, ports: &Interface, pipeline: Pipeline) -> Stages {
    let interface = &Interface { codes: ports.code().with_mixed_checks().into(), ..ports.clone() };
    let (order, layout) = (spread::order(params.n), Layout::new(interface));
    let code = &interface.code().reordered(&order);
    let sizes = Sizes { params, layout, interval: pipeline.interval() as usize };
    let watch = &mut Stopwatch::default();

    let (s_axis, m_axis) = (top_ports::llr_input(m, interface), top_ports::word_output(m, interface));
    let delivery = Delivery::new(m, interface.outlet, m_axis);
    let (in_ready, admitted) = (m.wire("in_ready", 1), m.wire("admitted", 1));
    let to_input = input::Inputs { s_axis: s_axis.offer, in_ready, control: None };
    let input::Outputs { s_axis_tready, in_valid, in_data, beat, ended, .. } =
        input::llr_input(m, interface, input::Reader::Pipeline, to_input);
    s_axis.tready.drive(s_axis_tready);
    let word = wiring::spread(layout.unpack(m, in_data), &order);
    let word = Timed::at(input::WORD_LATENCY, word);
    watch.stages.input = watch.lap(&word);

    let is_busy = (!interface.free_running).then(|| m.wire("is_busy", 1));
    let words = Track::new("word", Timed::at(0, admitted), !interface.free_running).moving_while(is_busy);
    // A hard decision that is a codeword is the result already, but its erasures and its soft output take every stage.
    let is_noisy = word.value.syndrome.any() | word.value.has_erasure.expect("this core solves erasures");
    let needs_work = word.with(if interface.soft_output { m.lit(1, 1) } else { is_noisy });
    let noisy = words.narrowed("noisy", needs_work);
    let (basis, later_anchors) = front(noisy, sizes, code, &word, watch);
    let pivots = basis.with(Vec::from_iter(basis.value.pivots.iter().map(|pivot| pivot.position)));
    let erased_pivots = count_erased_pivots(noisy, &basis);
    let mut triaged = triage::triage(noisy, sizes, basis.clone());
    if !later_anchors.value.is_empty() {
        let places = sizes.delay_line(noisy, "anchor_line", later_anchors, &triaged);
        triaged.value.context.anchors.extend(places);
    }
    watch.stages.triage = watch.lap(&triaged);
    // This register keeps the magnitudes of a codeword off the write port of the line's memory, which is a large load.
    let magnitudes =
        noisy.registered("kept", word.with(word.value.magnitudes)).map(|all| all.lanes(layout.magnitudes.bits));
    let (listed, magnitudes) = if interface.soft_output {
        let magnitudes = sizes.delay_line(noisy, "magnitude_line", magnitudes, &basis);
        let listed = basis.with(list::Inputs::new(&basis.value, magnitudes.clone()));
        (Some(listed), noisy.align("triaged", basis.with(magnitudes), &triaged))
    } else {
        (None, sizes.delay_line(noisy, "magnitude_line", magnitudes, &triaged))
    };
    let mut empty =
        triaged.with(Found { weight: triaged.value.weight, rows: triaged.value.context.solution, guessed: vec![] });
    if interface.finds_single_errors {
        let flip = single_error::locate(noisy, sizes, (code, &order), word.with(word.value.syndrome));
        let flip = sizes.delay_line(noisy, "single_line", flip, &triaged);
        let inputs = empty.map(|empty| single_error::Inputs { empty, flip, magnitudes: magnitudes.clone() });
        empty = single_error::lighter(noisy, sizes, inputs);
    }
    let outcome = search::search(m, noisy, sizes, code, (triaged, magnitudes, empty), watch);

    let Carried { hard, misframed, .. } = sizes.delay_line(words, "word_line", word.map(|word| word.carried), &outcome);
    let pivots = sizes.delay_line(noisy, "pivot_line", pivots, &outcome);
    let leaving = outcome.with(words.flag(outcome.cycle));
    let Outcome { best, unfinished } = outcome.value.or_unchanged(noisy.flag(outcome.cycle));
    let flags = leaving.with(Status { is_codeword: best.is_codeword(), terminated: unfinished, misframed }.pack());
    let passage = Passage {
        soonest: Timed::at(input::BEAT_LATENCY, ()).cycles_until(&leaving),
        // One more word may be parked in the input port.
        in_flight: leaving.cycle / sizes.interval + 2,
        verdict_cycles: params.stages(interface.evidence.is_some()).correct,
    };
    let erased_pivots =
        sizes.delay_line(noisy, "erasure_line", erased_pivots, &leaving).gate(noisy.flag(leaving.cycle));
    let result = Leaving {
        valid: leaving.value,
        is_codeword: best.is_codeword(),
        weights: vec![best.weight.resize(sizes.weight_bits())],
        spare_checks: Some(erased_pivots.lit(layout.checks) - erased_pivots),
        is_nearest: None,
        member: None,
        loaded: None,
    };
    let verdict = acceptance(m, interface, passage, beat.expect("LLRs come in beats"), result);
    let verdict = Timed::at(leaving.cycle + passage.verdict_cycles, verdict);
    let weight = best.weight;
    let correction = leaving.with(correct::Correction { hard, pivots, best });
    let count = interface.flips.is_on().then(|| correct::count_flips(words, sizes, correction.clone()));
    let corrected = correct::correct(words, sizes, correction);
    let both = words.join("awaiting_verdict", corrected, verdict);
    let (corrected, verdict) = (both.with(both.value.0), both.value.1);
    watch.stages.correct = watch.lap(&corrected);
    let (flags, count) =
        (words.align("flags", flags, &corrected), count.map(|count| words.align("flips", count, &corrected)));
    let status = corrected.with(user_bits(flags, &verdict, (interface.flips, count)));

    let result = listed.map_or(corrected, |listed| {
        let hard = words.align("applying_hard", leaving.with(hard), &corrected);
        let weight = words.align("applying_weight", leaving.with(weight), &corrected);
        with_soft_output(words, sizes, code, listed, corrected.map(|word| Corrected { hard, word, weight }))
    });
    watch.stages.soft_output = watch.lap(&result);
    let result = result.map(|result| wiring::restore(result, &order));

    let status = words.align("late_status", status, &result);
    let to_flow =
        result.map(|word| flow::Inputs { in_valid, word, status, m_axis_tready: delivery.queue_ready(false) });
    let flow = flow::flow(m, pipeline, !interface.free_running, to_flow);
    watch.stages.output = watch.lap(&flow);
    let flow = flow.value;
    in_ready.drive(flow.in_ready);
    admitted.drive(flow.in_taken);
    is_busy.zip(flow.is_busy).into_iter().for_each(|(wire, is_busy)| wire.drive(is_busy));
    m.probe_first("pipeline", "words_inside", flow.words_inside);
    // One more word may be parked in the input port.
    let capacity = pipeline.capacity() + 1;
    let label = Label::of_tag(s_axis.tid);
    delivery.connect(m, (flow.m_axis, Some(ports)), (ended, label), capacity);
    watch.stages
}

/// Panics if a stage is shorter or longer than the model and the manifest say, rather than export such a design.
pub fn decoder(params: UnrolledParams, interface: &Interface, pipeline: Pipeline) -> Module {
    Builder::top("A decoder that can take a word in every cycle, with a fixed latency.", |m| {
        let named = params.stages(interface.evidence.is_some());
        assert_eq!(describe(m, params, interface, pipeline), named, "the stages of the RTL, and their named latencies");
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cores::{Algorithm, CoreOptions, PipelineCore};
    use crate::params::{EvidenceOptions, FlipOptions};

    /// Building any design makes the same comparison, so the quick tests have it too.
    #[test]
    #[ignore = "long"]
    fn every_stage_takes_exactly_its_named_latency() {
        let lengths = [2, 3, 4, 5, 6, 7, 8, 9, 11, 12, 15, 16, 17, 20, 24, 31, 32, 33, 47, 63, 64, 65, 129];
        let shapes =
            lengths.into_iter().flat_map(|n| [1, 2, 3, 6, 7, 8, 14, 15, 16, 31, 63, 64].map(|checks| (n, checks)));
        for (case, (n, checks)) in shapes.filter(|(n, checks)| checks < n).enumerate() {
            let code = Code::from_spec(&format!("rlc:{n},{}", n - checks)).unwrap();
            let has_evidence = case % 11 < 4;
            for steps_per_cycle in [1, 2 + case % 4] {
                let options = CoreOptions {
                    steps_per_cycle: Some(steps_per_cycle),
                    pair_passes: Some([0, 3, 0][case % 3] + steps_per_cycle / 4),
                    lanes: Some(1 << (case % 5)),
                    pivots: (case % 7 > 4).then_some(1 + case % checks),
                    soft_output: case % 7 < 2 && n < 40,
                    ..CoreOptions::default()
                };
                let params = UnrolledParams::new(&options, &code).unwrap();
                let asked = EvidenceOptions { evidence: has_evidence, ..EvidenceOptions::default() };
                let evidence = asked.resolve(&(&code).into(), FlipOptions::default(), true).unwrap();
                let interface = Interface { evidence, ..Interface::plain(&code, 5, options.soft_output) };
                let pipeline = Pipeline::new(params.timing(has_evidence), 1).unwrap();
                let found = describe(&Builder::default(), params, &interface, pipeline);
                assert_eq!(found, params.stages(has_evidence), "{params:?}");
            }
        }
    }
}
