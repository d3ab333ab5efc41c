//! Reads the message from a decoded word.

use crate::code::Code;
use crate::hdl::{Builder, Sig, cat, ports};
use crate::rtl::linear;

ports! {
    struct Bits<'a> {
        /// lowest first; above their last byte, any soft output
        bits: Sig<'a>,
    }
}

/// `result` has the word in whole bytes, and above it any soft output. So has what this gives, for the message.
pub fn message<'a>(m: &'a Builder, code: &Code, result: Sig<'a>) -> Sig<'a> {
    let doc = "Takes the offset off a word, and reads its message.";
    let read = m.child("message", doc, Bits { bits: result }, |m, Bits { bits }| {
        let (n, offset) = (code.n(), code.offset());
        let word = offset.map_or(bits.slice(0, n), |offset| bits.slice(0, n) ^ m.constant(offset.clone()));
        let message = linear::product(m, &code.message_sums(), word);
        if bits.width() == n.next_multiple_of(8) {
            return Bits { bits: message };
        }
        let llr = |&position: &usize| {
            let llr = bits.lane(n.div_ceil(8) + position, 8);
            if offset.is_some_and(|offset| offset.get(position)) { llr.lit(0) - llr } else { llr }
        };
        let llrs = code.message_positions().iter().map(llr);
        Bits { bits: cat([message.resize(code.k().next_multiple_of(8))].into_iter().chain(llrs)) }
    });
    read.bits
}
