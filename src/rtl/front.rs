//! What the cores behind the scheduler have in common: they take a word, rank its positions, and end.
//! Between words they sleep.

use super::core_ports::{CoreInputs, CoreOutputs};
use super::flips::Flip;
use super::layout::{Carried, Finding, Layout, Received};
use super::members::value_of;
use super::ranker::{self, Rank, ranker};
use crate::code::Member;
use crate::hdl::{Builder, Ports, Sig, Timed};
use crate::params::Interface;

pub struct Front<'a> {
    pub layout: Layout,
    pub start: Sig<'a>,
    /// Set with `start` and whenever the core is not busy: every pipeline empties on it.
    pub flush: Sig<'a>,
    pub syndrome: Sig<'a>,
    /// n − k of the word's code, from `start` on.
    pub checks: Sig<'a>,
    /// In a set: the number of the word's member, from the cycle after `start` on.
    pub member: Option<Sig<'a>>,
    /// With the cycle of the first, counted from `start`.
    pub rank: Timed<Rank<'a>>,
    held: Held<'a>,
}

/// The word that a core holds.
pub struct Held<'a> {
    pub m: &'a Builder,
    pub start: Sig<'a>,
    /// Set from the cycle after `start` until the search ends. [`Self::finish`] drives it.
    pub busy: Sig<'a>,
    pub abort: Sig<'a>,
    /// The data at the port is already a codeword.
    pub clean: Sig<'a>,
    /// It has a magnitude of 0.
    pub has_erasure: Sig<'a>,
    pub carried: Carried<'a>,
}

/// A rank that leaves a core's eliminator.
#[derive(Clone, Copy)]
pub struct Eliminated<'a> {
    pub leaves: Sig<'a>,
    pub is_pivot: Sig<'a>,
    pub magnitude: Sig<'a>,
}

impl<'a> Front<'a> {
    pub fn new(m: &'a Builder, interface: &Interface, inputs: CoreInputs<'a>) -> Self {
        let (layout, CoreInputs { start, data, cancel: abort, load, set_checks, .. }) =
            (Layout::new(interface), inputs);
        let Received { carried, syndrome, has_erasure, magnitudes } = layout.unpack(m, data);
        let busy = m.state("busy", 1);
        let flush = (start | !busy).named("flush");
        let held_member = carried.member.map(|member| m.state("member", member.width()).when(start, member));
        let member = carried.member.zip(held_member).map(|(new, held)| start.mux(new, held).named("word_member"));
        let checks = set_checks.unwrap_or_else(|| value_of(m, &interface.codes, member, |member| member.code.checks()));
        let rank = ranker(m, interface, ranker::Inputs { start, flush, magnitudes, load, member: carried.member });
        let clean = (!syndrome.any()).named("starts_clean");
        let syndrome = m.hold("syndrome", start, syndrome);
        let carried = Carried { member: None, ..carried }.packed(|carried| m.hold("carried", start, carried));
        let carried = Carried { member: held_member, ..carried };
        if !interface.free_running {
            // The ranker needs no help to hold still. The rest stays awake until its pipelines have been flushed.
            let lingering = m.state("lingering", 1).set(start | busy);
            let stirring = m.state("stirring", 1).set(start | busy | lingering);
            m.sleep_unless((start | stirring | m.reset()).named("awake"));
        }
        let held = Held { m, start, busy, abort, clean, has_erasure: has_erasure.unwrap_or(m.lit(1, 0)), carried };
        Self { layout, start, flush, syndrome, checks, member: held_member, rank, held }
    }

    /// n − k from the cycle after `start` on, if it differs from word to word.
    pub fn varying_checks(&self, interface: &Interface) -> Option<Sig<'a>> {
        let checks = |member: &Member| member.code.checks();
        interface.codes.varies(checks).then(|| value_of(self.held.m, &interface.codes, self.member, checks))
    }

    /// The search ends in a cycle with `ends`, and is done in the next. `found` says that `flips` make a codeword, and
    /// `weights` sum to their magnitudes.
    ///
    /// A core with an eliminator does not end before it knows whether the checks fill in every erasure, even if it has
    /// its word by then. Its `ends` must stay set until it does.
    pub fn finish(
        self,
        (ends, found): (Sig<'a>, Sig<'a>),
        (flips, weights): (Vec<Flip<'a>>, Vec<Sig<'a>>),
        rank: Option<Eliminated<'a>>,
    ) -> CoreOutputs<'a> {
        let Self { start, checks, held, .. } = self;
        let erasures = rank.map(|rank| follow_erasures(held.m, (start, held.has_erasure), checks, rank));
        held.finish((ends, found), (flips, weights), erasures)
    }
}

/// Follows the erasures, which are the first ranks, through the eliminator. Gives whether one may be still to come,
/// and the `checks` that they have left over.
pub fn follow_erasures<'a>(
    m: &'a Builder,
    (start, has_erasure): (Sig<'a>, Sig<'a>),
    checks: Sig<'a>,
    rank: Eliminated<'a>,
) -> (Sig<'a>, Sig<'a>) {
    let is_filled = (rank.is_pivot & !rank.magnitude.any()).named("is_erased_pivot");
    let is_waiting = m.state("awaits_erasures", 1).when(start, has_erasure).clear(rank.leaves & !is_filled);
    let spare = m.reg("spare_checks", checks.width()).when(start, checks);
    (is_waiting, spare.when(is_waiting & is_filled, spare - spare.lit(1)))
}

impl<'a> Held<'a> {
    /// As [`Front::finish`], with what [`follow_erasures`] gives.
    pub fn finish(
        self,
        (ends, found): (Sig<'a>, Sig<'a>),
        (flips, weights): (Vec<Flip<'a>>, Vec<Sig<'a>>),
        erasures: Option<(Sig<'a>, Sig<'a>)>,
    ) -> CoreOutputs<'a> {
        let (Self { m, start, busy, abort, clean, has_erasure, carried }, (is_waiting, spare_checks)) =
            (self, erasures.unzip());
        let was_clean = m.hold("clean", start, clean);
        let (has_no_work, ends) = match is_waiting {
            Some(is_waiting) => (clean & !has_erasure, ((ends | was_clean) & !is_waiting).named("may_end")),
            None => (clean, ends),
        };
        let done = m.state("ended", 1).when(start, has_no_work).when(busy & ends, m.lit(1, 1));
        busy.when(start, !has_no_work).clear(abort | ends);
        let result =
            Finding { carried, is_codeword: found | was_clean, flips, weights, spare_checks, is_cut_short: None };
        CoreOutputs { done, result, searching: busy }
    }
}
