//! Names that mean another code in other tools, and polynomials that may have been typed in another form.

use super::bch::field_polynomial;
use super::{NARROW_CHECKS, catalogue};

/// The field polynomials of MATLAB's `bchgenpoly` and of the galois package, for m = 2 to 10.
const USUAL_FIELDS: [usize; 9] = [0x7, 0xb, 0x13, 0x25, 0x43, 0x89, 0x11d, 0x211, 0x409];

/// For the BCH or Hamming code `spec` over GF(2^m), if its field is not the one that others take.
pub fn field_note(spec: &str, m: usize) -> Option<String> {
    let (ours, theirs) = (field_polynomial(m), USUAL_FIELDS[m - 2]);
    (ours != theirs).then(|| {
        format!("{spec} has the field polynomial {ours:#x}, as {spec},{ours:#x} does; for the words of MATLAB and the galois package, give {spec},{theirs:#x}")
    })
}

const NO_TOP_TERM: &str = "if it lacks its top term";

/// Whether a code's `warning` is from [`top_term_warning`]. Frames that fit the code settle that doubt.
pub fn doubts_polynomial(warning: &str) -> bool {
    warning.contains(NO_TOP_TERM)
}

/// The wider polynomial that `typed` may stand for without its top term, and whether that is a known CRC's as
/// catalogues write it.
pub fn completed(typed: &str, polynomial: u128, also_whole: &[u128]) -> Option<(u128, bool)> {
    let degree = polynomial.checked_ilog2()? as usize;
    let known: Vec<u128> = catalogue::polynomials().chain(also_whole.iter().copied()).collect();
    // x + 1 is a parity bit, and is typed for that.
    if known.contains(&polynomial) || polynomial == 3 {
        return None;
    }
    let digits = typed.strip_prefix("0x").map_or(0, str::len);
    let fills_its_digits = [4, 6, 8, 10, 16].contains(&digits) && degree != 4 * (digits - 1);
    let widths = [4 * digits]
        .into_iter()
        .chain(degree + 1..=NARROW_CHECKS)
        .filter(|width| (degree + 1..=NARROW_CHECKS).contains(width));
    let mut catalogued = widths.map(|width| 1 << width | polynomial).filter(|whole| known.contains(whole));
    let whole = fills_its_digits.then(|| 1 << (4 * digits) | polynomial).or(catalogued.next())?;
    Some((whole, known.contains(&whole) && (whole.ilog2() as usize).div_ceil(4) == digits))
}

/// For `family:n,typed`, whose `polynomial` may stand for `whole`.
pub fn top_term_warning((family, n): (&str, usize), typed: &str, polynomial: u128, whole: u128) -> String {
    let degree = polynomial.ilog2();
    format!(
        "{family}:{n},{typed} has {degree} checks, since {family}: takes the whole polynomial; {NO_TOP_TERM}, give {family}:{n},{whole:#x}, \
         and if not, crc-normal:{n},{degree},{:#x} says so",
        polynomial ^ 1 << degree
    )
}

/// The odd polynomials of degree `m` but for our field's, with the one that other tools take first.
pub fn other_fields(m: usize) -> impl Iterator<Item = usize> {
    let usual = USUAL_FIELDS[m - 2];
    let others = ((1 << m) + 1..2 << m).step_by(2).filter(move |&field| field != usual);
    [usual].into_iter().chain(others).filter(move |&field| field != field_polynomial(m))
}
