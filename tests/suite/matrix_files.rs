//! Matrices as people save them.

use crate::common::*;
use fifogrand::{Code, CodeSpec, MatrixFormat};

const FORMATS: [MatrixFormat; 5] =
    [MatrixFormat::Alist, MatrixFormat::Txt, MatrixFormat::Csv, MatrixFormat::Npy, MatrixFormat::Mat];
const HAMMING: &str = "1 1 1 0 1 0 0\n0 1 1 1 0 1 0\n1 1 0 1 0 0 1\n";
const ALIST: &str =
    "7 3\n3 4\n2 3 2 2 1 1 1\n4 4 4\n1 3 0\n1 2 3\n1 2 0\n2 3 0\n1 0 0\n2 0 0\n3 0 0\n1 2 3 5\n2 3 4 6\n1 2 4 7\n";

fn load(sandbox: &Sandbox, bytes: &[u8], generator: bool) -> anyhow::Result<Code> {
    sandbox.write("matrix", bytes);
    let mut spec = CodeSpec::new(sandbox.path("matrix").to_str().unwrap());
    spec.generator = generator;
    spec.load()
}

#[test]
fn every_format_round_trips() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(6));
    for _ in 0..200 {
        let code = awkward_code(&mut rng, 90, 64);
        for format in FORMATS {
            let (h, g) = (code.parity_check(), code.generator());
            assert_eq!(load(&sandbox, &format.write('H', &h).unwrap(), false).unwrap().parity_check(), h, "{format:?}");
            assert_eq!(load(&sandbox, &format.write('G', &g).unwrap(), true).unwrap().generator(), g, "{format:?}");
        }
    }
}

#[test]
#[ignore = "long"]
fn mutated_files_never_panic() {
    let (sandbox, mut rng) = (Sandbox::new(), rng(7));
    let rows = Code::from_spec("hamming:7,4").unwrap().parity_check();
    let mut originals = FORMATS.map(|format| format.write('H', &rows).unwrap()).to_vec();
    originals.extend([
        std::fs::read(format!("{ROOT}/tests/data/sparse.mat")).unwrap(),
        std::fs::read(format!("{ROOT}/tests/data/compressed.mat")).unwrap(),
    ]);
    originals.push(b"H = [1,1,1,0,1,0,0; 0,1,1,1,0,1,0;\n 1,1,0,1,0,0,1];".into());
    for original in originals {
        assert_eq!(load(&sandbox, &original, false).unwrap().parity_check(), rows);
        let refused =
            (0..3000).filter(|case| load(&sandbox, &mutate(&mut rng, &original), case % 2 == 1).is_err()).count();
        assert!(refused > 300);
    }
}

#[test]
fn a_file_as_people_save_it_reads_like_a_clean_one() {
    let sandbox = Sandbox::new();
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let texts = [
        format!("\u{feff}{}", HAMMING.replace('\n', "\r\n")),
        HAMMING.replace('\n', "\r"),
        HAMMING.replace(' ', ""),
        HAMMING.replace(' ', "\t").replace('\n', "\t\n\n"),
        HAMMING.replace(' ', ", ").replace('\n', ",\n"),
        HAMMING.replace(' ', ".0 "),
        HAMMING.replace(' ', ",0;").replace('\n', ",0;\n"),
        format!("\"{}\"", HAMMING.trim().replace(' ', "\",\"").replace('\n', "\"\n\"")),
        format!("Hamming 7 4 [parity checks]\n% by hand\nc1 c2 c3 c4 c5 c6 c7\n{HAMMING}# end"),
        format!("3 7\n{HAMMING}"),
        format!("{HAMMING}1 0 0 1 1 1 0\n0 0 0 0 0 0 0\n"),
        format!("H = [{}];", HAMMING.trim().replace('\n', "; ...\n")),
        ",0,1,2,3,4,5,6\n0,1,1,1,0,1,0,0\n1,0,1,1,1,0,1,0\n2,1,1,0,1,0,0,1\n".into(),
        "101\n111\n110\n011\n100\n010\n001".into(),
        ALIST.into(),
        ALIST.replace(" 0", ""),
    ];
    let encoded = [
        utf16(&format!("\u{feff}{HAMMING}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{ALIST}"), u16::to_be_bytes),
        utf16(HAMMING, u16::to_le_bytes),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        let code = load(&sandbox, &bytes, false)
            .unwrap_or_else(|error| panic!("{error:#} in {}", String::from_utf8_lossy(&bytes)));
        assert_eq!(MatrixFormat::Txt.write('H', &code.parity_check()).unwrap(), HAMMING.as_bytes());
    }
    assert_eq!(
        sandbox.sh("fifogrand code --code hamming:7,4 --out H.ALIST >&2; fifogrand code --code H.ALIST --to alist"),
        ALIST
    );
}

#[test]
fn bad_matrices_get_one_line_with_the_file_and_the_place() {
    let sandbox = Sandbox::new();
    let npy = |header: &str| [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes()].concat();
    let mat = MatrixFormat::Mat.write('H', &Code::from_spec("hamming:7,4").unwrap().parity_check()).unwrap();
    let cases: [(Vec<u8>, &[&str]); 16] = [
        ("1 0 1\n1 1\n".into(), &["line 2", "2 entries"]),
        ("1 0 1\n1 2 1\n".into(), &["line 2, field 2", "not 0 or 1"]),
        ("1 x 1 1\n1 0 1 0\n".into(), &["line 1, field 2"]),
        ("1o11\n1010\n".into(), &["line 1"]),
        ("1 NaN 1\n".into(), &["line 1, field 2", "NaN"]),
        ("1,,1\n0,1,1\n".into(), &["line 1, field 2", "empty"]),
        ("".into(), &["no matrix"]),
        (ALIST.replace("1 2 4 7", "1 2 5 7").into(), &["line 14", "disagree"]),
        (ALIST.replace("1 2 4 7\n", "").into(), &["ends before"]),
        ("4000000 4000000\n1 1\n".into(), &["line 1", "limits"]),
        ("1 1\n1 1\n0 0\n".into(), &["--code-layout"]),
        ("1 ".repeat(1025).into(), &["1025", "1024"]),
        (npy("{'descr': '<f8', 'fortran_order': False, 'shape': (90000, 90000), }\n"), &["claims", "90000"]),
        (npy("{'descr': '<f8', 'fortran_order': False, 'shape': (3, 7), }\n"), &["cut short"]),
        (format!("{:<124}\0\x02IM", "MATLAB 7.3 MAT-file").into(), &["7.3", "-v7"]),
        (mat[..200].into(), &["byte 128", "cut short"]),
    ];
    for (bytes, parts) in cases {
        sandbox.write("bad.dat", bytes);
        sandbox.refuses("code --code bad.dat", &[parts, &["bad.dat"]].concat());
    }
    sandbox.refuses("code --code <(fifogrand code --code bch:127,106 --matrix g --to csv)", &["--generator"]);
}
