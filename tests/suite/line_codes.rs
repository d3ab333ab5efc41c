//! Frames with line codes and HDLC's stuffed bits, against a plain transmitter and receiver written here.

use crate::common::*;
use crate::packets::decodes_to;
use fifogrand::{CodeSet, CodeSpec, CoreName, Decoder, Options, Word};
use rand::RngExt;
use rand::seq::index::sample;

pub const AIS: &str = "--code crc:184,CRC-16/IBM-SDLC --hdlc --line-code nrzi";

/// `message` and its frame check sequence, as ISO/IEC 13239 defines that.
pub fn with_fcs(message: &[bool]) -> Vec<bool> {
    let step = |register: u16, &bit: &bool| register >> 1 ^ if (register & 1 == 1) ^ bit { 0x8408 } else { 0 };
    let fcs = !message.iter().fold(0xffff, step);
    message.iter().copied().chain((0..16).map(|i| fcs >> i & 1 == 1)).collect()
}

fn stuffed(bits: &[bool]) -> Vec<bool> {
    let mut sent = vec![];
    for &bit in bits {
        sent.push(bit);
        if sent.ends_with(&[true; 5]) {
            sent.push(false);
        }
    }
    sent
}

/// The level before the first bit comes first. A 0 is a change of level.
fn nrzi(bits: &[bool], first: bool) -> Vec<bool> {
    let mut levels = vec![first];
    bits.iter().for_each(|bit| levels.push(levels[levels.len() - 1] ^ !bit));
    levels
}

/// The 17 bits that were sent before come first.
fn g3ruh(bits: &[bool], mut sent: Vec<bool>) -> Vec<bool> {
    bits.iter().for_each(|bit| sent.push(bit ^ sent[sent.len() - 12] ^ sent[sent.len() - 17]));
    sent
}

fn random_bits(rng: &mut Rng, count: usize) -> Vec<bool> {
    (0..count).map(|_| rng.random()).collect()
}

/// A packet of AIS, and its frame.
pub fn ais(rng: &mut Rng) -> (Word, Word) {
    let packet = with_fcs(&random_bits(rng, 168));
    (packet.iter().copied().collect(), nrzi(&stuffed(&packet), rng.random()).into_iter().collect())
}

pub fn gaussian(rng: &mut Rng) -> f32 {
    (-2.0 * (1.0 - rng.random::<f32>()).ln()).sqrt() * (std::f32::consts::TAU * rng.random::<f32>()).cos()
}

pub fn codes(code: &str, hdlc: bool, line_codes: &[&str]) -> CodeSet {
    let mut spec = CodeSpec::new(code);
    (spec.hdlc, spec.line_code) = (hdlc, line_codes.iter().map(ToString::to_string).collect());
    spec.load_set().unwrap()
}

fn decoder(codes: &CodeSet) -> Decoder {
    Options::default().decoding(codes).unwrap().decoder()
}

#[test]
fn ais_frames_decode_as_they_are_sent() {
    for options in [AIS, "--code crc:24..2000,CRC-16/IBM-SDLC --line-code NRZI --hdlc"] {
        decodes_to(options, "ais_nrzi_stuffed_llr.csv", "ais_expected.txt");
    }
}

#[test]
fn the_encoder_gives_the_frames_of_a_plain_transmitter() {
    let mut rng = rng(1);
    for length in [8, 168, 2000] {
        // Many ones, so that runs follow each other and end the packet.
        let message = Vec::from_iter((0..length).map(|_| rng.random_bool(0.8)));
        let packet = with_fcs(&message);
        let coded = |bits: &[bool]| [&[false][..], &g3ruh(&nrzi(bits, false)[1..], vec![false; 17])].concat();
        for (hdlc, line_codes, frame) in [
            (true, &[][..], stuffed(&packet)),
            (false, &["nrzi"], nrzi(&packet, false)),
            (false, &["x^17 + x^12 + 1"], g3ruh(&packet, vec![false; 17])),
            (true, &["nrzi", "g3ruh"], coded(&stuffed(&packet))),
            (true, &["0x21001", "nrzi"], coded(&stuffed(&packet))),
        ] {
            let codes = codes("crc:24..2016,CRC-16/IBM-SDLC", hdlc, line_codes);
            let (message, frame) = (message.iter().copied().collect(), frame.into_iter().collect());
            assert_eq!(codes.encode(None, &message).unwrap(), frame, "{length} {line_codes:?}");
            assert_eq!(codes.message(None, &frame).unwrap(), message);
        }
    }
}

#[test]
fn a_weak_error_in_any_bit_is_corrected_also_where_it_adds_or_removes_a_stuffed_bit() {
    let (mut rng, mut decoder) = (rng(2), decoder(&codes("crc:24..400,CRC-16/IBM-SDLC", true, &[])));
    let (mut added, mut removed) = (0, 0);
    for _ in 0..20 {
        let packet = with_fcs(&Vec::from_iter((0..96).map(|_| rng.random_bool(0.7))));
        let frame = stuffed(&packet);
        for position in 0..frame.len() {
            let mut hard = frame.clone();
            hard[position] ^= true;
            let runs =
                |bits: &[bool]| bits.windows(6).filter(|run| *run == [true, true, true, true, true, false]).count();
            (added, removed) =
                (added + usize::from(runs(&hard) > runs(&frame)), removed + usize::from(runs(&hard) < runs(&frame)));
            let mut llrs = clean(&hard.into_iter().collect(), 6.0);
            llrs[position] /= 10.0;
            let decoded = decoder.decode(&llrs).unwrap();
            assert!(decoded.word.iter().eq(packet.iter().copied()) && decoded.status.is_accepted(), "{position}");
        }
    }
    assert!(added > 50 && removed > 50, "{added} {removed}");
}

/// NRZI and G3RUH turn one error into six, so three would be far past the CRC if they were undone first.
#[test]
fn a_channel_error_stays_one_error_behind_a_scrambler_at_any_length_and_polarity() {
    let mut rng = rng(3);
    for hdlc in [false, true] {
        let mut decoder = decoder(&codes("crc:24..4000,CRC-16/IBM-SDLC", hdlc, &["nrzi", "g3ruh"]));
        for length in [8, 200, 984, 992, 1008, 3984].repeat(4) {
            let packet = with_fcs(&random_bits(&mut rng, length));
            let levels = nrzi(&if hdlc { stuffed(&packet) } else { packet.clone() }, rng.random());
            let frame: Word = g3ruh(&levels, random_bits(&mut rng, 17)).into_iter().collect();
            let mut llrs = clean(&frame, if rng.random() { 5.0 } else { -5.0 });
            sample(&mut rng, frame.len(), 3).into_iter().for_each(|position| llrs[position] *= -0.1);
            let decoded = decoder.decode(&llrs).unwrap();
            assert!(decoded.word.iter().eq(packet) && decoded.status.is_accepted(), "{hdlc} {length}");
            assert_eq!(decoded.flips, 3);
        }
    }
}

#[test]
fn ais_gains_two_and_a_half_db_over_a_plain_receiver_and_accepts_little_noise() {
    const FRAMES: usize = 20_000;
    let (mut rng, mut decoder) = (rng(4), decoder(&codes("crc:184,CRC-16/IBM-SDLC", true, &["nrzi"])));
    let receive = |rng: &mut Rng, frame: &Word, signal: f32, snr_db: f32| {
        let sigma = (2.0 * 10f32.powf(snr_db / 10.0)).sqrt().recip();
        Vec::from_iter(clean(frame, signal).iter().map(|level| level + sigma * gaussian(rng)))
    };
    let [mut plain_lost, mut lost, mut wrong, mut noise] = [0; 4];
    for _ in 0..FRAMES {
        let (packet, frame) = ais(&mut rng);
        plain_lost += usize::from(!receive(&mut rng, &frame, 1.0, 8.7).iter().map(|&llr| llr < 0.0).eq(frame.iter()));
        let decoded = decoder.decode(&receive(&mut rng, &frame, 1.0, 6.2)).unwrap();
        lost += usize::from(!decoded.status.is_accepted() || decoded.word != packet);
        wrong += usize::from(decoded.status.is_accepted() && decoded.word != packet);
        noise += usize::from(decoder.decode(&receive(&mut rng, &frame, 0.0, 6.2)).unwrap().status.is_accepted());
    }
    println!(
        "of {FRAMES}: {plain_lost} lost at 8.7 dB, {lost} at 6.2 dB, {wrong} wrong, and {noise} of noise accepted"
    );
    assert!(plain_lost > FRAMES / 100 && lost < FRAMES / 100 && wrong.max(noise) <= FRAMES * 15 / 10_000);
}

#[test]
fn a_stuffed_frame_that_does_not_determine_its_packet_is_not_accepted() {
    let (mut rng, mut decoder) = (rng(5), decoder(&codes("cyclic:184,CRC-16/IBM-SDLC", true, &["nrzi"])));
    let (packet, frame) = ais(&mut rng);
    let mut llrs = clean(&frame, 1.0);
    llrs[40] *= -1.0;
    let decoded = decoder.decode(&llrs).unwrap();
    assert!(decoded.word == packet && decoded.status.is_accepted());
    for (erased, is_accepted) in [(8, true), (24, false), (llrs.len(), false)] {
        let mut llrs = clean(&frame, 1.0);
        llrs[..erased].fill(0.0);
        assert_eq!(decoder.decode(&llrs).unwrap().status.is_accepted(), is_accepted, "{erased}");
    }
}

#[test]
fn sgrand_gives_a_likeliest_codeword() {
    let (mut rng, mut options) = (rng(6), Options::default());
    options.core.core = Some(CoreName::Sgrand);
    for _ in 0..200 {
        let code = awkward_code(&mut rng, 12, 8);
        let llrs = Vec::from_iter((0..code.n()).map(|_| gaussian(&mut rng)));
        let cost =
            |word: &Word| word.iter().zip(&llrs).map(|(bit, &llr)| if bit { f64::from(llr) } else { 0.0 }).sum::<f64>();
        let best = every_codeword(&code).into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b)));
        assert_eq!(Some(options.decoding(&code).unwrap().decoder().decode(&llrs).unwrap().word), best);
    }
}

#[test]
fn what_encode_and_channel_send_decodes_again_and_bler_counts_the_same() {
    let sandbox = Sandbox::new();
    for codes in [
        AIS,
        "--code crc:33..1201,CRC-16/IBM-SDLC --hdlc --line-code nrzi --line-code g3ruh",
        "--code crc:960..1200,CRC-24/BLE --line-code 0x91",
        "--code bch:63,45 --code golay:24,12 --line-code nrzi",
    ] {
        let messages = |rows: &[Row]| Vec::from_iter(rows.iter().map(|row| row["message"].clone()));
        sandbox.sh(&format!("fifogrand encode {codes} --random 20 --out frames.csv"));
        let decoded = sandbox.rows(&format!("decode {codes} --llr frames.csv --message"));
        assert_eq!(messages(&decoded), messages(&parse_csv(&sandbox.read("frames.csv"))), "{codes}");

        sandbox.sh(&format!("fifogrand channel {codes} --ebn0 5 --frames 200 --out llrs.csv --sent sent.csv"));
        let (decoded, sent) =
            (sandbox.rows(&format!("decode {codes} --llr llrs.csv")), parse_csv(&sandbox.read("sent.csv")));
        let right = decoded.iter().zip(&sent).filter(|(ours, sent)| is_accepted(ours) && ours["word"] == sent["word"]);
        let row = sandbox.row(&format!("bler {codes} --ebn0 5 --frames 200 --ml-bound"));
        assert_eq!(right.count() as f64, number(&row, "accepted") - number(&row, "wrong_accepted"), "{codes}");
        assert!(number(&row, "accepted") > 5.0 && number(&row, "ml_errors") <= number(&row, "frame_errors"), "{row:?}");
    }
}

#[test]
fn what_takes_no_line_code_or_stuffing_says_so() {
    let (sandbox, code) = (Sandbox::new(), "--code crc:184,CRC-16/IBM-SDLC");
    for (arguments, reason) in [
        (format!("generate {AIS} --preset fast --out ip"), "does not take --hdlc"),
        (format!("sim {code} --line-code nrzi --core gcd"), "does not take --line-code"),
        (format!("bler {AIS} --core osd --ebn0 6"), "--core osd does not take --hdlc"),
        (format!("bler {code} --line-code nrzi --core folded --ebn0 6"), "--core folded does not take --line-code"),
        (format!("generate {code} --core sgrand --out ip"), "--core sgrand has no hardware"),
        (format!("code {code} --line-code manchester"), "neither nrzi, nor g3ruh"),
        (format!("code {code} --line-code 0x6"), "both end terms"),
        (format!("code {code} --line-code x^58+x^39+1 --line-code g3ruh"), "more than 63"),
        (format!("code {code} --positions 0-183,f0 --hdlc"), "--hdlc does not go with repeats"),
        (format!("channel {AIS} --ebn0 6 --frames 1 --out x.npy"), "differ in length"),
        (format!("decode {AIS} --llr $DATA/faults/ais_expected.txt"), "after the level before the first bit"),
    ] {
        sandbox.refuses(&arguments, &[reason]);
    }
}
