//! Cuts or fills a pass's bits to a length of the code, and gathers those of a result into beats.

use super::columns::look_up_bit;
use super::replayer::Bits;
use super::{Design, Method};
use crate::base::word::Word;
use crate::hdl::{Builder, Sig, bits_for, index_bits, ports};

ports! {
    /// A packet without its offset, as far as that is known before its length.
    pub struct Checked<'a> {
        /// a bit is known to be one of the message
        valid: Sig<'a>,
        /// that bit
        bit: Sig<'a>,
        /// the n - k bits since, with the last one lowest
        tail: Sig<'a>,
        /// the frame has had to be cut or filled up
        is_altered: Sig<'a>,
    }
}

ports! {
    pub struct Beat<'a> {
        /// there is one
        valid: Sig<'a>,
        /// its bits, with 0 for the spare ones
        data: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// to the verifier
        checked: Option<Checked<'a>>,
        /// of a result
        beat: Beat<'a>,
    }
}

/// What is added to the bits of a message, if anything is.
fn whitening(design: Design) -> Option<Word> {
    match &design.params.shape.method {
        Method::Shifted(packets) | Method::Replayed(packets) => packets.whitening.clone(),
        Method::Table => design.interface.code().offset().cloned(),
    }
}

/// Gathers the `bit` of each cycle with `valid`, and gives what is left over once the packet `is_whole`.
fn gather<'a>(m: &'a Builder, width: usize, (valid, bit): (Sig<'a>, Sig<'a>), is_whole: Sig<'a>) -> Beat<'a> {
    let (place, is_partial) = (m.state("place", index_bits(width)), m.state("is_partial", 1));
    let closes = ((valid & place.is(width - 1)) | (is_whole & is_partial)).named("closes");
    place.clear(closes).when(valid, place + place.lit(1));
    is_partial.clear(closes).when(valid, m.lit(1, 1));
    let data = m.reg("gathered", width);
    data.when(valid, data.gate(is_partial) | place.one_hot(width).gate(bit));
    Beat { valid: m.state("is_gathered", 1).set(closes), data }
}

pub fn packer<'a>(m: &'a Builder, design: Design, bits: Bits<'a>) -> Outputs<'a> {
    m.child("packer", "Gives a packet a length of its code, and cuts a result into beats.", bits, |m, bits| {
        let (interface, &Bits { begins, is_last_pass, is_spent, .. }) = (design.interface, &bits);
        let (least, most, checks) =
            (interface.codes.members()[0].length(), interface.code().n(), interface.code().checks());
        let (count, is_long_enough, is_full) =
            (m.reg("count", bits_for(most)), m.reg("is_long_enough", 1), m.reg("is_full", 1));
        let may_end = (is_long_enough & count.resize(3).is(least % 8)).named("may_end");
        let fills = (is_spent & !may_end).named("fills");
        let takes = ((bits.valid & !is_full) | fills).named("takes");
        count.clear(begins).when(takes, count + count.lit(1));
        is_long_enough.clear(begins).when(takes & count.is(least - 1), m.lit(1, 1));
        is_full.clear(begins).when(takes & count.is(most - 1), m.lit(1, 1));
        let (valid, bit) = (m.state("is_taken", 1).set(takes), m.delay("taken", bits.valid & bits.bit));
        let is_whole = m.state("is_whole", 1).set(is_spent & may_end);

        let (is_replayed, message_only) = (design.params.shape.is_replayed(), interface.outlet.message_only);
        let checked = (is_replayed || message_only).then(|| {
            let at = (takes, count.resize(index_bits(most)));
            let plain = whitening(design).map_or(bit, |word| bit ^ look_up_bit(m, "whitening", at, &word));
            let (tail, is_past_tail) = (m.reg("tail", checks), m.reg("is_past_tail", 1));
            tail.when(valid, tail.shifted_in(plain));
            is_past_tail.clear(begins).when(takes & count.is(checks), m.lit(1, 1));
            let is_altered = m.reg("is_altered", 1).clear(begins).when(fills | (bits.valid & is_full), m.lit(1, 1));
            Checked { valid: valid & is_past_tail, bit: tail.bit(checks - 1), tail, is_altered }
        });
        let (valid, bit) =
            checked.as_ref().filter(|_| message_only).map_or((valid, bit), |message| (message.valid, message.bit));
        let width = interface.outlet.cut.per_beat.min(interface.outlet.cut.bits);
        Outputs {
            beat: gather(m, width, (valid & is_last_pass, bit), is_whole),
            checked: checked.filter(|_| is_replayed),
        }
    })
}
