//! The input port of a design for a set of codes. It learns a word's code from `tdest`, and its length from `tlast`.
//!
//! Its handshakes and its latency are those of the plain [input port](super::input).

use super::Beats;
use super::gathering::{Taken, gather, sum_repeats};
use super::input;
use super::labels::Label;
use crate::code::Member;
use crate::hdl::{Builder, Ports, Sig, cat, index_bits, ports};
use crate::params::Interface;
use crate::rtl::layout::{Carried, Received};
use crate::rtl::magnitudes::{Magnitudes, saturate};
use crate::rtl::members::{member_bits, table, value_of};
use crate::rtl::power_enable;

ports! {
    pub struct Inputs<'a> {
        /// from the source
        s_axis: Beats<'a>,
        /// the word's code, taken with its first beat
        s_axis_tdest: Option<Sig<'a>>,
        /// an offered word is admitted
        in_ready: Sig<'a>,
    }
}

/// A place in a frame: a beat, and the `tdest` of that frame.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub beat: Sig<'a>,
    pub code: Option<Sig<'a>>,
}

impl<'a> Place<'a> {
    /// What `entry` gives for the index of its code and the number of its beat. An unknown code counts as the first.
    pub fn look_up(
        self,
        m: &'a Builder,
        interface: &Interface,
        width: usize,
        entry: impl Fn(usize, usize) -> u128,
    ) -> Sig<'a> {
        let (count, last) = (interface.codes.count(), interface.beats() - 1);
        let indices =
            (0..self.code.map_or(1, |code| 1 << code.width())).map(|index| if index < count { index } else { 0 });
        let rows: Vec<Vec<u128>> = indices
            .map(|index| (0..1 << self.beat.width()).map(|beat: usize| entry(index, beat.min(last))).collect())
            .collect();
        match self.code.filter(|_| rows.iter().any(|row| *row != rows[0])) {
            Some(code) => table(m, cat([self.beat, code]), width, rows.into_iter().flatten()),
            None => table(m, self.beat, width, rows[0].iter().copied()),
        }
    }
}

/// The shortest length of code `index` that has room for `beat`, or else its longest. Also gives that member's number.
fn member_at(interface: &Interface, index: usize, beat: usize) -> (usize, &Member) {
    let lengths = || interface.codes.members_of(index);
    lengths()
        .find(|(_, member)| interface.beats_of(member) > beat)
        .or(lengths().next_back())
        .expect("a code has a length")
}

/// Its words are each a packed [`Received`]. The label is that of a word that has `ended`, and has no tag.
pub fn set_input<'a>(m: &'a Builder, interface: &Interface, inputs: Inputs<'a>) -> (input::Outputs<'a>, Label<'a>) {
    let doc = "Gathers beats of LLRs into a word, finds its code and its length, and computes its syndrome.";
    m.part(("stream_in", "stream_input"), doc, inputs, |m, Inputs { s_axis, s_axis_tdest, in_ready: admitted }| {
        let (codes, beats) = (&interface.codes, interface.beats());
        let (tdata, tvalid, tlast) = (s_axis.tdata, s_axis.tvalid, s_axis.tlast.expect("beats of LLRs are framed"));

        // Only the last beat of the longest frame waits for the scheduler. Any shorter word is taken and parked, which
        // keeps tlast and tdest off the path to tready.
        let (beat, parked) = (m.state("beat", index_bits(beats)), m.state("parked", 1));
        let ready = (!m.reset() & !parked & (admitted | !beat.is(beats - 1))).named("ready");
        let take = (tvalid & ready).named("take");
        let got_code = s_axis_tdest.map(|tdest| m.state("got_code", tdest.width()).when(take & beat.is(0), tdest));
        let code = s_axis_tdest.zip(got_code).map(|(tdest, held)| beat.is(0).mux(tdest, held).named("word_code"));
        let place = Place { beat, code };
        let holds = |name: &str, test: &dyn Fn(usize, usize) -> bool| {
            place.look_up(m, interface, 1, |index, beat| test(index, beat).into()).named(name)
        };
        let is_full = holds("is_full", &|index, beat| interface.beats_of(codes.longest_of(index)) <= beat + 1);
        let complete = (take & (tlast | is_full)).named("complete");
        let offer = (complete | parked).named("offer");
        beat.clear(complete).when(take, beat + beat.lit(1));
        parked.set(offer & !admitted);

        // The rest of a packet that was too long may end at a legal length, so it is flagged by itself.
        let may_end =
            holds("may_end", &|index, beat| interface.beats_of(member_at(interface, index, beat).1) == beat + 1);
        let has_lengths = holds("has_lengths", &|index, _| codes.members_of(index).count() > 1);
        let is_tail = codes.has_range().then(|| m.state("is_tail", 1).when(complete, !tlast & has_lengths));
        let is_unknown = code.filter(|_| !codes.count().is_power_of_two()).map(|code| code.exceeds(codes.count() - 1));
        let is_wrong = is_tail.into_iter().chain(is_unknown).fold(!(tlast & may_end), |wrong, also| wrong | also);
        let member = member_bits(codes).map(|bits| {
            place
                .look_up(m, interface, bits, |index, beat| member_at(interface, index, beat).0 as u128)
                .named("member_so_far")
        });

        let (got, offered, lanes) = (m.delay("got", take), power_enable(interface, tvalid), tdata.lanes(8));
        let got_member = member.map(|member| m.delay("got_member", member));
        // Repeats are summed as they come, and only their sums get a level.
        let kept = |llr| match codes.is_arranged() {
            true => saturate(llr, interface.llr_bits - 1),
            false => Magnitudes::new(interface).of_llr(m, llr),
        };
        let saturated = Vec::from_iter(lanes.iter().map(|llr| kept(*llr).named("saturated")));
        let taken = Taken {
            valid: got,
            last: m.state("got_last", 1).set(complete),
            is_short: m.delay("got_short", !may_end),
            place: Place { beat: m.delay("got_beat", beat), code: got_code },
            member: got_member,
            signs: m.hold("got_signs", offered, cat(lanes.iter().map(|llr| llr.bit(7)))).bits(),
            magnitudes: m.hold("got_magnitudes", offered, cat(saturated.clone())).lanes(saturated[0].width()),
        };
        let word = if codes.is_arranged() { sum_repeats(m, interface, taken) } else { gather(m, interface, taken) };
        let carried = Carried {
            hard: word.hard,
            misframed: m.hold("misframed", got, m.delay("got_misframed", is_wrong)),
            member: got_member.map(|member| m.hold("word_member", got, member)),
        };

        let last_beat = |member: &Member| interface.output_cut(member).beats() - 1;
        let last_beat_bits = index_bits(interface.outlet.cut.beats());
        let label = Label {
            tag: None,
            last_beat: codes.varies(last_beat).then(|| value_of(m, codes, member, last_beat).resize(last_beat_bits)),
            code,
            member: member.filter(|_| super::message::reshapes(interface)),
        };
        let has_label = interface.outlet.tag_bits.is_some() || label.width() > 0;
        let outputs = input::Outputs {
            s_axis_tready: ready,
            in_valid: offer,
            in_data: Received {
                carried,
                syndrome: word.syndrome,
                has_erasure: interface.solves_erasures.then_some(word.has_erasure),
                magnitudes: word.magnitudes,
            }
            .pack(),
            stalled: tvalid & !ready,
            idle: !beat.any() & !parked,
            beat: Some(word.shown),
            ended: has_label.then_some(complete),
        };
        (outputs, label)
    })
}
