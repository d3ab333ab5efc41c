//! Codes with 65 to 128 checks, which only the `osd` core takes.

use crate::common::*;
use crate::cosim::{run, with_random_extras};
use crate::many_checks::{dense_code, passes};
use crate::osd::{lightest, osd, weight};
use fifogrand::{Channel, Code, CoreName, Cosim, Engine, Options, Word};

const CHECKS: [usize; 4] = [65, 96, 127, 128];

#[test]
fn every_format_keeps_all_of_the_checks() {
    let sandbox = Sandbox::new();
    let words = |code: &str| sandbox.sh(&format!("fifogrand encode --code {code} --random 4"));
    for code in ["rlc:200,72", "bch:255,131", "ebch:128,8", "polar:256,128,crc11"] {
        for format in ["txt", "alist", "npy", "mat"] {
            sandbox.sh(&format!("fifogrand code --code {code} --out H.{format}"));
            let read = Code::from_spec(sandbox.path(&format!("H.{format}")).to_str().unwrap()).unwrap();
            assert_eq!(read.parity_check(), Code::from_spec(code).unwrap().parity_check(), "{code} {format}");
        }
        sandbox.sh(&format!("fifogrand code --code {code} --matrix g --out G.txt"));
        assert_eq!(words("G.txt --generator"), words(code), "{code}");
    }
}

#[test]
fn a_bch_code_has_the_roots_that_its_design_asks_for() {
    for (spec, m, field, roots) in
        [("bch:255,131", 8, 0x11d, 36), ("bch:127,8", 7, 0x83, 62), ("bch:255,179", 8, 0x11d, 20)]
    {
        let code = Code::from_spec(spec).unwrap();
        let word = code.encode(&random_word(&mut rng(1), code.k()));
        let times_alpha = |x: u32| if x >> (m - 1) == 1 { x << 1 ^ field } else { x << 1 };
        let at = |power| word.iter().fold(0, |sum, bit| (0..power).fold(sum, |x, _| times_alpha(x)) ^ u32::from(bit));
        assert!(word.ones().count() > roots && (1..=roots).all(|power| at(power) == 0), "{spec}");
    }
}

#[test]
fn what_cannot_take_them_says_so() {
    let sandbox = Sandbox::new();
    for core in ["orbgrand", "gcd", "unrolled", "folded", "serial", "sgrand"] {
        let parts = [&*format!("--core {core} takes up to 64 checks, and this code has 65"), "use --core osd"];
        sandbox.refuses(&format!("bler --code rlc:80,15 --core {core} --ebn0 3"), &parts);
    }
    for (command, part) in [
        ("generate --code rlc:80,15 --preset fast --out ip", "--core gcd takes up to 64 checks"),
        ("generate --code rlc:80,15 --programmable --out ip", "--programmable hold up to 64 checks"),
        ("code --code rlc:80,15 --registers", "--programmable hold up to 64 checks"),
        ("code --code rlc:140,11", "n - k = 129 is past the limit of 128"),
        ("code --code bch:255,123", "n - k = 132 is past the limit of 128"),
    ] {
        sandbox.refuses(command, &[part]);
    }
    // However short the interval, the core is one that takes the code.
    assert_eq!(sandbox.row("generate --code rlc:70,5 --interval 60 --no-loss-check --out ip")["core"], "osd");
}

#[test]
fn the_generator_of_a_high_rate_code_is_not_taken_for_parity_checks() {
    let sandbox = Sandbox::new();
    sandbox.sh("fifogrand code --code ebch:128,106 --matrix g --to txt | tac > m.txt");
    sandbox.refuses("code --code m.txt", &["by its shape this is a generator matrix", "--parity-check"]);
    let k = |option| sandbox.row(&format!("code --code m.txt {option}"))["k"].clone();
    assert_eq!([k("--generator"), k("--parity-check")], ["106", "22"]);
}

#[test]
fn with_every_lane_weighed_and_no_margin_osd_is_maximum_likelihood() {
    let mut rng = rng(2);
    for checks in CHECKS {
        let code = dense_code(&mut rng, checks, 7);
        let mut decoder = osd(&code, |options| {
            (options.order, options.groups, options.margin) = (Some(8), Some(8), Some(0.0));
        });
        for number in 0..40 {
            let llrs = Channel::new(&code, -4.0, Some(8), 1).unwrap().frame(number).llrs;
            let word = decoder.decode(&llrs).unwrap().word;
            assert!(code.parity_check().iter().all(|row| passes(row, &word)));
            assert_eq!(weight(&word, &llrs), lightest(&code, &llrs), "{checks} checks, frame {number}");
        }
    }
}

#[test]
fn the_hardware_corrects_a_word_that_fails_only_its_last_check_and_its_evidence_saturates() {
    let code = Code::from_spec("rlc:131,3").unwrap();
    let mut options = Options::default();
    (options.core.core, options.interval, options.evidence.evidence) = (Some(CoreName::Osd), Some(250), true);
    let (hardware, sent) = (options.hardware(&code).unwrap(), code.encode(&"101".parse::<Word>().unwrap()));
    let mut frames = [clean(&sent, 40.0), clean(&sent, 40.0)];
    frames[1][130] /= -8.0;
    let mut words = vec![];
    let report = Cosim::new(&hardware).run_each(frames.clone().map(|llrs| Ok(llrs.into())), |output| {
        words.push(output.word.clone());
        Ok(())
    });
    assert!(report.unwrap().mismatch.is_none() && words == [sent.clone(), sent]);
    let decoded = hardware.decoding().decoder().decode(&frames[0]).unwrap();
    assert!(decoded.evidence == Some(127.0) && decoded.status.is_accepted());
}

#[test]
#[ignore = "long"]
fn the_hardware_and_the_encoder_match_their_models() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(3));
    for (i, checks) in CHECKS.into_iter().enumerate() {
        let mut options = Options::default();
        (options.core.core, options.core.order, options.interval) = (Some(CoreName::Osd), Some(3), Some(170));
        let code = dense_code(&mut rng, checks, 5 + 4 * i);
        run(
            &with_random_extras(&mut rng, options, code),
            if i == 3 { Engine::Verilator } else { Engine::Rust },
            2 * i,
            40,
        );
    }
    let set = "--code nr-uci:140,24 --code golay:24,12 --code nr-uci:96,20";
    assert_eq!(sandbox.row(&format!("sim {set} --ebn0 1 --frames 30 --interval 220"))["result"], "match");
    sandbox.sh("fifogrand generate --code nr-uci:96,20 --encoder --no-loss-check --out .");
    sandbox.sh(&format!("{LINT} fifogrand.v; {LINT} fifogrand_encoder.v"));
    sandbox.sh("iverilog -g2005 -o tb fifogrand_encoder_tb.v fifogrand_encoder.v && vvp -n tb");
}

#[test]
#[ignore = "long"]
fn the_default_decoder_is_near_the_bound_on_5gs_control_codes() {
    let sandbox = Sandbox::new();
    for code in ["nr-uci:96,20", "nr-uci:128,32"] {
        let at = |ebn0_db| {
            sandbox.row(&format!("bler --code {code} --ebn0 {ebn0_db} --frames 20000 --ml-bound --no-loss-check"))
        };
        let (errors, unavoidable) = (number(&at(1.8), "frame_errors"), number(&at(1.5), "ml_errors"));
        assert!(unavoidable > 100.0 && errors < unavoidable, "{code}: {errors} against {unavoidable}");
    }
}
