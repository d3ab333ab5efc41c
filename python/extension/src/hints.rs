//! Lists the keywords of each call, from which `make hints` writes their types for users' editors.

use clap::{Arg, ArgAction, Args, Command};
use fifogrand::CodeSpec;
use fifogrand::internal::{BatchOptions, BlerOptions, ChannelOptions, GenerateOptions, RunOptions, SizeOptions};
use pyo3::prelude::*;
use std::any::TypeId;
use std::path::PathBuf;

/// A keyword's name, the Python type of its value, and whether it takes several.
type Keyword = (String, String, bool);

fn python_type(argument: &Arg) -> String {
    let parsed = argument.get_value_parser().type_id();
    let choices = Vec::from_iter(argument.get_possible_values().iter().map(|value| format!("{:?}", value.get_name())));
    match parsed {
        _ if parsed == TypeId::of::<bool>() => "bool".into(),
        _ if !choices.is_empty() => format!("Literal[{}]", choices.join(", ")),
        _ if [TypeId::of::<usize>(), TypeId::of::<u64>(), TypeId::of::<u32>()].iter().any(|id| parsed == *id) => {
            "int".into()
        }
        _ if parsed == TypeId::of::<f64>() => "float".into(),
        _ if parsed == TypeId::of::<PathBuf>() => "FileName".into(),
        _ => "str".into(),
    }
}

fn keywords_of<T: Args>() -> Vec<Keyword> {
    let keyword = |argument: &Arg| {
        let name = argument.get_long().unwrap_or_default().replace('-', "_");
        (name, python_type(argument), matches!(argument.get_action(), ArgAction::Append))
    };
    T::augment_args(Command::new("call")).get_arguments().map(keyword).collect()
}

/// The keywords of each struct of options that a call reads, by its name.
#[pyfunction]
pub fn keywords() -> Vec<(&'static str, Vec<Keyword>)> {
    vec![
        ("Code", keywords_of::<CodeSpec>()),
        ("Run", keywords_of::<RunOptions>()),
        ("Channel", keywords_of::<ChannelOptions>()),
        ("Decoder", keywords_of::<BatchOptions>()),
        ("Bler", keywords_of::<BlerOptions>()),
        ("Generate", keywords_of::<GenerateOptions>()),
        ("Size", keywords_of::<SizeOptions>()),
    ]
}
