//! Iterative decoding of a product code, in the hardware's arithmetic.

use super::Decoder;
use crate::base::cancel;
use crate::base::word::Word;
use crate::code::Code;
use crate::cores::{CoreName, CoreOptions};
use crate::model::soft::FULL_SCALE;
use crate::params::{ProductOptions, SCALE_STEPS, SearchPath};
use anyhow::{Result, ensure};

/// The result for one frame of a product code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ProductDecoded {
    /// The decisions, row after row: the signs of the last soft output, with zero as 0.
    pub word: Word,
    /// Every row and every column of it is a codeword.
    pub is_codeword: bool,
    /// The passes over all rows or all columns that it took.
    pub half_iterations: usize,
}

/// Decodes the product of two codes. Clones are cheap: give one to each thread.
#[derive(Clone)]
pub struct ProductDecoder {
    /// That of the rows, and that of the columns.
    decoders: [Decoder; 2],
    options: ProductOptions,
    full_scale: f32,
}

impl ProductOptions {
    /// The component decoder. Only its list counts, so its search is the smallest there is.
    pub fn core() -> CoreOptions {
        CoreOptions { soft_output: true, lanes: Some(1), pair_passes: Some(0), ..CoreName::Unrolled.into() }
    }
}

impl Decoder {
    /// The code of a component decoder.
    fn code(&self) -> &Code {
        &self.codes.members()[0].code
    }
}

/// Transposes a matrix whose lines have `length` values.
fn transposed<T: Copy>(values: &[T], length: usize) -> Vec<T> {
    let mut columns = Vec::with_capacity(values.len());
    (0..length).for_each(|j| columns.extend(values.chunks_exact(length).map(|line| line[j])));
    columns
}

/// Whether every line of `bits` is a word of `along`, and every line across them one of `across`.
fn is_product_word(bits: &[bool], along: &Code, across: &Code) -> bool {
    let (mut syndromes, term) = (vec![0; along.n()], |bit: bool, column: u128| if bit { column } else { 0 });
    for (line, &column) in bits.chunks(along.n()).zip(across.columns()) {
        syndromes.iter_mut().zip(line).for_each(|(syndrome, &bit)| *syndrome ^= term(bit, column));
    }
    let passes =
        |line: &[bool]| line.iter().zip(along.columns()).fold(0, |sum, (&bit, &column)| sum ^ term(bit, column)) == 0;
    syndromes.iter().all(|&syndrome| syndrome == 0) && bits.chunks(along.n()).all(passes)
}

impl ProductDecoder {
    /// Each row of a frame is a word of `rows`, and each column one of `columns`. Neither may have an offset.
    pub fn new(rows: &Code, columns: &Code, options: ProductOptions) -> Result<Self> {
        options.check()?;
        ensure!(
            rows.offset().or(columns.offset()).is_none(),
            "a product needs linear codes, with no offset or initial value"
        );
        let decoder = |code: &Code| ProductOptions::core().resolve(code).map(|core| Decoder::new(code, core));
        Ok(Self { decoders: [decoder(rows)?, decoder(columns)?], options, full_scale: options.full_scale() })
    }

    /// The same decoder on another path.
    pub fn with_path(self, path: SearchPath) -> Self {
        Self { decoders: self.decoders.map(|decoder| decoder.with_path(path)), ..self }
    }

    /// Decodes each line of `received` plus `extrinsic` with the code of `side`, and renews `extrinsic` and `decisions`.
    fn half_iteration(&mut self, side: usize, received: &[f32], extrinsic: &mut [f32], decisions: &mut [bool]) {
        let (decoder, limit) = (&mut self.decoders[side], self.full_scale);
        let (n, scale) = (decoder.code().n(), self.options.scale_steps() as f32 / SCALE_STEPS as f32);
        let (mut input, mut output) = (vec![0.0; n], Vec::with_capacity(n));
        for ((received, extrinsic), decisions) in
            received.chunks(n).zip(extrinsic.chunks_mut(n)).zip(decisions.chunks_mut(n))
        {
            (0..n).for_each(|j| input[j] = (received[j] + extrinsic[j]).clamp(-limit, limit));
            output.clear();
            output.extend(decoder.search(0, &input).list.as_ref().expect("the core has soft output").posteriors());
            for j in 0..n {
                // The sum is exact, and the cast drops its fraction: so a half rounds away from zero.
                let scaled = (output[j].clamp(-FULL_SCALE, FULL_SCALE) - input[j]) * scale;
                extrinsic[j] = (((scaled + 0.5f32.copysign(scaled)) as i32) as f32).clamp(-limit, limit);
                decisions[j] = output[j] < 0.0;
            }
        }
    }

    /// Decodes the received values of one frame, row after row. They saturate to the options' `llr_bits`.
    pub fn decode(&mut self, received: &[i8]) -> Result<ProductDecoded> {
        let lengths = self.decoders.each_ref().map(|decoder| decoder.code().n());
        ensure!(
            received.len() == lengths[0] * lengths[1],
            "{} values for {} rows of {}",
            received.len(),
            lengths[1],
            lengths[0]
        );
        let by_rows: Vec<f32> =
            received.iter().map(|&value| f32::from(value).clamp(-self.full_scale, self.full_scale)).collect();
        let received = [by_rows.clone(), transposed(&by_rows, lengths[0])];
        let (mut extrinsic, mut decisions, mut half_iterations) =
            (vec![0.0; by_rows.len()], vec![false; by_rows.len()], 0);
        loop {
            ensure!(!cancel::is_requested(), "interrupted");
            let side = half_iterations % 2;
            self.half_iteration(side, &received[side], &mut extrinsic, &mut decisions);
            half_iterations += 1;
            let is_codeword = is_product_word(&decisions, self.decoders[side].code(), self.decoders[1 - side].code());
            if half_iterations == 2 * self.options.iterations || is_codeword && !self.options.all_iterations {
                let decisions = if side == 0 { decisions } else { transposed(&decisions, lengths[1]) };
                return Ok(ProductDecoded { word: decisions.into_iter().collect(), is_codeword, half_iterations });
            }
            extrinsic = transposed(&extrinsic, lengths[side]);
        }
    }
}
