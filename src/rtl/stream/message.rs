//! Reads the message from a decoded word, or puts its repeats and filler bits back.

use crate::code::{Code, Member, SentBit};
use crate::hdl::{Builder, Sig, any, cat, ports, tree};
use crate::params::Interface;
use crate::rtl::linear;
use crate::rtl::members::table;
use std::collections::BTreeMap;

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

/// Whether a result is anything but the word that was searched.
pub fn reshapes(interface: &Interface) -> bool {
    interface.outlet.message_only || interface.codes.is_arranged()
}

ports! {
    struct Searched<'a> {
        /// the word that the core has found
        word: Sig<'a>,
        /// the number of its code and length
        member: Option<Sig<'a>>,
    }
}

/// For each bit of a member's result: the positions whose sum it is, and whether that is inverted.
fn recipes(member: &Member, message_only: bool) -> Vec<(Vec<usize>, bool)> {
    if !message_only {
        let bits = (0..member.length()).map(|j| member.sent_bit(j));
        return bits.map(|SentBit { position, flipped }| (Vec::from_iter(position), flipped)).collect();
    }
    let is_offset = |&j: &usize| member.code.offset().is_some_and(|offset| offset.get(j));
    let sums = member.code.message_sums();
    sums.iter().map(|sum| (sum.ones().collect(), sum.ones().filter(is_offset).count() % 2 == 1)).collect()
}

/// The result of a `word` of any member of a set. Members that make a bit in the same way share its logic.
pub fn of_member<'a>(m: &'a Builder, interface: &Interface, word: Sig<'a>, member: Option<Sig<'a>>) -> Sig<'a> {
    let doc = "Reads the message of a word, or puts its bits in the order in which they were sent.";
    let members = interface.codes.members();
    let recipes: Vec<_> = members.iter().map(|member| recipes(member, interface.outlet.message_only)).collect();
    let result = m.child("message", doc, Searched { word, member }, |m, Searched { word, member }| {
        let bit = |j: usize| {
            let mut users: BTreeMap<_, Vec<usize>> = BTreeMap::new();
            for (number, recipe) in recipes.iter().enumerate().filter_map(|(number, all)| Some((number, all.get(j)?))) {
                users.entry(recipe).or_default().push(number);
            }
            any(users.into_iter().map(|((positions, is_inverted), users)| {
                let terms =
                    positions.iter().map(|&position| word.bit(position)).chain([m.lit(1, (*is_inverted).into())]);
                let uses = (0..members.len()).map(|number| u8::from(users.contains(&number)));
                tree(terms, |a, b| a ^ b) & table(m, member.unwrap_or(m.lit(1, 0)), 1, uses)
            }))
        };
        Bits { bits: cat((0..interface.outlet.cut.bits).map(bit)) }
    });
    result.bits
}
