//! Decodes the rows of an array: many on rayon's threads, or a few on the calling one.

mod auditor;
mod bits;

use super::built::Built;
use crate::base::cancel;
use crate::code::{CodeSet, Layout, Member};
use crate::design::{Decoder, Decoding, Hardware, Method, Options};
use crate::llrs::conversion::Conversion;
use crate::llrs::gain::Aim;
use crate::llrs::{LlrFormat, LlrOptions};
use crate::model::{Search, Slot};
use anyhow::{Result, ensure};
pub use auditor::Auditor;
pub use bits::{MessageReader, gather, spread};
use ndarray::{ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;
use std::sync::Mutex;

/// The most frames that a thread takes at a time.
const CHUNK_FRAMES: usize = 256;
/// The searches that wait for a scheduler at a time.
const BLOCK_FRAMES: usize = 1 << 14;

/// A type of LLR that is read in place.
pub trait Number: Copy + Into<f64> + Sync {}
impl<T: Copy + Into<f64> + Sync> Number for T {}

/// Where the results of some frames go, row after row. Evidence, soft output, gains and members may have no room.
pub struct Rows<'a> {
    pub words: &'a mut [u8],
    pub messages: &'a mut [u8],
    pub flags: &'a mut [u8],
    pub queries: &'a mut [i64],
    pub cycles: &'a mut [i64],
    pub flips: &'a mut [i64],
    pub evidence: &'a mut [f64],
    pub soft: &'a mut [f32],
    pub gains: &'a mut [f64],
    /// The member of each word.
    pub members: &'a mut [isize],
}

impl Rows<'_> {
    /// Splits off the first `frames`, whose words have room for `n` bits and whose messages for `k`.
    #[inline(always)]
    fn take(&mut self, frames: usize, (n, k): (usize, usize)) -> Self {
        fn first<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
            slice.split_off_mut(..count.min(slice.len())).unwrap_or_default()
        }
        Self {
            words: first(&mut self.words, frames * n),
            messages: first(&mut self.messages, frames * k),
            flags: first(&mut self.flags, frames),
            queries: first(&mut self.queries, frames),
            cycles: first(&mut self.cycles, frames),
            flips: first(&mut self.flips, frames),
            evidence: first(&mut self.evidence, frames),
            soft: first(&mut self.soft, frames * n),
            gains: first(&mut self.gains, frames),
            members: first(&mut self.members, frames),
        }
    }
}

vectorised! {
    fn convert<T: Number>(
        reading: (Conversion, Aim),
        numbered: (usize, ArrayView1<T>),
        values: &mut [f64],
        llrs: &mut [f32],
    ) -> Result<f64> {
        let ((conversion, aim), (number, frame)) = (reading, numbered);
        match frame.as_slice() {
            Some(numbers) if conversion.copy(numbers, llrs) => return Ok(1.0),
            Some(numbers) => values.iter_mut().zip(numbers).for_each(|(value, &number)| *value = number.into()),
            None => values.iter_mut().enumerate().for_each(|(j, value)| *value = frame[j].into()),
        }
        conversion.interpret(number, values)?;
        let conversion = conversion.for_frame(aim, values);
        conversion.llrs(values, llrs);
        Ok(conversion.gain())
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

/// The member of row `number`. Rows of a single code need no list.
#[inline(always)]
pub fn member_of(members: &[isize], number: usize) -> usize {
    members.get(number).map_or(0, |&member| member as usize)
}

/// Rows of the longest length, with the member and the length of each. Those of a single length need no lists.
#[derive(Clone, Copy)]
pub struct Frames<'a, T> {
    pub rows: ArrayView2<'a, T>,
    pub members: &'a [isize],
    pub lengths: &'a [isize],
}

impl<T> Frames<'_, T> {
    /// Frame `number` at its own length, and its member.
    #[inline(always)]
    pub fn get(&self, number: usize) -> (usize, ArrayView1<'_, T>) {
        let length = self.lengths.get(number).map_or(self.rows.ncols(), |&length| length as usize);
        (member_of(self.members, number), self.rows.row(number).split_at(Axis(0), length).0)
    }
}

/// The frames of one call, and how their numbers become LLRs.
#[derive(Clone, Copy)]
pub struct Surveyed<'a, T> {
    frames: Frames<'a, T>,
    conversion: Conversion,
}

/// The buffers of one thread.
struct Worker {
    decoder: Decoder,
    values: Vec<f64>,
    llrs: Vec<f32>,
}

/// The options of `decode` that apply to an array.
#[derive(clap::Args)]
pub struct BatchOptions {
    #[arg(long, requires = "soft_output")]
    extrinsic: bool,
    #[command(flatten)]
    method: Method,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    reading: LlrOptions,
}

pub struct Batch {
    /// About the settings.
    pub warnings: Vec<String>,
    decoding: Decoding,
    decoder: Decoder,
    /// The longest word, and the longest message.
    sizes: (usize, usize),
    reading: LlrOptions,
    conversion: Conversion,
    aims: Vec<Aim>,
    extrinsic: bool,
    messages: Vec<MessageReader>,
    /// What the last call of [`Self::search_few`] has left for the next.
    spare: Mutex<Option<Worker>>,
}

impl Batch {
    /// With a design that was `built`, the options can only add columns and say how to read the LLRs.
    pub fn new(codes: &CodeSet, built: Option<&Built>, all: BatchOptions) -> Result<Self> {
        let BatchOptions { extrinsic, method, options, reading } = all;
        let LlrOptions { llr_format, llr_variable, llr_layout, llr_header, .. } = &reading;
        ensure!(
            (*llr_format, *llr_layout, llr_variable, llr_header) == (LlrFormat::Auto, Layout::Auto, &None, &None),
            "--llr-format, --llr-layout, --llr-variable and --llr-header apply only to a file"
        );
        let Some(built) = built else {
            return Self::around(options.decoding_by(codes.clone(), method)?, reading, extrinsic);
        };
        Built::check_options(&options.without_columns())?;
        let batch = Self::around(built.decoding(method, options.evidence.evidence)?, reading, extrinsic)?;
        ensure!(
            batch.has_soft_output() || !options.core.soft_output,
            "this design was generated without --soft-output"
        );
        Ok(Self { warnings: Vec::from_iter(built.warning.clone()), ..batch })
    }

    /// What `hardware` gives in a steady stream.
    pub fn of_hardware(hardware: &Hardware) -> Result<Self> {
        Self::around(hardware.decoding().clone(), LlrOptions::default(), false)
    }

    fn around(decoding: Decoding, reading: LlrOptions, extrinsic: bool) -> Result<Self> {
        let conversion = Conversion::new(&reading, decoding.llr_bits())?;
        let aims = conversion.aims(Some(&decoding.codes), decoding.llr_amplitude);
        let (codes, decoder) = (&decoding.codes, decoding.decoder());
        let messages = codes.members().iter().map(MessageReader::new).collect();
        let sizes = (codes.most(Member::length), codes.most(Member::message_bits));
        let warnings = decoding.core.warnings(codes);
        Ok(Self {
            warnings,
            decoding,
            decoder,
            sizes,
            reading,
            conversion,
            aims,
            extrinsic,
            messages,
            spare: Mutex::new(None),
        })
    }

    pub fn has_evidence(&self) -> bool {
        self.decoding.evidence.is_some()
    }

    pub fn has_soft_output(&self) -> bool {
        self.decoding.core.options().soft_output
    }

    pub fn is_quantised(&self) -> bool {
        self.decoding.quantiser.is_some()
    }

    /// Tells from all of `frames` whether they are bits, and whether they have to be fitted to a quantiser.
    pub fn survey<'a, T: Number>(&self, frames: Frames<'a, T>) -> Surveyed<'a, T> {
        let (mut conversion, numbers) = (self.conversion, |number| frames.get(number).1);
        let numbers = || (0..frames.rows.nrows()).flat_map(numbers).map(|&number| number.into());
        conversion.notice_bits(false, numbers());
        conversion.notice_scale(numbers());
        Surveyed { frames, conversion }
    }

    fn worker(&self) -> Worker {
        let n = self.decoding.codes.most(Member::longest_frame);
        Worker { decoder: self.decoder.clone(), values: vec![0.0; n], llrs: vec![0.0; n] }
    }

    fn search<'w>(
        &self,
        worker: &'w mut Worker,
        surveyed: &Surveyed<impl Number>,
        number: usize,
    ) -> Result<&'w Search> {
        let Surveyed { frames, conversion } = surveyed;
        let (member, frame) = frames.get(number);
        let (values, llrs) = (&mut worker.values[..frame.len()], &mut worker.llrs[..frame.len()]);
        let gain = convert((*conversion, self.aims[member]), (number, frame), values, llrs)?;
        if number + 1 < frames.rows.nrows() {
            prefetch(frames.rows.row(number + 1).as_slice().unwrap_or_default());
        }
        let search = worker.decoder.search_scaled(member, llrs, gain);
        ensure!(!cancel::is_requested(), "interrupted");
        Ok(search)
    }

    /// Fills the first of `rows`, and takes it off.
    fn write(&self, search: &Search, slot: Option<Slot>, rows: &mut Rows) {
        let (row, pace) = (rows.take(1, self.sizes), self.decoding.pace);
        let (number, decoded) = search.as_sent(&self.decoding.codes, pace, slot);
        let member = &self.decoding.codes.members()[number];
        row.members.fill(number as isize);
        let (word, message) = (&mut row.words[..member.length()], &mut row.messages[..member.code.k()]);
        spread(&decoded.word, word);
        self.messages[number].read(member, (&decoded.word, word), message);
        (row.flags[0], row.queries[0]) = (decoded.status.flags(), decoded.queries as i64);
        (row.cycles[0], row.flips[0]) = (pace.cycles(search.end) as i64, decoded.flips as i64);
        row.evidence.iter_mut().zip(decoded.evidence).for_each(|(room, bits)| *room = bits);
        if let Some(soft) = self.decoding.soft_output(search, &decoded, self.extrinsic) {
            row.soft.copy_from_slice(&soft);
            self.reading.restore(row.soft, search.gain);
        }
        row.gains.fill(search.gain);
    }

    /// An error is that of the first bad frame.
    pub fn decode(&self, frames: Surveyed<impl Number>, mut rows: Rows) -> Result<()> {
        let count = frames.frames.rows.nrows();
        if self.decoding.schedule.is_some() {
            return self.decode_as_stream(frames, rows);
        }
        let size = (count / (8 * rayon::current_num_threads())).clamp(1, CHUNK_FRAMES);
        let chunks: Vec<_> = (0..count).step_by(size).map(|first| (first, rows.take(size, self.sizes))).collect();
        let decode = |worker: &mut Worker, (first, mut rows): (usize, Rows)| {
            (first..count.min(first + size)).try_for_each(|number| {
                self.search(worker, &frames, number).map(|search| self.write(search, None, &mut rows))
            })
        };
        chunks.into_par_iter().map_init(|| self.worker(), decode).find_first(Result::is_err).unwrap_or(Ok(()))
    }

    /// The searches of a few frames, made on this thread.
    pub fn search_few(&self, frames: Surveyed<impl Number>) -> Result<Vec<Search>> {
        // The lock is never waited for: in a forked child, its holder may not exist.
        let spare = || self.spare.try_lock().ok();
        let mut worker = spare().and_then(|mut spare| spare.take()).unwrap_or_else(|| self.worker());
        let search = |number| self.search(&mut worker, &frames, number).cloned();
        let searches = (0..frames.frames.rows.nrows()).map(search).collect::<Result<_>>()?;
        if let Some(mut spare) = spare() {
            *spare = Some(worker);
        }
        Ok(searches)
    }

    /// Passes `searches` through the scheduler, if there is one, and fills `rows`.
    pub fn deliver(&self, searches: impl IntoIterator<Item = Result<Search>>, mut rows: Rows) -> Result<()> {
        let mut queue = self.decoding.queue();
        let mut push = |search| queue.push(search).for_each(|(search, slot)| self.write(&search, slot, &mut rows));
        for search in searches {
            push(Some(search?));
        }
        push(None);
        Ok(())
    }

    fn decode_as_stream(&self, frames: Surveyed<impl Number>, rows: Rows) -> Result<()> {
        let count = frames.frames.rows.nrows();
        let search = |worker: &mut Worker, number| {
            ensure!(!cancel::is_requested(), "interrupted");
            self.search(worker, &frames, number).cloned()
        };
        let block = |first: usize| -> Vec<_> {
            (first..count.min(first + BLOCK_FRAMES)).into_par_iter().map_init(|| self.worker(), search).collect()
        };
        self.deliver((0..count).step_by(BLOCK_FRAMES).flat_map(block), rows)
    }
}
