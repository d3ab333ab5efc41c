//! Files of JSON: results, manifests, and the rows that a command writes as `.json`.

use super::Source;
use super::lines::decoded;
use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use std::io::{BufReader, Read};

const MOST_BYTES: u64 = 1 << 30;

impl Source {
    /// What the file holds. It is read as it is parsed, so anything but JSON fails at once.
    pub fn json<T: DeserializeOwned>(mut self) -> Result<T> {
        ensure!(self.size().is_none_or(|size| size <= MOST_BYTES), "the file is past the limit of 1 GiB for JSON");
        let head = self.peek(4)?.to_vec();
        Ok(serde_json::from_reader(BufReader::new(decoded(&head, self.bytes().take(MOST_BYTES))))?)
    }

    /// An array of objects, as CSV under the keys of the first.
    pub(super) fn rows_as_csv(self) -> Result<Vec<u8>> {
        let rows: Vec<Map<String, Value>> = self.json().context("this starts like rows of JSON")?;
        let mut csv = csv::Writer::from_writer(vec![]);
        let names = Vec::from_iter(rows.iter().take(1).flat_map(Map::keys));
        csv.write_record(&names)?;
        for (number, row) in rows.iter().enumerate() {
            let cell = |name: &&String| {
                let value = row.get(*name).with_context(|| format!("row {} has no `{name}`", number + 1))?;
                Ok(value.as_str().map_or_else(|| value.to_string(), String::from))
            };
            csv.write_record(names.iter().map(cell).collect::<Result<Vec<_>>>()?)?;
        }
        Ok(csv.into_inner()?)
    }
}
