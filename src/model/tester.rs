//! Tests guesses at a frame, through its line codes and its stuffing. An error can add or remove a stuffed bit, so no matrix
//! describes such frames.

use crate::base::word::Word;
use crate::code::{Code, Line, Member, RUN};

/// Sets `places` to the bits that follow a run of ones. Fails at the first that is not the stuffed 0.
fn find_stuffed(bits: &Word, places: &mut Vec<usize>) -> bool {
    places.clear();
    let mut earlier = 0;
    for (i, &limb) in bits.limbs().iter().enumerate() {
        let mut follows_run = (1..=RUN).fold(u64::MAX, |all, back| all & (limb << back | earlier >> (64 - back)));
        if follows_run & limb != 0 {
            return false;
        }
        while follows_run != 0 {
            places.push(64 * i + follows_run.trailing_zeros() as usize);
            follows_run &= follows_run - 1;
        }
        earlier = limb;
    }
    places.pop_if(|place| *place == bits.len());
    true
}

/// The checks of `code` that `bits` fail once those at `places` are taken out.
fn syndrome(code: &Code, bits: &Word, places: &[usize]) -> u128 {
    let (mut packet, mut from) = (Word::zeros(code.n()), 0);
    for (removed, place) in places.iter().copied().chain([bits.len()]).enumerate() {
        packet.set_slice(from - removed, &bits.slice(from, place - from));
        from = place + 1;
    }
    code.syndrome(&packet)
}

/// One received frame.
pub struct Tester<'a> {
    /// Those of its code.
    lengths: &'a [Member],
    line: Line,
    /// With the line codes undone.
    bits: Word,
    places: Vec<usize>,
    /// The places of the stuffed bits in the last guess that needed a syndrome, and that of `bits` without them.
    known: Option<(Vec<usize>, u128)>,
}

impl<'a> Tester<'a> {
    /// `hard` is the hard decision.
    pub fn new(lengths: &'a [Member], hard: &Word) -> Self {
        let line = lengths[0].line;
        Self { lengths, line, bits: line.undo_codes(hard), places: vec![], known: None }
    }

    fn flip(&mut self, flips: &[usize]) {
        let (line, count) = (self.line, self.bits.len());
        flips.iter().flat_map(|&position| line.reach(position, count)).for_each(|j| self.bits.flip(j));
    }

    /// Whether the frame with these `flips` is rightly stuffed, has a length of the code, and passes its checks.
    pub fn passes(&mut self, flips: &[usize]) -> bool {
        let is_stuffed = !self.line.is_stuffed || {
            self.flip(flips);
            let is_whole = find_stuffed(&self.bits, &mut self.places);
            self.flip(flips);
            is_whole
        };
        let Self { lengths, line, bits, places, known } = self;
        let found = (bits.len() - places.len()).checked_sub(lengths[0].code.n()).filter(|more| more % 8 == 0);
        let Some(Member { code, .. }) = found.filter(|_| is_stuffed).and_then(|more| lengths.get(more / 8)) else {
            return false;
        };
        // Most guesses leave the stuffed bits in their places, and then change the syndrome by their columns.
        known.take_if(|(earlier, _)| earlier != places);
        let (_, unflipped) = known.get_or_insert_with(|| (places.clone(), syndrome(code, bits, places)));
        let changed = flips.iter().flat_map(|&position| line.reach(position, bits.len()));
        let columns = changed.filter_map(|j| places.binary_search(&j).err().map(|removed| code.columns()[j - removed]));
        columns.fold(*unflipped, |sum, column| sum ^ column) == 0
    }
}
