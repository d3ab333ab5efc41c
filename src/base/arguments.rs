//! Options as the arguments of a command: the keywords of a Python call become those, and so do recorded options.

use serde::Serialize;
use serde_json::{Map, Value, json};
use std::ffi::OsString;

/// Values by name, in the order in which they were declared.
pub type Named = Map<String, Value>;

/// The fields of a struct of options.
pub fn named(options: &impl Serialize) -> Named {
    if let Value::Object(fields) = json!(options) { fields } else { unreachable!("options have named fields") }
}

/// The names of the options that are set.
pub fn given(options: &impl Serialize) -> impl Iterator<Item = String> {
    named(options).into_iter().filter(|(_, value)| !value.is_null() && *value != false).map(|(name, _)| name)
}

/// The command line's name for an option.
pub fn flag(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

/// The arguments that set these options. Their values must be numbers, flags or the names of choices.
pub fn recorded(options: &impl Serialize) -> String {
    let argument = |(name, value): (String, Value)| match value {
        Value::Null | Value::Bool(false) => None,
        Value::Bool(true) => Some(flag(&name)),
        Value::String(choice) => Some(format!("{} {choice}", flag(&name))),
        number => Some(format!("{} {}", flag(&name), number.to_string().trim_end_matches(".0"))),
    };
    named(options).into_iter().filter_map(argument).collect::<Vec<_>>().join(" ")
}

/// What is wrong with the arguments, on one line.
pub fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.trim_start_matches("error: ").lines();
    let lines = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more"));
    lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

/// Reads a struct of options from `arguments`. A bad one gets the command line's words for it.
pub fn parse<T: clap::Args>(arguments: &[OsString]) -> anyhow::Result<T> {
    let command = T::augment_args(clap::Command::new("fifogrand").no_binary_name(true).disable_help_flag(true));
    let matches = command.try_get_matches_from(arguments);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| anyhow::anyhow!(complaint(&error)))
}

/// `arguments` for a shell, without the options in `dropped`, each of which takes a value.
pub fn quoted(arguments: &[OsString], dropped: &[&str]) -> String {
    let (mut words, mut arguments) = (vec![], arguments.iter());
    while let Some(argument) = arguments.next() {
        let argument = argument.to_string_lossy();
        match argument.split_once('=') {
            Some((option, _)) if dropped.contains(&option) => {}
            None if dropped.contains(&&*argument) => _ = arguments.next(),
            _ => words.push(quote(&argument)),
        }
    }
    words.join(" ")
}

/// An option with its value, for a shell. A value that starts with a dash is joined to it, or it would read as an option.
pub fn argument(option: &str, value: &str) -> String {
    format!("{option}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quote(value))
}

/// `text` as one shell word on one line, safe inside a Verilog, C or XML comment.
pub fn quote(text: &str) -> String {
    let plain = |c: char| c.is_ascii_alphanumeric() || "_-./:,=+@".contains(c);
    if !text.is_empty() && text.chars().all(plain) {
        return text.into();
    }
    let printable = |byte: u8| (b' '..=b'~').contains(&byte) && !b"'\\*`?".contains(&byte);
    if text.bytes().all(printable) {
        return format!("'{text}'");
    }
    let escape = |byte: u8| if printable(byte) { char::from(byte).to_string() } else { format!("\\x{byte:02x}") };
    format!("$'{}'", text.bytes().map(escape).collect::<String>())
}
