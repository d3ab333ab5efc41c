//! Looks over a decoder's first frames for a wrong sign, order, scale or code, as `decode` does with a file.

use super::{Batch, Frames, Number};
use crate::llrs::audit::Audit;
use crate::study::fit;
use crate::study::ties::Ties;
use anyhow::Result;
use std::sync::Mutex;

/// The frames that are looked over.
const AUDITED_FRAMES: usize = 256;

struct Seen {
    audit: Audit,
    ties: Ties,
    frames: usize,
}

/// Has what the frames were like, until it has seen enough of them or has warned. It skips a call that comes while
/// another thread is in it.
pub struct Auditor(Mutex<Option<Seen>>);

impl Auditor {
    pub fn new(batch: &Batch) -> Self {
        let ties = Ties::new(&batch.decoding);
        Self(Mutex::new(Some(Seen { audit: Audit::new(batch.conversion), ties, frames: 0 })))
    }

    /// Takes a sample of `frames`, and tells whether [`Self::warnings`] is due: after the first batch, once more when
    /// there are enough frames, and as soon as the magnitudes are known to be too alike.
    pub fn observe(&self, batch: &Batch, frames: Frames<impl Number>) -> Result<bool> {
        let Ok(mut state) = self.0.try_lock() else { return Ok(false) };
        let Some(seen) = &mut *state else { return Ok(false) };
        let (is_first, count) = (seen.frames == 0, frames.rows.nrows());
        for number in (0..count).step_by(count / AUDITED_FRAMES / 2 + 1) {
            let (member, frame) = frames.get(&batch.decoding.codes, number);
            let mut values: Vec<f64> = frame.iter().map(|&number| number.into()).collect();
            let mut llrs = vec![0.0; values.len()];
            seen.audit.interpret(seen.frames, member, &mut values)?;
            seen.audit.conversion.for_frame(&values).llrs(&values, &mut llrs);
            seen.ties.add(&batch.decoding.codes.members()[member], &llrs);
            seen.frames += 1;
        }
        Ok(is_first || seen.frames >= AUDITED_FRAMES || seen.tie_warning().is_some())
    }

    /// About the frames so far. This decodes them again, on rayon's threads.
    pub fn warnings(&self, batch: &Batch) -> Result<Vec<String>> {
        let Ok(mut state) = self.0.try_lock() else { return Ok(vec![]) };
        let Some(seen) = &mut *state else { return Ok(vec![]) };
        let finding = fit::check(&batch.decoding, &mut seen.audit, &batch.reading)?;
        let mut warnings = seen.audit.warnings(false);
        warnings.extend(finding.warning);
        warnings.extend(seen.tie_warning());
        state.take_if(|seen| seen.frames >= AUDITED_FRAMES || !warnings.is_empty());
        Ok(warnings)
    }
}

impl Seen {
    fn tie_warning(&self) -> Option<String> {
        self.ties.warning().filter(|_| self.audit.has_llrs())
    }
}
