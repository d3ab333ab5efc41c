//! Decodes the rows of an array on rayon's threads.

use super::bits::{MessageReader, spread};
use crate::cancel;
use crate::channel::LlrOptions;
use crate::channel::conversion::Conversion;
use crate::code::Code;
use crate::model::{self, Search, Slot};
use crate::study::receiver::Receiver;
use anyhow::{Result, ensure};
use numpy::ndarray::{ArrayView1, ArrayView2};
use rayon::prelude::*;
use std::sync::Arc;

/// The most frames that a thread takes at a time.
const CHUNK_FRAMES: usize = 256;
/// The searches that wait for a scheduler at a time.
const BLOCK_FRAMES: usize = 1 << 14;

/// A type of LLR that is read in place.
pub trait Number: Copy + Into<f64> + Sync {}
impl<T: Copy + Into<f64> + Sync> Number for T {}

/// Where the results of some frames go, row after row. Evidence and soft output may have no room.
pub struct Rows<'a> {
    pub words: &'a mut [u8],
    pub messages: &'a mut [u8],
    pub flags: &'a mut [u8],
    pub queries: &'a mut [i64],
    pub cycles: &'a mut [i64],
    pub flips: &'a mut [i64],
    pub evidence: &'a mut [f64],
    pub soft: &'a mut [f32],
}

impl Rows<'_> {
    /// Splits off the first `frames`.
    #[inline(always)]
    fn take(&mut self, frames: usize, code: &Code) -> Self {
        fn first<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
            slice.split_off_mut(..count.min(slice.len())).unwrap_or_default()
        }
        Self {
            words: first(&mut self.words, frames * code.n()),
            messages: first(&mut self.messages, frames * code.k()),
            flags: first(&mut self.flags, frames),
            queries: first(&mut self.queries, frames),
            cycles: first(&mut self.cycles, frames),
            flips: first(&mut self.flips, frames),
            evidence: first(&mut self.evidence, frames),
            soft: first(&mut self.soft, frames * code.n()),
        }
    }
}

vectorised! {
    fn convert<T: Number>(
        conversion: Conversion,
        (number, frame): (usize, ArrayView1<T>),
        values: &mut [f64],
        llrs: &mut [f32],
    ) -> Result<()> {
        match frame.as_slice() {
            Some(numbers) if conversion.copy(numbers, llrs) => return Ok(()),
            Some(numbers) => values.iter_mut().zip(numbers).for_each(|(value, &number)| *value = number.into()),
            None => values.iter_mut().enumerate().for_each(|(j, value)| *value = frame[j].into()),
        }
        conversion.interpret(number, values)?;
        conversion.for_frame(values).llrs(values, llrs);
        Ok(())
    }
}

/// Starts to load `values` into the cache. A large batch lies in main memory, and one search hides the wait.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
fn prefetch<T>(values: &[T]) {
    #[cfg(target_arch = "x86_64")]
    {
        const CACHE_LINE: usize = 64;
        values.iter().step_by(CACHE_LINE / size_of::<T>()).for_each(safe_arch::prefetch_t0);
    }
}

/// The buffers of one thread.
struct Worker {
    decoder: model::Decoder,
    values: Vec<f64>,
    llrs: Vec<f32>,
}

pub struct Batch {
    pub code: Arc<Code>,
    pub receiver: Receiver,
    pub reading: LlrOptions,
    pub conversion: Conversion,
    extrinsic: bool,
    messages: MessageReader,
}

impl Batch {
    pub fn new(code: Arc<Code>, receiver: Receiver, reading: LlrOptions, extrinsic: bool) -> Result<Self> {
        reading.check_restorable(receiver.core.is_soft())?;
        let conversion = Conversion::new(&reading, receiver.llr_bits)?.with_amplitude(receiver.llr_amplitude);
        let messages = MessageReader::new(&code);
        Ok(Self { code, receiver, reading, conversion, extrinsic, messages })
    }

    fn worker(&self) -> Worker {
        let n = self.code.n();
        Worker { decoder: self.receiver.decoder.clone(), values: vec![0.0; n], llrs: vec![0.0; n] }
    }

    fn search<'w>(
        &self,
        worker: &'w mut Worker,
        frames: &ArrayView2<impl Number>,
        number: usize,
    ) -> Result<&'w Search> {
        convert(self.conversion, (number, frames.row(number)), &mut worker.values, &mut worker.llrs)?;
        if number + 1 < frames.nrows() {
            prefetch(frames.row(number + 1).as_slice().unwrap_or_default());
        }
        let search = worker.decoder.search(&worker.llrs);
        ensure!(!cancel::is_requested(), "interrupted");
        Ok(search)
    }

    /// Fills the first of `rows`, and takes it off.
    fn write(&self, search: &Search, slot: Option<Slot>, rows: &mut Rows) {
        let (row, pace) = (rows.take(1, &self.code), self.receiver.pace);
        let decoded = search.decoded(pace, slot);
        spread(&decoded.word, row.words);
        self.messages.read(&self.code, (&decoded.word, row.words), row.messages);
        (row.flags[0], row.queries[0]) = (decoded.status.flags(), decoded.queries as i64);
        (row.cycles[0], row.flips[0]) = (pace.cycles(search.end) as i64, decoded.flips as i64);
        row.evidence.iter_mut().zip(decoded.evidence).for_each(|(room, bits)| *room = bits);
        if let Some(soft) = self.receiver.soft_output(search, &decoded, self.extrinsic) {
            row.soft.copy_from_slice(&soft);
            self.reading.restore(row.soft);
        }
    }

    /// An error is that of the first bad frame.
    pub fn decode(&self, frames: ArrayView2<impl Number>, mut rows: Rows) -> Result<()> {
        let count = frames.nrows();
        if self.receiver.schedule.is_some() {
            return self.decode_as_stream(frames, rows);
        }
        let size = (count / (8 * rayon::current_num_threads())).clamp(1, CHUNK_FRAMES);
        let chunks: Vec<_> = (0..count).step_by(size).map(|first| (first, rows.take(size, &self.code))).collect();
        let decode = |worker: &mut Worker, (first, mut rows): (usize, Rows)| {
            (first..count.min(first + size)).try_for_each(|number| {
                self.search(worker, &frames, number).map(|search| self.write(search, None, &mut rows))
            })
        };
        chunks.into_par_iter().map_init(|| self.worker(), decode).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    fn decode_as_stream(&self, frames: ArrayView2<impl Number>, mut rows: Rows) -> Result<()> {
        let mut queue = self.receiver.queue();
        let mut push = |search| queue.push(search).for_each(|(search, slot)| self.write(&search, slot, &mut rows));
        for first in (0..frames.nrows()).step_by(BLOCK_FRAMES) {
            let search = |worker: &mut Worker, number| {
                ensure!(!cancel::is_requested(), "interrupted");
                self.search(worker, &frames, number).cloned()
            };
            let numbers = (first..frames.nrows().min(first + BLOCK_FRAMES)).into_par_iter();
            for search in numbers.map_init(|| self.worker(), search).collect::<Vec<_>>() {
                push(Some(search?));
            }
        }
        push(None);
        Ok(())
    }
}
