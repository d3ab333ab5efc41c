//! What `--positions` and `--shorten` accept: a list such as `0-31x3,0-11,f0`, or a file that holds one.

use crate::files::Source;
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

/// Far more than any frame has, so that a slip of the finger cannot fill the memory.
const MOST_ITEMS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Position(usize),
    /// A bit that is no part of the code, with its value.
    Filler(bool),
}

/// Spreadsheets and `np.savetxt` write whole numbers with a fraction.
fn whole(text: &str) -> Option<usize> {
    text.parse::<f64>().ok().filter(|value| value.fract() == 0.0 && *value >= 0.0).map(|value| value as usize)
}

/// One entry: `7`, `0-31`, `31-0`, `0-31:2`, `f0` or `f1`, and after any of those `x3` for three times.
fn entry(text: &str, n: usize) -> Result<Vec<Item>> {
    let unknown =
        || format!("{text:?} is neither a position such as 7, a range such as 0-31, 0-31:2 or 0-31x3, nor f0 or f1");
    let (once, times) = text.split_once('x').unwrap_or((text, "1"));
    let (span, step) = once.split_once(':').unwrap_or((once, "1"));
    let [times, step] = [times, step].map(|count| whole(count).filter(|count| (1..=MOST_ITEMS).contains(count)));
    let (times, step) = times.zip(step).with_context(unknown)?;
    if let "f0" | "f1" = once {
        return Ok(vec![Item::Filler(once == "f1"); times]);
    }
    let ends = span.split_once('-').filter(|_| whole(span).is_none());
    // A range has its dash, so `0:31` is a slip and no step.
    ensure!(ends.is_some() || span == once, unknown());
    let (first, last) = ends.unwrap_or((span, span));
    let (first, last) = whole(first).zip(whole(last)).with_context(unknown)?;
    ensure!(first.max(last) < n, "{text} is past the code's positions, which go from 0 to {}", n - 1);
    let position = |distance| Item::Position(if first <= last { first + distance } else { first - distance });
    Ok(Vec::from_iter((0..=first.abs_diff(last)).step_by(step).map(position)).repeat(times))
}

fn add_line(line: &str, n: usize, items: &mut Vec<Item>) -> Result<()> {
    let entries = line.split('#').next().unwrap_or_default().split(|c: char| c.is_whitespace() || ",;[]\"".contains(c));
    for text in entries.filter(|text| !text.is_empty()) {
        items.extend(entry(&text.to_lowercase(), n)?);
        ensure!(items.len() <= MOST_ITEMS, "the list has over {MOST_ITEMS} entries");
    }
    Ok(())
}

/// The items of `text`, or of the file that it names, for a code with `n` positions.
pub fn read(text: &str, n: usize) -> Result<Vec<Item>> {
    let mut items = vec![];
    if Path::new(text).is_file() {
        let mut lines = Source::open(text.as_ref())?.lines();
        while let Some(line) = lines.read()? {
            add_line(&line, n, &mut items).with_context(|| format!("line {}", lines.number))?;
        }
    } else {
        let could_be_file = text.contains(['/', '.']);
        add_line(text, n, &mut items)
            .map_err(|error| if could_be_file { error.context("no such file") } else { error })?;
    }
    ensure!(!items.is_empty(), "the list is empty");
    Ok(items)
}

/// The same for a list of positions alone.
pub fn read_plain(text: &str, n: usize) -> Result<Vec<usize>> {
    let position = |item| match item {
        Item::Position(position) => Ok(position),
        Item::Filler(_) => bail!("a filler bit belongs in --positions"),
    };
    read(text, n)?.into_iter().map(position).collect()
}
