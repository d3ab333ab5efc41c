//! Lines as NumPy and pandas print them: cut short with dots, or with a whole list in one field.

use super::row::number;
use anyhow::{Result, bail, ensure};

/// Fails if dots stand for values that were left out. In MATLAB, dots at the end of a line only continue it.
///
/// `is_between_rows` says that the line lies between two inner brackets.
pub fn check_whole(text: &str, is_between_rows: bool) -> Result<()> {
    if !text.contains("...") && !text.contains(['…', '⋮']) {
        return Ok(());
    }
    let inside = text.split_once('[').map_or(text, |(_, inside)| inside);
    let words: Vec<&str> = inside.split([' ', '\t', ',', '[', ']', ')']).filter(|word| !word.is_empty()).collect();
    let is_dots = |word: &&str| ["...", "…", "⋮"].contains(word);
    let is_cut = match words.iter().position(is_dots) {
        Some(0) if words.len() == 1 => is_between_rows,
        Some(at) => {
            let is_value = |word: &&str| number(word).is_some();
            words[..at].iter().all(is_value) && words.get(at + 1).is_some_and(is_value)
        }
        None => false,
    };
    if is_cut {
        bail!(
            "the `...` shows that the array was cut when it was printed, so most of its values are missing: \
             save it with np.savetxt or np.save"
        );
    }
    Ok(())
}

/// NumPy 2 writes each number of a list with its type, as in `np.float32(1.5)`.
fn without_types(text: &str) -> String {
    let mut parts = text.split("np.");
    let bare =
        |part: &str| part.split_once('(').map_or_else(|| format!("np.{part}"), |(_, rest)| rest.replacen(')', "", 1));
    parts.next().map(String::from).into_iter().chain(parts.map(bare)).collect()
}

/// Finds the lists in quotes that pandas writes for a column whose cells are lists or arrays.
#[derive(Default)]
pub struct QuotedLists {
    is_open: bool,
}

impl QuotedLists {
    /// If the line has a part of such a list: the line with double brackets for its quotes, since a row in those may
    /// go on over several lines. With it comes whether that leaves out a field other than an index.
    pub fn unquote(&mut self, line: &str) -> Result<Option<(String, bool)>> {
        // Where commas do not separate the fields, a list on one line needs no quotes.
        if let Some((index, list)) = line.split_once([';', '\t'])
            && list.starts_with('[')
            && index.parse::<u64>().is_ok()
        {
            return Ok(Some((list.into(), false)));
        }
        let (text, has_other_fields) =
            match line.split_once("\"[").filter(|(before, _)| !before.contains([':', '=', '['])) {
                Some((before, list)) if !self.is_open => {
                    (format!("[[{list}"), before.matches([',', ';', '\t']).count() > 1)
                }
                _ if self.is_open => (line.into(), false),
                _ => return Ok(None),
            };
        ensure!(!text.contains("\"["), "the row has two lists: save the one column that is wanted");
        self.is_open = !text.contains("]\"");
        Ok(Some((without_types(&text.replacen("]\"", "]]", 1)), has_other_fields)))
    }
}
