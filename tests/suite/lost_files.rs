//! No command destroys a file that it was not asked to replace.

use crate::common::*;

const CODE: &str = "--code hamming:7,4";
const GENERATE: &str = "generate --code hamming:7,4 --interval 8 --no-loss-check";

fn with_inputs() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!(
        "fifogrand code {CODE} --out H.csv; fifogrand channel {CODE} --ebn0 6 --frames 3 --out x.csv --sent w.csv
         fifogrand bler {CODE} --ebn0 3 --frames 99 --out r.json; fifogrand {GENERATE} --out ip
         echo 6-0 > p.txt; echo 1000000 > o.txt; printf '0\\n0\\n0\\n' > i.txt; echo 3 > t.txt; cp x.csv v.gtkw
         ln -s x.csv link.csv; ln x.csv hard.csv; ln -s . here; ln -s new.csv dangling.csv"
    ));
    sandbox
}

fn contents(sandbox: &Sandbox) -> String {
    sandbox.sh("find . -type f -exec cksum {} + | sort; find . | sort")
}

#[test]
fn an_output_may_not_be_an_input_under_any_spelling() {
    let sandbox = with_inputs();
    let (before, noise) = (contents(&sandbox), "--ebn0 3 --frames 9");
    let spellings = ["x.csv", "./x.csv", "$PWD/x.csv", "link.csv", "hard.csv", "here/x.csv", "absent/../x.csv"];
    let others = [
        format!("decode {CODE} --llr link.csv --out x.csv"),
        format!("decode {CODE} --llr - --out x.csv < x.csv"),
        format!("decode {CODE} --llr x.csv >> x.csv"),
        format!("decode {CODE} --llr x.csv --core unrolled --soft-out x.csv"),
        format!("decode {CODE} --llr x.csv --code-index i.txt --out i.txt"),
        format!("channel --code H.csv {noise} --out H.csv"),
        format!("channel {CODE} --positions p.txt {noise} --sent p.txt"),
        format!("encode {CODE} --messages w.csv --out w.csv"),
        format!("encode {CODE} --offset o.txt --random 1 --out o.txt"),
        format!("encode {CODE} --shorten t.txt --random 1 --out t.txt"),
        "code --code H.csv --matrix g --out H.csv".into(),
        format!("bler --code H.csv {noise} --save-failures H.csv"),
        format!("bler {CODE} --code H.csv {noise} --plot H.csv"),
        format!("product {CODE} --column-code H.csv {noise} --out H.csv"),
        "merge r.json --out r.json".into(),
        format!("sim {CODE} --interval 8 --llr x.csv --vcd x.csv"),
        format!("sim {CODE} --interval 8 --engine icarus --verilog ip/fifogrand.v --out ip/fifogrand.v"),
        "schedule --runtimes t.txt --interval 4 --timeline t.txt".into(),
    ];
    for command in spellings.map(|name| format!("decode {CODE} --llr x.csv --out {name}")).iter().chain(&others) {
        sandbox.refuses(command, &["is the same file as", "would destroy"]);
    }
    assert_eq!(contents(&sandbox), before);
}

#[test]
fn two_outputs_may_not_be_one_file() {
    let sandbox = with_inputs();
    let (before, noise) = (contents(&sandbox), "--ebn0 3 --frames 9");
    for command in [
        format!("channel {CODE} {noise} --out new.csv --sent new.csv"),
        format!("channel {CODE} {noise} --out new.csv --sent dangling.csv"),
        format!("channel {CODE} {noise} --out a/b/new.csv --sent here/a/c/../b/new.csv"),
        format!("channel {CODE} {noise} --out x.csv --sent hard.csv"),
        format!("channel {CODE} {noise} --sent /dev/stdout"),
        format!("channel {CODE} {noise} --sent x.csv >> x.csv"),
        format!("bler {CODE} {noise} --out z.json --plot z.json"),
        format!("bler {CODE} {noise} --evidence-plot z.csv --save-failures z.csv"),
        format!("decode {CODE} --llr x.csv --core unrolled --out y.csv --soft-out ./y.csv"),
        format!("sim {CODE} --interval 8 --vcd s.vcd --out s.gtkw"),
        format!("sim {CODE} --interval 8 --vcd s.gtkw"),
    ] {
        sandbox.refuses(&command, &["is the same file as", "one would be lost"]);
    }
    assert_eq!(contents(&sandbox), before);
    sandbox.sh(&format!("fifogrand channel {CODE} {noise} --out /dev/null --sent /dev/null > /dev/null"));
    sandbox.sh(&format!("fifogrand channel {CODE} {noise} --out dangling.csv; test -L dangling.csv -a -s new.csv"));
}

#[test]
fn standard_output_is_appended_to_under_each_of_its_names() {
    let (sandbox, encode) = (Sandbox::new(), format!("fifogrand encode {CODE} --random 2"));
    let words = sandbox.sh(&encode);
    for output in ["- >>", "/dev/stdout >>", "/dev/fd/1 >>", "/dev/stderr 2>>", "/dev/fd/3 3>>"] {
        let log = sandbox.sh(&format!("echo before > log; {encode} --out {output} log; cat log; test ! -e ./-"));
        assert_eq!(log, format!("before\n{words}"), "{output}");
    }
    // What a command would print then makes way, and a sweep gives its results once.
    let results = sandbox.sh(&format!("fifogrand bler {CODE} --ebn0 3,4 --frames 99 --out - | tee r.json"));
    assert_eq!(serde_json::from_str::<serde_json::Value>(&results).unwrap()["points"].as_array().unwrap().len(), 2);
    assert_eq!(sandbox.rows("merge - < r.json").len(), 2);
    assert_eq!(
        sandbox.sh(&format!("fifogrand code {CODE} --out -")),
        sandbox.sh(&format!("fifogrand code {CODE} --to txt"))
    );
    sandbox.refuses(&format!("{GENERATE} --out -"), &["writes a folder"]);
}

#[test]
fn generate_replaces_no_file_of_a_user_s_and_none_of_another_bundle() {
    let sandbox = Sandbox::new();
    let refuses = |name: &str, file: &str| {
        let before = contents(&sandbox);
        sandbox.refuses(&format!("{GENERATE} --name {name} --out ip"), &[file, "would be lost"]);
        assert_eq!(contents(&sandbox), before);
    };
    for file in ["top.v", "top.json", "top.sdc", "top_tb.v", "top_in.hex", "top_regs.h", "top_encoder.v"] {
        sandbox.sh(&format!("rm -rf ip; mkdir ip; echo 00 > ip/{file}"));
        refuses("top --encoder --programmable", file);
    }
    sandbox.sh(&format!("fifogrand {GENERATE} --name top --out ip; grep -x 00 ip/top_encoder.v; rm ip/top_encoder.v"));
    refuses("top_tb", "top_tb.v");
    refuses("top_rough", "top_rough_in.hex");
    sandbox.sh(&format!("fifogrand {GENERATE} --name top_encoder --out ip; fifogrand {GENERATE} --name top --out ip"));
    refuses("top --encoder", "top_encoder.v");
    sandbox.sh("echo 'module top; endmodule' > ip/top.v");
    refuses("top", "top.v");
}

#[test]
fn nothing_stays_of_an_earlier_bundle() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!(
        "fifogrand generate --code bch:15,7 --interval 8 --encoder --programmable --no-loss-check --out ip
         echo mine | tee ip/fifogrand_notes.txt > notes; fifogrand {GENERATE} --out ip
         fifogrand {GENERATE} --out fresh; mv notes fresh/fifogrand_notes.txt; diff -r ip fresh"
    ));
    // So it is with what the earlier releases wrote.
    sandbox.sh(&format!(
        "mkdir old; cp $DATA/release_8894e65/link* $DATA/release_bb269cf/gcd* old
         for name in link gcd; do fifogrand {GENERATE} --name $name --out old; fifogrand {GENERATE} --name $name --out new; done
         diff -r old new"
    ));
}

#[test]
fn a_saved_view_and_a_user_s_file_among_the_paper_s_stay() {
    let (sandbox, sim) = (Sandbox::new(), format!("fifogrand sim {CODE} --interval 8 --vcd s.vcd"));
    let short = sandbox.sh(&format!("{sim} --frames 2 > /dev/null; cat s.gtkw"));
    assert_ne!(sandbox.sh(&format!("{sim} --frames 20 > /dev/null; cat s.gtkw")), short);
    assert_eq!(sandbox.sh(&format!("echo '[*] mine' > s.gtkw; {sim} > /dev/null; cat s.gtkw")), "[*] mine\n");

    sandbox.write("claims.md", "mine");
    sandbox.refuses("paper --out .", &["claims.md", "would be lost"]);
}

#[test]
fn a_write_that_fails_names_its_file() {
    let sandbox = Sandbox::new();
    sandbox.sh("for type in csv npy mat f32 vcd; do ln -s /dev/full full.$type; done");
    for frames in [1, 9000] {
        let channel = format!("channel {CODE} --ebn0 3 --frames {frames}");
        for file in ["full.csv", "full.npy", "full.mat", "full.f32"] {
            sandbox.refuses(&format!("{channel} --out {file}"), &[&format!("cannot write {file}: No space")]);
        }
        sandbox.refuses(&format!("{channel} --out /dev/null --sent full.csv"), &["cannot write full.csv"]);
        sandbox.refuses(&format!("{channel} > /dev/full"), &["cannot write standard output"]);
    }
    sandbox.refuses(&format!("sim {CODE} --interval 8 --vcd full.vcd"), &["cannot write full.vcd"]);
    sandbox.refuses("code > /dev/full", &["cannot write standard output"]);
}

#[test]
fn a_recorded_command_runs_though_a_file_s_name_starts_with_a_dash() {
    let sandbox = Sandbox::new();
    sandbox.sh(&format!("fifogrand code {CODE} --out=-H.csv; echo 6-0 > ./-p"));
    let design = "--code=-H.csv --positions=-p --code bch:15,7 --positions none --interval 8";
    sandbox.sh(&format!("fifogrand generate {design} --no-loss-check --out ip"));
    sandbox.sh("eval \"$(sed -n '2s,//,,p' ip/fifogrand.v) --no-loss-check --out again\"; diff -r ip again");
    sandbox.sh(&format!("fifogrand bler {design} --ebn0 0 --frames 50 --no-loss-check --save-failures=-f.csv"));
    assert!(sandbox.sh("eval \"$(sed -n 's/# replay: //p' ./-f.csv)\"").contains("match"));
}
