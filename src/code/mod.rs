//! Binary linear codes: constructions, encoding and file formats.

mod alist;
mod arrangement;
mod bch;
mod catalogue;
mod columns;
mod construct;
mod conventions;
mod crc;
mod distance;
mod echelon;
mod families;
mod file;
mod hexadecimal;
mod indices;
mod least_weight;
mod line;
mod member;
mod messages;
mod nr_uci;
mod offset;
pub(crate) mod packet_hex;
mod packets;
mod polar;
mod positions;
mod quasi_cyclic;
mod set;
mod set_spec;
mod shared;
mod spec;
pub(crate) mod stored;
mod syndrome;
mod text_matrix;

use crate::base::rows::Rows;
use crate::base::word::Word;
use anyhow::{Result, ensure};
pub(crate) use catalogue::reflected_in;
pub(crate) use conventions::doubts_polynomial;
pub use crc::Crc;
use echelon::Echelon;
pub use file::MatrixFormat;
pub use file::check_shape;
pub(crate) use indices::{IndexOption, Indices};
pub use line::{Line, RUN};
pub use member::{Member, SentBit};
pub(crate) use messages::MessageFile;
pub use packet_hex::Notation;
pub use packets::Packets;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
pub use set::CodeSet;
pub use set::Measure;
pub use set_spec::SetSpec;
use shared::Shared;
pub use spec::{CodeSpec, Layout};
use std::sync::Arc;
use syndrome::SyndromeTable;

/// The longest code that a core searches as a whole, and that a matrix may have.
pub const MAX_N: usize = 1024;
/// The longest packet of a CRC.
pub const MAX_PACKET: usize = 16_384;
/// The most parity checks, n − k.
pub const MAX_CHECKS: usize = 128;
/// The most that a CRC has, and that a design may have unless its H is fixed and its core is `osd`.
pub const NARROW_CHECKS: usize = 64;

/// A binary linear code with n ≤ 1024 and 1 ≤ n − k ≤ 128, or a coset of one. A CRC's may have n ≤ 16,384.
#[derive(Clone, Debug)]
pub struct Code {
    /// Column j of H, with row i at bit i. The rows are independent.
    columns: Shared<u128>,
    syndromes: Option<Arc<SyndromeTable>>,
    /// For each row of H, the parity positions whose flips change that row's check alone. They end as a word does,
    /// and may leave out its start.
    repairs: Arc<[Word]>,
    message_positions: Shared<usize>,
    /// For a generator matrix that is not systematic: its rows, and the message bits that each position flips.
    scramble: Option<(Vec<Word>, Vec<Word>)>,
    /// Added to every word of the linear code, and H times that.
    offset: Word,
    offset_syndrome: u128,
    /// The checks that a CRC has added in order to detect errors.
    crc_bits: usize,
    /// If its words are the packets of a CRC, but for their offset.
    crc: Option<Crc>,
    is_lowest_first: bool,
    options: String,
    warnings: Vec<String>,
    note: Option<String>,
}

fn combine(rows: &[Word], selection: &Word) -> Word {
    let mut sum = Word::zeros(rows[0].len());
    selection.ones().for_each(|i| sum ^= &rows[i]);
    sum
}

/// From H reduced with the parity positions as its pivots.
fn repairs(reduced: &Echelon, n: usize) -> Arc<[Word]> {
    let mut repairs = vec![Word::zeros(n); reduced.pivots.len()];
    for (&position, recipe) in reduced.pivots.iter().zip(&reduced.recipes) {
        recipe.ones().for_each(|row| repairs[row].flip(position));
    }
    repairs.into()
}

fn checked_length(rows: &[Word]) -> Result<usize> {
    let n = rows.first().map_or(0, Word::len);
    ensure!(n > 0, "the matrix is empty");
    ensure!(rows.iter().all(|row| row.len() == n), "the rows of the matrix differ in length");
    ensure!(n <= MAX_N, "n = {n} is past the limit of {MAX_N}");
    Ok(n)
}

fn check_offset(offset: &Word, n: usize) -> Result<()> {
    ensure!(offset.len() == n, "the offset has {} bits, but the code has n = {n}", offset.len());
    Ok(())
}

impl Code {
    /// The code that a specification names, as `--code` takes it: a construction or a file.
    pub fn from_spec(spec: &str) -> Result<Self> {
        CodeSpec::new(spec).load()
    }

    /// The code with these parity checks. Dependent rows are dropped, so k comes from the rank.
    pub fn from_parity_check(rows: &[Word]) -> Result<Self> {
        let n = checked_length(rows)?;
        let kept = Echelon::independent(rows);
        let checks = kept.len();
        ensure!(checks > 0, "the matrix has no parity check: every word would be a codeword");
        ensure!(checks < n, "the matrix has rank n = {n}, which leaves no message bit");
        ensure!(checks <= MAX_CHECKS, "n - k = {checks} is past the limit of {MAX_CHECKS}");

        let column = |j: usize| kept.iter().rev().fold(0, |column, row| column << 1 | u128::from(row.get(j)));
        Ok(Self::of_columns((0..n).map(column).collect(), checks).tabulated())
    }

    /// The code that these rows generate. Message bit i selects row i.
    pub fn from_generator(rows: &[Word]) -> Result<Self> {
        let (n, k) = (checked_length(rows)?, rows.len());
        let unit = |i: usize| (0..n).find(|&j| rows[i].get(j) && rows.iter().filter(|row| row.get(j)).count() == 1);
        let systematic: Option<Vec<usize>> = (0..k).map(unit).collect();
        let echelon = Echelon::new(rows, systematic.clone().unwrap_or_else(|| (0..n).collect()).into_iter());
        let rank = echelon.pivots.len();
        ensure!(rank == k, "the generator matrix has {k} rows of rank {rank}, so two messages share a codeword");
        ensure!(k < n, "the generator matrix has rank n = {n}, which leaves no parity check");
        ensure!(n - k <= MAX_CHECKS, "n - k = {} is past the limit of {MAX_CHECKS}", n - k);

        let mut code = Self::from_parity_check(&echelon.null_space())?;
        // Each of these checks holds one parity position and otherwise only message positions.
        let parity = (0..n).filter(|j| !echelon.pivots.contains(j));
        code.repairs = parity.map(|position| (0..n).map(|j| j == position).collect()).collect();
        let mut effects = vec![Word::zeros(k); n];
        echelon.pivots.iter().zip(echelon.recipes).for_each(|(&position, recipe)| effects[position] = recipe);
        code.scramble = systematic.is_none().then(|| (rows.to_vec(), effects));
        code.message_positions = echelon.pivots.into_iter().collect();
        Ok(code)
    }

    /// The coset in which every word has `offset` added, as by whitening. A message keeps its meaning.
    pub fn with_offset(mut self, offset: &Word) -> Result<Self> {
        check_offset(offset, self.n())?;
        self.offset_syndrome = self.syndrome(offset);
        self.offset ^= offset;
        Ok(self)
    }

    /// The word of the all-zero message, unless that is all zeros, as in a linear code.
    pub fn offset(&self) -> Option<&Word> {
        self.offset.ones().next().map(|_| &self.offset)
    }

    /// The length.
    pub fn n(&self) -> usize {
        self.columns.len()
    }

    /// The number of message bits.
    pub fn k(&self) -> usize {
        self.message_positions.len()
    }

    /// The rank of H, n − k.
    pub fn checks(&self) -> usize {
        self.repairs.len()
    }

    /// The positions that determine a codeword, in the order of the message bits.
    pub fn message_positions(&self) -> &[usize] {
        &self.message_positions
    }

    /// Whether the message stands unchanged at [`Self::message_positions`]. Only a generator matrix can make this false.
    pub fn is_systematic(&self) -> bool {
        self.scramble.is_none()
    }

    /// The independent rows of H.
    pub fn parity_check(&self) -> Vec<Word> {
        (0..self.checks()).map(|row| self.columns.iter().map(|column| column >> row & 1 == 1).collect()).collect()
    }

    /// The rows of the generator matrix that [`Self::encode`] applies before it adds the offset.
    pub fn generator(&self) -> Vec<Word> {
        let row = |i: usize| {
            let mut word = self.encode(&(0..self.k()).map(|bit| bit == i).collect());
            word ^= &self.offset;
            word
        };
        (0..self.k()).map(row).collect()
    }

    /// The codeword of a message. Panics unless the message has k bits.
    pub fn encode(&self, message: &Word) -> Word {
        assert_eq!(message.len(), self.k(), "a message has k bits");
        let mut word = self.offset.clone();
        if let Some((rows, _)) = &self.scramble {
            word ^= &combine(rows, message);
            return word;
        }
        message.ones().for_each(|i| word.flip(self.message_positions[i]));
        self.repair(&mut word);
        word
    }

    /// The message of a codeword. Any other word is read at the message positions alone.
    pub fn message(&self, word: &Word) -> Word {
        let (mut linear, mut message) = (self.offset.clone(), Word::zeros(self.k()));
        self.message_positions.iter().filter(|&&j| word.get(j)).for_each(|&j| linear.flip(j));
        self.message_difference(&linear, &mut message);
        message
    }

    /// Sets `message` to the difference of the messages of two words that differ by `difference`.
    pub(crate) fn message_difference(&self, difference: &Word, message: &mut Word) {
        message.fill_with(|_| 0);
        match &self.scramble {
            Some((_, effects)) => difference.ones().for_each(|position| *message ^= &effects[position]),
            None => (0..self.k()).filter(|&i| difference.get(self.message_positions[i])).for_each(|i| message.flip(i)),
        }
    }

    /// For each message bit, the positions whose sum it is, once the offset is taken off.
    pub(crate) fn message_sums(&self) -> Vec<Word> {
        let mut sums = vec![Word::zeros(self.n()); self.k()];
        for (i, &position) in self.message_positions.iter().enumerate() {
            match &self.scramble {
                Some((_, effects)) => effects[position].ones().for_each(|bit| sums[bit].flip(position)),
                None => sums[i].flip(position),
            }
        }
        sums
    }

    /// Whether a word passes every check.
    pub fn contains(&self, word: &Word) -> bool {
        word.len() == self.n() && self.syndrome(word) == 0
    }

    /// Whether any two codewords differ in an even number of positions.
    pub fn is_even(&self) -> bool {
        // Each message position has a codeword of itself and the repairs of its column's rows.
        let is_odd = |row: &usize| self.repairs[*row].ones().count() % 2 == 1;
        let odd_rows: u128 = (0..self.checks()).filter(is_odd).map(|row| 1 << row).sum();
        self.message_positions.iter().all(|&j| (self.columns[j] & odd_rows).count_ones() % 2 == 1)
    }

    /// The minimum distance, if it is at most 4, or at most 2 past n = 1,024.
    pub fn small_distance(&self) -> Option<usize> {
        distance::up_to(self.small_distances(), &self.columns)
    }

    /// How far that looks. The time that pairs of columns take grows with the square of the length.
    pub(crate) fn small_distances(&self) -> usize {
        if self.is_long() { 2 } else { 4 }
    }

    /// Whether it is longer than a core takes.
    pub(crate) fn is_long(&self) -> bool {
        self.n() > MAX_N
    }

    /// The largest t for which the patterns of up to t flips are no more than the syndromes. By this sphere-packing
    /// bound, no code of these sizes corrects more errors in hard decisions.
    pub(crate) fn packing_radius(&self) -> usize {
        distance::packing_radius(self.n(), self.checks())
    }

    /// The least and the most that its minimum distance can be. The least need not go past `enough`.
    pub(crate) fn distance_bounds(&self, enough: usize) -> (usize, usize) {
        least_weight::bounds(&self.columns, enough)
    }

    /// How heavy its words are beside those of a random code with as many checks, which has about 1. A code of several
    /// blocks, or one with many light words, has far less.
    ///
    /// It compares the words that have one position besides the pivots, both on average and at their lightest tenth.
    pub(crate) fn heaviness(&self) -> f64 {
        const LIGHTEST_TENTH: f64 = 1.28;
        let (counts, checks) = (distance::pivots_of_single_guesses(&self.columns), self.checks() as f64);
        let (mean, light) = (f64::from(counts.iter().sum::<u32>()) / counts.len() as f64, counts[counts.len() / 10]);
        let random_light = (checks - LIGHTEST_TENTH * checks.sqrt()) / 2.0;
        mean / (checks / 2.0) * (f64::from(light) / random_light.max(1.0))
    }

    /// The bits of its CRC, if it has one that is meant to detect errors, and otherwise 0. Puncturing can leave fewer.
    pub fn crc_bits(&self) -> usize {
        self.crc_bits.min(self.checks())
    }

    pub(crate) fn crc(&self) -> Option<Crc> {
        self.crc
    }

    /// Whether each byte of its packets is sent with its lowest bit first, as those of a reflected CRC are.
    pub fn is_lowest_first(&self) -> bool {
        self.is_lowest_first
    }

    /// The command-line options that select this code.
    pub fn options(&self) -> &str {
        &self.options
    }

    /// Why this may not be the code that its file or its specification was meant to give.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Says so if other tools give its name to another code.
    pub fn convention_note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    pub(crate) fn columns(&self) -> &[u128] {
        &self.columns
    }

    /// One of them, for a core that takes no more than [`NARROW_CHECKS`].
    #[inline(always)]
    pub(crate) fn narrow_column(&self, position: usize) -> u64 {
        debug_assert!(self.checks() <= NARROW_CHECKS);
        self.columns[position] as u64
    }

    pub(crate) fn narrow_columns(&self) -> Vec<u64> {
        (0..self.n()).map(|position| self.narrow_column(position)).collect()
    }

    /// The same as words of n − k bits.
    pub(crate) fn column_words(&self) -> Vec<Word> {
        self.columns.iter().map(|&column| Word::from_u128(self.checks(), column)).collect()
    }

    /// H times any codeword.
    pub(crate) fn offset_syndrome(&self) -> u128 {
        self.offset_syndrome
    }

    /// The checks that a word fails.
    #[inline(always)]
    pub(crate) fn syndrome(&self, word: &Word) -> u128 {
        match &self.syndromes {
            Some(table) => table.of(word) ^ self.offset_syndrome,
            None => word.ones().fold(self.offset_syndrome, |sum, position| sum ^ self.columns[position]),
        }
    }

    /// Turns a word into the codeword that agrees with it at the message positions.
    #[inline(always)]
    pub(crate) fn repair(&self, word: &mut Word) {
        self.flip_parity(word, self.syndrome(word));
    }

    /// Flips the parity positions whose columns sum to `syndrome`.
    #[inline(always)]
    fn flip_parity(&self, word: &mut Word, syndrome: u128) {
        syndrome.each().for_each(|row| word.add_at_end(&self.repairs[row]));
    }

    /// The same code, with checks that are fixed, random sums of these. Every row of H is then dense.
    pub(crate) fn with_mixed_checks(&self) -> Self {
        let (mut rng, mut rows) = (Xoshiro256PlusPlus::seed_from_u64(1), self.parity_check());
        // Adding other rows to a row keeps the rank.
        for target in (0..3 * rows.len()).map(|i| i % self.checks()) {
            let choice = rng.next_u64() | 1 << target;
            rows[target] = combine(&rows, &Word::from_u64(rows.len(), choice));
        }
        let mixed = Self::from_parity_check(&rows).and_then(|code| code.with_offset(&self.offset));
        Self { crc_bits: self.crc_bits, ..mixed.expect("the rank and the length are those of a code") }
    }

    /// The linear code with the same checks, whose position i is position `order[i]` of this one.
    pub(crate) fn reordered(&self, order: &[usize]) -> Self {
        let reorder = |row: &Word| order.iter().map(|&position| row.get(position)).collect();
        let rows: Vec<Word> = self.parity_check().iter().map(reorder).collect();
        Self::from_parity_check(&rows).expect("the rank and the length are those of a code")
    }

    /// H in reduced row echelon form, by columns. Equal codes have equal ones, and a CRC's are the first of a longer one's.
    pub(crate) fn reduced_columns(&self) -> Vec<u128> {
        let rows = Echelon::new(&self.parity_check(), 0..self.n()).rows;
        (0..self.n()).map(|j| rows.iter().rev().fold(0, |column, row| column << 1 | u128::from(row.get(j)))).collect()
    }

    /// H, the message positions and the offset.
    fn identity(&self) -> impl Iterator<Item = u64> {
        let halves = self.checks().div_ceil(64);
        let columns = self
            .columns
            .iter()
            .flat_map(move |&column| [column as u64, (column >> 64) as u64].into_iter().take(halves));
        let values = columns.chain(self.message_positions.iter().map(|&j| j as u64));
        values.chain(self.offset.ones().map(|j| j as u64))
    }

    /// A hash of those, which tells whether two results share a code.
    pub(crate) fn fingerprint(&self) -> String {
        hash(self.identity())
    }
}

/// FNV-1a.
fn hash(values: impl Iterator<Item = u64>) -> String {
    format!(
        "{:016x}",
        values.fold(0xcbf2_9ce4_8422_2325, |hash: u64, value| (hash ^ value).wrapping_mul(0x100_0000_01b3))
    )
}
