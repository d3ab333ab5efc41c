//! Monte Carlo for a product code.

use super::{Shard, Stop, Tally};
use crate::base::cancel;
use crate::base::progress::{self, Task};
use crate::base::word::Word;
use crate::channel::ProductChannel;
use crate::code::Code;
use crate::design::ProductDecoder;
use crate::params::{ProductOptions, SearchPath};
use anyhow::Result;
use rayon::prelude::*;

/// The values that each thread decodes between two looks at the count of errors.
const VALUES_PER_ROUND: usize = 1 << 18;

pub struct ProductExperiment<'a> {
    codes: [&'a Code; 2],
    options: ProductOptions,
    decoder: ProductDecoder,
    is_message: Word,
}

impl<'a> ProductExperiment<'a> {
    pub fn new(rows: &'a Code, columns: &'a Code, options: ProductOptions, path: SearchPath) -> Result<Self> {
        let mut is_message = Word::zeros(rows.n() * columns.n());
        for &row in columns.message_positions() {
            rows.message_positions().iter().for_each(|&column| is_message.flip(row * rows.n() + column));
        }
        Ok(Self {
            codes: [rows, columns],
            options,
            decoder: ProductDecoder::new(rows, columns, options)?.with_path(path),
            is_message,
        })
    }

    /// A component word counts as one cycle, and each word of its list as one query.
    fn decode(&self, channel: &ProductChannel, decoder: &mut ProductDecoder, number: u64) -> Result<Tally> {
        let ((mut error, received), [rows, columns]) = (channel.frame(number), self.codes);
        let decoded = decoder.decode(&received)?;
        error ^= &decoded.word;
        let wrong = error.ones().next().is_some();
        let words = [decoded.half_iterations.div_ceil(2) * columns.n(), decoded.half_iterations / 2 * rows.n()];
        progress::advance(1);
        Ok(Tally {
            frames: 1,
            frame_errors: wrong.into(),
            bit_errors: error.ones().filter(|&position| self.is_message.get(position)).count() as u64,
            undetected_errors: (wrong && decoded.is_codeword).into(),
            abandoned: (!decoded.is_codeword).into(),
            queries: (words[0] * (rows.k() + 1) + words[1] * (columns.k() + 1)) as u64,
            busy_cycles: (words[0] + words[1]) as u64,
            ..Tally::default()
        })
    }

    /// Runs one point, or gives `None` once it is cancelled.
    pub fn run_point(&self, (ebn0_db, seed): (f64, u64), stop: Stop, shard: Shard) -> Result<Option<Tally>> {
        let channel = ProductChannel::new(self.codes[0], self.codes[1], &self.options, ebn0_db, seed)?;
        let (numbers, wanted) = stop.share(shard);
        let round = (VALUES_PER_ROUND.div_ceil(self.is_message.len()) * rayon::current_num_threads()) as u64;
        let (_task, mut total) = (Task::begin(format!("{ebn0_db:.2} dB")), Tally::default());
        for first in numbers.clone().step_by(round as usize) {
            progress::expect(Some((numbers.end - numbers.start).min((wanted as f64 / total.bler().max(1e-15)) as u64)));
            let frames = (first..numbers.end.min(first + round)).into_par_iter();
            let tallies =
                frames.map_with(self.decoder.clone(), |decoder, number| self.decode(&channel, decoder, number));
            let tallies = tallies.collect::<Result<Vec<_>>>();
            if cancel::is_requested() {
                return Ok(None);
            }
            for tally in tallies? {
                total += tally;
                if total.frame_errors >= wanted {
                    return Ok(Some(total));
                }
            }
        }
        Ok(Some(total))
    }
}
