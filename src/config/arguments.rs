//! Lets one argument of the command line set several fields.

/// Declares a public struct of options that starts with choices: each is one argument, which several fields store.
///
/// clap's derive wants one field for each argument. So it is applied to a private copy of the struct, in which a choice
/// has the command line's own type. The method of the public struct that is named after the arrow stores that.
macro_rules! options_with_choices {
    (
        #[doc = $doc:literal]
        pub struct $name:ident {
            choices {$(
                #[doc = $choice_help:literal]
                #[$choice_clap:meta]
                $choice:ident: $argument:ty => $store:ident {
                    $($(#[$stored_doc:meta])* $visibility:vis $stored:ident: $stored_type:ty,)*
                }
            )+}
            $(#[doc = $help:literal] #[$clap:meta] pub $field:ident: $type:ty,)*
        }
    ) => {
        #[doc = $doc]
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct $name {
            $($($(#[$stored_doc])* $visibility $stored: $stored_type,)*)+
            $(#[doc = $help] pub $field: $type,)*
        }

        const _: () = {
            #[derive(clap::Args)]
            #[group(id = stringify!($name))]
            struct Arguments {
                $(#[doc = $choice_help] #[$choice_clap] $choice: Option<$argument>,)+
                $(#[doc = $help] #[$clap] $field: $type,)*
            }

            impl Arguments {
                fn store_in(self, options: &mut $name) {
                    $(options.$field = self.$field;)*
                    $(self.$choice.into_iter().for_each(|choice| options.$store(choice.into()));)+
                }
            }

            impl clap::FromArgMatches for $name {
                fn from_arg_matches(matches: &clap::ArgMatches) -> Result<Self, clap::Error> {
                    let mut options = Self::default();
                    Arguments::from_arg_matches(matches)?.store_in(&mut options);
                    Ok(options)
                }

                fn update_from_arg_matches(&mut self, matches: &clap::ArgMatches) -> Result<(), clap::Error> {
                    let mut arguments = Arguments { $($choice: None,)+ $($field: self.$field.clone(),)* };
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
pub(crate) use options_with_choices;
