//! The frames of a user's file, as `decode` and `sim` take them. What is clearly wrong with them is refused at once.

use super::output::{note, warn};
use crate::base::progress;
use crate::code::{CodeSet, Indices, SetSpec, doubts_polynomial};
use crate::design::Decoding;
use crate::llrs::{LOOK_AHEAD, LlrOptions, LlrReader, ScaledFrame};
use crate::study::fit::{self, Finding};
use crate::study::ties::Ties;
use anyhow::{Context, Result};
use std::path::Path;

/// Loads the codes of a command that reads frames. A doubt that those can settle waits for [`Input::finish`].
pub fn load_codes(spec: &SetSpec) -> Result<CodeSet> {
    let codes = spec.load()?;
    codes.warnings().iter().filter(|warning| !doubts_polynomial(warning)).for_each(|warning| warn(warning));
    Ok(codes)
}

pub struct Input<'a> {
    reader: LlrReader,
    decoding: &'a Decoding,
    options: &'a LlrOptions,
    ties: Ties,
    /// How the frames fit the code, and how many had been read by then.
    finding: (Finding, usize),
}

impl<'a> Input<'a> {
    /// It fails before the first frame is given, if the first ones clearly need other options.
    pub fn open(path: &Path, indices: Indices, options: &'a LlrOptions, decoding: &'a Decoding) -> Result<Self> {
        let quantiser = (decoding.llr_bits(), decoding.llr_amplitude);
        let mut reader = LlrReader::open_set(path, (&decoding.codes, indices), options, quantiser)?;
        reader.look_ahead()?;
        let mut input = Self { reader, decoding, options, ties: Ties::new(decoding), finding: Default::default() };
        input.examine()?;
        if !input.finding.0.fits {
            input.reader.read_ahead(LOOK_AHEAD)?;
            input.examine()?;
        }
        super::note_conventions(&decoding.codes);
        Ok(input)
    }

    /// Rounds to bytes and leaves the saturation to the hardware, so that a simulation exercises it.
    pub fn unsaturated(self) -> Self {
        Self { reader: self.reader.unsaturated(), ..self }
    }

    /// Looks at the frames again if more have been read, and the earlier ones have left a doubt.
    fn examine(&mut self) -> Result<()> {
        let Self { reader, finding: (finding, seen), .. } = self;
        if reader.frames_read() > *seen && (!finding.fits || reader.audit().census.doubt().is_some()) {
            let checked = fit::check(self.decoding, reader.audit(), self.options, &|| reader.other_readings());
            (*finding, *seen) = (checked.with_context(|| reader.name())?, reader.frames_read());
        }
        Ok(())
    }

    /// The frames, up to `most`. The progress line learns how many to expect.
    pub fn frames(&mut self, most: Option<u64>) -> impl Iterator<Item = Result<ScaledFrame>> {
        let next = move || {
            let next = self.reader.next_frame().transpose()?;
            progress::expect(self.reader.expected_frames().into_iter().chain(most).min());
            let members = self.decoding.codes.members();
            Some(next.inspect(|scaled| self.ties.add(&members[scaled.member], &scaled.frame.llrs)))
        };
        std::iter::from_fn(next).take(most.map_or(usize::MAX, |frames| frames as usize))
    }

    /// Says what there is to say about all the frames. It may still refuse them, so no output may have been kept yet.
    pub fn finish(mut self) -> Result<()> {
        self.examine()?;
        let Self { reader, finding: (Finding { fits, warning }, _), .. } = self;
        let (name, audit) = (reader.name(), reader.audit());
        let findings = warning.into_iter().chain(self.ties.warning().filter(|_| audit.census.doubt().is_none()));
        let findings = findings.map(|warning| format!("{name}: {warning}"));
        let doubts = self.decoding.codes.warnings().into_iter().filter(|warning| !fits && doubts_polynomial(warning));
        doubts.chain(reader.warnings()).chain(findings).for_each(|warning| warn(&warning));
        audit.gain_note().inspect(|text| note(&format!("note: {name}: {text}")));
        Ok(())
    }
}
