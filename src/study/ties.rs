//! Notices frames whose magnitudes are equal or saturated, which leaves a core no ranking to go by.

use crate::base::word::Word;
use crate::channel::Quantiser;
use crate::code::Member;
use crate::cores::Core;
use crate::design::Decoding;
use crate::model::summed;

/// Counts the frames of one stream that fail the checks.
pub struct Ties {
    /// `None` if ties do it no harm that its status would not show.
    core: Option<Core>,
    full_scale: f32,
    failing: u64,
    /// Those that only a flip of the largest magnitude can mend, although most positions have it.
    tied: u64,
    /// Those of them in which all positions have it.
    equal: u64,
}

/// The advice for a core that needs a ranking.
fn advice(core: &Core) -> String {
    format!(
        "--core {} can then give a wrong codeword even for a single error; \
         --core osd gives a nearest one for hard decisions, and --preset near-ml builds it",
        core.name()
    )
}

/// The core, if nothing finds a single error for it where it has no ranking.
fn vulnerable_core(decoding: &Decoding) -> Option<&Core> {
    Some(&decoding.core).filter(|core| !core.algorithm.needs_no_ranking() && !decoding.finds_single_errors)
}

/// For a channel that gives only hard decisions.
pub fn hard_channel_warning(decoding: &Decoding) -> Option<String> {
    let core = vulnerable_core(decoding)?;
    Some(format!("this channel's magnitudes are all equal, and {}", advice(core)))
}

impl Ties {
    pub fn new(decoding: &Decoding) -> Self {
        let (core, full_scale) =
            (vulnerable_core(decoding).cloned(), decoding.quantiser.map_or(f32::INFINITY, Quantiser::full_scale));
        Self { core, full_scale, failing: 0, tied: 0, equal: 0 }
    }

    /// Takes note of a frame as the core gets it, or before it saturates. The sums of repeats have a ranking even for
    /// hard decisions.
    pub fn add(&mut self, member: &Member, frame: &[f32]) {
        if self.core.is_none() || member.sent.is_some() && member.most_copies() > 1 {
            return;
        }
        let (code, mut sums) = (member.searched(), vec![]);
        let llrs = summed(member, frame, f32::INFINITY, &mut sums);
        let syndrome = code.syndrome(&llrs.iter().map(|&llr| llr < 0.0).collect::<Word>());
        if syndrome == 0 {
            return;
        }
        self.failing += 1;
        let largest = llrs.iter().fold(0.0, |largest: f32, llr| largest.max(llr.abs())).min(self.full_scale);
        let weaker = || code.columns().iter().zip(llrs).filter(|(_, llr)| llr.abs() < largest);
        let count = weaker().count();
        if largest == 0.0 || 5 * count > code.n() {
            return;
        }
        let mut basis: Vec<u128> = vec![];
        let rest = |basis: &[u128], column: u128| basis.iter().fold(column, |rest, &known| rest.min(rest ^ known));
        weaker().for_each(|(&column, _)| basis.push(rest(&basis, column)));
        self.tied += u64::from(rest(&basis, syndrome) != 0);
        self.equal += u64::from(count == 0);
    }

    /// Soft frames of a very short code now and then tie by chance, so a few among many do not count.
    pub fn warning(&self) -> Option<String> {
        let core = self.core.as_ref()?;
        let kind = if self.equal == self.tied { "all equal" } else { "equal or saturated" };
        (10 * self.tied >= self.failing && (self.equal > 0 || self.tied >= 3)).then(|| {
            format!("the magnitudes are {kind} in {} of the frames with errors, and {}", self.tied, advice(core))
        })
    }
}
