//! Product codes. tests/python/test_flows.py checks the hardware of examples/product.

use crate::common::*;
use fifogrand::{Code, Decoder, ProductChannel, ProductDecoder, ProductOptions, Word};

fn codes() -> [Code; 2] {
    ["ebch:16,11", "bch:15,7"].map(|spec| Code::from_spec(spec).unwrap())
}

#[test]
fn the_channel_sends_random_product_words_with_the_noise_of_the_products_rate() {
    let ([rows, columns], mut options) = (codes(), ProductOptions::default());
    (options.llr_bits, options.amplitude) = (8, 0.2);
    let (channel, mut noise, mut ones) = (ProductChannel::new(&rows, &columns, &options, 3.0, 1).unwrap(), vec![], 0);
    for (sent, received) in (0..400).map(|number| channel.frame(number)) {
        assert!((0..15).all(|i| rows.contains(&(0..16).map(|j| sent.get(16 * i + j)).collect())));
        assert!((0..16).all(|j| columns.contains(&(0..15).map(|i| sent.get(16 * i + j)).collect())));
        noise.extend(
            sent.iter().zip(received).map(|(bit, value)| f64::from(value) / 25.4 - if bit { -1.0 } else { 1.0 }),
        );
        ones += sent.ones().count();
    }
    let variance = noise.iter().map(|value| value * value).sum::<f64>() / noise.len() as f64;
    assert!((variance * 2.0 * 77.0 / 240.0 * 10f64.powf(0.3) - 1.0).abs() < 0.02, "{variance}");
    assert!(ones.abs_diff(noise.len() / 2) < 1000);
}

/// The arithmetic as docs/soft-output.md gives it, on whole numbers.
#[test]
fn the_decoder_does_what_the_docs_say() {
    let (codes, mut options) = (codes(), ProductOptions::default());
    (options.iterations, options.all_iterations) = (3, true);
    let mut components = codes.each_ref().map(|code| Decoder::new(code, ProductOptions::core().resolve(code).unwrap()));
    let (channel, mut decoder) = (
        ProductChannel::new(&codes[0], &codes[1], &options, 0.5, 1).unwrap(),
        ProductDecoder::new(&codes[0], &codes[1], options).unwrap(),
    );
    let mut failures = 0;
    for (sent, received) in (0..100).map(|number| channel.frame(number)) {
        let (mut extrinsic, mut decisions) = ([0i32; 240], [false; 240]);
        for (side, line) in (0..6).flat_map(|half| (0..[15, 16][half % 2]).map(move |line| (half % 2, line))) {
            let cells: Vec<usize> = (0..240).filter(|cell| [cell / 16, cell % 16][side] == line).collect();
            let input: Vec<f32> =
                cells.iter().map(|&cell| (i32::from(received[cell]) + extrinsic[cell]).clamp(-31, 31) as f32).collect();
            let output = components[side].decode(&input).unwrap().soft_bytes().unwrap();
            for (j, &cell) in cells.iter().enumerate() {
                let sixteenths = (i32::from(output[j]) - input[j] as i32) * options.scale_steps();
                (extrinsic[cell], decisions[cell]) =
                    (((sixteenths.abs() + 8) / 16).min(31) * sixteenths.signum(), output[j] < 0);
            }
        }
        let word: Word = decisions.into_iter().collect();
        assert_eq!(decoder.decode(&received).unwrap().word, word);
        failures += usize::from(word != sent);
    }
    assert!((5..95).contains(&failures), "{failures}");
    assert!(decoder.decode(&[0; 239]).is_err());
}

#[test]
fn it_has_the_columns_stops_threads_shards_and_plots_of_bler() {
    let (sandbox, product) = (Sandbox::new(), "product --code ebch:16,11 --column-code bch:15,7 --ebn0 1,3");
    let header = |command: &str| {
        sandbox.sh(&format!("fifogrand {command} --frames 9 --format csv")).lines().next().unwrap().to_owned()
    };
    assert_eq!(header(product), header("bler --ebn0 9").replace("accepted,rejected,wrong_accepted", "mean_iterations"));
    let counts = |command: String| {
        let columns = ["frames", "frame_errors", "ber", "undetected_errors", "abandoned", "mean_iterations"];
        sandbox.rows(&command).iter().map(|row| columns.map(|name| number(row, name))).collect::<Vec<_>>()
    };
    let whole = counts(format!("{product} --frames 1500"));
    assert!(whole[0][1] > 10.0 * whole[1][1] && whole[0][5] > whole[1][5], "{whole:?}");
    for options in ["--threads 1", "--threads 3 --path portable", "--path plain"] {
        assert_eq!(counts(format!("{product} --frames 1500 {options}")), whole, "{options}");
    }
    sandbox.sh(&format!("for i in 1 2 3; do fifogrand {product} --frames 1500 --shard $i/3 --out $i.json; done"));
    assert_eq!(counts("merge 1.json 2.json 3.json --plot fer.svg".into()), whole);
    assert!(sandbox.read("fer.svg").contains("(16,11) by (15,7) product code"));
    assert_eq!(counts(format!("{product} --frame-errors 3 --frames 1500"))[0][1], 3.0);
    assert_eq!(counts(format!("{product} --frames 9 --iterations 5 --all-iterations"))[1][5], 5.0);

    sandbox.sh(&format!("fifogrand {product} --frames 1500 --shard 2/3 --iterations 2 --out other.json"));
    sandbox.refuses("merge 1.json other.json", &["different settings"]);
    for (options, part) in [
        ("--iterations 0", "1 to 1000"),
        ("--llr-bits 9", "2 to 8"),
        ("--extrinsic-scale 1.5", "1/16 to 1"),
        ("--amplitude 0", "above 0"),
        ("--column-code crc:40,CRC-16/USB", "linear"),
    ] {
        sandbox.refuses(&format!("product --ebn0 3 {options}"), &[part]);
    }
}

#[test]
#[ignore = "long"]
fn the_square_of_the_64_57_code_keeps_its_error_rates() {
    for (iterations, most) in [(8, 3.5e-2), (20, 1e-2)] {
        let row = Sandbox::new().row(&format!(
            "product --code ebch:64,57 --iterations {iterations} --ebn0 2.75 --llr-bits 6 --frame-errors 100"
        ));
        assert!(number(&row, "bler") <= most, "{row:?}");
    }
}
