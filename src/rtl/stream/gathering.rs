//! The two ways in which the [input port of a set](super::set_input) makes a word of its beats.

use super::input::part_by_part;
use super::set_input::Place;
use crate::base::word::Word;
use crate::code::{Member, SentBit};
use crate::hdl::{Builder, Sig, any, bits_for, cat, sum, tree};
use crate::params::{Interface, Levels, PORT_BITS};
use crate::rtl::acceptance::Beat;
use crate::rtl::layout::Layout;
use crate::rtl::magnitudes::{Magnitudes, saturate};
use crate::rtl::members::{Matrices, table, value_of};
use std::collections::{BTreeMap, BTreeSet};

/// A beat, in the cycle after its handshake.
pub struct Taken<'a> {
    pub valid: Sig<'a>,
    /// It is valid, and ends its word.
    pub last: Sig<'a>,
    /// If it is the last, its word lacks a beat.
    pub is_short: Sig<'a>,
    pub place: Place<'a>,
    /// That of its word, if it is the last.
    pub member: Option<Sig<'a>>,
    pub signs: Vec<Sig<'a>>,
    pub magnitudes: Vec<Sig<'a>>,
}

/// A word, from the cycle after its last [`Taken`] beat. The positions past its length are 0.
pub struct Gathered<'a> {
    pub hard: Sig<'a>,
    pub magnitudes: Sig<'a>,
    pub syndrome: Sig<'a>,
    pub has_erasure: Sig<'a>,
    /// For the acceptance.
    pub shown: Beat<'a>,
}

fn offset_syndrome<'a>(m: &'a Builder, interface: &Interface, matrices: &Matrices, member: Option<Sig<'a>>) -> Sig<'a> {
    let syndromes = interface.codes.members().iter().map(|member| matrices.offset_syndrome(member));
    table(m, member.unwrap_or(m.lit(1, 0)), Layout::new(interface).checks, syndromes).named("offset_syndrome")
}

/// Whether a frame of `member` ends within this beat, and before this lane.
fn is_spare(interface: &Interface, member: &Member, (beat, lane): (usize, usize)) -> bool {
    let first = beat * interface.llrs_per_beat;
    (first + 1..=first + lane).contains(&member.length())
}

/// Whether a `last` beat ends a packet of a range before this `lane`. `None` if each such packet fills its beats.
fn is_cut_off<'a>(
    m: &'a Builder,
    interface: &Interface,
    (place, last): (Place<'a>, Sig<'a>),
    lane: usize,
) -> Option<Sig<'a>> {
    let (codes, lanes) = (&interface.codes, interface.llrs_per_beat);
    let is_ragged =
        codes.members().windows(2).any(|pair| pair[0].index == pair[1].index && pair[0].length() % lanes > 0);
    let may_be = |index, beat| codes.lengths_of(index).iter().any(|member| is_spare(interface, member, (beat, lane)));
    is_ragged.then(|| last & place.look_up(m, interface, 1, |index, beat| may_be(index, beat).into()))
}

/// For frames that are words as they stand. The syndrome grows beat by beat, and gets its offset once the length is known.
pub fn gather<'a>(m: &'a Builder, interface: &Interface, taken: Taken<'a>) -> Gathered<'a> {
    let Taken { valid, last, is_short, place, member, signs, magnitudes } = taken;
    let (codes, lanes, checks) = (&interface.codes, interface.llrs_per_beat, Layout::new(interface).checks);
    // No word has a beat past its code's last, so there a lane may as well count as used.
    let is_used = |lane: usize| {
        let is_used = |index, beat| !is_spare(interface, codes.longest_of(index), (beat, lane));
        let is_used = place.look_up(m, interface, 1, |index, beat| is_used(index, beat).into());
        is_cut_off(m, interface, (place, last), lane)
            .map_or(is_used, |is_cut_off| is_used & !is_cut_off)
            .named("is_used")
    };
    let erased = magnitudes.iter().enumerate().map(|(lane, magnitude)| !magnitude.any() & is_used(lane));
    let has_erasure = m.reg("has_erasure", 1);
    has_erasure.when(valid, any(erased.chain([last & is_short, has_erasure & !place.beat.is(0)])));
    let [signs, magnitudes] = [signs, magnitudes]
        .map(|values| Vec::from_iter(values.into_iter().enumerate().map(|(lane, value)| value.gate(is_used(lane)))));

    let first = (valid & place.beat.is(0)).named("first");
    let [hard, all_magnitudes] = [("signs", &signs), ("magnitudes", &magnitudes)]
        .map(|(name, values)| part_by_part(m, interface, (name, cat(values.clone())), (first, valid, place.beat)));

    let matrices = Matrices::new(codes);
    let term = |lane: usize| {
        let column = place.look_up(m, interface, checks, |index, beat| matrices.column(index, beat * lanes + lane));
        column.named(format!("column_{lane}")).gate(signs[lane])
    };
    let syndrome = m.reg("syndrome", checks);
    let so_far = syndrome.gate(!place.beat.is(0)) ^ offset_syndrome(m, interface, &matrices, member).gate(last);
    syndrome.when(valid, so_far ^ tree((0..lanes).map(term), |a, b| a ^ b));
    Gathered { hard, magnitudes: all_magnitudes, syndrome, has_erasure, shown: Beat { valid, first, last, magnitudes } }
}

/// One copy of a position: its lane, whether it is inverted, and the codes and beats in which it lies there.
type Copies = BTreeMap<(usize, bool), Vec<(usize, usize)>>;

/// For each position: the terms that a beat can add to it. Two copies in one beat need a term each.
fn terms(interface: &Interface, n: usize) -> Vec<Vec<Copies>> {
    let (lanes, mut terms) = (interface.llrs_per_beat, vec![Vec::<Copies>::new(); n]);
    for index in 0..interface.codes.count() {
        let (member, mut used) = (interface.codes.longest_of(index), BTreeMap::new());
        for j in 0..member.length() {
            let SentBit { position: Some(position), flipped } = member.sent_bit(j) else { continue };
            let term: usize = *used.entry((position, j / lanes)).and_modify(|term| *term += 1).or_default();
            if terms[position].len() == term {
                terms[position].push(Copies::new());
            }
            terms[position][term].entry((j % lanes, flipped)).or_default().push((index, j / lanes));
        }
    }
    terms
}

/// What is kept of the `sums` of a word of this `member`. For levels they are first halved, but never to 0.
fn kept_sums<'a>(m: &'a Builder, interface: &Interface, member: Option<Sig<'a>>, sums: &[Sig<'a>]) -> Vec<Sig<'a>> {
    let (codes, kept) = (&interface.codes, Magnitudes::new(interface));
    if interface.levels.is_none() {
        return sums.iter().map(|&total| kept.of_llr(m, total).named("magnitude")).collect();
    }
    let counts = BTreeSet::from_iter(codes.members().iter().map(Levels::halvings));
    let is_its = |count| value_of(m, codes, member, |member| (Levels::halvings(member) == count).into());
    let counts = Vec::from_iter(counts.into_iter().map(|count| (count, is_its(count).named("has_halvings"))));
    let level = |&total: &Sig<'a>| {
        let halved = |&(count, is_its): &(usize, Sig<'a>)| {
            let size = saturate(total, (PORT_BITS - 1 + count).min(total.width() - 1)).resize(PORT_BITS - 1 + count);
            let high = size.slice(count, PORT_BITS - 1);
            (high | (total.any() & !high.any()).resize(high.width())).gate(is_its)
        };
        kept.of_llr(m, any(counts.iter().map(halved)).named("halved").resize(PORT_BITS)).named("magnitude")
    };
    sums.iter().map(level).collect()
}

/// For frames with repeats or filler bits. Each position has a sum, and the syndrome can only follow from their signs.
pub fn sum_repeats<'a>(m: &'a Builder, interface: &Interface, taken: Taken<'a>) -> Gathered<'a> {
    let Taken { valid, last, place, member, signs, magnitudes, .. } = taken;
    let (codes, Layout { n, checks, .. }) = (&interface.codes, Layout::new(interface));
    let width = 1 + bits_for(codes.most(Member::most_copies) * interface.full_scale());
    let signed = |(lane, (&is_negative, &magnitude)): (usize, (&Sig<'a>, &Sig<'a>))| {
        let is_cut_off = is_cut_off(m, interface, (place, last), lane);
        let size = is_cut_off.map_or(magnitude, |is_cut_off| magnitude.gate(!is_cut_off)).resize(width);
        let negated = (size.lit(0) - size).named("negated");
        [is_negative.mux(negated, size), is_negative.mux(size, negated)].map(|llr| llr.named("llr"))
    };
    let llrs: Vec<[Sig; 2]> = signs.iter().zip(&magnitudes).enumerate().map(signed).collect();
    let term = |copies: &Copies| {
        any(copies.iter().map(|(&(lane, flipped), places)| {
            let is_there = place.look_up(m, interface, 1, |index, beat| places.contains(&(index, beat)).into());
            llrs[lane][usize::from(flipped)].gate(is_there)
        }))
    };
    let total = |(j, terms): (usize, &Vec<Copies>)| {
        let total = m.reg(format!("sum_{j}"), width);
        let (so_far, added) = (total.gate(!place.beat.is(0)), terms.iter().map(term));
        let next =
            if codes.most(Member::most_copies) == 1 { any(added) | so_far } else { sum(added.chain([so_far]), width) };
        total.when(valid, next)
    };
    let sums: Vec<Sig> = terms(interface, n).iter().enumerate().map(total).collect();
    let hard = cat(sums.iter().map(|total| total.bit(width - 1))).named("hard");

    let (matrices, member) = (Matrices::new(codes), member.map(|member| m.hold("summed_member", valid, member)));
    let magnitudes = kept_sums(m, interface, member, &sums);
    let checked = |index: usize| {
        let column = |j: usize| m.constant(Word::from_u128(checks, matrices.column(index, j))).gate(hard.bit(j));
        let is_its_word = value_of(m, codes, member, |member| (member.index == index).into());
        tree((0..n).map(column), |a, b| a ^ b).named("checked").gate(is_its_word)
    };
    let syndrome = any((0..codes.count()).map(checked)) ^ offset_syndrome(m, interface, &matrices, member);
    let is_erased = |j: usize| !magnitudes[j].any() & value_of(m, codes, member, |member| (j < member.code.n()).into());
    let (has_erasure, is_whole) = (any((0..n).map(is_erased)), m.state("is_whole", 1).set(last));
    let shown = Beat { valid: is_whole, first: is_whole, last: is_whole, magnitudes: magnitudes.clone() };
    Gathered { hard, magnitudes: cat(magnitudes), syndrome, has_erasure, shown }
}
