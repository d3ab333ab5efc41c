//! What the releases wrote still opens, and their commands give the same designs and counts.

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
fn the_commands_of_their_manifests_give_the_same_settings_and_ports() {
    // The unrolled core has changed since, and today's decoders reject more words. So their vectors are checked against the
    // models of the old manifests, in tests/python/test_package_model.py.
    let second = ["paper", "fast", "programmable", "external", "link", "link_encoder"];
    let third = ["orbgrand", "gcd", "osd", "range", "set", "programmable", "external", "link", "link_encoder"];
    for (release, names) in [(FIRST, &["orbgrand", "gcd", "external"][..]), (SECOND, &second), (THIRD, &third)] {
        let sandbox = sandbox(release);
        for name in names {
            let manifest =
                |folder: &str| serde_json::from_str::<Value>(&sandbox.read(&format!("{folder}/{name}.json"))).unwrap();
            let old = manifest(".");
            let command = old["command"].as_str().unwrap();
            let upgrade =
                if command.contains("crc:") && !command.contains("--min-evidence") { "--min-evidence off" } else { "" };
            sandbox.sh(&format!("{command} {upgrade} --out today"));
            let new = manifest("today");
            // `size` counts the gates of the Verilog, which a later release may improve.
            let rewritten = ["size", "estimate", "generator_version", "format_version", "command", "codes"];
            for (key, value) in old.as_object().unwrap().iter().filter(|(key, _)| !rewritten.contains(&key.as_str())) {
                let is_same = new[key] == *value || value.is_number() && new[key].as_f64() == value.as_f64();
                assert!(is_same, "{release}, {name}: {key} was {value}, and is {}", new[key]);
            }
            if old["core"] == "external" || old["core"] == "encoder" {
                let log = sandbox.sh(&format!("iverilog -o tb {name}_tb.v today/{name}.v && vvp -n tb"));
                assert!(log.contains("PASS"), "{release}, {name}");
            }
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
fn the_errors_of_the_last_release_are_measured_again_and_its_shards_do_not_merge_with_new_ones() {
    let sandbox = sandbox(THIRD);
    for (name, upgrade) in [("osd_bler", "--llr-bits 6"), ("set_bler", "--timing ideal")] {
        let old = parse_csv(&sandbox.read(&format!("{name}.csv")));
        let command =
            format!("{} {upgrade} --single-errors off", old[0]["command"].replace(&format!("{name}.json"), "new.json"));
        let again = parse_csv(&sandbox.sh(&format!("{command} --format csv")));
        assert_eq!(again.len(), old.len());
        for (old, new) in old.iter().zip(again) {
            assert!(
                ["frames", "frame_errors", "ber", "mean_queries"].iter().all(|&name| old[name] == new[name]),
                "{new:?}"
            );
        }
        // A new run also rejects the words that its frames do not determine.
        sandbox.sh(&format!("{command} --shard 2/2"));
        sandbox.refuses(&format!("merge {name}_shard1.json new.json"), &["differs"]);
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
fn the_first_releases_results_and_shards_open_whole_and_are_measured_again() {
    let sandbox = sandbox(FIRST);
    let (old, bler) = (
        sandbox.read("results.csv"),
        "bler --code bch:31,21 --core orbgrand --timing ideal --ebn0 3,4 --interval 5 --frames 4000",
    );
    sandbox.sh(&format!("fifogrand {bler} --shard 2/2 --out new.json"));
    sandbox.refuses("merge shard1.json new.json", &["differs"]);
    for (command, may_differ) in [
        ("merge results.json", &[][..]),
        ("merge shard1.json shard2.json", &["command", "frames_per_second"]),
        (&format!("{bler} {PAPERS_CHIP}"), &["command", "frames_per_second", "bler_low", "bler_high"]),
    ] {
        let (text, notes) = sandbox.both(&format!("fifogrand {command} --format csv"));
        assert_eq!(notes.contains("without batches"), command.starts_with("merge"));
        assert_same_rows(&old, &text, may_differ);
    }
}

#[test]
fn their_saved_frames_replay_and_decode_as_they_did() {
    let set = "--code hamming:7,4 --code bch:7,1 --core osd --timing ideal --evidence --llr-step 1 --details --code-index frames.csv";
    for (release, options) in [(FIRST, Some("--code bch:31,21 --core gcd")), (SECOND, None), (THIRD, Some(set))] {
        let sandbox = sandbox(release);
        assert!(sandbox.sh("eval \"$(sed -n 's/^# replay: //p' frames.csv)\"").contains("match"));
        // The second release's words are those of a variant that only a manifest still gives, and a Python test has them.
        if let Some(options) = options {
            assert_eq!(
                // Those releases rejected no word for its weight.
                sandbox
                    .sh(&format!("fifogrand decode {options} --single-errors off --llr frames.csv"))
                    .replace("rejected", "codeword"),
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
            // Every decoder now has the count of rejections.
            let row = row.replace("Only with evidence. Codewords rejected", "Codewords rejected");
            assert!(today.contains(row.split(". --max-flips").next().unwrap().trim_end_matches(" |")), "{row}");
        }
    }
}
