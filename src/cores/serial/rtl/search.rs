//! Walks through the patterns, one flip more or less in each cycle, and keeps the lightest that passes.

use super::super::INTERCEPT;
use super::columns::{self, Steps};
use super::intake::{self, Frame};
use super::replayer::Flips;
use super::sorter::{Stored, Weakest};
use super::{Design, bank};
use crate::base::word::Word;
use crate::hdl::{Builder, Ports, Sig, bits_for, cat, index_bits, ports};
use crate::rtl::acceptance::Verdict;
use crate::rtl::single_error::lane;
use crate::rtl::stream::{Status, user_bits};

ports! {
    /// Of a pass that has tried some flips.
    pub struct Outcome<'a> {
        /// it has ended
        is_known: Sig<'a>,
        /// the frame with those flips is a packet
        passes: Sig<'a>,
    }
}

ports! {
    pub struct Trial<'a> {
        /// a pass is to begin
        begins: Sig<'a>,
        /// what it tries, once its lead is over
        flips: Flips<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// a word is admitted
        admitted: Sig<'a>,
        /// from the port
        frame: Frame<'a>,
        /// from the sorter
        stored: Stored<'a>,
        /// the same
        weakest: Weakest<'a>,
        /// where each pattern takes a pass
        trial: Option<Outcome<'a>>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to the replayer
        trial: Option<Trial<'a>>,
        /// those of the best word, once the search has ended
        best: Flips<'a>,
        /// its m_axis_tuser
        user: Sig<'a>,
    }
}

/// The way through the tree of patterns, in which each adds a lower rank to its parent: a rank, and whether it is added.
fn walk(below: usize, weight_left: usize, steps: &mut Vec<(usize, bool)>) {
    for rank in (0..below).take_while(|rank| rank + INTERCEPT < weight_left) {
        steps.push((rank, true));
        walk(rank, weight_left - (rank + 1 + INTERCEPT), steps);
        steps.push((rank, false));
    }
}

/// The pattern that is being tried.
struct Pattern<'a> {
    /// A bit for each slot.
    mask: Sig<'a>,
    weight: Sig<'a>,
    size: Sig<'a>,
    /// It has just been reached for the first time, and what it leaves of the syndrome.
    is_new: Sig<'a>,
    residue: Option<Sig<'a>>,
}

/// With `resume`, it waits for that after each new pattern.
fn patterns<'a>(
    m: &'a Builder,
    design: Design,
    (start, resume): (Sig<'a>, Option<Sig<'a>>),
    inputs: &Inputs<'a>,
) -> Pattern<'a> {
    let (Inputs { admitted, frame, stored, weakest, .. }, slot_bits, mut steps) = (inputs, design.slot_bits, vec![]);
    walk(design.params.shape.weakest, design.params.max_weight, &mut steps);
    steps.truncate(steps.iter().rposition(|&(_, adds)| adds).map_or(0, |last| last + 1));
    // An entry past the end says so, and has no effect.
    let entry = |&(rank, adds): &(usize, bool)| (rank | usize::from(adds) << slot_bits | 2 << slot_bits) as u64;
    let entries = steps.iter().map(entry).chain([0, 0]).map(|entry| Word::from_u64(slot_bits + 2, entry));

    let (is_walking, step) = (m.state("is_walking", 1), m.reg("step", index_bits(steps.len() + 2)));
    let (is_about_to_start, advance) =
        (m.delay_flag("about_to_start", intake::LATENCY + 1, *admitted), start | is_walking);
    step.clear(is_about_to_start).when(advance, step + step.lit(1));
    let entry = columns::look_up(m, "entry", (advance, step), entries.collect());
    let (rank, adds, is_step) = (entry.slice(0, slot_bits), entry.bit(slot_bits), entry.bit(slot_bits + 1));
    let goes_on = is_walking & is_step;
    is_walking.set(resume.map_or(start | goes_on, |resume| resume | (goes_on & !adds)));

    let (is_slot, slot) = (m.state("is_slot", 1).set(goes_on), m.delay("slot", lane(weakest.slots.clone(), rank)[0]));
    let (is_fetched, adds) = (m.state("is_fetched", 1).set(is_slot), m.delay_by("adds", 2, adds));
    let own_bank = m.hold("searched_bank", *admitted, bank(m, "admitted_bank", design, *admitted));
    let value = design.magnitudes.value(m, stored.magnitude);
    let (value, column) = (value, stored.column).packed(|kept| {
        let memory = m.ram("kept", 1 << stored.address.width(), stored.valid, stored.address, kept).in_block_ram();
        memory.fetch(is_slot, cat([slot, own_bank]))
    });

    let count = design.params.shape.weakest;
    let (mask, size) = (m.reg("mask", count), m.reg("size", bits_for(count)));
    let weight = m.reg("weight", value.width() + index_bits(count));
    let toggled = m.delay("toggled", slot).one_hot(count);
    mask.clear(start).when(is_fetched, mask ^ toggled);
    size.clear(start).count(is_fetched & adds, is_fetched & !adds);
    // One adder does both: to subtract, it adds the complement and a carry.
    let change = value.resize(weight.width()) ^ cat(vec![!adds; weight.width()]);
    weight.clear(start).when(is_fetched, (cat([!adds, weight]) + cat([!adds, change])).slice(1, weight.width()));
    let residue = frame.syndrome.zip(column).map(|(syndrome, column)| {
        let residue = m.reg("residue", column.width());
        residue.when(start, syndrome).when(is_fetched, residue ^ column)
    });
    Pattern { mask, weight, size, is_new: m.state("is_new", 1).set(start | (is_fetched & adds)), residue }
}

/// A position, and whether the frame with a flip there has just been found to pass.
type Single<'a> = (Sig<'a>, Sig<'a>);

/// Compares the syndrome with one column in each cycle.
fn singles_by_columns<'a>(m: &'a Builder, design: Design, start: Sig<'a>, frame: &Frame<'a>) -> Single<'a> {
    let (is_looking, position) = (m.state("is_looking", 1), m.reg("single", design.position_bits));
    let next = (position + position.lit(1)).gate(is_looking).named("next_single");
    let steps = Steps { advance: start | is_looking, restart: !is_looking };
    position.when(steps.advance, next);
    let is_within_reach = !frame.last_position.exceeds(design.params.single_reach - 1);
    is_looking.when(start, is_within_reach).clear(position.equals(frame.last_position));
    (position, is_looking & columns::column(m, design, steps, next).equals(frame.syndrome.expect("there are columns")))
}

/// Has a pass begin for each pattern, and then for each single error.
struct Passes<'a> {
    begins: Sig<'a>,
    /// The walk is to go on to the next pattern.
    resume: Sig<'a>,
    is_of_single: Sig<'a>,
    position: Sig<'a>,
}

fn passes<'a>(m: &'a Builder, design: Design, start: Sig<'a>, outcome: &Outcome<'a>) -> Passes<'a> {
    let (queries, singles) = (design.params.queries as usize, design.params.single_reach);
    let (count, is_of_single) = (m.reg("trials", index_bits(queries.max(singles))), m.reg("is_of_single", 1));
    let is_last = is_of_single.mux(count.is(singles.max(1) - 1), count.is(queries - 1)).named("is_last_of_kind");
    let goes_on = (outcome.is_known & !(is_last & (is_of_single | m.lit(1, (singles == 0).into())))).named("goes_on");
    count.clear(start | (outcome.is_known & is_last)).when(outcome.is_known, count + count.lit(1));
    is_of_single.clear(start).when(outcome.is_known & is_last, m.lit(1, (singles > 0).into()));
    let again = m.delay_flag("again", 2, goes_on);
    let begins = m.state("first_trial", 1).set(start) | again;
    Passes { begins, resume: again & !is_of_single, is_of_single, position: count.resize(design.position_bits) }
}

/// Whether a word of this `weight` is too heavy for a frame whose `largest` magnitude has this value.
fn is_heavy<'a>(design: Design, weight: Sig<'a>, largest: Sig<'a>) -> Sig<'a> {
    match design.params.radius {
        0 => !weight.below(largest),
        radius => largest.shift_up(radius - 1).resize(weight.width()).below(weight),
    }
}

pub fn search<'a>(m: &'a Builder, design: Design, inputs: Inputs<'a>) -> Outputs<'a> {
    m.part(
        ("core", "serial_core"),
        "Tries the patterns and the single errors, and judges the best word.",
        inputs,
        |m, inputs| {
            let (Inputs { admitted, frame, weakest, trial, .. }, reach) = (&inputs, design.params.single_reach);
            let start = m.delay_flag("starting", intake::LATENCY + 2, *admitted);
            let passes = trial.as_ref().map(|outcome| (passes(m, design, start, outcome), outcome));
            let pattern = patterns(m, design, (start, passes.as_ref().map(|(passes, _)| passes.resume)), &inputs);
            let (pattern_passes, single) = match &passes {
                None => {
                    let single = (reach > 0).then(|| singles_by_columns(m, design, start, frame));
                    (pattern.is_new & !pattern.residue.expect("there are columns").any(), single)
                }
                Some((Passes { is_of_single, position, .. }, outcome)) => {
                    let has_passed = outcome.is_known & outcome.passes;
                    let is_there = || !frame.last_position.exceeds(reach - 1) & !frame.last_position.below(*position);
                    (
                        has_passed & !*is_of_single,
                        (reach > 0).then(|| (*position, has_passed & *is_of_single & is_there())),
                    )
                }
            };

            let pattern_passes = (pattern_passes & !frame.is_short).named("pattern_passes");
            let (has_pattern, is_tied) = (m.reg("has_pattern", 1), m.reg("is_tied", 1));
            let weight = m.reg("lightest_weight", pattern.weight.width());
            let is_better = (pattern_passes & (!has_pattern | pattern.weight.below(weight))).named("is_better");
            has_pattern.clear(start).when(pattern_passes, m.lit(1, 1));
            is_tied.clear(start | is_better).when(pattern_passes & pattern.weight.equals(weight), m.lit(1, 1));
            weight.when(is_better, pattern.weight);
            let (mask, size) =
                (m.hold("lightest_mask", is_better, pattern.mask), m.hold("lightest_size", is_better, pattern.size));

            // Only the weakest magnitudes are kept, so a single error counts as the frame's largest.
            let largest = m.delay("largest_value", design.magnitudes.value(m, weakest.largest)).resize(weight.width());
            let mut is_doubted = is_tied | m.delay("is_heavy", is_heavy(design, weight, largest));
            let (mut best, mut size) = (Flips { mask: mask.gate(has_pattern), single: None }, size.gate(has_pattern));
            let mut is_codeword = has_pattern;
            if let Some((position, single_passes)) = single {
                let single_passes = (single_passes & !frame.is_short).named("single_passes");
                let (has_single, has_two) = (m.reg("has_single", 1), m.reg("has_two_singles", 1));
                has_single.clear(start).when(single_passes, m.lit(1, 1));
                has_two.clear(start).when(single_passes & has_single, m.lit(1, 1));
                let wins =
                    (has_single & (!has_pattern | m.delay("is_lighter", largest.below(weight)))).named("single_wins");
                let is_rival = has_single & m.delay("is_as_light", largest.equals(weight)) & (has_two | !size.is(1));
                is_doubted = wins.mux(has_two | m.lit(1, (design.params.radius == 0).into()), is_doubted | is_rival);
                let first = m.hold("first_single", single_passes & !has_single, position);
                best = Flips { mask: mask.gate(has_pattern & !wins), single: Some((wins, first)) };
                (size, is_codeword) = (wins.mux(size.lit(1), size), has_pattern | has_single);
            }
            let status = Status { is_codeword, terminated: m.lit(1, 0), misframed: frame.misframed }.pack();
            let verdict = Verdict { rejected: is_codeword & (is_doubted | weakest.is_erased), bits: None };
            let flips = design.interface.flips;
            let trial = passes.map(|(Passes { begins, is_of_single, position, .. }, _)| {
                let single = (reach > 0).then_some((is_of_single, position));
                Trial { begins, flips: Flips { mask: pattern.mask.gate(!is_of_single), single } }
            });
            Outputs { trial, best, user: user_bits(status, &verdict, (flips, flips.is_on().then_some(size))) }
        },
    )
}
