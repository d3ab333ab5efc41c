//! A code as a manifest or a pickle holds it.

use super::echelon::Echelon;
use super::{Code, repairs};
use crate::word::Word;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub struct Stored {
    parity_check: Vec<String>,
    message_positions: Vec<usize>,
    /// Only where it is not systematic.
    generator: Option<Vec<String>>,
    offset: Option<String>,
}

fn rows(name: &str, text: &[String]) -> Result<Vec<Word>> {
    text.iter().enumerate().map(|(i, row)| row.parse().with_context(|| format!("`{name}`, row {}", i + 1))).collect()
}

impl Stored {
    pub fn new(code: &Code) -> Self {
        let text = |rows: &[Word]| rows.iter().map(ToString::to_string).collect();
        Self {
            parity_check: text(&code.parity_check()),
            message_positions: code.message_positions.clone(),
            generator: code.scramble.as_ref().map(|(rows, _)| text(rows)),
            offset: code.offset().map(ToString::to_string),
        }
    }

    /// `options` are the command-line options that select the code.
    pub fn code(self, options: String) -> Result<Code> {
        let (checks, positions) = (rows("parity_check", &self.parity_check)?, self.message_positions);
        let mut code = Code::from_parity_check(&checks).context("`parity_check`")?;
        ensure!(code.checks() == checks.len(), "the rows of `parity_check` are not independent");
        let (n, parity) = (code.n(), (0..code.n()).filter(|j| !positions.contains(j)));
        let reduced = Echelon::new(&checks, parity.clone());
        ensure!(
            positions.len() == code.k() && parity.count() == checks.len() && reduced.pivots.len() == checks.len(),
            "`message_positions` do not determine a word of `parity_check`"
        );
        (code.repairs, code.message_positions) = (repairs(&reduced, n), positions);
        if let Some(generator) = self.generator {
            let generated = Code::from_generator(&rows("generator", &generator)?).context("`generator`")?;
            ensure!(
                generated.parity_check() == checks && generated.message_positions == code.message_positions,
                "`generator` does not give `parity_check` and `message_positions`"
            );
            code = generated;
        }
        if let Some(offset) = self.offset {
            code = offset.parse().and_then(|word| code.with_offset(&word)).context("`offset`")?;
        }
        Ok(Code { options, ..code })
    }
}
