//! Finds the codeword that differs from the hard decision in one position, whatever that position's magnitude.
//!
//! A core guesses among the least reliable positions, so it can miss a single error in a strong one. Such an error shows
//! as a syndrome that equals a column of H. This word competes with the core's, and wins a tie.

use super::acceptance::{Beat, Passage};
use super::core_ports::Load;
use super::flips::Flip;
use super::layout::{Finding, Layout};
use super::members::{Matrices, value_of};
use super::power_enable;
use super::queue::{Queue, Read};
use crate::hdl::{Builder, Ports, Sig, any, cat, index_bits, ports, sum, tree};
use crate::params::Interface;

/// The syndrome is compared in parts of so many bits, whose results all columns share.
const PART_BITS: usize = 6;
/// The entrants of one step of the search for the first hit.
const GROUP: usize = 16;
/// The most registers between a syndrome and the read of its position's magnitude. A beat may arrive during each.
const STEPS_TO_POSITION: usize = 3;

ports! {
    pub struct Single<'a> {
        /// the position whose column is the syndrome, if there is one
        flip: Flip<'a>,
        /// its magnitude as it is kept
        magnitude: Sig<'a>,
    }
}

/// Whether `syndrome` is this `column`. A column of zeros never helps.
pub fn is_column<'a>(syndrome: Sig<'a>, column: u128) -> Sig<'a> {
    let part = |at: usize| {
        let bits = PART_BITS.min(syndrome.width() - at);
        syndrome.slice(at, bits).is((column >> at) as usize % (1 << bits)).named("has_part")
    };
    let all = tree((0..syndrome.width()).step_by(PART_BITS).map(part), |a, b| a & b);
    all & all.lit(usize::from(column != 0))
}

/// One step of the search for the first hit: that of each group of entrants, with its label.
pub fn first_of_groups<'a>(entrants: &[(Sig<'a>, Sig<'a>)]) -> Vec<(Sig<'a>, Sig<'a>)> {
    let first = |(hit, label): (Sig<'a>, Sig<'a>), (later, other): (Sig<'a>, Sig<'a>)| {
        ((hit | later).named("has_hit"), hit.mux(label, other).named("first_label"))
    };
    entrants.chunks(GROUP).map(|group| tree(group.iter().copied(), first)).collect()
}

/// The value with this `number` in each group of as many `values` as it can name. A number past the last gives one of no use.
pub fn lane<'a>(mut values: Vec<Sig<'a>>, number: Sig<'a>) -> Vec<Sig<'a>> {
    for bit in number.bits() {
        values = values.chunks(2).map(|pair| bit.mux(pair[pair.len() - 1], pair[0]).named("chosen")).collect();
    }
    values
}

ports! {
    pub struct Inputs<'a> {
        /// from the input port
        beat: Beat<'a>,
        /// of the word whose last beat has just been stored
        syndrome: Sig<'a>,
        /// the number of that word's code and length
        member: Option<Sig<'a>>,
        /// where software loads codes
        load: Option<Load<'a>>,
        /// the oldest word leaves the scheduler
        leaves: Sig<'a>,
    }
}

/// For each position: whether its column is the syndrome.
fn hits<'a>(m: &'a Builder, interface: &Interface, inputs: &Inputs<'a>) -> Vec<Sig<'a>> {
    let (&Inputs { syndrome, member, ref load, .. }, codes) = (inputs, &interface.codes);
    let (matrices, n) = (Matrices::new(codes), Layout::new(interface).n);
    let of_matrix = |(number, columns): (usize, &Vec<u128>)| {
        let is_in_use = value_of(m, codes, member, |member| (matrices.number(member) == number).into());
        cat(columns.iter().map(|&column| is_column(syndrome, column).named("is_column"))).resize(n).gate(is_in_use)
    };
    let generated = any(matrices.all().iter().enumerate().map(of_matrix)).named("generated_hits");
    let Some(load) = load else { return generated.bits() };
    // The columns come in order, so they are shifted in.
    let shift_in = |next: &mut Sig<'a>, j: usize| {
        *next = m.hold(format!("column_{j}"), load.write, *next);
        Some(next.equals(syndrome).named("is_loaded_column"))
    };
    let mut loaded: Vec<Sig> = (0..n).rev().scan(load.column, shift_in).collect();
    loaded.reverse();
    load.active.mux(cat(loaded).gate(syndrome.any()), generated).named("hits").bits()
}

ports! {
    /// A word whose beats are in the ring.
    struct Stored<'a> {
        /// the slot of its first beat
        first: Sig<'a>,
        /// the slot after its last
        end: Sig<'a>,
        /// the number of its code and length
        member: Option<Sig<'a>>,
    }
}

ports! {
    struct Place<'a> {
        /// a position
        position: Sig<'a>,
        /// the beat that has it
        beat: Sig<'a>,
        /// its lane there
        lane: Sig<'a>,
    }
}

/// Registers between the steps, for as long as there are `spare` cycles. A very short latency leaves only one.
struct Steps<'a, 'b> {
    m: &'a Builder,
    interface: &'b Interface,
    spare: usize,
    /// A word is in the present step.
    due: Sig<'a>,
}

impl<'a> Steps<'a, '_> {
    fn pass<T: Ports<'a>>(&mut self, name: &str, values: T) -> T {
        let Some(spare) = self.spare.checked_sub(1) else { return values };
        let enable = power_enable(self.interface, self.due);
        (self.spare, self.due) = (spare, self.m.state(format!("{name}_due"), 1).set(self.due));
        self.m.stage_when(name, enable, values)
    }
}

/// The single error of the oldest word in the scheduler.
///
/// The input port has begun the next word by the time that the position is known. So the last beats are kept in a ring.
pub fn single_error<'a>(
    m: &'a Builder,
    interface: &Interface,
    (passage, is_wide): (Passage, bool),
    inputs: Inputs<'a>,
) -> Single<'a> {
    m.child("single_error", "Finds a position whose column is the syndrome, and its magnitude.", inputs, |m, inputs| {
        let (Layout { n, position_bits, magnitudes: kept, .. }, member) = (Layout::new(interface), inputs.member);
        let Beat { valid, first, last, magnitudes } = inputs.beat.clone();
        let lanes = magnitudes.len();
        let slot_bits = index_bits(n.div_ceil(lanes) + STEPS_TO_POSITION);
        let tail = m.state("tail", slot_bits);
        let next_tail = tail + tail.lit(1);
        let ring = m.ram("ring", 1 << slot_bits, valid, tail.when(valid, next_tail), cat(magnitudes));

        // Summed repeats come as one beat, beside their syndrome. Any other syndrome is a cycle later. The queue takes one too.
        let (word, due, spare) = if interface.codes.is_arranged() {
            (Stored { first: tail, end: next_tail, member }, last, passage.soonest - 1)
        } else {
            let first = m.hold("first_slot", first, tail);
            (Stored { first, end: tail, member }, m.state("is_whole", 1).set(last), passage.soonest - 2)
        };
        let mut steps = Steps { m, interface, spare, due };

        let place = |j: usize| Place {
            position: m.lit(position_bits, j),
            beat: m.lit(slot_bits, j / lanes),
            lane: m.lit(index_bits(lanes), j % lanes),
        };
        let entrants = hits(m, interface, &inputs).into_iter().enumerate().map(|(j, hit)| (hit, place(j).pack()));
        let (word, entrants) = steps.pass("hits", (word, Vec::from_iter(entrants)));
        let (word, mut entrants) = steps.pass("groups", (word, first_of_groups(&entrants)));
        while entrants.len() > 1 {
            entrants = first_of_groups(&entrants);
        }
        let (word, (is_hit, found)) = steps.pass("found", (word, (entrants[0].0, place(0).unpack(entrants[0].1))));

        // A shorter code lacks the last positions. A word that ended early lacks its last beats, whose magnitudes are 0.
        let length = value_of(m, &interface.codes, word.member, |member| member.code.n());
        let flip =
            Flip { position: found.position, valid: is_hit & found.position.resize(length.width()).below(length) };
        let has_beat = found.beat.below(word.end - word.first);
        let read = ring.read(word.first + found.beat).named("read_beat");
        let ((flip, has_beat), (read, number)) = steps.pass("read", ((flip, has_beat), (read, found.lane)));
        let single = Single { flip, magnitude: lane(read.lanes(kept.bits), number)[0].gate(has_beat) };
        // The weight of a wide result has far to come, which leaves no time for reading a memory as well.
        let read = if is_wide && steps.spare > 0 { Read::Prefetched } else { Read::Direct };
        Queue::new("single_queue", passage.in_flight).oldest(m, read, steps.due, inputs.leaves, single)
    })
}

/// The lighter of a core's `finding` and the `single` error. The flips of a [wide](super::stream::output::is_wide)
/// finding cannot be taken back in the cycle of the comparison. They stay, and the flip that comes with it overrules them.
pub fn lighter<'a>(
    m: &'a Builder,
    layout: Layout,
    (finding, is_wide): (Finding<'a>, bool),
    single: Single<'a>,
) -> (Finding<'a>, Option<Flip<'a>>) {
    let doc = "Takes the single error in place of a core's word, unless that is lighter.";
    m.child("lighter_word", doc, (finding, single), |m, (mut finding, Single { flip, magnitude })| {
        let (own, terms) = (layout.magnitudes.value(m, magnitude), finding.weights.clone());
        let width = terms[0].width().max(own.width()) + terms.len().next_power_of_two().ilog2() as usize;
        let is_beaten = finding.is_codeword & sum(terms, width).named("found_weight").below(own.resize(width));
        let wins = (flip.valid & !is_beaten).named("single_wins");
        let overruling = is_wide.then_some(Flip { valid: wins, ..flip });
        let taken_back = if is_wide { &mut [][..] } else { &mut finding.flips };
        taken_back.iter_mut().for_each(|flip| flip.valid = flip.valid & !wins);
        finding.weights.iter_mut().for_each(|term| *term = term.gate(!wins));
        if let Some(first) = taken_back.first_mut() {
            *first = first.clone().choose(wins, flip);
        }
        finding.weights[0] = finding.weights[0] | own.resize(finding.weights[0].width()).gate(wins);
        (Finding { is_codeword: finding.is_codeword | wins, ..finding }, overruling)
    })
}
