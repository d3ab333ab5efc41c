//! The kinds of channel against their textbook error rates.

use crate::common::*;
use fifogrand::{Channel, ChannelKind, Code};
use std::collections::BTreeSet;

/// Each LLR, positive where it is right.
fn supports(kind: ChannelKind, ebn0_db: f64, llr_bits: Option<usize>) -> Vec<f64> {
    let code = Code::from_spec("rlc:100,50").unwrap();
    let channel = Channel::new(&code, ebn0_db, llr_bits, 1).unwrap().with_kind(kind);
    let support = |number| {
        let frame = channel.frame(number);
        assert_eq!(channel.send(&frame.sent, number), frame.llrs);
        (0..100).map(move |j| f64::from(if frame.sent.get(j) { -frame.llrs[j] } else { frame.llrs[j] }))
    };
    (0..4000).flat_map(support).collect()
}

fn mean(values: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    values.iter().copied().map(of).sum::<f64>() / values.len() as f64
}

#[test]
fn the_signs_have_the_textbook_error_rates_and_the_llrs_are_true_ones() {
    // At this Eb/N0 and rate 1/2, Es/N0 is 2: so Q(2) without fading, and (1 - sqrt(2/3)) / 2 with it.
    let ebn0_db = 10.0 * 4f64.log10();
    for (kind, wanted) in [(ChannelKind::Awgn, 0.02275), (ChannelKind::Hard, 0.02275), (ChannelKind::Rayleigh, 0.09175)]
    {
        let supports = supports(kind, ebn0_db, None);
        let measured = mean(&supports, |llr| f64::from(llr < 0.0));
        // A true LLR says how likely its own sign is wrong.
        let claimed = mean(&supports, |llr| 1.0 / (1.0 + llr.abs().exp()));
        assert!(
            [measured, claimed].iter().all(|rate| (rate / wanted - 1.0).abs() < 0.03),
            "{kind:?}: {measured}, {claimed}"
        );
    }
}

#[test]
fn qam_has_the_textbook_error_rates_and_its_llrs_are_nearly_true_ones() {
    // At rate 1/2, these put half the distance between neighbours at twice the deviation of the noise, and Q(2) = 0.02275.
    for (kind, ebn0, share) in [(ChannelKind::Qam16, 10.0, 3.0 / 4.0), (ChannelKind::Qam64, 28.0, 7.0 / 12.0)] {
        let supports = supports(kind, 10.0 * f64::log10(ebn0), None);
        let measured = mean(&supports, |llr| f64::from(llr < 0.0));
        let claimed = mean(&supports, |llr| 1.0 / (1.0 + llr.abs().exp()));
        let is_near = |rate: f64| (rate / (share * 0.02275) - 1.0).abs() < 0.04;
        assert!(is_near(measured) && is_near(claimed), "{kind:?}: {measured}, {claimed}");
    }
}

#[test]
fn the_gain_scales_what_the_port_gets_and_the_weakest_bit_of_qam_lies_where_a_symbol_would() {
    let sandbox = Sandbox::new();
    let sizes = |options: &str| {
        let frames = format!("fifogrand channel --code bch:31,21 --ebn0 60 --frames 20 --llr-bits 8 {options}");
        let text = sandbox.sh(&format!("{frames} --llr-amplitude 0.07874"));
        BTreeSet::from_iter(text.split([',', '\n']).filter_map(|llr| llr.parse::<i8>().ok()).map(i8::unsigned_abs))
    };
    for (options, wanted) in [
        ("", &[10][..]),
        ("--gain 0.5", &[5]),
        ("--gain 100", &[127]),
        ("--gain 3 --channel hard", &[30]),
        ("--gain 2 --channel qam16", &[20, 80]),
        ("--gain 0.5 --channel qam64", &[5, 20, 45, 80]),
    ] {
        assert_eq!(Vec::from_iter(sizes(options)), wanted, "{options}");
    }
    for command in ["channel --frames 1", "bler", "sim"] {
        sandbox.refuses(&format!("{command} --code bch:31,21 --ebn0 3 --gain -1"), &["--gain -1 is outside"]);
    }
    let shard = "fifogrand bler --code bch:31,21 --ebn0 3 --frames 100";
    sandbox.sh(&format!("{shard} --shard 1/2 --out a.json && {shard} --shard 2/2 --gain 2 --out b.json"));
    sandbox.refuses("merge a.json b.json", &["gain"]);
}

#[test]
fn hard_decisions_have_one_finite_size_that_is_not_zero() {
    for (ebn0_db, llr_bits) in [(-100.0, None), (100.0, None), (3.0, Some(2)), (3.0, Some(6))] {
        let supports = supports(ChannelKind::Hard, ebn0_db, llr_bits);
        let size = supports[0].abs();
        assert!(size > 0.0 && size.is_finite() && supports.iter().all(|llr| llr.abs() == size), "{ebn0_db}");
    }
}

#[test]
fn the_three_commands_make_the_same_frames() {
    let sandbox = Sandbox::new();
    for kind in ["awgn", "rayleigh", "hard", "qam16", "qam64 --gain 0.3"] {
        let frames = format!("--code golay:23,12 --channel {kind} --ebn0 3 --frames 200 --llr-bits 5");
        sandbox.sh(&format!("fifogrand channel {frames} --out llr.npy --sent sent.csv"));
        let words = sandbox.rows("decode --code golay:23,12 --core gcd --llr llr.npy");
        let sent = parse_csv(&sandbox.read("sent.csv"));
        let wrong = words.iter().zip(&sent).filter(|(ours, theirs)| ours["word"] != theirs["word"]).count();
        for command in ["bler", "sim"] {
            let row = sandbox.row(&format!("{command} {frames} --core gcd --interval 200"));
            assert!(wrong > 0 && number(&row, "frame_errors") == wrong as f64, "{command} {kind}: {wrong}");
        }
    }
}

#[test]
fn a_perfect_code_on_the_hard_channel_fails_exactly_past_its_radius() {
    let sandbox = Sandbox::new();
    let run = "bler --code golay:23,12 --core osd --channel hard --frames 40000";
    let row = sandbox.row(&format!("{run} --ebn0 {} --out hard.json", 10.0 * (2.0 * 23.0 / 12.0f64).log10()));
    let chance: f64 = 0.02275;
    let exactly = |(errors, ways): (i32, f64)| ways * chance.powi(errors) * (1.0 - chance).powi(23 - errors);
    let wanted = 1.0 - (0..).zip([1.0, 23.0, 253.0, 1771.0]).map(exactly).sum::<f64>();
    assert!((number(&row, "bler_low")..number(&row, "bler_high")).contains(&wanted), "{wanted}: {row:?}");
    assert!(sandbox.read("hard.json").contains(r#""channel": "hard""#));
}
