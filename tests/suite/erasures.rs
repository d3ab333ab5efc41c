//! The unrolled core on erasures and fades that come at equal distances.

use crate::common::*;
use fifogrand::{Channel, Code, CoreName, CoreOptions, Decoder};

fn decoder(code: &Code, core: CoreName) -> Decoder {
    Decoder::new(code, CoreOptions::from(core).resolve(code).unwrap())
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
fn it_fills_periodic_erasures() {
    for spec in ["bch:63,51", "bch:127,113", &format!("{ROOT}/tests/data/rlc_256_234.txt")] {
        let code = Code::from_spec(spec).unwrap();
        let outcomes = outcomes(&code, decoder(&code, CoreName::Unrolled), 16);
        let periods: Vec<usize> = outcomes.iter().filter(|(_, fails)| *fails).map(|(period, _)| *period).collect();
        println!("{spec}: {} of {} patterns fail", periods.len(), outcomes.len());
        assert!(1000 * periods.len() <= 3 * outcomes.len(), "{spec}: {periods:?}");
        assert!(!periods.iter().any(|period| period.is_power_of_two()), "{spec}: {periods:?}");
    }
}

#[test]
fn a_periodic_fade_costs_it_little() {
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
        let best = errors(decoder(&code, CoreName::Osd), period);
        let ours = errors(decoder(&code, CoreName::Unrolled), period);
        assert!(ours <= 2 * best + 20, "period {period}: {ours} against {best}");
    }
}

#[test]
fn a_dead_lane_is_filled_with_the_preset_and_with_the_core_alone() {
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
    for options in ["--preset line", "--core unrolled", "--preset line --core gcd --interval 100"] {
        assert!(
            sandbox.sh(&format!("fifogrand decode {PAPER_CODE} --llr llr.txt {options}")).contains(&word),
            "{options}"
        );
    }
}
