//! What `--positions` and `--shorten` accept: a list such as `0-31x3,0-11,f0`, or a file that holds one.

use super::MAX_N;
use crate::files::{Entry, List, Source};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Position(usize),
    /// A bit that is no part of the code, with its value.
    Filler(bool),
}

/// One entry: `7`, `0-31`, `31-0`, `0-31:2`, `f0` or `f1`, and after any of those `x3` for three times.
enum Run {
    Positions { first: usize, last: usize, step: usize },
    Filler(bool),
}

/// Spreadsheets and `np.savetxt` write whole numbers with a fraction.
fn whole(text: &str) -> Option<usize> {
    text.parse::<f64>().ok().filter(|value| value.fract() == 0.0 && *value >= 0.0).map(|value| value as usize)
}

/// The run, and how often it comes.
fn parse(text: &str) -> Option<(Run, usize)> {
    let text = text.to_lowercase();
    let (once, times) = text.split_once('x').unwrap_or((&text, "1"));
    let (span, step) = once.split_once(':').unwrap_or((once, "1"));
    let [times, step] = [times, step].map(|count| whole(count).filter(|&count| count > 0));
    if let "f0" | "f1" = once {
        return Some((Run::Filler(once == "f1"), times?));
    }
    let ends = span.split_once('-').filter(|_| whole(span).is_none());
    // A range has its dash, so `0:31` is a slip and no step.
    let (first, last) = ends.or((span == once).then_some((span, span)))?;
    Some((Run::Positions { first: whole(first)?, last: whole(last)?, step: step? }, times?))
}

fn add(Entry { text, number }: Entry, n: usize, items: &mut Vec<Item>) -> Result<()> {
    let (run, times) = parse(&number.map_or(text.into(), |value| value.to_string())).with_context(|| {
        format!("{text:?} is neither a position such as 7, a range such as 0-31, 0-31:2 or 0-31x3, nor f0 or f1")
    })?;
    let once = match run {
        Run::Filler(value) => vec![Item::Filler(value)],
        Run::Positions { first, last, step } => {
            ensure!(first.max(last) < n, "{text} is past the code's positions, which go from 0 to {}", n - 1);
            let position = |distance| Item::Position(if first <= last { first + distance } else { first - distance });
            (0..=first.abs_diff(last)).step_by(step).map(position).collect()
        }
    };
    let count = once.len().saturating_mul(times).saturating_add(items.len());
    ensure!(count <= MAX_N, "{count} sent bits are past the limit of {MAX_N}");
    items.extend(once.repeat(times));
    Ok(())
}

/// The items that are listed more than once, each at its second place.
fn repeats(items: &[Item]) -> impl Iterator<Item = Item> {
    let is_second = |&(i, item): &(usize, &Item)| items[..i].iter().filter(|&earlier| earlier == item).count() == 1;
    items.iter().enumerate().filter(is_second).map(|(_, &item)| item)
}

/// The items of `text`, or of the file that it names, for a code with `n` positions.
fn read(text: &str, names: &'static [&'static str], n: usize, warnings: &mut Vec<String>) -> Result<Vec<Item>> {
    let mut items = vec![];
    if Path::new(text).exists() && !Path::new(text).is_dir() {
        let list = List { names, most: MAX_N, is_entry: Some(|field| parse(field).is_some()) };
        let found = list.read(Source::open(text.as_ref())?, |entry| add(entry, n, &mut items))?;
        warnings.extend(found.into_iter().map(|warning| format!("{text}: {warning}")));
    } else {
        let could_be_file = text.contains(['/', '.']);
        List::read_typed(text, |entry| add(entry, n, &mut items))
            .map_err(|error| if could_be_file { error.context("no such file") } else { error })?;
    }
    Ok(items)
}

/// What `--positions` lists.
pub fn read_sent(text: &str, n: usize, warnings: &mut Vec<String>) -> Result<Vec<Item>> {
    read(text, &["position", "positions"], n, warnings)
}

/// What `--shorten` lists: positions alone, each of them once.
pub fn read_shortened(text: &str, n: usize, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
    let items = read(text, &["position", "positions", "shorten", "shortened"], n, warnings)?;
    let position = |item| match item {
        Item::Position(position) => Ok(position),
        Item::Filler(_) => bail!("a filler bit belongs in --positions"),
    };
    let positions = items.iter().copied().map(position).collect::<Result<_>>()?;
    let repeated = Vec::from_iter(repeats(&items).take(8).flat_map(position).map(|position| position.to_string()));
    ensure!(
        repeated.is_empty(),
        "the list repeats {}: give each shortened position once, by its number and not as a mask",
        repeated.join(" and ")
    );
    Ok(positions)
}
