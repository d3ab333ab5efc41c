//! Looks over a decoder's first frames for a wrong encoding, sign, order or code, as `decode` does with a file.

use super::{Batch, Number, Surveyed};
use crate::llrs::audit::Audit;
use crate::study::fit;
use crate::study::ties::Ties;
use anyhow::Result;
use std::sync::Mutex;

/// The frames are looked over once there are this many, and that is the end of it after the last.
const LOOKS: [usize; 3] = [1, 16, 256];
const AUDITED_FRAMES: usize = LOOKS[2];

struct Seen {
    audit: Audit,
    ties: Ties,
    frames: usize,
    has_warned: bool,
}

enum State {
    Fresh,
    Watching(Box<Seen>),
    /// It has seen enough. From then on it only looks at calls that have no negative number.
    Settled,
}

/// Has what the frames were like. It skips a call that comes while another thread is in it.
pub struct Auditor(Mutex<State>);

impl Default for Auditor {
    fn default() -> Self {
        Self(Mutex::new(State::Fresh))
    }
}

impl Seen {
    fn new(batch: &Batch, call: Surveyed<impl Number>) -> Self {
        Self { audit: Audit::new(call.conversion), ties: Ties::new(&batch.decoding), frames: 0, has_warned: false }
    }

    /// Takes a sample of the frames of one call.
    fn add(&mut self, batch: &Batch, Surveyed { frames, conversion }: Surveyed<impl Number>) {
        let count = frames.rows.nrows();
        self.audit.conversion = conversion;
        for number in (0..count).step_by(count / AUDITED_FRAMES / 2 + 1) {
            let (member, frame) = frames.get(number);
            let mut values: Vec<f64> = frame.iter().map(|&number| number.into()).collect();
            let (mut llrs, aim) = (vec![0.0; values.len()], batch.aims[member]);
            // The decoder reports a bad frame, and its report is of the first.
            if self.audit.interpret(number, (member, aim), &mut values).is_ok() {
                conversion.for_frame(aim, &values).llrs(&values, &mut llrs);
                self.ties.add(&batch.decoding.codes.members()[member], &llrs);
                self.frames += 1;
            }
        }
    }

    fn tie_warning(&self) -> Option<String> {
        self.ties.warning().filter(|_| self.audit.census.doubt().is_none())
    }
}

impl Auditor {
    /// Takes a sample of a call's frames, and tells whether [`Self::warnings`] is due.
    pub fn observe(&self, batch: &Batch, call: Surveyed<impl Number>) -> bool {
        let Ok(mut state) = self.0.try_lock() else { return false };
        let has_warned = matches!(&*state, State::Watching(seen) if seen.has_warned);
        let has_one_sign =
            || call.conversion.decoding.is_assumed() && call.frames.rows.iter().all(|&x| x.into() >= 0.0);
        let is_new = matches!(*state, State::Fresh);
        if is_new || has_one_sign() {
            let mut seen = Seen::new(batch, call);
            seen.add(batch, call);
            if is_new || seen.audit.census.doubt().is_some() {
                *state = State::Watching(Seen { has_warned, ..seen }.into());
                return true;
            }
        }
        let State::Watching(seen) = &mut *state else { return false };
        let before = seen.frames;
        seen.add(batch, call);
        LOOKS.iter().any(|frames| (before + 1..=seen.frames).contains(frames))
            || !seen.has_warned && seen.tie_warning().is_some()
    }

    /// About the frames so far, unless it has warned before. This decodes them, on rayon's threads.
    ///
    /// It fails if they are clearly not what the options say, and then starts afresh.
    pub fn warnings(&self, batch: &Batch) -> Result<Vec<String>> {
        let Ok(mut state) = self.0.try_lock() else { return Ok(vec![]) };
        let State::Watching(mut seen) = std::mem::replace(&mut *state, State::Fresh) else {
            *state = State::Settled;
            return Ok(vec![]);
        };
        let finding = fit::check(&batch.decoding, &seen.audit, &batch.reading, &Vec::new)?;
        let found = [seen.audit.scale_warning(), finding.warning, seen.tie_warning()];
        let warnings = Vec::from_iter(found.into_iter().flatten().filter(|_| !seen.has_warned));
        seen.has_warned |= !warnings.is_empty();
        *state = if seen.frames >= AUDITED_FRAMES { State::Settled } else { State::Watching(seen) };
        Ok(warnings)
    }
}
