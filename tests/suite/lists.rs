//! Positions, shortened positions, code indices and runtimes, as people save them and as fifogrand writes them.

use crate::common::*;

const ENCODE: &str = "encode --code hamming:7,4 --random 9 --positions";
const SET: &str = "encode --code hamming:7,4 --code bch:15,7 --random 4 --code-index";
const SCHEDULE: &str = "schedule --interval 1000 --runtimes";

/// A `.npy` file with this vector.
fn npy(values: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '|u1', 'fortran_order': False, 'shape': ({},), }}", values.len());
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:<117}\n").as_bytes(), values].concat()
}

/// The list in the forms that every reader takes. `name` is that of its column.
fn forms(values: &[u8], name: &str) -> Vec<Vec<u8>> {
    let each =
        |form: &dyn Fn(usize, u8) -> String| values.iter().enumerate().map(|(i, &x)| form(i, x)).collect::<String>();
    let (column, row) = (each(&|_, x| format!("{x}\n")), each(&|_, x| format!("{x} ")));
    let texts = [
        column.clone(),
        row.clone(),
        row.trim().replace(' ', ","),
        each(&|_, x| format!("{x},0;")),
        each(&|_, x| format!("{x},0\r\n")),
        each(&|_, x| format!("{:e}\n", f64::from(x))),
        format!("% From the standard\n\n{row} // all of it\n"),
        format!("Taken from the standard\n{}\n{column}", name.to_uppercase()),
        format!("{name}\n{row}"),
        format!("p = [{row}];"),
        format!("p = [{}];", row.trim().replace(' ', ";")),
        format!("p =\n\n{column}"),
        format!("array([{}])", each(&|i, x| format!("{x},{}", if i % 3 == 2 { "\n" } else { " " }))),
        format!(
            "p =\n\n  Columns 1 through 2\n\n{}",
            each(&|i, x| format!("  {x}{}", if i == 1 { "\n\n  Columns 3 through 9\n\n" } else { "" }))
        ),
        format!(",0\n{}", each(&|i, x| format!("{i},{x}\n"))),
        format!("\t0\n{}", each(&|i, x| format!("{i}\t{x}\n"))),
        format!("   {name}\n{}", each(&|i, x| format!("{i}    {x}\n"))),
        format!("test,{name}\n# none\n{}", each(&|i, x| format!("\"run #{i},\n5%\",{x} # fine\n,\n"))),
        format!("test,{name}\n{}", each(&|i, x| format!("run {i},{x}\n"))),
        format!("test name\t{name}\tremark\n{}", each(&|i, x| format!("run {i}\t{x}\t\n"))),
        format!("\"\";\"{name}\"\n{}", each(&|i, x| format!("\"{i}\";{x},0\n"))),
        format!("[{}]", each(&|i, x| format!("{}{{\"{name}\": {x}}}", if i > 0 { "," } else { "" }))),
    ];
    texts.into_iter().map(String::into_bytes).chain([npy(values)]).collect()
}

#[test]
fn every_list_is_read_in_every_form_with_no_warning() {
    let sandbox = Sandbox::new();
    for (command, values, name) in [
        (ENCODE, &[6, 5, 4, 3, 2, 1, 0][..], "position"),
        ("encode --code bch:31,21 --random 9 --shorten", &[3, 7, 12, 5], "position"),
        (SET, &[1, 0, 0, 1], "code"),
        (SCHEDULE, &[30, 45, 7, 200], "cycles"),
    ] {
        let outcomes = forms(values, name).into_iter().map(|form| {
            sandbox.write("list", &form);
            (sandbox.both(&format!("fifogrand {command} list")), String::from_utf8_lossy(&form).into_owned())
        });
        let outcomes = Vec::from_iter(outcomes);
        outcomes
            .iter()
            .for_each(|(outcome, form)| assert_eq!(*outcome, (outcomes[0].0.0.clone(), "".into()), "{form}"));
        if command != SCHEDULE {
            let typed = Vec::from_iter(values.iter().map(u8::to_string)).join(",");
            assert_eq!(sandbox.sh(&format!("fifogrand {command} {typed}")), outcomes[0].0.0);
        }
    }
}

#[test]
fn the_files_of_real_programs_give_their_lists() {
    let sandbox = Sandbox::new();
    sandbox.write("wrapped.txt", "6 5 4\n3-1\n0\n");
    for list in [
        "$DATA/faults/p_pandas.csv",
        "$DATA/faults/p_deccomma.csv",
        "$DATA/faults/p_head.csv",
        "$DATA/faults/p_label.txt",
        "wrapped.txt",
        "'[6, 5 4;3-0]'",
    ] {
        assert_eq!(sandbox.rows(&format!("{ENCODE} {list}")), sandbox.rows(&format!("{ENCODE} 6-0")), "{list}");
    }
    let shortened = |list: &str| sandbox.sh(&format!("fifogrand code --code bch:31,21 --to txt {list}"));
    assert_eq!(shortened("--shorten $DATA/faults/s_pandas.csv"), shortened("--shorten 3,7"));
    assert_eq!(shortened("--shorten ''"), shortened(""));
    let words = sandbox.rows(&format!("{SCHEDULE} $DATA/faults/rt_name.csv"));
    assert_eq!(Vec::from_iter(words.iter().map(|word| number(word, "end") - number(word, "start"))), [30.0, 45.0]);
}

#[test]
fn a_damaged_or_ambiguous_list_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.refuses(&format!("{ENCODE} $DATA/faults/p_empty.csv"), &["line 1, field 3", "empty"]);
    sandbox.refuses(&format!("{ENCODE} 6,5,,3,2,1,0"), &["entry 3 is empty"]);
    sandbox.refuses("code --code bch:31,21 --shorten $DATA/faults/s_mask.csv", &["repeats 0 and 1"]);
    for (command, text, cause) in [
        (ENCODE, "6,5,#N/A,3,2,1,0", "\"#N/A\""),
        (ENCODE, "6\n5\n#N/A\n3\n2\n1\n0", "line 3"),
        (ENCODE, "position\n6\n\"\"\n4\n3\n2\n1\n0", "line 3: the cell is empty"),
        (ENCODE, "#N/A\n5\n4\n3\n2\n1\n0", "line 1"),
        (ENCODE, "6\n5\n4\n3\n2\n1\nNaN", "line 7"),
        (ENCODE, ",0\n0,6\n1,\n2,4\n3,3\n4,2\n5,1\n6,0", "line 3"),
        (ENCODE, "0,6\n1,5\n2,4\n3,3\n4,2\n5,1\n6,0", "a table with 2 columns"),
        (ENCODE, "sent,was,again\n6,5,4\n3,2,1", "a table with 3 columns"),
        (ENCODE, "0\n6\n5\n4\n3\n2\n1\n0", "the header that pandas writes"),
        (ENCODE, "0,1,2,3,4,5,6\n6,5,4,3,2,1,0", "the header that pandas writes"),
        (ENCODE, "p = [6 5 4]\nq = [3 2 1 0]", "another variable"),
        (SET, "1\n0\n2\n1", "line 3, field 1: there is no code 2"),
        (SCHEDULE, "950\n1,250\n", "line 2"),
        (SCHEDULE, "1,000\n3,000\n", "thousands separator"),
        (SCHEDULE, "test,cycles\nrun 1,30\nrun 2,\n", "line 3, field 2"),
    ] {
        sandbox.write("list", text);
        sandbox.refuses(&format!("{command} list"), &[cause]);
    }
}

#[test]
fn a_skipped_line_that_may_be_data_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (command, text) in [
        (SET, "1 x\n1\n0\n0\n1"),
        (SCHEDULE, "30 cycles\n45\n"),
        (ENCODE, "6-5,x\n4,3,2,1,0"),
        ("encode --code hamming:7,4 --random 1 --offset", "1 0 0 1 1 x\n1 0 0 0 1 1 0"),
    ] {
        sandbox.write("list", text);
        let warnings = sandbox.both(&format!("fifogrand {command} list")).1;
        assert!(warnings.contains("list: line 1: it was skipped"), "{text}: {warnings}");
    }
    sandbox.write("list", "test,cycles\na,30\nb,45\nTotal,75\n");
    let (out, warnings) = sandbox.both(&format!("fifogrand {SCHEDULE} list --format csv"));
    assert!(parse_csv(&out).len() == 2 && warnings.contains("line 4: it was skipped as a summary"));
}

#[test]
fn whatever_fifogrand_writes_it_reads_back() {
    let sandbox = Sandbox::new();
    let column = |rows: Vec<Row>, name: &str| Vec::from_iter(rows.iter().map(|row| row[name].clone()));
    let words = column(sandbox.rows("decode --code bch:15,7 --llr $DATA/faults/enc15.csv"), "word");
    assert_eq!(words, column(parse_csv(&data("faults/enc15.csv")), "word"));
    sandbox.refuses("decode --code bch:15,7 --llr $DATA/faults/enc15.csv --llr-encoding llr", &["--llr-encoding bits"]);
    sandbox.refuses("decode --code hamming:7,4 --llr $DATA/faults/enc15.csv --llr-encoding bits", &["15 bits"]);

    for code in ["--code bch:15,7", "--code crc:3,0x3", "--code hamming:7,4 --code bch:7,1", "--code crc:16..32,0x107"]
    {
        let is_set = code.matches("--code").count() > 1;
        let sent = sandbox.rows(&format!("encode {code} --random 9"));
        for output in ["--out w.csv", "--out w.json", "--format table --out w.txt", "--out w.npy", "--out w.mat"] {
            let (file, is_matrix) =
                (output.rsplit(' ').next().unwrap(), output.ends_with("npy") || output.ends_with("mat"));
            if is_matrix && (is_set || code.contains("..")) {
                continue;
            }
            sandbox.sh(&format!("fifogrand encode {code} --random 9 {output}"));
            let code = format!("{code} {}", if is_set { format!("--code-index {file}") } else { String::new() });
            let decode = format!("decode {code} --llr {file} --llr-encoding bits");
            assert_eq!(column(sandbox.rows(&decode), "word"), column(sent.clone(), "word"), "{code} {output}");
            sandbox.sh(&format!("fifogrand {decode} --message --details {}", output.replace("w.", "m.")));
            let file = file.replace("w.", "m.");
            assert_eq!(sandbox.rows(&format!("encode {code} --messages {file}")), sent, "{code} {output}");
            assert!(is_matrix || sandbox.rows(&format!("{SCHEDULE} {file}")).len() == 9);
        }
    }
}
