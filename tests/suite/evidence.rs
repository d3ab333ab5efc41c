//! The evidence: its value, its guarantee, and what `bler` makes of it.

use crate::common::*;
use fifogrand::{Channel, Code, Cosim, Engine, Frame, Options, PresetName, Word};
use std::f64::consts::LN_2;

/// The definition, written out.
fn exact(checks: usize, llrs: &[f32], step: f64, word: &Word) -> f64 {
    let cost = |(&llr, bit): (&f32, bool)| {
        let nats = f64::from(llr.abs()) * step;
        (1.0 + (-nats).exp()).ln() + if bit != (llr < 0.0) { nats } else { 0.0 }
    };
    checks as f64 - llrs.iter().zip(word.iter()).map(cost).sum::<f64>() / LN_2
}

/// The same at the best step, by a search that narrows in on it.
fn best(checks: usize, llrs: &[f32], word: &Word) -> f64 {
    let (at, mut range) = (|log_step: f64| exact(checks, llrs, log_step.exp(), word), (-10.0, 15.0));
    for _ in 0..60 {
        let thirds = ((2.0 * range.0 + range.1) / 3.0, (range.0 + 2.0 * range.1) / 3.0);
        range = if at(thirds.0) < at(thirds.1) { (thirds.0, range.1) } else { (range.0, thirds.1) };
    }
    at(range.0)
}

fn paper_code() -> Code {
    Code::from_spec(&format!("{ROOT}/tests/data/rlc_256_234.txt")).unwrap()
}

#[test]
fn the_column_is_the_definition_and_the_threshold_only_changes_the_status() {
    let sandbox = Sandbox::new();
    for (name, code, checks, options, step) in [
        ("crc_128_116", "--code cyclic:128,0x11e7", 12, "", None),
        ("crc_128_116", "--code cyclic:128,0x11e7", 12, "--llr-step 0.7", Some(0.7)),
        ("rlc_256_234", PAPER_CODE, 22, "--llr-bits 5", None),
    ] {
        let frames: Vec<Vec<f32>> = data(&format!("{name}.llr.csv"))
            .lines()
            .map(|line| line.split(',').map(|x| x.parse().unwrap()).collect())
            .collect();
        for core in CORES {
            let decode = format!("decode {code} --core {core} --llr $DATA/{name}.llr.csv --message {options}");
            let [shown, judged] =
                ["--evidence", "--min-evidence 3.5"].map(|more| sandbox.rows(&format!("{decode} {more}")));
            for ((shown, judged), llrs) in shown.iter().zip(&judged).zip(&frames) {
                let word = shown["word"].parse().unwrap();
                let bits = step.map_or_else(|| best(checks, llrs, &word), |step| exact(checks, llrs, step, &word));
                assert!(
                    (number(shown, "evidence") - bits).abs() < if step.is_some() { 1e-9 } else { 1e-3 },
                    "{shown:?}: {bits}"
                );
                assert_eq!((&*shown["status"], &judged["word"]), ("codeword", &shown["word"]));
                assert_eq!(judged["status"], if bits < 3.5 { "rejected" } else { "codeword" });
            }
            assert!(["rejected", "codeword"].iter().all(|status| judged.iter().any(|row| row["status"] == *status)));
        }
    }
}

#[test]
fn the_column_comes_last_and_a_word_that_is_no_codeword_has_minus_infinity() {
    let sandbox = Sandbox::new();
    sandbox.write("llr.csv", "inf,inf,inf,inf,inf,inf,inf\n0,0,0,0,0,0,0\n9,9,9,9,9,9,-20\n");
    let decode = "decode --code hamming:7,4 --llr llr.csv --evidence --min-evidence 0 --max-weight 1 --details";
    assert_eq!(
        sandbox.sh(&format!("fifogrand {decode} | cut -d, -f4,6")),
        "status,evidence\ncodeword,3.0\nrejected,-4.0\nabandoned,-inf\n"
    );
    assert!(sandbox.json(decode)[2]["evidence"].is_null());
}

#[test]
fn illegal_settings_are_refused() {
    let sandbox = Sandbox::new();
    for (arguments, part) in [
        ("decode --llr - --llr-step 2", "only with --evidence"),
        ("decode --llr - --evidence --llr-step -1", "--llr-step -1"),
        ("decode --llr - --min-evidence nan", "finite"),
        ("decode --llr - --preset fast --min-evidence 0.5", "whole number"),
        ("generate --min-evidence 128 --out ip", "-128 to 127"),
        ("generate --core external --data-bits 4 --result-bits 4 --evidence --out ip", "--evidence"),
        ("bler --ebn0 5 --preset fast --min-evidence 0.5", "whole number"),
        ("merge $DATA/bler_v1.json --evidence-plot t.svg", "bler --evidence"),
    ] {
        sandbox.refuses(arguments, &[part]);
    }
    assert_eq!(sandbox.sh("ls -A"), "");
}

/// Whether `accepted` of `frames` is at most a share 2^−T, within three standard errors.
fn keeps_the_bound(accepted: f64, frames: f64, threshold: i32) -> bool {
    let most = frames * 0.5f64.powi(threshold);
    accepted <= most + 3.0 * most.sqrt()
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_model_accepts_at_most_its_share_of_pure_noise() {
    let (sandbox, mut closest) = (Sandbox::new(), 0.0f64);
    for core in CORES {
        // At -20 dB nine tenths of the quantised LLRs saturate. A wrong step must not break the bound either.
        for scale in ["", "--llr-bits 5 --timing rtl", "--llr-bits 5 --llr-step 0.6667", "--llr-bits 3 --llr-step 4"] {
            sandbox.sh(&format!(
                "fifogrand bler --code crc:32,0x11e7 --core {core} --pure-noise --ebn0=-20,0,6 --frames 20000 {scale} --evidence-plot t.csv"
            ));
            for row in parse_csv(&sandbox.read("t.csv")) {
                let (threshold, share) = (number(&row, "min_evidence") as i32, number(&row, "wrong_accepted_rate"));
                assert!(keeps_the_bound(share * 20000.0, 20000.0, threshold), "{core} {scale}: {row:?}");
                closest = closest.max(if threshold == 4 { 16.0 * share } else { 0.0 });
            }
        }
    }
    assert!(closest > 0.1, "nothing came near the bound, so this shows little: {closest}");
}

#[test]
#[ignore = "long"]
fn the_verilog_accepts_at_most_its_share_of_pure_noise() {
    const FRAMES: u64 = 5000;
    let code = Code::from_spec("crc:32,0x11e7").unwrap();
    let channels = [-20.0, 0.0, 6.0].map(|ebn0_db| Channel::new(&code, ebn0_db, Some(5), 1).unwrap().pure_noise());
    let sandbox = Sandbox::new();
    let frames = channels.iter().flat_map(|channel| (0..FRAMES).flat_map(|number| channel.frame(number).llrs));
    sandbox.write("noise.i8", frames.map(|llr| llr as i8 as u8).collect::<Vec<u8>>());
    for core in CORES {
        sandbox.sh(&format!(
            "fifogrand sim --code crc:32,0x11e7 --core {core} --interval 100 --min-evidence 4 --engine verilator --llr noise.i8 --out words.csv"
        ));
        let rows = parse_csv(&sandbox.read("words.csv"));
        assert!(rows.iter().all(|row| !row["status"].contains("codeword") || number(row, "evidence") >= 4.0));
        assert!(rows.iter().any(|row| row["status"].contains("codeword")));
        for (level, threshold) in rows.chunks(FRAMES as usize).flat_map(|level| [0, 4, 8].map(|t| (level, t))) {
            let accepted = level.iter().filter(|row| number(row, "evidence") >= threshold.into()).count();
            assert!(keeps_the_bound(accepted as f64, FRAMES as f64, threshold), "{core}, T = {threshold}: {accepted}");
        }
    }
}

#[test]
#[ignore = "long"]
fn the_hardware_is_never_above_the_exact_evidence_and_never_far_below() {
    for (preset, llr_bits, interval, step) in
        [(PresetName::Paper, 5, 200, Some(0.6)), (PresetName::Fast, 8, 19, Some(0.08)), (PresetName::Fast, 5, 19, None)]
    {
        let mut options = Options::from(preset);
        (options.evidence.evidence, options.llr_bits, options.interval) = (true, Some(llr_bits), Some(interval));
        options.evidence.llr_step = step;
        let hardware = options.hardware(paper_code()).unwrap();
        let channels =
            [2.0, 4.5, 6.0, 9.0].map(|ebn0_db| Channel::new(hardware.code(), ebn0_db, Some(llr_bits), 1).unwrap());
        let frames: Vec<Frame> = (0..2000).map(|number| channels[number as usize / 500].frame(number)).collect();
        let (mut cosim, mut compared) = (Cosim::new(&hardware), 0);
        cosim.engine = Engine::Verilator;
        let report = cosim.run_each(frames.iter().cloned().map(Ok), |output| {
            let (llrs, byte) = (&frames[output.frame as usize].llrs, output.evidence.unwrap());
            let bits = step.map_or_else(|| best(22, llrs, &output.word), |step| exact(22, llrs, step, &output.word));
            if output.status.codeword && bits > -128.0 {
                // Steps that double miss the best one by more, the heavier the word is.
                let most = if step.is_some() { 1.5 } else { 1.5 + (22.0 - bits) / 8.0 };
                assert!((-1e-6..most).contains(&(bits - f64::from(byte))), "{byte} for {bits}");
                compared += 1;
            } else {
                assert_eq!(byte, -128);
            }
            Ok(())
        });
        assert!(report.unwrap().mismatch.is_none() && compared > 900, "{compared}");
    }
}

#[test]
fn bler_counts_what_decode_and_the_hardware_do_and_its_shards_merge() {
    let sandbox = Sandbox::new();
    let design = "--code bch:31,21 --core gcd --interval 12 --llr-bits 5 --min-evidence 1 --ebn0 3 --frames 3000";
    let bler = format!("bler {design}");
    let (model, hardware) =
        (sandbox.row(&format!("{bler} --evidence-plot whole.csv")), sandbox.row(&format!("sim {design}")));
    for column in ["accepted", "rejected", "wrong_accepted"] {
        assert!(model[column] == hardware[column] && model[column] != "0", "{column}");
    }
    let rates = parse_csv(&sandbox.read("whole.csv")).into_iter().find(|row| row["min_evidence"] == "1").unwrap();
    assert_eq!(number(&rates, "wrong_accepted_rate"), number(&model, "wrong_accepted") / 3000.0);
    assert_eq!(number(&rates, "not_accepted_rate"), (3000.0 - number(&model, "accepted")) / 3000.0);

    sandbox.sh(&format!("for i in 1 2; do fifogrand {bler} --shard $i/2 --out $i.json; done"));
    assert_eq!(sandbox.row("merge 1.json 2.json --evidence-plot merged.csv")["rejected"], model["rejected"]);
    assert_eq!(sandbox.read("merged.csv"), sandbox.read("whole.csv"));
    assert!(sandbox.sh("fifogrand merge 1.json 2.json --evidence-plot t.svg; cat t.svg").contains("T = 0"));
}
