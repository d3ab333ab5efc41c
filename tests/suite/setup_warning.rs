//! `decode` notices frames that do not belong to the code, and refuses those that clearly need other options.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, CoreOptions, Decoder};

type Frames = Vec<Vec<f32>>;

fn frames(spec: &str, ebn0_db: f64, count: u64, seed: u64) -> Frames {
    let code = Code::from_spec(spec).unwrap();
    let channel = Channel::new(&code, ebn0_db, None, seed).unwrap();
    (0..count).map(|number| channel.frame(number).llrs).collect()
}

fn map(frames: &Frames, change: impl Fn(f32) -> f32) -> Frames {
    frames.iter().map(|llrs| llrs.iter().copied().map(&change).collect()).collect()
}

fn reversed(frames: &Frames) -> Frames {
    frames.iter().map(|llrs| llrs.iter().rev().copied().collect()).collect()
}

fn holding(frames: &Frames) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_frames("llr.f32", frames);
    sandbox
}

/// The message with which `decode` refuses the frames. It must not have written anything.
fn refusal(options: &str, frames: &Frames) -> String {
    let output = holding(frames).output(&format!("fifogrand decode --core gcd --llr llr.f32 --code {options}"));
    let message = String::from_utf8_lossy(&output.stderr).trim().to_owned();
    assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{options}: {message}");
    message
}

/// What `decode` prints, and its warning of a misfit if it has one.
fn decode(options: &str, frames: &Frames) -> (String, Option<String>) {
    let sandbox = holding(frames);
    let (out, err) = sandbox.both(&format!("fifogrand decode --core gcd --llr llr.f32 --code {options}"));
    (out, err.lines().find(|line| line.contains("fit this code")).map(Into::into))
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_wrong_sign_or_order_is_refused_at_any_scale_and_the_named_option_mends_it() {
    for (spec, ebn0_db, count) in
        [("crc:64,CRC-16/IBM-3740", 4.5, 4), ("rlc:128,106", 3.0, 40), ("rlc:256,234", 4.8, 600)]
    {
        let right = frames(spec, ebn0_db, count, 1);
        let negated = map(&right, |llr| -llr);
        for (wrong, options) in [
            (negated.clone(), "--llr-sign positive-is-one"),
            (reversed(&right), "--llr-order reversed"),
            (reversed(&negated), "--llr-sign positive-is-one --llr-order reversed"),
        ] {
            for (scale, quantiser) in [(1.0, ""), (1e-20, "--llr-bits 5"), (3e9, "--llr-bits 3")] {
                let message = refusal(&format!("{spec} {quantiser}"), &map(&wrong, |llr| scale * llr));
                assert!(message.ends_with(&format!("with {options}")), "{spec}: {message}");
            }
            assert_eq!(decode(&format!("{spec} {options}"), &wrong), (decode(spec, &right).0, None));
        }
        let warning = decode(&format!("{spec} --llr-sign positive-is-one"), &right).1.unwrap();
        assert!(warning.ends_with("with --llr-sign positive-is-zero"), "{warning}");
    }
}

#[test]
fn a_wrong_sign_shows_on_a_noiseless_signal_whatever_syndrome_it_adds() {
    for seed in 0..20 {
        let spec = format!("rlc:48,32,{seed}");
        let message = refusal(&spec, &map(&frames(&spec, 30.0, 30, 1), |llr| -llr.signum()));
        assert!(message.ends_with("positive-is-one"), "{spec}: {message}");
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_wrong_field_or_top_term_is_refused_unless_it_was_spelt_out() {
    for (sent, assumed, spelt_out) in [
        ("bch:63,45,0x6d", "bch:63,45", "bch:63,45,0x43"),
        ("hamming:72,64,0x89", "hamming:72,64", "hamming:72,64,0x83"),
        ("crc:64,0x15937", "crc:64,0x5937", "crc-normal:64,14,0x1937"),
    ] {
        let frames = frames(sent, 6.0, 40, 1);
        assert!(refusal(assumed, &frames).ends_with(&format!("they fit with --code {sent}")), "{sent}");
        assert!(decode(spelt_out, &frames).1.is_some_and(|warning| warning.contains("check --code")), "{sent}");
    }
}

#[test]
fn a_wrong_layout_or_encoding_is_refused_unless_it_was_spelt_out() {
    let (sandbox, frames) = (Sandbox::new(), frames("golay:24,12", 5.0, 48, 1));
    let text = |rows: Frames| {
        let line = |row: &Vec<f32>| Vec::from_iter(row.iter().map(f32::to_string)).join(",") + "\n";
        rows.iter().map(line).collect::<String>()
    };
    let in_columns = (0..24).map(|j| frames.iter().map(|frame| frame[j]).collect()).collect();
    let with_imaginary = |frame: &Vec<f32>| frame.iter().flat_map(|&llr| [llr, llr.sin()]).collect();
    sandbox.write("rows.csv", text(frames.clone()));
    let decode = "decode --code golay:24,12 --llr";
    for (rows, cure, as_it_is) in [
        (in_columns, "--llr-layout columns", "--llr-layout rows"),
        (frames.iter().map(with_imaginary).collect(), "--llr-encoding complex", "--llr-encoding llr"),
    ] {
        sandbox.write("other.csv", text(rows));
        sandbox.refuses(&format!("{decode} other.csv --out w.csv"), &[cure]);
        assert!(!sandbox.path("w.csv").exists());
        assert_eq!(sandbox.rows(&format!("{decode} other.csv {cure}")), sandbox.rows(&format!("{decode} rows.csv")));
        assert!(sandbox.both(&format!("fifogrand {decode} other.csv {as_it_is}")).1.contains("no better than noise"));
    }
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn a_pipe_is_refused_too_and_so_is_a_file_that_starts_with_noise() {
    let negated = map(&frames("rlc:64,48", 6.0, 1200, 1), |llr| -llr);
    let sandbox = holding(&negated);
    sandbox.refuses("decode --code rlc:64,48 --llr - --llr-format f32 < llr.f32", &["positive-is-one"]);
    sandbox.refuses("sim --code rlc:64,48 --llr llr.f32", &["positive-is-one"]);
    let sandbox = holding(&[frames("rlc:64,48", -30.0, 300, 1), negated].concat());
    sandbox.refuses("decode --code rlc:64,48 --llr llr.f32 --out w.npy", &["positive-is-one"]);
    assert_eq!(sandbox.sh("ls"), "llr.f32\n");
}

#[test]
#[ignore = "long"]
fn noise_is_never_refused() {
    for (spec, seed) in ["hamming:7,4", "bch:31,21", "crc:40,CRC-8/AUTOSAR"]
        .into_iter()
        .flat_map(|spec| (0..40).map(move |seed| (spec, seed)))
    {
        decode(spec, &frames(spec, -60.0, [1, 3, 20, 400][seed as usize % 4], seed));
    }
}

#[test]
fn a_wrong_polynomial_or_initial_value_gets_a_warning_and_no_false_advice() {
    for (sent, assumed) in [
        ("crc:64,0x11021", "crc:64,0x18005"),
        ("crc:64,CRC-16/IBM-3740", "crc:64,CRC-16/XMODEM"),
        ("crc:112,0x1fff409", "crc:112,crc24a"),
        ("crc:40,0x107", "crc:40,0x131"),
    ] {
        for (ebn0_db, count) in [(4.0, 40), (7.0, 40), (5.0, 1000)] {
            let warning = decode(assumed, &frames(sent, ebn0_db, count, 2)).1;
            assert!(warning.as_ref().is_some_and(|text| text.contains("check --code")), "{assumed}: {warning:?}");
        }
    }
}

/// The Eb/N0 at which a fifth of the frames fail, after `slice` has been applied to their LLRs.
fn a_fifth_fail(code: &Code, slice: fn(f32) -> f32) -> f64 {
    let mut options = CoreOptions::default();
    options.core = Some(CoreName::Gcd);
    let (mut decoder, mut range) = (Decoder::new(code, options.resolve(code).unwrap()), (-6.0, 10.0));
    for _ in 0..8 {
        let middle = (range.0 + range.1) / 2.0;
        let channel = Channel::new(code, middle, None, 1).unwrap();
        let fails = |&number: &u64| {
            let frame = channel.frame(number);
            decoder.decode(&frame.llrs.into_iter().map(slice).collect::<Vec<_>>()).unwrap().word != frame.sent
        };
        range = if (0..1000).filter(fails).count() > 200 { (middle, range.1) } else { (range.0, middle) };
    }
    range.1
}

#[test]
#[ignore = "long"]
fn right_files_get_no_warning_up_to_a_fifth_of_failures() {
    for spec in
        ["crc:9,0x3", "hamming:7,4", "hamming:127,120", "crc:23,0xc75", "crc:64,0x11021", "rlc:256,234", "rlc:48,16"]
    {
        for slice in [std::convert::identity, f32::signum] {
            let ebn0_db = a_fifth_fail(&Code::from_spec(spec).unwrap(), slice);
            for (seed, count) in [1, 2, 5, 12, 40, 400].into_iter().enumerate() {
                let frames = map(&frames(spec, ebn0_db, count, seed as u64), slice);
                assert_eq!(decode(spec, &frames).1, None, "{spec} at {ebn0_db} dB, {count} frames");
            }
        }
    }
    // The failures may all come first, and a sign that the code cannot see is no misfit.
    let noise_first = [frames("rlc:64,48", -30.0, 300, 1), frames("rlc:64,48", 6.0, 1200, 1)].concat();
    assert_eq!(decode("rlc:64,48", &noise_first).1, None);
    assert_eq!(decode("bch:63,45", &map(&frames("bch:63,45", 5.0, 50, 1), |llr| -llr)).1, None);
}

#[test]
fn frames_that_fit_the_code_settle_a_doubt_about_them_or_about_it() {
    let sandbox = Sandbox::new();
    let warnings = |options: &str| sandbox.both(&format!("fifogrand decode {options}")).1;
    let (qam, sarsat) = ("--llr $DATA/faults/qam16_llr.npy", "--llr $DATA/faults/sarsat_82.txt --llr-encoding bits");
    assert!(!warnings(&format!("--code bch:127,113 {qam}")).contains("warning"));
    assert!(warnings(&format!("--code rlc:127,113 {qam}")).contains("complex samples"));
    assert_eq!(warnings(&format!("--code crc:82,0x26d9e3 {sarsat}")), "");
    assert!(warnings(&format!("--code crc:82,0x26d9e5 {sarsat}")).contains("lacks its top term"));
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn words_with_more_errors_than_the_quick_search_guesses_still_fit() {
    let sandbox = Sandbox::new();
    let decode = "fifogrand decode --llr $DATA/faults/bch250_4err.txt --llr-encoding bits --code";
    let (out, err) = sandbox.both(&format!("{decode} bch:250,202"));
    let words = Vec::from_iter(parse_csv(&out).iter().map(|row| row["word"].clone()));
    assert_eq!((words, &*err), (data("faults/bch250_4err_expected.txt").lines().map(String::from).collect(), ""));
    assert!(sandbox.both(&format!("{decode} rlc:250,202 --order 2 --timing rtl")).1.contains("no better than noise"));
}
