//! The codes that `--code` names as `family:arguments`.

use super::arrangement::Source;
use super::{Code, bch, catalogue, construct, conventions, nr_uci, polar};
use anyhow::{Context, Result, bail, ensure};

/// The CRCs of 5G NR (3GPP TS 38.212, section 5.1), with both end terms.
const NAMED_CRCS: [(&str, u128); 6] = [
    ("crc6", 0x61),
    ("crc11", 0xe21),
    ("crc16", 0x1_1021),
    ("crc24a", 0x186_4cfb),
    ("crc24b", 0x180_0063),
    ("crc24c", 0x1b2_b117),
];

fn number<T: TryFrom<u128>>(text: &str) -> Result<T> {
    let parsed = match text.strip_prefix("0x") {
        Some(hex) => u128::from_str_radix(hex, 16),
        None => text.parse(),
    };
    parsed
        .ok()
        .and_then(|value| value.try_into().ok())
        .with_context(|| format!("{text:?} is not a decimal number, or a hexadecimal one after 0x"))
}

fn crc_names() -> String {
    NAMED_CRCS.map(|(name, _)| name).join(", ")
}

fn polynomial(text: &str) -> Result<u128> {
    let name = text.trim_start_matches("5g-");
    let named = NAMED_CRCS.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
    named.or(number(text).ok()).with_context(|| {
        format!(
            "{text:?} is neither a polynomial such as 0x11e7, nor a catalogue name such as CRC-16/IBM-3740, nor one of {}",
            crc_names()
        )
    })
}

fn completed(typed: &str) -> Option<(u128, bool)> {
    conventions::completed(typed, polynomial(typed).ok()?, &NAMED_CRCS.map(|(_, whole)| whole))
}

fn bch_family(family: &str, n: &str, k: &str, field: Option<&str>) -> Result<bch::Bch> {
    let (n, k, field) = (number(n)?, number(k)?, field.map(number).transpose()?);
    if family == "hamming" { bch::hamming(n, k, field) } else { bch::bch(n, k, family == "ebch", field) }
}

/// What `family:arguments` may have been meant to be: the same over another field, or with a polynomial's top term.
/// Not all of them are codes.
pub fn rivals(family: &str, arguments: &str) -> Vec<String> {
    match (family, &Vec::from_iter(arguments.split(',').map(str::trim))[..]) {
        ("bch" | "ebch" | "hamming", [n, k]) => {
            let fields = bch_family(family, n, k, None).into_iter().flat_map(|code| conventions::other_fields(code.m));
            fields.map(|field| format!("{family}:{n},{k},{field:#x}")).collect()
        }
        ("crc" | "cyclic", [n, typed]) => {
            Vec::from_iter(completed(typed).map(|(whole, _)| format!("{family}:{n},{whole:#x}")))
        }
        _ => vec![],
    }
}

/// The code for `family:arguments`, or `None` if there is no such family.
fn plain(family: &str, arguments: &str) -> Result<Option<Code>> {
    let size = number::<usize>;
    let arguments: Vec<&str> = arguments.split(',').map(str::trim).collect();
    let (mut note, mut warning) = (None, None);
    let rows = match (family, &arguments[..]) {
        ("rlc", [n, k]) => construct::random(size(n)?, size(k)?, 1)?,
        ("rlc", [n, k, seed]) => construct::random(size(n)?, size(k)?, number(seed)?)?,
        ("bch" | "ebch" | "hamming", [n, k, field @ ..]) if field.len() <= 1 => {
            let code = bch_family(family, n, k, field.first().copied())?;
            note = conventions::field_note(&format!("{family}:{n},{k}"), code.m).filter(|_| field.is_empty());
            code.rows
        }
        ("golay", [n, k]) => construct::golay(size(n)?, size(k)?)?,
        ("rm", [n, k]) => polar::reed_muller(size(n)?, size(k)?)?,
        ("polar", [n, k]) => return polar::polar(size(n)?, size(k)?, None).map(Some),
        ("polar", [n, k, crc]) => {
            let whole = polynomial(crc).ok().with_context(|| {
                format!("{crc:?} is neither a whole polynomial such as 0xe21, nor one of {}", crc_names())
            })?;
            let code = polar::polar(size(n)?, size(k)?, Some(whole))?;
            let warning = polar::parity_check_warning(&code, whole == polynomial("crc6")?);
            return Ok(Some(Code { warnings: Vec::from_iter(warning), ..code }));
        }
        ("crc" | "cyclic", [n, name]) if catalogue::is_name(name) => return catalogue::code(size(n)?, name).map(Some),
        ("crc" | "cyclic", [n, typed]) => {
            let (n, whole) = (size(n)?, polynomial(typed)?);
            let rows = construct::crc(n, whole)?;
            if let Some((wider, is_known)) = completed(typed).filter(|(wider, _)| (wider.ilog2() as usize) < n) {
                let doubt = conventions::top_term_warning((family, n), typed, whole, wider);
                ensure!(!is_known || family == "cyclic", "{doubt}");
                warning = Some(doubt);
            }
            rows
        }
        ("crc-koopman", [n, short]) => construct::crc(size(n)?, number::<u128>(short)?.saturating_mul(2) | 1)?,
        ("crc-normal", [n, degree, short]) => {
            let (degree, short): (u32, u128) = (number(degree)?, number(short)?);
            ensure!(
                degree < u128::BITS && short >> degree == 0,
                "{short:#x} is no polynomial of degree {degree} without its top term"
            );
            construct::crc(size(n)?, 1 << degree | short)?
        }
        ("rlc", _) => bail!("expected rlc:N,K or rlc:N,K,SEED"),
        ("bch" | "ebch" | "hamming", _) => bail!("expected {family}:N,K or {family}:N,K,FIELD"),
        ("golay" | "rm", _) => bail!("expected {family}:N,K"),
        ("polar", _) => bail!("expected polar:N,K or polar:N,K,CRC"),
        ("crc" | "cyclic" | "crc-koopman", _) => bail!("expected {family}:N,POLY"),
        ("crc-normal", _) => bail!("expected crc-normal:N,DEGREE,POLY"),
        _ => return Ok(None),
    };
    Ok(Some(Code { note, warnings: Vec::from_iter(warning), ..Code::from_parity_check(&rows)? }))
}

/// The lengths that `MIN..MAX` stands for.
fn lengths(least: &str, most: &str) -> Result<impl Iterator<Item = usize>> {
    ensure!(!most.starts_with(['=', '.']), "a range is MIN..MAX, and includes both ends");
    let (least, most): (usize, usize) = (number(least.trim())?, number(most.trim())?);
    ensure!(least <= most, "the range {least}..{most} is empty");
    ensure!(
        least % 8 == 0 && most % 8 == 0,
        "{least}..{most} is not in whole bytes: both ends count bits, the CRC included"
    );
    ensure!(most <= super::MAX_N, "n = {most} is past the limit of {}", super::MAX_N);
    Ok((least..=most).step_by(8))
}

/// The code for `family:arguments`, or one for each length of a range.
pub fn construction(family: &str, arguments: &str) -> Result<Vec<Source>> {
    let detecting =
        |code: Code| if family.starts_with("crc") { Code { crc_bits: code.checks(), ..code } } else { code };
    let one = |arguments: &str| {
        plain(family, arguments)?.map(detecting).map(Source::Code).context(
            "no such file, and the constructions are rlc, bch, ebch, hamming, golay, rm, polar, nr-uci, cyclic, crc, crc-koopman and crc-normal",
        )
    };
    let (first, rest) = arguments.split_at(arguments.find(',').unwrap_or(arguments.len()));
    match (family, first.split_once("..")) {
        ("crc" | "cyclic" | "crc-koopman" | "crc-normal", Some((least, most))) => {
            lengths(least, most)?.map(|n| one(&format!("{n}{rest}"))).collect()
        }
        (_, Some(_)) => bail!("only a CRC has a range of lengths: give --code once for each length"),
        ("nr-uci", None) => match rest.split(',').collect::<Vec<_>>()[..] {
            ["", message] => Ok(vec![Source::Draft(nr_uci::draft(number(first.trim())?, number(message.trim())?)?)]),
            _ => bail!("expected nr-uci:E,A, for A message bits in E sent bits"),
        },
        (_, None) => Ok(vec![one(arguments)?]),
    }
}
