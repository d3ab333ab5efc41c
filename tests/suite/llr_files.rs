//! LLRs as people save them.

use crate::common::*;
use fifogrand::{LlrFormat, LlrOptions, LlrReader};

const CLEAN: &str = "1.5,-2.25,3,inf,-0.5,0,7\n-1,2,-inf,4.5,5,-6,1e-1\n";

fn read(sandbox: &Sandbox, name: &str, n: usize, options: &LlrOptions) -> anyhow::Result<Vec<Vec<f32>>> {
    LlrReader::open(&sandbox.path(name), n, options, None)?.collect()
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let (sandbox, inf) = (Sandbox::new(), f32::INFINITY);
    let european = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        CLEAN.into(),
        format!("\u{feff}Capture 3\r\n\r\nl0,l1,l2,l3,l4,l5,l6\r\n{}", CLEAN.replace('\n', ",\r\n,,,\r\n")),
        format!("sep=;\n{european}"),
        european.replace(';', "\t"),
        format!("\"{}\"", european.trim().replace(';', "\",\"").replace('\n', "\"\n\"")),
        CLEAN.replace(',', "  ").replace("inf", "Inf").replace('\n', " # a frame\n"),
        CLEAN.replace(',', "\n").replace("-2", "\u{2212}2"),
        format!("llr = [{}];", CLEAN.trim().replace('\n', ";")),
    ];
    let utf16 = format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        sandbox.write("LLR.CSV", &bytes);
        let frames = read(&sandbox, "LLR.CSV", 7, &LlrOptions::default()).unwrap();
        assert_eq!(
            frames,
            [[1.5, -2.25, 3.0, inf, -0.5, 0.0, 7.0], [-1.0, 2.0, -inf, 4.5, 5.0, -6.0, 0.1]],
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
    for core in ["orbgrand", "gcd", "gcd --llr-bits 5"] {
        assert!(
            sandbox
                .rows(&format!("decode --code hamming:7,4 --llr LLR.CSV --core {core}"))
                .iter()
                .all(|row| row["status"] == "codeword")
        );
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn every_format_round_trips_and_never_panics_when_mutated() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(8));
    let mut all = vec![];
    for name in ["a.csv", "a.NPY", "a.F32", "a.i8"] {
        sandbox.sh(&format!("fifogrand channel --code bch:15,7 --ebn0 3 --frames 6 --llr-bits 8 --out {name}"));
        all.push(read(&sandbox, name, 15, &LlrOptions::default()).unwrap());
        let (original, mut refused) = (std::fs::read(sandbox.path(name)).unwrap(), 0);
        for _ in 0..2000 {
            sandbox.write(name, mutate(&mut rng, &original));
            refused += usize::from(read(&sandbox, name, 15, &LlrOptions::default()).is_err());
        }
        assert!(refused > 200, "{name}");
    }
    assert!(all[0].len() == 6 && all.iter().all(|frames| *frames == all[0]));
    let mut options = LlrOptions::default();
    options.llr_format = LlrFormat::I8;
    sandbox.write("capture.bin", [0x80, 0x7f]);
    assert_eq!(read(&sandbox, "capture.bin", 2, &options).unwrap(), [[-128.0, 127.0]]);
}

#[test]
fn sign_and_scale_apply_and_a_bad_scale_warns() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand channel --code bch:31,21 --ebn0 4 --frames 30 --llr-bits 5 --out a.csv");
    sandbox.sh("awk -F, -v OFS=, '{ for (i = 1; i <= NF; i++) $i = -$i / 64; print }' a.csv > b.csv");
    let decode = |options: &str| sandbox.both(&format!("fifogrand decode --code bch:31,21 --llr-bits 5 {options}"));
    assert_eq!(decode("--llr - --llr-sign positive-is-one --llr-scale 64 < b.csv"), decode("--llr a.csv"));
    assert_eq!(decode("--llr a.csv").1, "");
    assert!(
        decode("--llr b.csv --llr-scale 1").1.contains("rounding blurs")
            && decode("--llr a.csv --llr-scale 50").1.contains("saturate")
    );
    assert!(sandbox.both("fifogrand sim --code bch:31,21 --interval 9 --llr b.csv").1.contains("--llr-scale"));
}

#[test]
fn bad_llrs_get_one_line_with_the_file_and_the_place() {
    let sandbox = Sandbox::new();
    let nan: Vec<u8> = [1.0, f32::NAN, 1.0, 1.0, 1.0, 1.0, 1.0].iter().flat_map(|llr| llr.to_le_bytes()).collect();
    let cases: [(&str, Vec<u8>, &[&str]); 11] = [
        ("a.csv", CLEAN.replace("1.5", "#DIV/0!").into(), &["line 1, field 1", "#DIV/0!"]),
        ("a.csv", CLEAN.replace("4.5", "nan").into(), &["line 2, field 4", "NaN"]),
        ("a.csv", CLEAN.replace("1.5", "1.5x").into(), &["line 1, field 1"]),
        ("a.csv", CLEAN.replace(",1e-1", "").into(), &["line 2", "6 LLRs"]),
        ("a.csv", "1,-2,3\n".into(), &["line 1", "n = 7"]),
        ("a.csv", "1\n".repeat(10).into(), &["truncated", "3 of 7"]),
        ("a.csv", format!("0,1,2,3,4,5,6\n{CLEAN}").into(), &["--llr-header"]),
        ("a.csv", "# nothing\n".into(), &["no LLRs"]),
        ("a.f32", vec![0; 30], &["byte 28", "truncated"]),
        ("a.f32", nan.clone(), &["frame 0, position 1", "NaN"]),
        ("a.bin", nan, &["--llr-format"]),
    ];
    for (name, bytes, parts) in cases {
        sandbox.write(name, bytes);
        for command in ["decode", "sim --interval 4"] {
            sandbox.refuses(&format!("{command} --code hamming:7,4 --llr {name}"), &[parts, &[name]].concat());
        }
    }
    sandbox.sh("fifogrand channel --code hamming:7,4 --ebn0 3 --frames 7 --out square.npy");
    sandbox.refuses("decode --code hamming:7,4 --llr square.npy", &["--llr-layout"]);
    assert_eq!(sandbox.rows("decode --code hamming:7,4 --llr square.npy --llr-layout rows").len(), 7);
}

#[test]
#[ignore = "long"]
fn decode_streams_in_constant_memory() {
    let sandbox = Sandbox::new();
    for name in ["a.csv", "a.f32", "a.npy"] {
        let [few, many] = [3000, 30_000].map(|frames| {
            sandbox.sh(&format!("fifogrand channel --ebn0 5 --frames {frames} --out {name}"));
            sandbox.memory(&format!("decode --interval 100 --llr {name}"))
        });
        assert!(many < few + 1000.0, "{name}: {few} kB, then {many} kB");
    }
}

#[test]
#[ignore = "long"]
fn a_npy_file_is_written_in_constant_memory_and_also_to_a_pipe() {
    let sandbox = Sandbox::new();
    for command in ["encode --random", "channel --ebn0 5 --frames"] {
        let [few, many] = [3000, 30_000].map(|frames| sandbox.memory(&format!("{command} {frames} --out a.npy")));
        assert!(many < few + 1000.0, "{command}: {few} kB, then {many} kB");
    }
    sandbox.sh("mkfifo pipe.npy; cat pipe.npy > b.npy & for out in pipe a; do fifogrand encode --random 9 --out $out.npy; done; wait; cmp a.npy b.npy");
}

#[test]
fn channel_writes_the_format_that_the_name_says_or_refuses_it() {
    let sandbox = Sandbox::new();
    let channel = "channel --code bch:15,7 --ebn0 2 --frames 20 --llr-bits 6";
    let decode = |file: &str| sandbox.sh(&format!("fifogrand decode --code bch:15,7 --evidence --llr {file}"));
    sandbox.sh(&format!("fifogrand {channel} > stdout.csv"));
    for (name, start) in [
        ("x.mat", &b"MATLAB 5.0"[..]),
        ("X.MAT", b"MATLAB 5.0"),
        ("x.npy", b"\x93NUMPY"),
        ("x.f32", b""),
        ("x.i8", b""),
    ] {
        sandbox.sh(&format!("fifogrand {channel} --out {name}"));
        assert!(std::fs::read(sandbox.path(name)).unwrap().starts_with(start), "{name}");
        assert_eq!(decode(name), decode("stdout.csv"), "{name}");
    }
    for name in ["x.u8", "x.npz", "x.c64"] {
        sandbox.refuses(&format!("{channel} --out {name}"), &[name, ".npy, .mat, .f32, .f64, .i8, .i16 or CSV"]);
        assert!(!sandbox.path(name).exists());
    }
}
