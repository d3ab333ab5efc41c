//! Ranks the positions in bands of magnitude, since most searches need only the lowest band.

use crate::base::word::set_bits;
use std::ops::Range;
use wide::i8x16;

const LANES: usize = 16;
/// A key is a magnitude's upper bits above its position, so keys are distinct and nearly in order.
const POSITION_MASK: i32 = 1023;
/// Above every key, even that of an infinite LLR.
const PADDING: i32 = i32::MAX;
/// The ranks that most searches stay within.
const FIRST_BAND: usize = 27;
/// Added to a float's bits, this multiplies it by about 1.4.
const BAND_STEP: i32 = 1 << 22;

/// Bit i is set if `test` holds for value i, of at most 64.
#[inline(always)]
pub fn mask_of<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> u64 {
    let mut mask = 0;
    if let Ok(values) = <&[T; 64]>::try_from(values) {
        let mut bytes = [0i8; 64];
        for i in 0..64 {
            bytes[i] = -i8::from(test(values[i]));
        }
        for (i, &sixteen) in bytes.as_chunks::<16>().0.iter().enumerate() {
            mask |= u64::from(i8x16::from(sixteen).to_bitmask()) << (16 * i);
        }
    } else {
        values.iter().enumerate().for_each(|(i, &value)| mask |= u64::from(test(value)) << i);
    }
    mask
}

/// The hard decisions of at most 64 LLRs.
#[inline(always)]
pub fn sign_bits(llrs: &[f32]) -> u64 {
    mask_of(llrs, |llr| llr < 0.0)
}

#[derive(Clone)]
pub struct Ranking {
    /// The size of the first band, which the threshold adapts to.
    first_band: usize,
    keys: Vec<i32>,
    band: Vec<i32>,
    sorted: Vec<i32>,
    order: Vec<u16>,
    /// No magnitude has a bit that its key drops, as with quantised LLRs.
    is_exact: bool,
    /// Every key below this is in `order`.
    floor: i32,
    /// Where the first band ends. It follows the data, and affects speed only.
    threshold: i32,
}

impl Default for Ranking {
    fn default() -> Self {
        Self::expecting(FIRST_BAND)
    }
}

impl Ranking {
    /// One that is fastest if it is asked for about this many `ranks`.
    pub fn expecting(ranks: usize) -> Self {
        Self {
            first_band: ranks,
            keys: vec![],
            band: vec![],
            sorted: vec![],
            order: vec![],
            is_exact: false,
            floor: 0,
            threshold: 0,
        }
    }

    #[inline(always)]
    pub fn restart(&mut self, llrs: &[f32]) {
        self.keys.resize(llrs.len(), 0);
        let mut all_bits = 0;
        for (position, (key, llr)) in self.keys.iter_mut().zip(llrs).enumerate() {
            all_bits |= llr.to_bits() as i32;
            *key = llr.abs().to_bits() as i32 & !POSITION_MASK | position as i32;
        }
        self.is_exact = all_bits & POSITION_MASK == 0;
        self.order.clear();
        self.floor = 0;
    }

    /// The position of a rank, counted from 0, that [`Self::from`] has reached.
    #[inline(always)]
    pub fn position(&self, rank: usize) -> usize {
        self.order[rank].into()
    }

    /// The same for several.
    #[inline(always)]
    pub fn positions(&self, ranks: Range<usize>) -> &[u16] {
        &self.order.as_slice()[ranks]
    }

    /// The positions of one or more ranks from `rank` on, which must be below n and follow those reached.
    #[inline(always)]
    pub fn from(&mut self, rank: usize, llrs: &[f32]) -> &[u16] {
        while self.order.len() <= rank {
            self.select_band();
            self.sort_band(llrs);
        }
        &self.order[rank..]
    }

    #[inline(always)]
    fn select_band(&mut self) {
        let floor = self.floor;
        let top = if floor == 0 { self.threshold.max(POSITION_MASK + 1) } else { floor.saturating_add(BAND_STEP) };
        self.band.clear();
        for keys in self.keys.chunks(64) {
            for i in set_bits(mask_of(keys, |key| (key >= floor) & (key < top))) {
                self.band.push(keys[i]);
            }
        }
        self.floor = top;
        if floor == 0 {
            let miss = self.first_band.min(self.keys.len()) as i32 - self.band.len() as i32;
            self.threshold = top.saturating_add(miss << 15) & !POSITION_MASK;
        }
        if self.band.is_empty() {
            // The data lie higher up: skip the gap, and start there next time if nothing lay below it.
            self.floor = self.keys.iter().copied().filter(|&key| key >= top).min().unwrap_or(top) & !POSITION_MASK;
            self.threshold =
                if floor == 0 { self.floor.saturating_add(BAND_STEP) & !POSITION_MASK } else { self.threshold };
        }
    }

    /// Appends the band to the order. Each key's place is the number of smaller keys.
    #[inline(always)]
    fn sort_band(&mut self, llrs: &[f32]) {
        let (start, count) = (self.order.len(), self.band.len());
        self.band.resize(count.next_multiple_of(LANES), PADDING);
        self.sorted.resize(count + 1, 0);
        self.sorted[count] = PADDING;
        let (band, sorted) = (self.band.as_slice(), self.sorted.as_mut_slice());
        for &keys in band.as_chunks::<LANES>().0 {
            let mut places = [0i32; LANES];
            // Given a length known ahead, the compiler vectorises this loop and not the lanes, and spills every sum.
            for &other in band.iter().take_while(|&&other| other != PADDING) {
                for lane in 0..LANES {
                    places[lane] += i32::from(other < keys[lane]);
                }
            }
            for lane in 0..LANES {
                sorted[places[lane] as usize] = keys[lane];
            }
        }
        self.order.resize(start + count, 0);
        let (order, mut is_close) = (self.order.split_at_mut(start).1, false);
        for ((position, &key), &next) in order.iter_mut().zip(&*sorted).zip(&sorted[1..]) {
            *position = (key & POSITION_MASK) as u16;
            is_close |= key ^ next <= POSITION_MASK;
        }
        // Keys that agree in their upper bits are in order of position. The full magnitudes settle them.
        if is_close && !self.is_exact {
            settle(order, llrs);
        }
    }
}

/// Sorts positions by their magnitudes, by insertion since nearly all are in their places.
fn settle(order: &mut [u16], llrs: &[f32]) {
    let magnitude = |position: u16| llrs[usize::from(position)].abs().to_bits();
    for end in 1..order.len() {
        let own = magnitude(order[end]);
        let larger = order[..end].iter().rev().take_while(|&&earlier| magnitude(earlier) > own).count();
        if larger > 0 {
            order[end - larger..=end].rotate_right(1);
        }
    }
}
