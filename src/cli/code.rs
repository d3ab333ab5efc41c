use super::Common;
use super::output::{Format, Rows, claim, note, print, record};
use crate::code::{Code, CodeSet, MatrixFormat, SetSpec};
use crate::export::ranges;
use crate::files::{Destination, NamedFile, STANDARD, check_name, write_file};
use crate::params::{Schedule, registers};
use anyhow::{Context, Result};
use clap::ValueEnum;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Describe a code, convert it to another format, or list its register values
#[derive(clap::Args)]
#[command(after_help = "Examples:
  fifogrand code --code ebch:128,106
  fifogrand code --code code.mat --code-variable H --out H.alist
  fifogrand code --code bch:127,106 --matrix g --out G.npy
  fifogrand code --code bch:63,45 --registers --interval 64 --format csv")]
pub struct Args {
    /// Write the matrix to this file, in the format of its extension
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The format to write; without --out, to standard output
    #[arg(long, value_name = "FORMAT")]
    to: Option<MatrixFormat>,
    /// Which matrix to write
    #[arg(long, default_value = "h", value_parser = ["h", "g"], ignore_case = true)]
    matrix: String,
    /// List the writes that load this code into a programmable decoder
    #[arg(long, conflicts_with_all = ["out", "to"])]
    registers: bool,
    /// With --registers: also set I
    #[arg(long, value_name = "I", requires = "registers")]
    interval: Option<u64>,
    /// With --registers: also set P
    #[arg(long, value_name = "P", requires = "registers")]
    parallelism: Option<usize>,
    /// With --registers: also set the threshold of a design with evidence
    #[arg(long, value_name = "T", requires = "registers", allow_negative_numbers = true)]
    min_evidence: Option<i8>,
    /// Print the register map of a programmable decoder, in Markdown
    #[arg(long, conflicts_with_all = ["out", "to", "registers"])]
    register_map: bool,
    #[command(flatten, next_help_heading = "Code")]
    code: SetSpec,
}

fn distance(code: &Code) -> Value {
    code.small_distance().map_or(json!(format!(">{}", code.small_distances())), |distance| json!(distance))
}

fn describe(code: &Code, format: Option<Format>) -> Result<()> {
    let positions = code.message_positions();
    let mut fields = vec![
        ("n", json!(code.n())),
        ("k", json!(code.k())),
        ("rank", json!(code.checks())),
        ("rate", json!(code.k() as f64 / code.n() as f64)),
        ("even", json!(code.is_even())),
        ("min_distance", distance(code)),
        ("systematic", json!(code.is_systematic())),
        ("message_positions", if format == Some(Format::Json) { json!(positions) } else { json!(ranges(positions)) }),
    ];
    let text = |bits: String| if code.is_long() { format!("last:{}", bits.trim_start_matches('0')) } else { bits };
    fields.extend(code.offset().map(|offset| ("offset", json!(text(offset.to_string())))));
    record(format, fields)
}

/// One row for each length of each code. The rank and the distance are those of the code that is searched.
fn list(codes: &CodeSet, format: Option<Format>) -> Result<()> {
    let mut rows = Rows::new(format.unwrap_or(Format::Table), None)?;
    for member in codes.members() {
        let (code, n) = (&member.code, member.length());
        rows.push(vec![
            ("code", json!(member.index)),
            ("n", json!(n)),
            ("k", json!(code.k())),
            ("searched", json!(code.n())),
            ("rank", json!(code.checks())),
            ("rate", json!(code.k() as f64 / n as f64)),
            ("min_distance", distance(code)),
            ("systematic", json!(code.is_systematic())),
        ])?;
    }
    rows.finish()
}

pub fn run(args: Args, common: Common) -> Result<()> {
    if args.register_map {
        return print(registers::markdown().trim_end());
    }
    let codes = if args.to.is_some() { super::load_set(&args.code)? } else { super::load_for_exchange(&args.code)? };
    claim(codes.files(), args.out.iter().map(|path| NamedFile::output("--out", path)))?;
    if codes.as_code().is_none() && !args.registers && args.out.is_none() && args.to.is_none() {
        return list(&codes, common.format);
    }
    let code = codes.plain(if args.registers { "--registers" } else { "a matrix file" })?;
    if args.registers {
        codes.check_cores_take("--registers")?;
        registers::check_room(code)?;
        Schedule::new(1024, 1024, 1, args.parallelism.unwrap_or(1), args.interval.unwrap_or(1))?;
        let mut rows = Rows::new(common.format.unwrap_or(Format::Table), None)?;
        for (name, address, value) in registers::writes(code, args.interval, args.parallelism, args.min_evidence) {
            rows.push(vec![
                ("address", json!(format!("0x{address:04x}"))),
                ("value", json!(format!("0x{value:08x}"))),
                ("register", json!(name)),
                ("then", json!((address == registers::COMMIT.address).then_some("wait until it reads 0"))),
            ])?;
        }
        return rows.finish();
    }
    let matrix = |format: MatrixFormat| match args.matrix.eq_ignore_ascii_case("g") {
        true => format.write('G', &code.generator()),
        false => format.write('H', &code.parity_check()),
    };
    if let Some(offset) = code.offset().filter(|_| args.out.is_some() || args.to.is_some()) {
        note(&format!("warning: a matrix holds no offset, so load this one with --offset {offset}"));
    }
    match (&args.out, args.to) {
        (None, Some(format)) => return write_file(STANDARD.as_ref(), matrix(format)?),
        (Some(path), format) => {
            let by_extension =
                path.extension().and_then(|extension| MatrixFormat::from_str(&extension.to_string_lossy(), true).ok());
            let format = format.or(by_extension).or(Destination::is_stdout(path).then_some(MatrixFormat::Txt));
            let format = format.with_context(|| {
                format!("{}: give --to, or end the name in .alist, .txt, .csv, .npy or .mat", path.display())
            })?;
            let written = format!("{format:?}").to_lowercase();
            check_name(path, &written, "leave out --to, or give another name")?;
            write_file(path, matrix(format)?)?;
        }
        (None, None) => {}
    }
    describe(code, common.format)
}
