//! Options that are given by name: the keywords of a Python call, or the fields of a manifest.
//!
//! A keyword is the command line's option of the same name, and a bad one gets the command line's words for it.

use anyhow::{Context, Result, anyhow, bail};
use clap::ValueEnum;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use std::ffi::OsString;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

/// How alike a misspelt word and a known one must be, by Jaro's measure, for a message to suggest the known one.
const SIMILAR: f64 = 0.7;

/// A struct of options that can be read from keywords.
pub trait FromKeywords: Sized {
    fn from_keywords(given: &mut Keywords) -> Result<Self>;
}

enum Given {
    /// Python's `True`.
    Flag,
    Text(OsString),
    /// A field of a manifest.
    Field(Value),
}

/// Each method that reads a keyword takes its name, and the `placeholder` that the command line's help shows for its value.
pub struct Keywords {
    given: Vec<(String, Given)>,
    /// The names that have been asked for, each with its option as a message shows it.
    known: Vec<(&'static str, String)>,
}

fn option(name: &str) -> String {
    format!("--{}", name.replace('_', "-"))
}

fn most_similar<'k>(word: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let scored = known.map(|known| (strsim::jaro(word, known), known));
    scored.filter(|&(score, _)| score > SIMILAR).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, known)| known)
}

fn missing_value(label: &str) -> String {
    format!("a value is required for '{label}' but none was supplied")
}

impl Keywords {
    /// Each keyword has its value as text, or none if it is a flag.
    pub fn new(keywords: impl IntoIterator<Item = (String, Option<OsString>)>) -> Self {
        let entry = |(name, text): (String, Option<_>)| (name.replace('-', "_"), text.map_or(Given::Flag, Given::Text));
        Self { given: keywords.into_iter().map(entry).collect(), known: vec![] }
    }

    /// The fields of a manifest. One that is null counts as absent.
    pub fn from_fields(fields: Map<String, Value>) -> Self {
        let present = fields.into_iter().filter(|(_, value)| !value.is_null());
        Self { given: present.map(|(name, value)| (name, Given::Field(value))).collect(), known: vec![] }
    }

    pub fn read<T: FromKeywords>(&mut self) -> Result<T> {
        T::from_keywords(self)
    }

    /// Fails if a keyword was given that nothing has asked for.
    pub fn finish(&self) -> Result<()> {
        let is_known = |name: &str| self.known.iter().any(|(known, _)| *known == name);
        let Some((name, _)) = self.given.iter().find(|(name, _)| !is_known(name)) else { return Ok(()) };
        let similar = most_similar(name, self.known.iter().map(|(known, _)| *known));
        let tip = similar.map(|known| format!(" tip: a similar argument exists: '{}'", option(known)));
        bail!("unexpected argument '{}' found{}", option(name), tip.unwrap_or_default())
    }

    /// The keywords as arguments for a shell, without those in `dropped`.
    pub fn as_arguments(&self, dropped: &[&str]) -> String {
        let argument = |(name, given): &(String, Given)| match given {
            Given::Flag => option(name),
            Given::Text(text) => format!("{}={}", option(name), text.to_string_lossy()),
            Given::Field(value) => format!("{}={value}", option(name)),
        };
        let kept = self.given.iter().filter(|(name, _)| !dropped.contains(&&*option(name)));
        kept.map(|keyword| crate::files::quote(&argument(keyword))).collect::<Vec<_>>().join(" ")
    }

    /// Notes that `name` is known. Returns its value, and its option as a message shows it.
    fn ask(&mut self, name: &'static str, placeholder: Option<&str>) -> Option<(&Given, String)> {
        let label = option(name) + &placeholder.map(|placeholder| format!(" <{placeholder}>")).unwrap_or_default();
        self.known.push((name, label.clone()));
        self.given.iter().find(|(given, _)| given == name).map(|(_, value)| (value, label))
    }

    pub fn flag(&mut self, name: &'static str) -> Result<bool> {
        match self.ask(name, None) {
            None => Ok(false),
            Some((Given::Flag, _)) => Ok(true),
            Some((Given::Text(text), label)) => {
                bail!("unexpected value '{}' for '{label}' found; no more were expected", text.to_string_lossy())
            }
            Some((Given::Field(value), _)) => field(name, value),
        }
    }

    /// A number or a string.
    pub fn value<T>(&mut self, name: &'static str, placeholder: &str) -> Result<Option<T>>
    where
        T: FromStr<Err: Display> + DeserializeOwned,
    {
        match self.ask(name, Some(placeholder)) {
            Some((Given::Field(value), _)) => field(name, value),
            _ => self.parsed(name, placeholder, str::parse),
        }
    }

    /// A value that `parse` reads.
    pub fn parsed<T, E: Display>(
        &mut self,
        name: &'static str,
        placeholder: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let Some((given, label)) = self.ask(name, Some(placeholder)) else { return Ok(None) };
        parse_text(&text(name, given, &label)?, &label, parse).map(Some)
    }

    /// Values with commas between them.
    pub fn list<T: FromStr<Err: Display>>(&mut self, name: &'static str, placeholder: &str) -> Result<Vec<T>> {
        let Some((given, label)) = self.ask(name, Some(placeholder)) else { return Ok(vec![]) };
        text(name, given, &label)?.split(',').map(|item| parse_text(item, &label, str::parse)).collect()
    }

    pub fn path(&mut self, name: &'static str, placeholder: &str) -> Result<Option<PathBuf>> {
        match self.ask(name, Some(placeholder)) {
            None => Ok(None),
            Some((Given::Text(text), _)) if !text.is_empty() => Ok(Some(text.into())),
            Some((_, label)) => bail!(missing_value(&label)),
        }
    }

    /// One of the values of an enum.
    pub fn choice<T: ValueEnum>(&mut self, name: &'static str, placeholder: &str) -> Result<Option<T>> {
        let Some((given, label)) = self.ask(name, Some(placeholder)) else { return Ok(None) };
        let text = if matches!(given, Given::Flag) { String::new() } else { text(name, given, &label)? };
        if let Ok(value) = T::from_str(&text, false) {
            return Ok(Some(value));
        }
        let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let names = || values.iter().map(|value| value.get_name());
        let possible = format!("[possible values: {}]", names().collect::<Vec<_>>().join(", "));
        let tip = most_similar(&text, names()).map(|similar| format!(" tip: a similar value exists: '{similar}'"));
        match given {
            Given::Field(value) => bail!("`{name}` is {value}, which this fifogrand does not have"),
            _ if text.is_empty() => bail!("{} {possible}", missing_value(&label)),
            _ => bail!("invalid value '{text}' for '{label}' {possible}{}", tip.unwrap_or_default()),
        }
    }

    /// The option for a keyword that has been asked for, as a message shows it.
    fn label(&self, name: &str) -> String {
        self.known.iter().find(|(known, _)| *known == name).map_or_else(|| option(name), |(_, label)| label.clone())
    }

    /// The error for a keyword that had to be given. It must have been asked for.
    pub fn missing(&self, name: &str) -> anyhow::Error {
        anyhow!("the following required arguments were not provided: {}", self.label(name))
    }

    /// Fails if `name` was given with one of `others`. All must have been asked for.
    pub fn exclusive(&self, name: &str, others: &[&str]) -> Result<()> {
        let given = || self.given.iter().map(|(given, _)| given.as_str());
        let clashing: Vec<&str> = given().filter(|given| others.contains(given)).collect();
        let Some(first) = given().find(|given| *given == name || others.contains(given)) else { return Ok(()) };
        if clashing.is_empty() || given().all(|given| given != name) {
            return Ok(());
        }
        let rest: Vec<String> =
            if first == name { clashing } else { vec![name] }.iter().map(|n| self.label(n)).collect();
        match &rest[..] {
            [only] => bail!("the argument '{}' cannot be used with '{only}'", self.label(first)),
            _ => bail!("the argument '{}' cannot be used with: {}", self.label(first), rest.join(" ")),
        }
    }
}

fn field<T: DeserializeOwned>(name: &str, value: &Value) -> Result<T> {
    serde_json::from_value(value.clone()).with_context(|| format!("`{name}`"))
}

fn text(name: &str, given: &Given, label: &str) -> Result<String> {
    match given {
        Given::Flag => bail!(missing_value(label)),
        Given::Text(text) => Ok(text.to_str().context("invalid UTF-8 was detected in one or more arguments")?.into()),
        Given::Field(value) => field(name, value),
    }
}

fn parse_text<T, E: Display>(text: &str, label: &str, parse: impl Fn(&str) -> Result<T, E>) -> Result<T> {
    parse(text).map_err(|reason| anyhow!("invalid value '{text}' for '{label}': {reason}"))
}
