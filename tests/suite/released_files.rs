//! What the releases wrote still opens, and their testbenches pass on today's Verilog.

use crate::common::*;
use serde_json::Value;

const FIRST: &str = "bb269cf";
const SECOND: &str = "8894e65";
const THIRD: &str = "c9c3baf";
/// The constants that all three releases took unless they were given others.
const PAPERS_CHIP: &str = "--clock-mhz 746 --core-power-mw 86.1";

fn sandbox(release: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("cp -r $DATA/release_{release}/* ."));
    sandbox
}

#[test]
#[cfg_attr(debug_assertions, ignore = "slow without optimisation")]
fn their_manifests_give_the_same_design_and_their_testbenches_pass() {
    // The unrolled core has changed since. tests/python/test_package_model.py checks the models of its old manifests.
    let second = ["paper", "fast", "programmable", "external", "link", "link_encoder"];
    let third = ["orbgrand", "gcd", "osd", "range", "set", "programmable", "external", "link", "link_encoder"];
    for (release, names) in [(FIRST, &["orbgrand", "gcd", "external"][..]), (SECOND, &second), (THIRD, &third)] {
        let sandbox = sandbox(release);
        for name in names {
            let manifest =
                |folder: &str| serde_json::from_str::<Value>(&sandbox.read(&format!("{folder}/{name}.json"))).unwrap();
            let old = manifest(".");
            sandbox.sh(&format!("{} --out today", old["command"].as_str().unwrap()));
            let new = manifest("today");
            // `size` counts the gates of the Verilog, which a later release may improve.
            let rewritten = ["size", "generator_version", "format_version", "command"];
            for (key, value) in old.as_object().unwrap().iter().filter(|(key, _)| !rewritten.contains(&key.as_str())) {
                let is_same = new[key] == *value || value.is_number() && new[key].as_f64() == value.as_f64();
                assert!(is_same, "{release}, {name}: {key} was {value}, and is {}", new[key]);
            }
            let log = sandbox.sh(&format!("iverilog -o tb {name}_tb.v today/{name}.v && vvp -n tb"));
            assert!(log.contains("PASS"), "{release}, {name}");
        }
    }
}

/// Fails unless `new` has the rows of `old`, but for the columns that `may_differ` and those added at the end.
fn assert_same_rows(old: &str, new: &str, may_differ: &[&str]) {
    assert!(new.starts_with(old.lines().next().unwrap()), "new columns come last");
    assert_eq!(old.lines().count(), new.lines().count());
    for (old, new) in parse_csv(old).iter().zip(parse_csv(new)) {
        for (column, value) in old.iter().filter(|(column, _)| !may_differ.contains(&column.as_str())) {
            assert_eq!(&new[column], value, "{}: {column}", new["command"]);
        }
    }
}

#[test]
fn the_results_of_the_last_release_are_measured_again_and_merge_with_new_shards() {
    let sandbox = sandbox(THIRD);
    for name in ["osd_bler", "set_bler"] {
        let old = sandbox.read(&format!("{name}.csv"));
        let rows = |command: &str| sandbox.sh(&format!("{command} --format csv"));
        let command = parse_csv(&old)[0]["command"].replace(&format!("{name}.json"), "new.json");
        let again = rows(&format!("{command} {PAPERS_CHIP}"));
        assert_same_rows(&old, &again, &["command", "frames_per_second", "bler_low", "bler_high"]);
        for (old, new) in parse_csv(&old).iter().zip(parse_csv(&again)) {
            assert!((number(&new, "bler_high") / number(old, "bler_high") - 1.0).abs() < 0.001, "{new:?}");
        }
        sandbox.sh(&format!("{command} --shard 2/2"));
        let merged = rows(&format!("fifogrand merge {name}_shard1.json new.json"));
        assert_same_rows(&old, &merged, &["command", "frames_per_second"]);
    }
}

#[test]
fn the_shards_of_later_releases_merge_into_their_whole_runs() {
    let second = ["product", "line_bler", "unrolled_bler"].map(|name| (SECOND, name, format!("{SECOND}_{name}")));
    let third = ["product", "line_bler", "osd_bler", "set_bler"].map(|name| (THIRD, name, name.into()));
    for (release, name, second_half) in second.into_iter().chain(third) {
        let sandbox = sandbox(release);
        let old = sandbox.read(&format!("{name}.csv"));
        let merge = |files: &str| sandbox.sh(&format!("fifogrand merge {files} --out again.json --format csv"));
        assert_same_rows(&old, &merge(&format!("{name}.json")), &[]);
        assert_same_rows(&old, &sandbox.sh("fifogrand merge again.json --format csv"), &[]);
        let merged = merge(&format!("{name}_shard1.json $DATA/release_{THIRD}/{second_half}_shard2.json"));
        assert_same_rows(&old, &merged, &["command", "frames_per_second"]);
    }
}

#[test]
fn the_first_releases_results_and_shards_open_whole_and_merge_with_new_ones() {
    let sandbox = sandbox(FIRST);
    let (old, bler) = (sandbox.read("results.csv"), "bler --code bch:31,21 --ebn0 3,4 --interval 5 --frames 4000");
    sandbox.sh(&format!("fifogrand {bler} --shard 2/2 --out new.json"));
    for (command, may_differ) in [
        ("merge results.json", &[][..]),
        ("merge shard1.json shard2.json", &["command", "frames_per_second"]),
        ("merge shard1.json new.json", &["command", "frames_per_second"]),
        ("merge new.json shard1.json", &["command", "frames_per_second"]),
        (&format!("{bler} {PAPERS_CHIP}"), &["command", "frames_per_second", "bler_low", "bler_high"]),
    ] {
        let (text, notes) = sandbox.both(&format!("fifogrand {command} --format csv"));
        assert_eq!(notes.contains("without batches"), command.starts_with("merge"));
        assert_same_rows(&old, &text, may_differ);
    }
}

#[test]
fn their_saved_frames_replay_and_decode_as_they_did() {
    let set = "--code hamming:7,4 --code bch:7,1 --core osd --evidence --details --code-index frames.csv";
    for (release, options) in [(FIRST, Some("--code bch:31,21 --core gcd")), (SECOND, None), (THIRD, Some(set))] {
        let sandbox = sandbox(release);
        assert!(sandbox.sh("eval \"$(sed -n 's/^# replay: //p' frames.csv)\"").contains("match"));
        // The second release's words are those of a variant that only a manifest still gives, and a Python test has them.
        if let Some(options) = options {
            assert_eq!(
                sandbox.sh(&format!("fifogrand decode {options} --llr frames.csv")),
                sandbox.read("frames_decoded.csv")
            );
        }
    }
}

#[test]
fn results_of_the_retired_variant_do_not_merge_with_todays() {
    let sandbox = sandbox(SECOND);
    let old: Value = serde_json::from_str(&sandbox.read("unrolled_bler_shard1.json")).unwrap();
    sandbox.sh(&old["command"].as_str().unwrap().replace("1/2", "2/2").replace("unrolled_bler_shard1", "new"));
    sandbox.refuses("merge unrolled_bler_shard1.json new.json", &["`core` differs"]);
}

#[test]
fn their_registers_keep_their_addresses_and_meanings() {
    for sandbox in [FIRST, SECOND, THIRD].map(sandbox) {
        let today = sandbox.sh("fifogrand code --register-map");
        for row in sandbox.read("registers.md").lines() {
            assert!(today.contains(row.trim_end_matches(" |")), "{row}");
        }
    }
}
