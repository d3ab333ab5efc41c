//! The `unrolled` core: the method of the `gcd` core as a pipeline that takes a word in every cycle.
//!
//! ```text
//! select -> look up -> eliminate -> triage -+-> rank -> weigh -> judge -> delay -> rejoin -> correct
//!                                           |            |        |                  ^
//!                                           +-- hard words <------+                  |
//!                                                        +---- the best pass --------+
//! ```
//!
//! For soft output, the `list` of single guesses is weighed beside the search, and the `posterior` joins the two.
//!
//! Nothing in it ever stalls, and only the flags that say where words and passes are have a reset.
//! [`Stages`] has the cycles of each stage.

mod eliminator;
mod lanes;
mod lender;
mod list;
mod output;
mod pairs;
mod posterior;
mod ranking;
mod select;
mod signals;
mod triage;

use super::delivery::Delivery;
use super::evidence::{Leaving, Passage, evidence};
use super::layout::{Carried, Layout};
use super::stream::labels::Label;
use super::stream::{Status, input, user_bits};
use super::top_ports;
use crate::code::Code;
use crate::config::{DelayLines, Interface, Stages, Unrolled, UnrolledParams};
use crate::hdl::{Builder, Module, Ports, Sig, bits_for, cat};
use lender::Demand;
use pairs::Outcome;
use signals::{Context, Found, Job, Place, weight};
use triage::Triaged;

/// A shorter or narrower delay is not worth a block RAM.
const RAM_FROM: (usize, usize) = (8, 16);

#[derive(Clone, Copy)]
struct Sizes {
    params: UnrolledParams,
    stages: Stages,
    layout: Layout,
}

impl Sizes {
    fn largest_magnitude(self) -> usize {
        (1 << self.layout.magnitude_bits) - 1
    }

    /// Holds the weight of every pivot and two guesses.
    fn weight_bits(self) -> usize {
        bits_for((self.layout.checks + 2) * self.largest_magnitude())
    }

    /// `values` after `cycles`, in a block of its own.
    fn delayed<'a, T: Ports<'a>>(self, m: &'a Builder, name: &'static str, cycles: usize, values: T) -> T {
        if cycles == 0 {
            return values;
        }
        m.child(name, &format!("A delay of {cycles} cycles."), values, |m, values| {
            let is_long = cycles >= RAM_FROM.0 && values.width() >= RAM_FROM.1;
            match self.params.delay_lines {
                DelayLines::Ram if is_long => m.delay_in_ram(cycles, values),
                _ => m.delay_by("delay", cycles, values),
            }
        })
    }
}

/// The best codeword of a word that has been through the triage, [`Stages::back`] cycles later.
/// `entering` comes one cycle before it.
fn search<'a>(
    m: &'a Builder,
    sizes: Sizes,
    code: &Code,
    entering: Sig<'a>,
    triaged: Triaged<'a>,
    magnitudes: Vec<Sig<'a>>,
) -> Outcome<'a> {
    let (stages, Triaged { context, weight, needs_search, hard_above }) = (sizes.stages, triaged);
    let empty = Found { weight, rows: context.solution, guessed: vec![] };
    let fresh = Job { context, magnitudes, pass: vec![] };
    let searching = (m.state("entered", 1).set(entering) & needs_search).named("searching");
    let searched = m.delay_flag("searched", stages.search(), searching);
    let empty = m.delay_by("empty", stages.search(), empty);
    // Also gives the job's context, without its anchors, as it is after the ranking.
    let best_guess = |job: Job<'a>| {
        let context = m.delay_by("ranked", stages.rank, Context { anchors: vec![], ..job.context.clone() });
        (lanes::weigh(m, sizes, code, ranking::rank(m, sizes, code, job), context.clone()), context)
    };
    let judge = |found: &Found<'a>| {
        let single = Found { guessed: found.guessed[..1].into(), ..found.clone() }.with_valid_bits(m);
        m.stage("own", empty.replaced(searched & single.is_codeword() & single.weight.below(empty.weight), &single))
    };
    let Some(hard_above) = hard_above else {
        return Outcome { best: judge(&best_guess(fresh).0), unfinished: m.lit(1, 0) };
    };

    let hard = m.state("hard", 1);
    let loan = lender::lender(m, sizes, Demand { searching, hard });
    m.probe("pipeline", "searching", searching);
    m.probe("pipeline", "hard", hard);
    m.probe("pipeline", "queued", loan.queued);
    m.probe("pipeline", "pair_pass", loan.lends);
    m.probe("pipeline", "last_pass", loan.complete);
    let judged = fresh.clone().rewire("judged_job", "", &mut |name, _, field| m.reg(name, field.width()));
    let job = pairs::enter(m, sizes, [fresh, judged.clone()], searching, &loan);
    let (found, context) = best_guess(job.clone());

    // The job follows its result to the queue. The last cycle of that delay closes the loop.
    let after_ranking = stages.weigh + stages.judge - 1;
    let context = sizes.delayed(m, "context_line", after_ranking, context);
    let (anchors, magnitudes) =
        sizes.delayed(m, "job_line", stages.rank + after_ranking, (job.context.anchors, job.magnitudes));
    judged.follow(Job { context: Context { anchors, ..context }, magnitudes, pass: vec![] });

    let own = judge(&found);
    let hard_above = m.delay_by("hard_above", stages.search() + 1, hard_above).resize(own.weight.width());
    hard.set(m.state("judging", 1).set(searched) & hard_above.below(own.weight));
    let own = Outcome { best: m.stage("judged", own), unfinished: hard };
    let own = sizes.delayed(m, "result_line", stages.patience + stages.rejoin - pairs::MERGE_CYCLES, own);
    pairs::rejoin(m, sizes, own, found, &loan)
}

/// `word` in whole bytes below its soft output, [`Stages::soft_output`] cycles later. The hard decision and the word's
/// weight come with it, and `listed` at the end of the elimination.
fn with_soft_output<'a>(
    m: &'a Builder,
    sizes: Sizes,
    code: &Code,
    listed: list::Inputs<'a>,
    (hard, weight): (Sig<'a>, Sig<'a>),
    word: Sig<'a>,
) -> Sig<'a> {
    let Sizes { params, stages, .. } = sizes;
    let both_known = stages.after_elimination() + stages.soft_output - params.posterior_cycles();
    let magnitudes = sizes.delayed(m, "input_line", both_known, listed.magnitudes.clone());
    let list = sizes.delayed(m, "ruling_line", both_known - params.list_cycles(), list::list(m, sizes, code, listed));
    let (hard, (word, weight)) =
        m.delay_by("corrected", both_known - stages.after_elimination(), (hard, (word, weight)));
    let llrs = posterior::posteriors(m, sizes, posterior::Inputs { list, hard, magnitudes, word, weight });
    cat([m.delay_by("late_word", params.posterior_cycles(), word).resize(word.width().next_multiple_of(8)), llrs])
}

pub fn decoder(design: &Unrolled) -> Module {
    let &Unrolled { interface: ref given, core: params, pipeline } = design;
    Builder::top("A decoder that can take a word in every cycle, with a fixed latency.", |m| {
        let interface = &Interface { code: given.code.with_mixed_checks(), ..given.clone() };
        let (code, layout) = (&interface.code, Layout::new(interface));
        let stages = params.stages(layout.weighs);
        let sizes = Sizes { params, stages, layout };

        let (s_axis, m_axis) = (top_ports::llr_input(m, interface), top_ports::word_output(m, interface));
        let delivery = Delivery::new(m, interface.outlet, m_axis);
        let in_ready = m.wire("in_ready", 1);
        let input::Outputs { s_axis_tready, in_valid, in_data, beat, ended, .. } = input::llr_input(
            m,
            interface,
            input::Reader::Pipeline,
            input::Inputs { s_axis: s_axis.offer, in_ready, control: None },
        );
        let user_width = if layout.weighs { interface.user_bits() } else { Status::BITS };
        let result_width = if params.soft { layout.n.next_multiple_of(8) + 8 * layout.n } else { layout.n };
        let (decoded, status) = (m.wire("decoded", result_width), m.wire("status", user_width));
        let to_flow = output::Inputs { in_valid, word: decoded, status, m_axis_tready: delivery.ready };
        let flow = output::flow(m, stages, pipeline, to_flow);
        s_axis.tready.drive(s_axis_tready);
        // One more word may be parked in the input port.
        let (label, capacity) = (Label { tag: s_axis.tid, last_beat: None }, pipeline.capacity() + 1);
        delivery.connect(m, flow.m_axis.for_sink(m, given), (ended, label), capacity);
        in_ready.drive(flow.in_ready);
        m.probe("pipeline", "words_inside", flow.words_inside);

        let word = layout.unpack(m, in_data);
        let magnitudes = word.magnitudes.lanes(layout.magnitude_bits);

        let places = select::select(m, sizes, magnitudes.clone());
        let candidates =
            eliminator::look_up(m, sizes, code, (places, m.delay_by("syndrome", stages.select, word.syndrome)));
        let basis = eliminator::eliminate(m, sizes, candidates);
        let pivots: Vec<Sig> = basis.pivots.iter().map(|pivot| pivot.position).collect();
        let eliminated = stages.front() - stages.triage - stages.input;
        let (listed, magnitudes) = if params.soft {
            let magnitudes = sizes.delayed(m, "magnitude_line", eliminated, magnitudes);
            (Some(list::Inputs::new(&basis, magnitudes.clone())), m.delay_by("triaged", stages.triage, magnitudes))
        } else {
            (None, sizes.delayed(m, "magnitude_line", eliminated + stages.triage, magnitudes))
        };
        let triaged = triage::triage(m, sizes, basis);
        let Outcome { best, unfinished } = search(m, sizes, code, flow.entering, triaged, magnitudes);

        let final_after = stages.front() + stages.back();
        let Carried { hard, misframed } = sizes.delayed(m, "word_line", final_after - stages.input, word.carried);
        let pivots = sizes.delayed(m, "pivot_line", stages.triage + stages.back(), pivots);
        let flags = Status { is_codeword: best.is_codeword(), terminated: unfinished, misframed };
        let verdict = interface.evidence.zip(beat).map(|(settings, beat)| {
            let passage = Passage {
                soonest: final_after - input::BEAT_LATENCY,
                // One more word may be parked in the input port.
                in_flight: final_after / pipeline.interval() as usize + 2,
                verdict_cycles: stages.apply,
            };
            let leaving = Leaving {
                valid: flow.leaving,
                is_codeword: best.is_codeword(),
                weights: vec![best.weight.resize(sizes.weight_bits())],
                message_bits: None,
                threshold: None,
            };
            evidence(m, (interface, settings), passage, beat, leaving)
        });
        let user = user_bits(m.delay_by("flags", stages.apply, flags.pack()), verdict.as_ref());
        status.drive(m.delay_by("late_status", stages.soft_output, user));
        let (weight, word) = (best.weight, output::correct(m, sizes, output::Correction { hard, pivots, best }));
        decoded.drive(match listed {
            Some(listed) => {
                with_soft_output(m, sizes, code, listed, m.delay_by("applying", stages.apply, (hard, weight)), word)
            }
            None => word,
        });
    })
}
