//! Sums up a word's magnitudes as its beats arrive, and keeps the sums until the word leaves.

use super::{Beat, Passage};
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, add_pairs, any, bits_for, cat, ports, sum};
use crate::params::{CREDIT_FRACTION_BITS, Interface};
use crate::rtl::layout::Layout;
use crate::rtl::magnitudes::Magnitudes;
use crate::rtl::power_enable;
use crate::rtl::queue::{Queue, Read};

/// A look-up, an addition or a choice of the larger is one step.
const STEPS_PER_CYCLE: usize = 2;
/// The single bits that one step counts or joins.
const BITS_PER_STEP: usize = 4;
/// The magnitudes in a beat from which their largest is found bit by bit.
const MANY_LANES: usize = 32;

ports! {
    pub struct Tally<'a> {
        /// the positions that are not erased
        known: Sig<'a>,
        /// the largest magnitude as it is kept
        largest: Sig<'a>,
        /// the magnitudes that are not 0 are all equal
        is_hard: Option<Sig<'a>>,
        /// the credit at one finite step of the evidence
        credits: Vec<Sig<'a>>,
    }
}

/// log2(2 / (1 + e^−|L|)) for each magnitude, rounded down. It is always less than one bit.
fn table(kept: Magnitudes, step: f64) -> Vec<Word> {
    let whole = 1 << CREDIT_FRACTION_BITS;
    let entry = |magnitude: u8| {
        let bits = (2.0 / (1.0 + (-step * f64::from(magnitude)).exp())).log2();
        Word::from_u64(CREDIT_FRACTION_BITS, ((bits * whole as f64) as u64).min(whole - 1))
    };
    kept.values().into_iter().map(entry).collect()
}

fn larger_of_pairs<'a>(magnitudes: &[Sig<'a>]) -> Vec<Sig<'a>> {
    let larger = |pair: &[Sig<'a>]| match *pair {
        [first, second] => first.below_as_gates(second).named("second_is_larger").mux(second, first).named("larger"),
        _ => pair[0],
    };
    magnitudes.chunks(2).map(larger).collect()
}

/// The search for the largest of a beat's magnitudes, which goes step by step.
struct Largest<'a> {
    /// Those that may be it, and the highest bits of it that are known.
    rivals: Vec<Sig<'a>>,
    known: Option<Sig<'a>>,
    /// It finds two more bits in every other step. Otherwise each step halves the rivals.
    goes_by_bits: bool,
}

impl<'a> Largest<'a> {
    /// Among many magnitudes, going by bits takes about half the logic. It has so many `steps` to finish in.
    fn new(magnitudes: &[Sig<'a>], steps: usize) -> Self {
        let is_in_time = 2 * magnitudes[0].width().div_ceil(2) <= steps;
        Self { rivals: magnitudes.to_vec(), known: None, goes_by_bits: magnitudes.len() >= MANY_LANES && is_in_time }
    }

    fn step(self, number: usize) -> Self {
        let (width, above) = (self.rivals[0].width(), self.known.map_or(0, |known| known.width()));
        if !self.goes_by_bits || self.rivals.len() == 1 {
            return Self { rivals: larger_of_pairs(&self.rivals), ..self };
        } else if number.is_multiple_of(2) {
            return self;
        }
        // None is above the largest, so a rival that has all of its known ones has no others there.
        let lacks = |rival: &Sig<'a>| self.known.map(|known| (known & !rival.slice(width - above, above)).any());
        let bits = 2.min(width - above);
        let next = |rival: &Sig<'a>| {
            let next = rival.slice(width - above - bits, bits);
            lacks(rival).map_or(next, |lacks| next.gate(!lacks)).named("next_bits")
        };
        let each = Vec::from_iter(self.rivals.iter().map(next));
        let (either, both) = (any(each.iter().copied()), any(each.iter().map(|next| next.bit(0) & next.bit(bits - 1))));
        let found = if bits == 1 { either } else { cat([either.bit(1).mux(both, either.bit(0)), either.bit(1)]) };
        match cat([found].into_iter().chain(self.known)).named("largest_bits") {
            whole if whole.width() == width => Self { rivals: vec![whole], known: None, ..self },
            known => Self { known: Some(known), ..self },
        }
    }
}

/// The tally of the oldest word, which `leaves` removes. It has a credit for each of the finite `steps`, and `is_hard` if it
/// `notices_hard` decisions.
pub fn tally<'a>(
    m: &'a Builder,
    (interface, steps, notices_hard): (&Interface, &[f64], bool),
    passage: Passage,
    beat: Beat<'a>,
    leaves: Sig<'a>,
) -> Tally<'a> {
    let Beat { mut valid, mut first, mut last, magnitudes } = beat;
    let Layout { n, magnitudes: kept, .. } = Layout::new(interface);
    let count =
        |lanes: &[Sig<'a>]| sum(lanes.iter().map(|magnitude| magnitude.any()), bits_for(lanes.len())).named("count");
    let join = |terms: &[Sig<'a>]| Vec::from_iter(terms.chunks(BITS_PER_STEP).map(|group| any(group.iter().copied())));
    let look_up = |&step: &f64| {
        let table = table(kept, step);
        Vec::from_iter(magnitudes.iter().map(|&magnitude| m.rom(magnitude, table.clone()).named("credit")))
    };
    let mut known = Vec::from_iter(magnitudes.chunks(BITS_PER_STEP).map(count));
    // The magnitudes are equal if none lacks a bit that the largest has.
    let lacked_by = |&magnitude: &Sig<'a>| (!magnitude).gate(magnitude.any().named("is_known")).named("lacked");
    let mut lacked = join(&Vec::from_iter(magnitudes.iter().filter(|_| notices_hard).map(lacked_by)));
    let mut credits: Vec<Vec<Sig>> = steps.iter().filter(|step| step.is_finite()).map(look_up).collect();

    // The total and the queue take a cycle each. A very short latency leaves fewer for the trees than they would like.
    let depth = 1 + credits.first().map_or(magnitudes.len().div_ceil(2), Vec::len).next_power_of_two().ilog2() as usize;
    let cycles = depth.div_ceil(STEPS_PER_CYCLE).min(passage.soonest - 2);
    let mut largest = Largest::new(&magnitudes, depth);
    for step in 0..depth {
        largest = largest.step(step);
        if step > 0 {
            (known, lacked) = (add_pairs(&known), join(&lacked));
            credits.iter_mut().for_each(|terms| *terms = add_pairs(terms));
        }
        if (step + 1) * cycles / depth > step * cycles / depth {
            let stage =
                |what: &str, terms| m.stage_when(&format!("step{step}_{what}"), power_enable(interface, valid), terms);
            (known, lacked) = (stage("known", known), stage("lacked", lacked));
            largest.rivals = stage("largest", largest.rivals);
            largest.known = stage("largest_bits", Vec::from_iter(largest.known)).pop();
            credits = (0..).zip(credits).map(|(i, terms)| stage(&format!("credit{i}"), terms)).collect();
            valid = m.delay(format!("step{step}_valid"), valid);
            first = m.delay(format!("step{step}_first"), first);
            last = m.state(format!("step{step}_last"), 1).set(last);
        }
    }
    let add_up = |name: String, most: usize, term: Sig<'a>| {
        let total = m.reg(name, bits_for(most));
        total.when(valid, total.gate(!first) + term.resize(total.width()))
    };
    let most = m.reg("largest", kept.bits);
    let is_hard = |&lacked: &Sig<'a>| {
        let so_far = m.reg("lacked_bits", kept.bits);
        !(so_far.when(valid, so_far.gate(!first) | lacked) & most).any()
    };
    let credit = |(i, terms): (usize, &Vec<Sig<'a>>)| add_up(format!("credit{i}"), n << CREDIT_FRACTION_BITS, terms[0]);
    let tally = Tally {
        known: add_up("known".into(), n, known[0]),
        largest: most.when(valid, larger_of_pairs(&[most.gate(!first), largest.rivals[0]])[0]),
        is_hard: lacked.first().map(is_hard),
        credits: credits.iter().enumerate().map(credit).collect(),
    };
    let complete = m.state("complete", 1).set(last);
    // Synthesis puts a deep queue in block RAM. Without a register of its own, that would take the next stage's.
    let read = if passage.in_flight > 32 && passage.soonest > 3 { Read::Prefetched } else { Read::Direct };
    Queue::new("tally_queue", passage.in_flight).oldest(m, read, complete, leaves, tally)
}
