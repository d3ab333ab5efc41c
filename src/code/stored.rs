//! A code or a set of codes, as a manifest or a pickle holds it.

use super::echelon::Echelon;
use super::set::MAX_CODES;
use super::{Code, CodeSet, Member, SentBit, repairs};
use crate::base::word::Word;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Serialize, Deserialize)]
struct Stored {
    parity_check: Vec<String>,
    message_positions: Vec<usize>,
    /// Only where it is not systematic.
    generator: Option<Vec<String>>,
    offset: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    crc_bits: Option<usize>,
}

fn rows(name: &str, text: &[String]) -> Result<Vec<Word>> {
    text.iter().enumerate().map(|(i, row)| row.parse().with_context(|| format!("`{name}`, row {}", i + 1))).collect()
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
        }
    }

    /// `options` are the command-line options that select the code.
    fn code(self, options: String) -> Result<Code> {
        let (checks, positions) = (rows("parity_check", &self.parity_check)?, self.message_positions);
        let mut code = Code::from_parity_check(&checks).context("`parity_check`")?;
        ensure!(code.checks() == checks.len(), "the rows of `parity_check` are not independent");
        let (n, parity) = (code.n(), (0..code.n()).filter(|j| !positions.contains(j)));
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
        Ok(Code { options, crc_bits: self.crc_bits.unwrap_or(0), ..code })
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
}

/// The value of the field `codes`.
pub fn members(codes: &CodeSet) -> Value {
    let stored = |member: &Member| StoredMember {
        index: member.index,
        n: member.length(),
        k: member.code.k(),
        code: Stored::new(&member.code),
        sent: member.sent.clone(),
    };
    json!(Vec::from_iter(codes.members().iter().map(stored)))
}

/// An object with the fields of a plain code, or else with the field `codes`.
pub fn store(codes: &CodeSet) -> Value {
    codes.as_code().map_or_else(|| json!({ "codes": members(codes) }), |code| json!(Stored::new(code)))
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
        let member = Member { index: stored.index, ..member.with_context(|| format!("`codes`, entry {i}"))? };
        let is_next_length = |last: &Member| {
            (last.index, last.length() + 8) == (member.index, member.length())
                && last.sent.is_none()
                && member.sent.is_none()
        };
        let is_next_code = member.index == members.last().map_or(0, |last| last.index + 1) && member.index < MAX_CODES;
        ensure!(is_next_code || members.last().is_some_and(is_next_length), "`codes`, entry {i} is out of order");
        members.push(member);
    }
    ensure!(!members.is_empty(), "`codes` is empty");
    Ok(CodeSet::of_members(members, options))
}
