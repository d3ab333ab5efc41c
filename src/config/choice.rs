//! How the options store the choice of a core and of a preset.
//!
//! The released enums cannot grow, so later names are stored beside them. Only this file reads those fields: the rest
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
    /// The fastest that loses nothing against unconstrained ORBGRAND on the paper's code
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

/// Declares a public struct of options that starts with a choice: one argument, which several fields store.
///
/// clap's derive wants one field for each argument. So it is applied to a private copy of the struct, whose first field
/// is the command line's own enum, and the public struct's `select` stores that.
macro_rules! options_with_choice {
    (
        #[doc = $doc:literal]
        pub struct $name:ident {
            #[doc = $choice_help:literal]
            $choice:ident: $argument:ty => { $($(#[$stored_doc:meta])* $visibility:vis $stored:ident: $stored_type:ty,)* }
            $(#[doc = $help:literal] #[$clap:meta] pub $field:ident: $type:ty,)*
        }
    ) => {
        #[doc = $doc]
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$stored_doc])* $visibility $stored: $stored_type,)*
            $(#[doc = $help] pub $field: $type,)*
        }

        const _: () = {
            #[derive(clap::Args)]
            #[group(id = stringify!($name))]
            struct Arguments {
                #[doc = $choice_help]
                #[arg(long)]
                $choice: Option<$argument>,
                $(#[doc = $help] #[$clap] $field: $type,)*
            }

            impl Arguments {
                fn store_in(self, options: &mut $name) {
                    $(options.$field = self.$field;)*
                    self.$choice.into_iter().for_each(|choice| options.select(choice.into()));
                }
            }

            impl clap::FromArgMatches for $name {
                fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
                    let mut options = Self::default();
                    Arguments::from_arg_matches(matches)?.store_in(&mut options);
                    Ok(options)
                }

                fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
                    let mut arguments = Arguments { $choice: None, $($field: self.$field.clone(),)* };
                    arguments.update_from_arg_matches(matches)?;
                    arguments.store_in(self);
                    Ok(())
                }
            }

            impl clap::Args for $name {
                fn group_id() -> Option<clap::Id> {
                    Arguments::group_id()
                }

                fn augment_args(command: clap::Command) -> clap::Command {
                    Arguments::augment_args(command)
                }

                fn augment_args_for_update(command: clap::Command) -> clap::Command {
                    Arguments::augment_args_for_update(command)
                }
            }
        };
    };
}
pub(super) use options_with_choice;
