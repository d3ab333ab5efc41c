//! The codes that `--code` names as `family:arguments`.

use super::arrangement::Source;
use super::{Code, Crc, bch, catalogue, construct, conventions, nr_uci, polar};
use anyhow::{Context, Result, bail, ensure};
use std::ops::RangeInclusive;

/// The CRCs of 5G NR (3GPP TS 38.212, section 5.1), with both end terms.
const NAMED_CRCS: [(&str, u128); 6] = [
    ("crc6", 0x61),
    ("crc11", 0xe21),
    ("crc16", 0x1_1021),
    ("crc24a", 0x186_4cfb),
    ("crc24b", 0x180_0063),
    ("crc24c", 0x1b2_b117),
];

pub fn number<T: TryFrom<u128>>(text: &str) -> Result<T> {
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
    let mut note = None;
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
        ("rlc", _) => bail!("expected rlc:N,K or rlc:N,K,SEED"),
        ("bch" | "ebch" | "hamming", _) => bail!("expected {family}:N,K or {family}:N,K,FIELD"),
        ("golay" | "rm", _) => bail!("expected {family}:N,K"),
        ("polar", _) => bail!("expected polar:N,K or polar:N,K,CRC"),
        _ => return Ok(None),
    };
    Ok(Some(Code { note, ..Code::from_parity_check(&rows)? }))
}

/// The lengths that `N` or `MIN..MAX` stands for. They go up from the first in steps of a byte.
fn lengths(text: &str) -> Result<RangeInclusive<usize>> {
    let (least, most) = text.split_once("..").unwrap_or((text, text));
    ensure!(!most.starts_with(['=', '.']), "a range is MIN..MAX, and includes both ends");
    let (least, most): (usize, usize) = (number(least.trim())?, number(most.trim())?);
    ensure!(least <= most, "the range {least}..{most} is empty");
    Ok(least..=most - (most - least) % 8)
}

/// The CRC that the `arguments` after a length of `n` name, and any doubt about it.
fn crc(family: &str, n: usize, arguments: &[&str]) -> Result<(Crc, Option<String>)> {
    let whole = match (family, arguments) {
        ("crc" | "cyclic", [name]) if catalogue::is_name(name) => return Ok((catalogue::crc(name)?, None)),
        ("crc" | "cyclic", [typed]) => polynomial(typed)?,
        ("crc-koopman", [short]) => number::<u128>(short)?.saturating_mul(2) | 1,
        ("crc-normal", [degree, short]) => {
            let (degree, short): (u32, u128) = (number(degree)?, number(short)?);
            ensure!(
                degree < u128::BITS && short >> degree == 0,
                "{short:#x} is no polynomial of degree {degree} without its top term"
            );
            1 << degree | short
        }
        ("crc-normal", _) => bail!("expected crc-normal:N,DEGREE,POLY"),
        _ => bail!("expected {family}:N,POLY"),
    };
    let (crc, mut warning) = (Crc::of_polynomial(whole)?, None);
    if let ("crc" | "cyclic", [typed]) = (family, arguments)
        && let Some((wider, is_known)) = completed(typed).filter(|(wider, _)| (wider.ilog2() as usize) < n)
    {
        let doubt = conventions::top_term_warning((family, n), typed, whole, wider);
        ensure!(!is_known || family == "cyclic", "{doubt}");
        warning = Some(doubt);
    }
    Ok((crc, warning))
}

fn is_crc(family: &str) -> bool {
    ["crc", "cyclic", "crc-koopman", "crc-normal"].contains(&family)
}

/// The code for `family:arguments`, or one for each length of a range. A CRC is `varied` first.
pub fn construction(family: &str, arguments: &str, varied: impl Fn(Crc) -> Result<Crc>) -> Result<Vec<Source>> {
    match &Vec::from_iter(arguments.split(',').map(str::trim))[..] {
        [first, rest @ ..] if is_crc(family) => {
            let lengths = lengths(first)?;
            let (crc, warning) = crc(family, *lengths.end(), rest)?;
            let crc_bits = if family == "cyclic" { 0 } else { crc.width };
            let source = |code| Source::Code(Code { crc_bits, warnings: Vec::from_iter(warning.clone()), ..code });
            Ok(varied(crc)?.codes(lengths)?.into_iter().map(source).collect())
        }
        [first, ..] if first.contains("..") => {
            bail!("only a CRC has a range of lengths: give --code once for each length")
        }
        [sent, message] if family == "nr-uci" => Ok(vec![Source::Draft(nr_uci::draft(number(sent)?, number(message)?)?)]),
        _ if family == "nr-uci" => bail!("expected nr-uci:E,A, for A message bits in E sent bits"),
        _ => plain(family, arguments)?.map(|code| vec![Source::Code(code)]).context(
            "no such file, and the constructions are rlc, bch, ebch, hamming, golay, rm, polar, nr-uci, cyclic, crc, crc-koopman and crc-normal",
        ),
    }
}
