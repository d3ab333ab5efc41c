//! Checks the options that shape a decoder's ports.

use super::{Decoding, Options};
use crate::code::{CodeSet, Member};
use crate::cores::Circuit;
use crate::cores::osd::Overlap;
use crate::model::acceptance::Erasures;
use crate::params::interface::{hard_bits, result_bits};
use crate::params::{Interface, LinkOptions, Outlet, registers};
use anyhow::{Context, Result, ensure};

/// The bits that a beat has for a range of lengths, unless it is told otherwise. Then `tlast` alone tells the length.
const RANGE_BEAT: usize = 8;

/// Whether a table of columns serves every length of each range, so that a core can start before it knows the length.
pub(super) fn can_range(codes: &CodeSet) -> bool {
    codes.members().chunk_by(|a, b| a.index == b.index).filter(|lengths| lengths.len() > 1).all(|lengths| {
        let longest = lengths[lengths.len() - 1].code.reduced_columns();
        lengths.iter().all(|member| longest.starts_with(&member.code.reduced_columns()))
    })
}

/// Fails unless the hardware can work on a packet before it knows the length, and can then tell that from `tlast`.
fn check_ranges(codes: &CodeSet, llrs_per_beat: usize) -> Result<()> {
    ensure!(
        !codes.has_range() || RANGE_BEAT.is_multiple_of(llrs_per_beat),
        "--llrs-per-beat {llrs_per_beat} does not go with a range of lengths: tlast tells a length in bytes only at 1, 2, 4 or 8"
    );
    ensure!(
        can_range(codes),
        "this CRC is sent in another order than its data, as with --crc-bytes, so a position's checks depend on the packet's \
         length, which the hardware learns last: give --code once for each length, or use --core serial"
    );
    Ok(())
}

impl Options {
    /// The bits of the longest result, which has any soft output above its last byte, and those of a beat if it is cut.
    fn result_cut(&self, codes: &CodeSet) -> (usize, Option<usize>) {
        let bits = codes.most(|member| hard_bits(member, self.link.message_only));
        let per_beat =
            self.link.output_bits.or((codes.has_range() || self.core.name().is_for_packets()).then_some(RANGE_BEAT));
        (result_bits(bits, self.core.soft_output), per_beat)
    }

    /// The cycles that a word or a result takes in the beats that these options ask for.
    pub(super) fn least_interval(&self, codes: &CodeSet) -> u64 {
        let beats =
            |bits: usize, per_beat: Option<usize>| per_beat.map_or(1, |per_beat| bits.div_ceil(per_beat.max(1)));
        let (input, output) = (self.llrs_per_beat.or(codes.has_range().then_some(RANGE_BEAT)), self.result_cut(codes));
        beats(codes.most(Member::length), input).max(beats(output.0, output.1)) as u64
    }

    fn outlet(&self, codes: &CodeSet) -> Result<Outlet> {
        let computed = self.link.message_only && codes.members().iter().any(|member| !member.code.is_systematic());
        ensure!(
            !(computed && self.core.soft_output),
            "--message-only with --soft-output needs a systematic code: here a message bit is a sum of positions, and has no LLR"
        );
        ensure!(
            !(self.link.msb_first && self.core.soft_output),
            "--msb-first does not go with --soft-output, whose bytes are numbers"
        );
        let (bits, output_bits) = self.result_cut(codes);
        let code_bits = (codes.count() > 1).then(|| codes.count().next_power_of_two().ilog2() as usize);
        // The results of the core for packets always come from a memory.
        Ok(Outlet {
            code_bits,
            ..LinkOptions { output_bits, ..self.link }.outlet(bits, computed || self.core.name().is_for_packets())?
        })
    }

    /// Fails if these options need more than the core for packets has.
    fn check_packets(&self, decoding: &Decoding) -> Result<()> {
        let (core, code) = (self.core.name(), &decoding.codes.longest_of(0).code);
        ensure!(
            decoding.evidence.is_none(),
            "--core {core} weighs no --evidence: the number of its queries keeps the threshold"
        );
        ensure!(
            !self.link.message_only || code.is_systematic() && code.message_positions().iter().copied().eq(0..code.k()),
            "--message-only with --core {core} needs a code whose words start with their message"
        );
        Ok(())
    }

    fn check_programmable(&self, codes: &CodeSet) -> Result<()> {
        let core = self.core.name();
        ensure!(
            !core.is_pipeline(),
            "--programmable does not apply to --core {core}: its H is fixed wiring, and its sizes follow from the code; use --core gcd"
        );
        ensure!(self.core.overlap != Some(Overlap::On), "--overlap on does not go with --programmable");
        registers::check_room(codes.plain("--programmable, whose registers hold one H,")?)?;
        ensure!(
            !self.link.message_only,
            "--message-only does not apply with --programmable: a loaded H does not say where its message is"
        );
        Ok(())
    }

    /// The ports for `decoding`, which has come from these options.
    pub(super) fn interface(&self, decoding: &Decoding) -> Result<Interface> {
        let codes = &decoding.codes;
        let n = codes.most(Member::length);
        let interval = self.interval.filter(|_| !codes.has_range());
        let usual_beat = interval.map_or(n.min(8), |cycles| Interface::beat_for(n, cycles.max(1)));
        let is_serial = matches!(decoding.core.algorithm.circuit(), Ok(Circuit::Pipeline(core)) if core.is_serial());
        let llrs_per_beat = self.llrs_per_beat.unwrap_or(if is_serial { 1 } else { usual_beat });
        ensure!(!is_serial || llrs_per_beat == 1, "--core {} takes only --llrs-per-beat 1", decoding.core.name());
        ensure!((1..=n).contains(&llrs_per_beat), "--llrs-per-beat {llrs_per_beat} is outside 1 to n = {n}");
        let is_for_packets = decoding.core.name().is_for_packets();
        if is_for_packets { self.check_packets(decoding) } else { check_ranges(codes, llrs_per_beat) }?;
        if self.link.programmable {
            self.check_programmable(codes)?;
        }
        Ok(Interface {
            codes: codes.clone(),
            llr_bits: decoding.llr_bits().context("hardware needs --llr-bits")?,
            llr_amplitude: decoding.llr_amplitude,
            levels: decoding.levels,
            llrs_per_beat,
            evidence: decoding.evidence,
            flips: self.flips,
            finds_single_errors: decoding.finds_single_errors,
            solves_erasures: !matches!(
                decoding.core.algorithm.erasures(&codes.longest_of(0).code, 0),
                Erasures::Counted
            ),
            soft_output: self.core.soft_output,
            free_running: self.free_running,
            programmable: self.link.programmable,
            pads_frames: !is_for_packets,
            outlet: self.outlet(codes)?,
        })
    }
}
