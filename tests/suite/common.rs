use fifogrand::{Code, Hardware, Word};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::HashMap;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_fifogrand");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const PAPER_CODE: &str = "--code $DATA/rlc_256_234.txt";

pub const CORES: [&str; 4] = ["orbgrand", "gcd", "osd", "unrolled"];

pub const LINT: &str = "verilator --lint-only -Wall -Wno-DECLFILENAME -Wno-UNUSED";
pub const TESTBENCH: &str = "iverilog -g2005 -o tb fifogrand_tb.v fifogrand.v && vvp -n tb";
/// Yosys only warns of an undeclared name, so every warning but the one for a small memory is an error.
pub const SYNTHESIS: &str = "yosys -q -e '.*' -p 'read_verilog fifogrand.v; synth -top fifogrand -run :fine; check -assert; select -assert-none t:$*latch*'";

pub type Row = HashMap<String, String>;
pub type Rng = Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub fn data(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/tests/data/{name}")).unwrap()
}

pub fn parse_csv(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap_or_else(|_| panic!("{column} in {row:?}"))
}

/// Whether a row's status is that of an accepted word.
pub fn is_accepted(row: &Row) -> bool {
    row["status"].starts_with("codeword")
}

pub fn random_word(rng: &mut Rng, len: usize) -> Word {
    (0..len).map(|_| rng.random::<bool>()).collect()
}

pub fn every_codeword(code: &Code) -> Vec<Word> {
    (0..1usize << code.k())
        .map(|value| code.encode(&(0..code.k()).map(|bit| value >> bit & 1 == 1).collect()))
        .collect()
}

/// The LLRs of `word` as a clean signal of this `size`.
pub fn clean(word: &Word, size: f32) -> Vec<f32> {
    word.iter().map(|bit| if bit { -size } else { size }).collect()
}

/// The same design with the register port.
pub fn programmable(hardware: &Hardware) -> Hardware {
    let mut options = hardware.options().clone();
    options.link.programmable = true;
    options.hardware(hardware.codes()).unwrap()
}

/// A code with zero and repeated columns, and dependent rows.
pub fn awkward_code(rng: &mut Rng, most_n: usize, most_checks: usize) -> Code {
    loop {
        let (n, rows) = (rng.random_range(2..=most_n), rng.random_range(1..=most_checks));
        let mut columns = vec![Word::zeros(rows)];
        for _ in 0..n {
            let repeated = columns[rng.random_range(0..columns.len())].clone();
            columns.push(if rng.random_bool(0.2) { repeated } else { random_word(rng, rows) });
        }
        let matrix: Vec<Word> =
            (0..rows).map(|row| columns[1..].iter().map(|column| column.get(row)).collect()).collect();
        if let Ok(code) = Code::from_parity_check(&matrix) {
            return code;
        }
    }
}

/// An empty folder in which to run shell commands, with `fifogrand` on the path and `$DATA` set.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Writes frames as raw floats.
    pub fn write_frames(&self, name: &str, frames: &[Vec<f32>]) {
        self.write(name, Vec::from_iter(frames.iter().flatten().flat_map(|llr| llr.to_le_bytes())));
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, script: &str) -> Command {
        let path = format!("{}:{}", PathBuf::from(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-eo", "pipefail", "-c", script]).current_dir(&self.0).stdin(Stdio::null());
        command.env("PATH", path).env("DATA", format!("{ROOT}/tests/data"));
        command
    }

    pub fn output(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// Runs a script that must succeed, and returns its standard output and standard error.
    pub fn both(&self, script: &str) -> (String, String) {
        let output = self.output(script);
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert!(output.status.success(), "{script}\n{out}{err}");
        (out, err)
    }

    pub fn sh(&self, script: &str) -> String {
        self.both(script).0
    }

    pub fn rows(&self, arguments: &str) -> Vec<Row> {
        parse_csv(&self.sh(&format!("fifogrand {arguments} --format csv")))
    }

    pub fn row(&self, arguments: &str) -> Row {
        self.rows(arguments).remove(0)
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.sh(&format!("fifogrand {arguments} --format json"))).unwrap()
    }

    /// The command must fail as bad input, with one line that holds every one of `parts`.
    pub fn refuses(&self, arguments: &str, parts: &[&str]) {
        let output = self.output(&format!("fifogrand {arguments}"));
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), message.lines().count()), (Some(2), 1), "{arguments}: {message}");
        parts.iter().for_each(|part| assert!(message.contains(part), "{arguments}: {message} lacks {part}"));
    }

    /// The peak memory of a command in kB.
    pub fn memory(&self, arguments: &str) -> f64 {
        self.sh(&format!("/usr/bin/time -f %M -o peak fifogrand {arguments} > /dev/null; cat peak"))
            .trim()
            .parse()
            .unwrap()
    }
}

/// Damages a file at random: a few bytes changed, inserted or cut.
pub fn mutate(rng: &mut Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.random_range(1..4) {
        // Binary headers are at the front, and deserve half of the damage.
        let reach = if rng.random() { bytes.len() } else { bytes.len().min(220) };
        let at = rng.random_range(0..reach);
        let byte = if rng.random() { rng.random() } else { b"\0\x7f\xff019-[];,\n\"e."[rng.random_range(0..15)] };
        match rng.random_range(0..8) {
            0 => bytes.truncate(at + 1),
            1 => bytes.insert(at, byte),
            2 => _ = bytes.splice(at..at, [b'9'; 12]),
            _ => bytes[at] = byte,
        }
    }
    bytes
}
