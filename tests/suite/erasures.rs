//! The unrolled core on erasures and fades that come at equal distances.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, CoreOptions, Decoder, Selection};

fn unrolled(code: &Code, selection: Selection) -> Decoder {
    let mut options = CoreOptions::from(CoreName::Unrolled);
    options.selection = Some(selection);
    Decoder::new(code, options.resolve(code).unwrap())
}

/// For every period and phase with 3 to 3(n - k)/4 erasures that an exact decoder can fill: the period, and whether
/// any of `words` random codewords then comes out wrong.
fn outcomes(code: &Code, mut decoder: Decoder, words: usize) -> Vec<(usize, bool)> {
    let (n, mut rng, mut outcomes) = (code.n(), rng(1), vec![]);
    let rows = code.parity_check();
    for (period, phase) in (2..n).flat_map(|period| (0..period).map(move |phase| (period, phase))) {
        let erased: Vec<usize> = (phase..n).step_by(period).collect();
        let columns: Vec<_> = erased.iter().map(|&j| rows.iter().map(|row| row.get(j)).collect()).collect();
        // Independent columns are the rows of a generator matrix.
        if !(3..=3 * code.checks() / 4).contains(&erased.len()) || Code::from_generator(&columns).is_err() {
            continue;
        }
        let fails = |_| {
            let word = code.encode(&random_word(&mut rng, code.k()));
            let mut llrs: Vec<f32> = word.iter().map(|bit| if bit { -15.0 } else { 15.0 }).collect();
            erased.iter().for_each(|&position| llrs[position] = 0.0);
            decoder.decode(&llrs).unwrap().word != word
        };
        outcomes.push((period, (0..if period.is_power_of_two() { 25 * words } else { words }).any(fails)));
    }
    outcomes
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn the_spread_selection_fills_periodic_erasures() {
    for spec in ["bch:63,51", "bch:127,113", &format!("{ROOT}/tests/data/rlc_256_234.txt")] {
        let code = Code::from_spec(spec).unwrap();
        let failed = |selection| {
            let outcomes = outcomes(&code, unrolled(&code, selection), 16);
            let periods: Vec<usize> = outcomes.iter().filter(|(_, fails)| *fails).map(|(period, _)| *period).collect();
            println!("{spec}, {selection:?}: {} of {} patterns fail", periods.len(), outcomes.len());
            (periods.len() as f64 / outcomes.len() as f64, periods.iter().any(|period| period.is_power_of_two()))
        };
        let (spread, residues) = (failed(Selection::Spread), failed(Selection::Residues));
        assert!(spread.0 <= 0.003 && !spread.1, "{spec}: {spread:?}");
        assert!(residues.0 > 0.01 && residues.1, "{spec}: {residues:?}");
    }
}

#[test]
fn a_periodic_fade_costs_the_spread_selection_little() {
    let code = Code::from_spec("ebch:128,106").unwrap();
    let channel = Channel::new(&code, 6.0, None, 1).unwrap();
    let errors = |mut decoder: Decoder, period: usize| {
        let fails = |&number: &u64| {
            let (mut frame, noise) = (channel.frame(number), channel.pure_noise().frame(number).llrs);
            // These symbols have a tenth of their size, and the receiver knows it.
            for j in (number as usize % period..128).step_by(period) {
                frame.llrs[j] = 0.1 * (0.1 * (frame.llrs[j] - noise[j]) + noise[j]);
            }
            decoder.decode(&frame.llrs).unwrap().word != frame.sent
        };
        (0..1000).filter(fails).count()
    };
    for period in [8, 9, 12, 16] {
        let best = errors(Decoder::new(&code, CoreOptions::from(CoreName::Osd).resolve(&code).unwrap()), period);
        let spread = errors(unrolled(&code, Selection::Spread), period);
        assert!(spread <= 2 * best + 20, "period {period}: {spread} against {best}");
    }
    assert!(errors(unrolled(&code, Selection::Residues), 8) > 500);
}

#[test]
fn the_line_preset_spreads_and_the_core_alone_names_the_option() {
    let sandbox = Sandbox::new();
    let word = sandbox.row(&format!("encode {PAPER_CODE} --random 1"))["word"].clone();
    let llr = |(j, bit)| {
        if j % 16 == 3 {
            "0\n"
        } else if bit == '1' {
            "-15\n"
        } else {
            "15\n"
        }
    };
    sandbox.write("llr.txt", word.chars().enumerate().map(llr).collect::<String>());
    for (options, is_right, has_note) in [
        ("--preset line", true, false),
        ("--core unrolled --selection spread", true, false),
        ("--core unrolled", false, true),
        ("--preset line --selection residues", false, false),
        ("--preset line --core gcd --interval 100", true, false),
    ] {
        let (out, err) = sandbox.both(&format!("fifogrand decode {PAPER_CODE} --llr llr.txt {options}"));
        assert_eq!((out.contains(&word), err.contains("--selection spread")), (is_right, has_note), "{options}: {err}");
    }
    sandbox.refuses("decode --core gcd --selection spread --llr llr.txt", &["--selection does not apply"]);
}
