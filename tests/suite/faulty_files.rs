//! Ordinary files that were once misread or refused, from `tests/data/faults`, and others of their kinds.

use crate::common::*;
use fifogrand::{Code, CodeSpec};

const FOUR_WORDS: [&str; 4] = ["1110000", "0001111", "0000000", "1110000"];
const H: &str = "1 1 0 1 1 0 0\n1 0 1 1 0 1 0\n0 1 1 1 0 0 1\n";
const G: &str = "1 1 1 0 0 0 0\n1 1 0 1 1 0 0\n0 1 0 1 0 1 0\n1 0 0 1 0 0 1\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sh("cp $DATA/faults/* .");
    sandbox
}

/// One column of a command's rows, and what it says on standard error.
fn column(sandbox: &Sandbox, arguments: &str, name: &str) -> (Vec<String>, String) {
    let (out, notes) = sandbox.both(&format!("fifogrand {arguments} --format csv"));
    (parse_csv(&out).iter().map(|row| row[name].clone()).collect(), notes)
}

fn words(sandbox: &Sandbox, options: &str) -> (Vec<String>, String) {
    column(sandbox, &format!("decode --code H74.txt --llr {options}"), "word")
}

fn matrix(sandbox: &Sandbox, options: &str) -> (String, String) {
    sandbox.both(&format!("fifogrand code --to txt --code {options}"))
}

#[test]
fn each_form_of_the_matrix_gives_its_code_without_a_word() {
    let sandbox = sandbox();
    for file in [
        "H_label.txt",
        "octave_GH.mat",
        "H.mtx",
        "H_sparse.npz",
        "octave_sparse.mat",
        "v4.mat",
        "reduced.alist",
        "gap.txt",
    ] {
        assert_eq!(matrix(&sandbox, file), (H.into(), String::new()), "{file}");
        assert_eq!(matrix(&sandbox, &format!("- < <(cat {file})")).0, H, "{file} through a pipe");
    }
    for text in [
        format!("H: {H}"),
        format!("h {H}"),
        format!("G =\n\n{G}\nH =\n\n{H}"),
        format!("n = 7\nk = 4\nH = [{}]; G = [{}];", H.replace('\n', ";"), G.replace('\n', ";")),
        "row 1: 1101100\nrow 2: 1011010\nrow 3: 0111001".into(),
        "1 1 0 1 1\n0 0\n1 0 1 1 0\n1 0\n0 1 1 1 0\n0 1\n".into(),
        "3 7\n1 1 0 1 1 0 0 1 0\n1 1 0 1 0 0 1 1 1\n0 0 1\n".into(),
        "1 1 0 1 \\\n1 0 0\n1 0 1 1 ...\n0 1 0\n0 1 1 1 0 0 1\n".into(),
        "\t0\t1\t2\t3\t4\t5\t6\n0\t1\t1\t0\t1\t1\t0\t0\n1\t1\t0\t1\t1\t0\t1\t0\n2\t0\t1\t1\t1\t0\t0\t1\n".into(),
        "   0 1 2 3 4 5 6\n0  1 1 0 1 1 0 0\n1  1 0 1 1 0 1 0\n2  0 1 1 1 0 0 1\n".into(),
        H.lines().map(|row| format!("\t{row}\n")).collect(),
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2\n1 3\n2 3\n1 2 3\n1\n2\n3\n".into(),
        "7 3\n3 4\n2 2 2 3 1 1 1\n4 4 4\n1 2 4 5\n1 3 4 6\n2 3 4 7\n".into(),
        "7 3\n3 4\n1 2 4 5\n1 3 4 6\n2 3 4 7\n".into(),
    ] {
        sandbox.write("a.txt", &text);
        let (rows, notes) = matrix(&sandbox, "a.txt");
        assert_eq!((&*rows, &*notes), (H, ""), "{text}");
    }
    let (rows, notes) = matrix(&sandbox, "triplets.txt");
    assert!(rows == H && notes.contains("triplets"));
}

#[test]
fn what_octave_saves_is_read() {
    let sandbox = sandbox();
    for file in ["text", "integers", "sparse_logical", "sparse_v4"].map(|kind| format!("$DATA/octave/{kind}.mat")) {
        assert_eq!(matrix(&sandbox, &file), (H.into(), String::new()), "{file}");
        assert_eq!(words(&sandbox, &file), (FOUR_WORDS.map(String::from).into(), String::new()), "{file}");
    }
}

#[test]
fn other_shapes_are_read_as_they_were_meant() {
    let sandbox = sandbox();
    for (options, size) in [
        ("small.qc", ["12", "6"]),
        ("matlab_columns.txt", ["40", "35"]),
        ("empty_last_column.csv", ["6", "3"]),
        ("octave_GH.mat --code-variable G --parity-check", ["7", "3"]),
        ("octave_GH.mat --generator", ["7", "4"]),
    ] {
        let row = sandbox.row(&format!("code --code {options}"));
        assert_eq!([&row["n"], &row["k"]], size, "{options}");
    }
    assert_eq!(matrix(&sandbox, "empty_last_column.csv").1, "");
    sandbox.write("shifts.txt", "0 1 0 -1\n4 0 -1 0\n");
    sandbox.refuses("code --code shifts.txt", &["--code-lifting"]);
    assert_eq!(matrix(&sandbox, "shifts.txt --code-lifting 3"), matrix(&sandbox, "small.qc"));
    assert!(matrix(&sandbox, "small.qc").0.starts_with("1 0 0 0 1 0 1 0 0 0 0 0\n0 1 0 0 0 1 0 1 0 0 0 0\n"));
}

#[test]
fn a_matrix_that_could_be_read_another_way_is_refused_or_gets_a_word() {
    let sandbox = sandbox();
    sandbox.refuses("code --code onlyG.mat", &["--generator", "--parity-check"]);
    assert_eq!(matrix(&sandbox, "onlyG.mat --parity-check").1, "");
    sandbox.refuses("code --code blank_zeros.tsv", &["line 1, field 3", "empty"]);
    sandbox.write("a.txt", format!("{G}\n{H}"));
    sandbox.refuses("code --code a.txt", &["line 6", "second matrix"]);
    sandbox.write("a.txt", format!("A =\n{H}B =\n{H}"));
    sandbox.refuses("code --code a.txt", &["--code-variable: A, B"]);
    for (text, part, cure) in [
        (format!("{G}{H}"), "second matrix", None),
        (
            sandbox.sh("fifogrand code --code hamming:15,11 --matrix g --to txt"),
            "leading identity",
            Some("--generator"),
        ),
        ("1 1 0 1\n1 0 0 0\n\n1 0 1 1\n0 1 1 0\n".into(), "blank lines", Some("--code-length 8")),
        ("1 1 0 1 1 1\n  1 0 0 0 1 1\n1 0 1 1 0 0\n  0 1 0 1 0 0\n".into(), "indentation", Some("--code-length 12")),
    ] {
        sandbox.write("a.txt", &text);
        sandbox.refuses("code --code a.txt", &[part, cure.unwrap_or_default()]);
        cure.inspect(|cure| assert_eq!(matrix(&sandbox, &format!("a.txt {cure}")).1, "", "{text}"));
    }
    for (text, part) in [
        (format!("first -> 1 1 1 1 1 1 1\n{H}"), "line 1: it was skipped"),
        (format!("[{}] 1 1 1 1 1 1 1", H.trim()), "closing bracket"),
    ] {
        sandbox.write("a.txt", &text);
        assert!(matrix(&sandbox, "a.txt").1.contains(part), "{text}");
    }
    sandbox.write("a.txt", "1 1 0 1\n1 0 0 0\n\n1 0 1 1\n0 1 0 1\n");
    assert_eq!(matrix(&sandbox, "a.txt --code-length 8"), ("1 1 0 1 1 0 0 0\n1 0 1 1 0 1 0 1\n".into(), String::new()));
}

#[test]
fn a_labelled_first_row_is_data_in_every_kind_of_file() {
    let sandbox = sandbox();
    assert_eq!(
        column(&sandbox, "encode --code H74.txt --messages msg_label.txt", "word").0,
        ["1011010", "0010011", "1111111"]
    );
    assert_eq!(column(&sandbox, "schedule --runtimes rt_label.txt --interval 100", "end").0, ["30", "104", "205"]);
    sandbox.write("rt.txt", "seed: 30\n4\n5\n");
    let (ends, notes) = column(&sandbox, "schedule --runtimes rt.txt --interval 100", "end");
    assert!(ends.len() == 2 && notes.contains("line 1: it was skipped"));
    sandbox.write("two.txt", "m = [1 0 1 1]\nsent = [1 0 1 1]\n");
    sandbox.refuses("encode --code H74.txt --messages two.txt", &["line 2", "another variable, sent"]);
}

#[test]
fn each_form_of_the_llrs_gives_the_four_words_without_a_word() {
    let sandbox = sandbox();
    let frames: Vec<Vec<String>> =
        sandbox.read("llr_label.txt")[6..].lines().map(|line| line.split(' ').map(Into::into).collect()).collect();
    let block = |range: std::ops::Range<usize>| {
        frames.iter().map(|frame| frame[range.clone()].join("  ") + "\n").collect::<String>()
    };
    sandbox.write(
        "pasted.txt",
        format!("x =\n\n Columns 1 through 4\n\n{}\n Columns 5 through 7\n\n{}", block(0..4), block(4..7)),
    );
    sandbox.write("words.txt", FOUR_WORDS.join("\n"));
    for options in [
        "llr_ok.f32",
        "llr_label.txt",
        "llr_one_row.csv",
        "llr_decimal_comma.txt",
        "llr_pandas_series.csv --llr-header true",
        "pasted.txt",
        "words.txt",
        "hard_bits.csv",
    ] {
        assert_eq!(words(&sandbox, options), (FOUR_WORDS.map(String::from).into(), String::new()), "{options}");
    }
    sandbox.refuses("decode --code H74.txt --llr llr_pandas_series.csv", &["--llr-header"]);
    sandbox.refuses("decode --code H74.txt --llr words.txt --llr-encoding llr", &["--llr-encoding bits"]);
    sandbox.write("two.txt", format!("llr = [{0}]\nnoise = [{0}]\n", block(0..7)));
    sandbox.refuses("decode --code H74.txt --llr two.txt", &["another variable, noise"]);
    assert_eq!(words(&sandbox, "two.txt --llr-variable llr").0, FOUR_WORDS);
}

#[test]
fn numbers_that_are_no_llrs_are_refused_with_the_option_that_reads_them() {
    let sandbox = sandbox();
    let bits = || FOUR_WORDS.iter().flat_map(|word| word.chars().map(|bit| bit == '1'));
    sandbox.write("p.txt", bits().map(|bit| if bit { "0.93\n" } else { "0.08\n" }).collect::<String>());
    sandbox.write("soft.u8", bits().map(|bit| if bit { 30 } else { 220 }).collect::<Vec<u8>>());
    for (file, option) in [
        ("readmemh.mem", "--llr-encoding hex --llr-width 5"),
        ("complex64.f32", "--llr-encoding complex"),
        ("p.txt", "--llr-encoding probability-of-one"),
        ("soft.u8", "--llr-encoding unsigned --llr-width 8"),
    ] {
        if file.starts_with("complex") {
            // Four words of so short a code prove nothing.
            assert!(words(&sandbox, file).1.contains(option));
        } else {
            sandbox.refuses(&format!("decode --code H74.txt --llr {file}"), &[option, "--llr-encoding llr"]);
            assert_eq!(words(&sandbox, &format!("{file} --llr-encoding llr")).0, ["0000000"; 4]);
        }
        assert_eq!(
            words(&sandbox, &format!("{file} {option}")),
            (FOUR_WORDS.map(String::from).into(), String::new()),
            "{file}"
        );
    }
    sandbox.write("letters.mem", sandbox.read("readmemh.mem").replace("19", "f9"));
    sandbox.refuses("decode --code H74.txt --llr letters.mem", &["--llr-encoding hex"]);
    assert_eq!(words(&sandbox, "letters.mem --llr-encoding hex").0, FOUR_WORDS);
    sandbox.refuses("decode --code H74.txt --llr letters.mem --llr-encoding hex --llr-width 5", &["does not fit"]);
    sandbox.refuses(
        "decode --code H74.txt --llr soft.u8 --llr-encoding probability-of-one",
        &["position 0", "not a probability"],
    );
    // The all-zero word on a clean channel is no mistake.
    sandbox.write("zeros.csv", "15,12,15,14,11,15,15\n".repeat(9));
    assert_eq!(words(&sandbox, "zeros.csv").1, "");
}

#[test]
fn another_convention_for_the_same_name_is_named() {
    let sandbox = sandbox();
    for (spec, file, parts, meant) in [
        ("bch:127,106", "bch127", ["they fit with", "--code bch:127,106,0x89"], "bch:127,106,0x89"),
        ("crc:64,0x1021", "crc16", ["12 checks", "crc:64,0x11021"], "crc:64,0x11021"),
    ] {
        let decode = |spec: &str| column(&sandbox, &format!("decode --code {spec} --llr {file}_llr.csv"), "word");
        sandbox.refuses(&format!("decode --code {spec} --llr {file}_llr.csv"), &parts);
        assert_eq!(
            decode(meant),
            (sandbox.read(&format!("{file}_words.txt")).lines().map(Into::into).collect(), String::new())
        );
    }
    let code = |spec: &str| Code::from_spec(spec).unwrap();
    assert_eq!(code("ebch:128,106").parity_check(), code("ebch:128,106,0x83").parity_check());
    assert!(code("hamming:127,120").convention_note().is_some() && code("bch:255,239").convention_note().is_none());
    for (typed, whole) in [("0x07", "0x107"), ("0x8005", "0x18005"), ("0x04c11db7", "0x104c11db7")] {
        sandbox.refuses(&format!("generate --code crc:99,{typed} --out ip"), &[whole, "crc-normal:99,"]);
    }
    assert!(code("crc:99,0x5937").warnings()[0].contains("0x15937") && code("crc:8,0x7").checks() == 2);
    for typed in ["0x11e7", "0x1fff409", "0xc599", "0x107", "0x3", "crc6", "crc11"] {
        assert!(code(&format!("crc:99,{typed}")).warnings().is_empty(), "{typed}");
    }
    sandbox.refuses("code --code bch:15,7,0x1f", &["not primitive"]);
    sandbox.refuses("code --code bch:15,7,0x3", &["degree 4"]);
}

#[test]
#[ignore = "long"]
fn damaged_files_of_each_format_never_panic() {
    let (sandbox, mut rng) = (sandbox(), rng(9));
    for name in [
        "H.mtx",
        "H_sparse.npz",
        "octave_GH.mat",
        "octave_sparse.mat",
        "v4.mat",
        "reduced.alist",
        "small.qc",
        "matlab_columns.txt",
        "triplets.txt",
        "hex_rows_H.txt",
        "qc_sum.qc",
    ] {
        let (original, path) = (std::fs::read(sandbox.path(name)).unwrap(), sandbox.path(name));
        let is_refused = |_: &usize| {
            sandbox.write(name, mutate(&mut rng, &original));
            CodeSpec::new(path.to_str().unwrap()).load().is_err()
        };
        assert!((0..2000).filter(is_refused).count() > 200, "{name}");
    }
}

#[test]
fn an_array_that_was_cut_in_print_is_refused() {
    let sandbox = sandbox();
    sandbox.write("tall.txt", "array([[1, 0, 1],\n       [0, 1, 1],\n       ...,\n       [1, 1, 0]])\n");
    sandbox.write("pandas.txt", "   0  1  2  ...  6\n0  1  1  0  ...  0\n");
    sandbox.write("frames.txt", "[[ 1.5 -2.   3.  ...  1.   2.  -4. ]\n [ 1.5 -2.   3.  ...  1.   2.  -4. ]]\n");
    for arguments in [
        "code --code H_numpy_print.txt",
        "code --code tall.txt",
        "code --code pandas.txt",
        "decode --code rlc:6,3 --llr frames.txt",
    ] {
        sandbox.refuses(arguments, &["`...`", "cut", "np.savetxt"]);
    }
    sandbox.write("matlab.txt", format!("H = [ ...\n ...\n{}];", H.replace('\n', "; ...\n")));
    assert_eq!(matrix(&sandbox, "matlab.txt"), (H.into(), String::new()));
}

#[test]
fn a_parity_part_gives_its_generator() {
    let sandbox = sandbox();
    let part = sandbox.read("parity_part_P.txt");
    let row = |(i, parity): (usize, &str)| format!("{:011b}{parity}\n", 1 << (10 - i));
    let generator: String = part.lines().enumerate().map(row).collect();
    let column = |j: usize| part.lines().map(|line| &line[j..=j]).collect::<String>() + "\n";
    sandbox.write("columns.txt", (0..4).map(column).collect::<String>());
    for file in ["parity_part_P.txt", "columns.txt --code-layout columns"] {
        assert_eq!(matrix(&sandbox, &format!("{file} --parity-part --matrix g")).0.replace(' ', ""), generator);
    }
    sandbox.sh("fifogrand generate --code parity_part_P.txt --parity-part --out a; eval $(sed -n '2s|//||p' a/fifogrand.v) --out b; diff -r a b");
}

#[test]
fn hexadecimal_rows_and_sums_of_shifts_are_read() {
    let sandbox = sandbox();
    assert_eq!(matrix(&sandbox, "hex_rows_H.txt").0.replace(' ', ""), "11101000\n01110100\n11010010\n11111111\n");
    for (name, text) in
        [("low", "0x6C\n0x5a\n0x39\n"), ("high", "H = [0xD8; 0xB4; 0x72]"), ("split", "0x6 0xC\n0x5 0xA\n0x3 0x9")]
    {
        sandbox.write(name, text);
        assert_eq!(matrix(&sandbox, &format!("{name} --code-length 7")), (H.into(), String::new()), "{name}");
        sandbox.refuses(&format!("code --code {name}"), &["may be padding: give --code-length"]);
    }
    sandbox.write("short", "0x1f\n0x7\n");
    sandbox.refuses("code --code short", &["leading zeros", "--code-length"]);
    sandbox.refuses("code --code hex_rows_H.txt --code-length 7", &["more than 7 bits"]);

    sandbox.sh("tail -n 2 qc_sum.qc > bare.txt; sed s/0+1/1+4/ qc_sum.qc > twice.qc");
    for file in ["qc_sum.qc", "bare.txt --code-lifting 3"] {
        assert_eq!(matrix(&sandbox, file), matrix(&sandbox, "qc_sum_expected_H.txt"));
    }
    sandbox.refuses("code --code twice.qc", &["line 2, field 1", "same shift twice"]);
}

#[test]
fn brackets_show_the_rows_that_are_wrapped() {
    let (sandbox, rows) = (sandbox(), "1 1 1 0 1 0 0 0\n0 1 1 1 0 1 0 0\n1 1 0 1 0 0 1 0\n");
    for (separator, between) in [(" ", "\n"), (", ", ",\n"), (" ", "\n\n")] {
        let wrapped =
            |row: &str| format!("[{}{}\n {}]{between}", &row[..7], separator.trim(), &row[8..]).replace(' ', separator);
        sandbox.write("wrapped.txt", rows.lines().map(wrapped).collect::<String>().replace("\n, ", "\n "));
        assert_eq!(matrix(&sandbox, "wrapped.txt"), (rows.into(), String::new()), "{separator:?} {between:?}");
    }
    // One pair of brackets around all lines is a matrix, as in MATLAB.
    sandbox.write("whole.txt", format!("[{rows}]"));
    assert_eq!(matrix(&sandbox, "whole.txt").0, rows);
}

#[test]
fn each_form_of_the_same_frames_gives_the_same_words() {
    let sandbox = sandbox();
    let decode =
        |file: &str| column(&sandbox, &format!("decode --code bch:63,45,0x43 --core gcd --llr {file}"), "word");
    let right = decode("llr_bch63.npy");
    assert!(right.0.len() == 4 && right.1.is_empty());
    // As pandas writes a column of arrays: no commas, and long ones wrapped.
    sandbox.write("arrays.csv", sandbox.read("llr_bch63_lists.csv").replace(", -", "\n -").replace(", ", " "));
    sandbox.sh(r"sed -E 's/-?[0-9]+\.[0-9]+/np.float64(&)/g' llr_bch63_lists.csv > typed.csv");
    sandbox.sh(r#"sed '1d; s/^[0-9],"//; s/[",]//g' llr_bch63_lists.csv | fold -s > printed.txt; sed 2d printed.txt > gap.txt"#);
    for file in [
        "llr_bch63.f64",
        "llr_bch63.i16",
        "- --llr-format f64 < llr_bch63.f64",
        "- --llr-format i16 < llr_bch63.i16",
        "llr_bch63_complex.npy --llr-encoding complex",
        "llr_bch63_3d.npy",
        "llr_bch63_lists.csv",
        "arrays.csv",
        "typed.csv",
        "printed.txt",
        r#"<(sed 's/,"/;/; s/"//; 1s/,/;/' llr_bch63_lists.csv)"#,
    ] {
        assert_eq!(decode(file), right, "{file}");
    }
    assert!(decode("llr_bch63.f64 --llr-format f32").1.contains("its name says .f64"));
    sandbox.sh("sed 's/]\"/]\",\"[1, 0]\"/' llr_bch63_lists.csv > two.csv; gzip -k llr_bch63_lists.csv H74.txt");
    sandbox.write("a.wav", b"RIFF\x24\0\0\0WAVEfmt \x10\0\0\0");
    sandbox.write("odd.csv", "1.5;2,5,x;3\n");
    for (file, part) in [
        ("llr_bch63_complex.npy", "--llr-encoding complex"),
        ("gap.txt", "line 1: the row has"),
        ("llr_bch63.i16 --llr-format f32", "its name says .i16"),
        ("two.csv", "two lists"),
        ("llr_bch63_lists.csv.gz", "gzip -d"),
        ("a.wav", "WAV file"),
        ("odd.csv", "\"2,5,x\""),
    ] {
        sandbox.refuses(&format!("decode --code bch:63,45,0x43 --llr {file}"), &[part]);
    }
    sandbox.refuses("code --code H74.txt.gz", &["gzip -d"]);
}
