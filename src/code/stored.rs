//! A code or a set of codes, as a manifest or a pickle holds it.

use super::echelon::Echelon;
use super::offset::Offset;
use super::packets::{added_to, crc_and_offset};
use super::set::MAX_CODES;
use super::{Code, CodeSet, Crc, Line, Member, SentBit, repairs};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::collections::HashSet;

#[derive(Serialize, Deserialize)]
struct Stored {
    parity_check: Vec<String>,
    message_positions: Vec<usize>,
    /// Only where it is not systematic.
    generator: Option<Vec<String>>,
    offset: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crc_bits: Option<usize>,
    /// Only for a reflected CRC, whose bytes are sent so.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lowest_bit_first: bool,
    /// Only for the packets of a CRC.
    #[serde(skip_serializing_if = "Option::is_none")]
    crc: Option<Crc>,
}

fn rows(name: &str, text: &[String]) -> Result<Vec<Word>> {
    text.iter().enumerate().map(|(i, row)| row.parse().with_context(|| format!("`{name}`, row {}", i + 1))).collect()
}

/// The packets of `crc` without their offset, which must have these `checks`.
fn linear_code(crc: Crc, checks: &[Word]) -> Result<Code> {
    let n = checks.first().map_or(0, Word::len);
    let code = crc.checked()?.codes(n..=n)?.remove(0).coset(0);
    ensure!(code.parity_check() == checks, "it does not give `parity_check`");
    Ok(code)
}

/// The shorter lengths of a range of long packets, which would take too much room one by one.
#[derive(Serialize, Deserialize)]
struct Shorter {
    shortest: usize,
    /// What has been added to the CRC's own offset ends each packet. Otherwise it is cut to each length.
    offset_is_last: bool,
}

impl Shorter {
    /// `None` unless these `lengths` are such a range.
    fn of(lengths: &[Member]) -> Option<Self> {
        let is_long_range = lengths.len() > 1 && lengths[lengths.len() - 1].code.is_long();
        let (_, offset) = is_long_range.then(|| crc_and_offset(lengths))??;
        Some(Self { shortest: lengths[0].length(), offset_is_last: offset.is_last })
    }

    fn codes(self, longest: &Code) -> Result<Vec<Code>> {
        let (crc, n) = (longest.crc.context("`crc` is missing")?, longest.n());
        let offset = Offset { word: added_to(crc, longest).context("`crc`")?, is_last: self.offset_is_last };
        let with_offset = |code: Code| {
            let word = offset.for_length(code.n())?;
            Code { crc_bits: longest.crc_bits, ..code }.with_offset(&word)
        };
        crc.codes(self.shortest..=n - 8)?.into_iter().map(with_offset).collect()
    }
}

impl Stored {
    fn new(code: &Code) -> Self {
        let text = |rows: &[Word]| rows.iter().map(ToString::to_string).collect();
        Self {
            parity_check: text(&code.parity_check()),
            message_positions: code.message_positions.to_vec(),
            generator: code.scramble.as_ref().map(|(rows, _)| text(rows)),
            offset: code.offset().map(ToString::to_string),
            crc_bits: Some(code.crc_bits()).filter(|&bits| bits > 0),
            lowest_bit_first: code.is_lowest_first,
            crc: code.crc,
        }
    }

    /// `options` are the command-line options that select the code.
    fn code(self, options: String) -> Result<Code> {
        let (checks, positions) = (rows("parity_check", &self.parity_check)?, self.message_positions);
        let mut code = match self.crc {
            Some(crc) => linear_code(crc, &checks).context("`crc`")?,
            None => Code::from_parity_check(&checks).context("`parity_check`")?,
        };
        ensure!(code.checks() == checks.len(), "the rows of `parity_check` are not independent");
        let (n, is_message) = (code.n(), HashSet::<&usize>::from_iter(&positions));
        let parity = (0..n).filter(|j| !is_message.contains(j));
        let reduced = Echelon::new(&checks, parity.clone());
        ensure!(
            positions.len() == code.k() && parity.count() == checks.len() && reduced.pivots.len() == checks.len(),
            "`message_positions` do not determine a word of `parity_check`"
        );
        (code.repairs, code.message_positions) = (repairs(&reduced, n), positions.into_iter().collect());
        if let Some(generator) = self.generator {
            let generated = Code::from_generator(&rows("generator", &generator)?).context("`generator`")?;
            ensure!(
                generated.parity_check() == checks && *generated.message_positions == *code.message_positions,
                "`generator` does not give `parity_check` and `message_positions`"
            );
            code = generated;
        }
        if let Some(offset) = self.offset {
            code = offset.parse().and_then(|word| code.with_offset(&word)).context("`offset`")?;
        }
        Ok(Code { options, crc_bits: self.crc_bits.unwrap_or(0), is_lowest_first: self.lowest_bit_first, ..code })
    }
}

/// One length of one code of a set.
#[derive(Serialize, Deserialize)]
struct StoredMember {
    index: usize,
    /// The bits of a frame, and of its message.
    n: usize,
    k: usize,
    /// The code that is searched.
    #[serde(flatten)]
    code: Stored,
    /// Only where a frame is not a word of that code.
    sent: Option<Vec<SentBit>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shorter: Option<Shorter>,
}

/// The value of the field `codes`.
fn members(codes: &CodeSet) -> Value {
    let stored = |member: &Member, shorter| StoredMember {
        index: member.index,
        n: member.length(),
        k: member.code.k(),
        code: Stored::new(&member.code),
        sent: member.sent.clone(),
        shorter,
    };
    let of_code = |lengths: &[Member]| match Shorter::of(lengths) {
        None => lengths.iter().map(|member| stored(member, None)).collect(),
        shorter => vec![stored(&lengths[lengths.len() - 1], shorter)],
    };
    json!(Vec::from_iter(codes.members().chunk_by(|a, b| a.index == b.index).flat_map(of_code)))
}

/// An object with the fields of a plain code, or else with the field `codes`, and with `line` if that is not plain.
pub fn store(codes: &CodeSet) -> Value {
    match (codes.as_code(), codes.line()) {
        (Some(code), _) => json!(Stored::new(code)),
        (None, Line::PLAIN) => json!({ "codes": members(codes) }),
        (None, line) => json!({ "codes": members(codes), "line": line }),
    }
}

/// Whether `member` is the next length of the code of the `last` one, or the first of the next code.
fn follows(last: Option<&Member>, member: &Member) -> bool {
    let is_next_length = |last: &Member| {
        (last.index, last.length() + 8) == (member.index, member.length())
            && last.sent.is_none()
            && member.sent.is_none()
    };
    member.index == last.map_or(0, |last| last.index + 1) && member.index < MAX_CODES
        || last.is_some_and(is_next_length)
}

/// The codes in such an object, which may have other fields too. `options` are the command-line options that select them.
pub fn restore(object: &Value, options: String) -> Result<CodeSet> {
    const DAMAGED: &str = "the code is damaged";
    let Some(list) = object.get("codes") else {
        return Stored::deserialize(object).context(DAMAGED)?.code(options).map(CodeSet::from);
    };
    let mut members: Vec<Member> = vec![];
    for (i, stored) in Vec::<StoredMember>::deserialize(list).context(DAMAGED)?.into_iter().enumerate() {
        let member = stored.code.code(String::new()).and_then(|code| match stored.sent {
            Some(sent) => Member::new(code, sent),
            None => Ok(code.into()),
        });
        let entry = || format!("`codes`, entry {i}");
        let member = member.with_context(entry)?;
        let shorter = stored.shorter.map(|shorter| shorter.codes(&member.code)).transpose().with_context(entry)?;
        for member in shorter.into_iter().flatten().map(Member::from).chain([member]) {
            let member = Member { index: stored.index, ..member };
            ensure!(follows(members.last(), &member), "{} is out of order", entry());
            members.push(member);
        }
    }
    ensure!(!members.is_empty(), "`codes` is empty");
    let line = object.get("line").map_or(Ok(Line::PLAIN), Line::deserialize).context(DAMAGED)?;
    ensure!(line.taps & 1 == 1, "`line` lacks the first of its taps");
    CodeSet::of_members(members, options.trim_end_matches(&line.options()).into()).over(line)
}
