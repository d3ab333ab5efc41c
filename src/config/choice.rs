//! How the options store the choice of a core and of a preset.
//!
//! `CoreKind` and `Preset` are exhaustive, so the other names are stored beside them. Only this file reads those fields: the rest
//! of the library asks for a [`CoreName`] or a [`PresetName`].

use super::{CoreName, CoreOptions, Options, PresetName};
use anyhow::{Result, ensure};

/// The family of a decoding algorithm. [`CoreName`] names every core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum CoreKind {
    /// Guess the noise, in order of logistic weight
    #[default]
    Orbgrand,
    /// Solve for the least reliable positions, and guess the others
    Gcd,
    /// The user's own cores behind the scheduler; for `generate` only
    External,
}

/// The first two named hardware configurations. [`PresetName`] names them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Preset {
    /// The paper's: one ORBGRAND core, F = R = P = 4, here at I = 1000
    Paper,
    /// Two gcd cores behind the scheduler, with a word every 19 cycles; for a high rate and up to 24 checks
    Fast,
}

impl From<CoreKind> for CoreName {
    fn from(kind: CoreKind) -> Self {
        match kind {
            CoreKind::Orbgrand => Self::Orbgrand,
            CoreKind::Gcd => Self::Gcd,
            CoreKind::External => Self::External,
        }
    }
}

impl From<Preset> for PresetName {
    fn from(preset: Preset) -> Self {
        match preset {
            Preset::Paper => Self::Paper,
            Preset::Fast => Self::Fast,
        }
    }
}

impl CoreOptions {
    /// Chooses the core, in place of any earlier choice.
    pub fn select(&mut self, name: CoreName) {
        self.unrolled = name == CoreName::Unrolled;
        self.core = Some(name.kind()).filter(|&kind| self.unrolled || name == kind.into());
        self.later_name = self.core.is_none().then_some(name);
    }

    /// The core that was chosen, by [`Self::select`] or by the fields `core` and `unrolled`.
    pub fn selected(&self) -> Option<CoreName> {
        if self.unrolled { Some(CoreName::Unrolled) } else { self.core.map(CoreName::from).or(self.later_name) }
    }

    /// Fails if the fields `core` and `unrolled` contradict each other.
    pub(super) fn check_choice(&self) -> Result<()> {
        let kind = self.core.unwrap_or(CoreKind::Gcd);
        ensure!(!self.unrolled || kind == CoreKind::Gcd, "the unrolled core is not of the kind {kind:?}");
        Ok(())
    }
}

impl From<CoreName> for CoreOptions {
    /// That core with its defaults.
    fn from(name: CoreName) -> Self {
        let mut options = Self::default();
        options.select(name);
        options
    }
}

impl Options {
    /// The options that `preset` stands for.
    pub fn preset(preset: Preset) -> Self {
        PresetName::from(preset).into()
    }

    /// The options that `--preset line` stands for: the unrolled core, with a whole word in every cycle.
    pub fn line() -> Self {
        Self { line: true, ..Self::default() }
    }

    /// Chooses the preset, in place of any earlier choice. Options that are set still override it.
    pub fn select(&mut self, name: PresetName) {
        self.line = name == PresetName::Line;
        let released = [Preset::Paper, Preset::Fast].into_iter().find(|&preset| name == preset.into());
        self.preset = released.or(self.line.then_some(Preset::Fast));
        self.later_name = self.preset.is_none().then_some(name);
    }

    /// The preset that was chosen, by [`Self::select`] or by the fields `preset` and `line`.
    pub fn selected(&self) -> Option<PresetName> {
        if self.line { Some(PresetName::Line) } else { self.preset.map(PresetName::from).or(self.later_name) }
    }
}

impl From<PresetName> for Options {
    /// The options that the preset stands for.
    fn from(name: PresetName) -> Self {
        let mut options = Self::default();
        options.select(name);
        options
    }
}
