//! A row of results as named values, and its forms in JSON and CSV.

use anyhow::Result;
use serde_json::Value;

pub type Fields = Vec<(&'static str, Value)>;

pub fn object(fields: Fields) -> Value {
    Value::Object(fields.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

fn csv_line(cells: impl Iterator<Item = String>) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new().buffer_capacity(512).from_writer(vec![]);
    writer.write_record(cells)?;
    Ok(writer.into_inner()?)
}

pub fn csv_header(row: &Fields) -> Result<Vec<u8>> {
    csv_line(row.iter().map(|(name, _)| name.to_string()))
}

/// The values in full precision.
pub fn csv_values(row: &Fields) -> Result<Vec<u8>> {
    csv_line(row.iter().map(|(_, value)| match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        _ => value.to_string(),
    }))
}
