//! Decides, beside the cores, which codewords are rejected.
//!
//! What it needs of a word's LLRs is a few sums, which wait in a narrow queue of their own while the word is decoded.
//! A missing or unused position has magnitude 0, and so adds nothing to them. A codeword is rejected if:
//!
//! - it has an erasure that the core has not solved for;
//! - its flips outweigh as many of the largest magnitudes as its [radius](crate::params::Radii) allows;
//! - or its evidence is below the threshold. That is the sum of every position's *credit*, 1 − log2(1 + e^−|L|), less k
//!   and the flipped magnitudes in bits, at the best of a few steps. Every rounding is downwards.

mod evidence;
mod tally;

use super::magnitudes::Magnitudes;
use super::members::{table, value_of};
use super::power_enable;
use crate::code::{CodeSet, Member};
use crate::hdl::{Builder, Ports, Sig, bits_for, cat, ports, sum};
use crate::params::{Evidence, Interface};
use evidence::BIAS;

ports! {
    /// A beat that the input port has taken.
    pub struct Beat<'a> {
        /// a beat was taken
        valid: Sig<'a>,
        /// it is the first of its word
        first: Sig<'a>,
        /// a beat was taken, and it ends its word
        last: Sig<'a>,
        /// a lane's magnitude, or 0 if the lane is unused
        magnitudes: Vec<Sig<'a>>,
    }
}

ports! {
    /// A result on its way to the output port.
    pub struct Leaving<'a> {
        /// a result leaves
        valid: Sig<'a>,
        /// it is a codeword
        is_codeword: Sig<'a>,
        /// a term of its summed flipped magnitudes
        weights: Vec<Sig<'a>>,
        /// the checks that its erasures have left over; none if the core does not know
        spare_checks: Option<Sig<'a>>,
        /// on hard decisions no codeword is nearer; none if the core never knows
        is_nearest: Option<Sig<'a>>,
        /// the number of its code and length
        member: Option<Sig<'a>>,
        /// where software loads codes
        loaded: Option<Loaded<'a>>,
    }
}

ports! {
    /// What software has set.
    pub struct Loaded<'a> {
        /// k
        message_bits: Sig<'a>,
        /// n - k
        checks: Sig<'a>,
        /// the threshold in two's complement
        threshold: Option<Sig<'a>>,
    }
}

ports! {
    /// What the output port adds to a result's status.
    pub struct Verdict<'a> {
        /// a codeword that is not to be believed
        rejected: Sig<'a>,
        /// the evidence in two's complement, rounded down; -128 for no codeword
        bits: Option<Sig<'a>>,
    }
}

ports! {
    struct Inputs<'a> {
        /// from the input port
        beat: Beat<'a>,
        /// from the cores
        result: Leaving<'a>,
    }
}

/// The registers that the verdict has places for.
pub const MOST_VERDICT_CYCLES: usize = 4;

/// How the words pass by, in cycles and words.
#[derive(Clone, Copy)]
pub struct Passage {
    /// The fewest cycles from a last [`Beat`] until that word is [`Leaving`]. It is at least 2.
    pub soonest: usize,
    /// The most words that are between the two.
    pub in_flight: usize,
    /// The cycles from [`Leaving`] to the [`Verdict`], from 1 to [`MOST_VERDICT_CYCLES`].
    pub verdict_cycles: usize,
}

/// The registers between a result and its verdict, each with its enable. Those past the last cycle are wires.
struct Stages<'a> {
    m: &'a Builder,
    enables: Vec<Sig<'a>>,
}

impl<'a> Stages<'a> {
    fn new(m: &'a Builder, interface: &Interface, cycles: usize, leaves: Sig<'a>) -> Self {
        let mut flags = vec![leaves];
        (1..cycles).for_each(|stage| flags.push(m.delay(format!("stage{stage}_due"), flags[stage - 1])));
        Self { m, enables: flags.into_iter().map(|flag| power_enable(interface, flag)).collect() }
    }

    /// `values`, after register number `stage`.
    fn pass<T: Ports<'a>>(&self, stage: usize, name: &str, values: T) -> T {
        match self.enables.get(stage) {
            Some(&enable) => self.m.stage_when(&format!("stage{stage}_{name}"), enable, values),
            None => values,
        }
    }

    /// `values`, after that register and all the later ones.
    fn pass_from<T: Ports<'a>>(&self, stage: usize, name: &str, values: T) -> T {
        (stage..MOST_VERDICT_CYCLES).fold(values, |values, stage| self.pass(stage, name, values))
    }
}

/// The sum, in as many bits as it can need.
fn total<'a>(terms: &[Sig<'a>]) -> Sig<'a> {
    sum(terms.iter().copied(), bits_for(terms.iter().map(|term| (1 << term.width()) - 1).sum()))
}

/// Where a result's code comes from: the number of its member, or software.
type Origin<'a> = (Option<Sig<'a>>, Option<Loaded<'a>>);

/// The k of that code, its packing radius, and its safe radius for hard decisions. `safe` has that of each member.
fn sizes<'a>(m: &'a Builder, interface: &Interface, safe: &[usize], (member, loaded): Origin<'a>) -> [Sig<'a>; 3] {
    let (codes, radii) = (&interface.codes, interface.radii());
    let Some(Loaded { message_bits, checks, .. }) = loaded else {
        let packing = value_of(m, codes, member, |member| radii.packing(&member.code));
        let safe = table(m, member.unwrap_or(m.lit(1, 0)), packing.width(), safe.iter().map(|&flips| flips as u64));
        return [value_of(m, codes, member, |member| member.code.k()), packing, safe];
    };
    let packing = checks.resize(checks.width() + 2).slice(1, checks.width() + 1).named("packing");
    [message_bits, packing, packing.exceeds(radii.always_safe()).mux(packing.lit(radii.always_safe()), packing)]
}

/// The weight that a word may have, and whether it must stay below that. With a `radius` of 0 it must be lighter than the
/// `largest` magnitude.
fn limit<'a>(radius: Sig<'a>, largest: Sig<'a>) -> (Sig<'a>, Sig<'a>) {
    let is_zero = (!radius.any()).named("corrects_nothing");
    let multiples = (radius | is_zero.resize(radius.width())).bits().into_iter().enumerate();
    (total(&Vec::from_iter(multiples.map(|(power, is_set)| largest.gate(is_set).shift_up(power)))), is_zero)
}

/// Its threshold plus the bias.
fn threshold<'a>(
    m: &'a Builder,
    (codes, settings): (&CodeSet, Evidence),
    member: Option<Sig<'a>>,
    loaded: Option<Sig<'a>>,
) -> Sig<'a> {
    let own = |member: &Member| BIAS.wrapping_add_signed(settings.threshold_byte(&member.code).into());
    loaded.map_or_else(|| value_of(m, codes, member, own).resize(8), |byte| byte ^ m.lit(8, BIAS))
}

pub fn acceptance<'a>(
    m: &'a Builder,
    interface: &Interface,
    passage: Passage,
    beat: Beat<'a>,
    result: Leaving<'a>,
) -> Verdict<'a> {
    let doc = "Rejects a codeword that its LLRs do not determine, or that has too little evidence.";
    m.child("acceptance", doc, Inputs { beat, result }, |m, Inputs { beat, result }| {
        let kept = Magnitudes::new(interface);
        let steps = interface.evidence.map_or(vec![], |settings| settings.hardware_steps(kept.value_bits));
        let (members, radii) = (interface.codes.members(), interface.radii());
        let safe = Vec::from_iter(members.iter().map(|member| radii.safe(&member.code)));
        let notices_hard = members.iter().zip(&safe).any(|(member, &safe)| safe < radii.packing(&member.code));
        let tally = tally::tally(m, (interface, &steps, notices_hard), passage, beat, result.valid);
        let stages = Stages::new(m, interface, passage.verdict_cycles, result.valid);
        let (tally, (member, loaded)) =
            (stages.pass(0, "tally", tally), stages.pass(0, "code", (result.member, result.loaded)));
        let [message_bits, packing, safe] = sizes(m, interface, &safe, (member, loaded.clone()));

        let needed =
            total(&Vec::from_iter(stages.pass(0, "spare", result.spare_checks).into_iter().chain([message_bits])));
        let width = needed.width().max(tally.known.width());
        let is_open = stages.pass(1, "is_open", tally.known.resize(width).below(needed.resize(width)));
        let is_nearest = stages.pass(0, "is_nearest", result.is_nearest).unwrap_or(m.lit(1, 0));
        let radius = tally.is_hard.map_or(packing, |is_hard| (is_hard & !is_nearest).mux(safe, packing));
        let (limit, is_strict) = stages.pass(1, "limit", limit(radius.named("radius"), kept.value(m, tally.largest)));
        let weight = stages.pass(1, "weight", total(&stages.pass(0, "weights", result.weights)));
        let width = 1 + limit.width().max(weight.width());
        let is_too_heavy = limit.shift_up(1).resize(width).below(cat([is_strict, weight]).resize(width));
        let is_undetermined = stages.pass_from(2, "is_undetermined", is_open | is_too_heavy);
        let is_codeword = stages.pass_from(0, "is_codeword", result.is_codeword);

        let Some(settings) = interface.evidence else {
            return Verdict { rejected: is_codeword & is_undetermined, bits: None };
        };
        let checks = interface.codes.most(|member| member.code.checks());
        let biased =
            evidence::biased_evidence(m, (&stages, &steps, checks), (&tally, message_bits), weight).named("biased");
        let (member, loaded) = stages.pass_from(1, "code", (member, loaded.and_then(|loaded| loaded.threshold)));
        let least = threshold(m, (&interface.codes, settings), member, loaded).named("least");
        Verdict {
            rejected: is_codeword & (is_undetermined | biased.below(least)),
            bits: settings.is_shown.then(|| biased.gate(is_codeword) ^ m.lit(8, BIAS)),
        }
    })
}
