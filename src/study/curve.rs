//! Operating points: the Eb/N0 at which a BLER curve crosses 1%.

use super::{Experiment, Shard, Stop, Tally};
use crate::code::{Code, CodeSet};
use crate::cores::orbgrand::ORBGRAND_CHECKS;
use crate::cores::{CoreName, CoreOptions};
use crate::design::Decoding;
use anyhow::Result;

pub const TARGET_BLER: f64 = 0.01;

/// Where the line through `points` first falls to `level`, as `(x, y)`. It never extrapolates.
pub fn falls_to(points: &[(f64, f64)], level: f64) -> Option<f64> {
    let pair = points.windows(2).find(|pair| pair[0].1 >= level && pair[1].1 <= level && pair[0].1 > pair[1].1)?;
    let ((x0, y0), (x1, y1)) = (pair[0], pair[1]);
    Some(x0 + (x1 - x0) * (y0 - level) / (y0 - y1))
}

/// The value at `x` of the line through `points`, whose x ascend. It never extrapolates.
pub fn value_at(points: &[(f64, f64)], x: f64) -> Option<f64> {
    falls_to(&points.iter().map(|&(x, y)| (y, -x)).collect::<Vec<_>>(), -x)
}

/// The crossing of 1%, interpolated in log BLER. A point with no errors has no logarithm, so it takes no part.
pub fn operating_point(curve: impl IntoIterator<Item = (f64, Tally)>) -> Option<f64> {
    let measured = curve.into_iter().filter(|(_, tally)| tally.frame_errors > 0);
    let mut points: Vec<(f64, f64)> = measured.map(|(ebn0_db, tally)| (ebn0_db, tally.bler().ln())).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    falls_to(&points, TARGET_BLER.ln())
}

/// The paper's reference: unconstrained basic ORBGRAND on real-valued LLRs.
pub fn reference(codes: impl Into<CodeSet>) -> Result<Decoding> {
    let codes = codes.into();
    CoreOptions::from(CoreName::Orbgrand).resolve(&codes).map(|core| Decoding::new(codes, core))
}

/// The operating point of the [`reference`].
///
/// It steps down from 12 dB in short runs, since searches are cheapest there, and then brackets the
/// crossing 0.1 dB apart with `frames` frames a point. `None` if there is no crossing, once it is cancelled, or if
/// the code has so many checks that ORBGRAND would give up before it got there.
pub fn reference_point(code: &Code, seed: u64, frames: u64) -> Result<Option<f64>> {
    if code.checks() > ORBGRAND_CHECKS {
        return Ok(None);
    }
    let mut experiment = Experiment::new(reference(code)?);
    experiment.seed = seed;
    let measure = |tenths: i32, frames: u64| -> Result<Option<(f64, Tally)>> {
        let (ebn0_db, stop) = (f64::from(tenths) / 10.0, Stop { frames, frame_errors: None });
        Ok(experiment.run_point(ebn0_db, stop, Shard::WHOLE)?.map(|point| (ebn0_db, point.tallies[0])))
    };
    let mut tenths = 120;
    while tenths > -100 && measure(tenths - 2, 4000)?.is_some_and(|(_, tally)| tally.bler() < TARGET_BLER) {
        tenths -= 2;
    }
    let mut curve = vec![];
    while let Some(point) = measure(tenths, frames)?.filter(|_| (-100..300).contains(&tenths)) {
        curve.push(point);
        if let Some(crossing) = operating_point(curve.iter().copied()) {
            return Ok(Some(crossing));
        }
        tenths += if curve[0].1.bler() < TARGET_BLER { -1 } else { 1 };
    }
    Ok(None)
}
