//! The ports of a generated design, in the order in which its Verilog lists them. Each output is a wire to drive.

use super::control::{Request, Response};
use super::scheduler::{Command, Reply};
use super::stream::{Beats, Results};
use crate::hdl::{Builder, Ports, Sig, cat};
use crate::params::ExternalCores;
use crate::params::registers::address_bits;
use crate::params::{Cut, Interface, Link, Outlet};

/// The two directions of a stream port.
pub struct Stream<'a, T> {
    pub offer: T,
    pub tready: Sig<'a>,
    pub tid: Option<Sig<'a>>,
    pub tdest: Option<Sig<'a>>,
}

/// The same bits, in the opposite order within each byte.
fn mirrored(tdata: Sig<'_>) -> Sig<'_> {
    cat((0..tdata.width()).map(|bit| tdata.bit(bit ^ 7)))
}

/// What a port with this `cut` carries, given the `doc` for the usual order.
fn in_order(cut: Cut, doc: &str) -> String {
    if cut.msb_first {
        format!("{doc}; then each byte is mirrored, so that its first bit is highest")
    } else {
        doc.into()
    }
}

fn input_tag(m: &Builder, outlet: Outlet) -> Option<Sig<'_>> {
    outlet.tag_bits.map(|bits| m.input("s_axis_tid", bits, "the word's tag, taken with its last beat"))
}

pub fn llr_input<'a>(m: &'a Builder, interface: &Interface) -> Stream<'a, Beats<'a>> {
    let doc = "one two's-complement LLR per byte, lowest position lowest; negative is 1";
    let offer = Beats {
        tdata: m.input("s_axis_tdata", 8 * interface.llrs_per_beat, doc),
        tvalid: m.input("s_axis_tvalid", 1, "a beat is offered"),
        tlast: Some(m.input("s_axis_tlast", 1, "the last beat of a word")),
    };
    Stream {
        offer,
        tready: m.output_wire("s_axis_tready", 1, "the beat is taken"),
        tid: input_tag(m, interface.outlet),
        tdest: interface
            .outlet
            .code_bits
            .map(|bits| m.input("s_axis_tdest", bits, "the word's code, taken with its first beat")),
    }
}

pub fn payload_input<'a>(m: &'a Builder, design: &ExternalCores) -> Stream<'a, Beats<'a>> {
    let offer = Beats {
        tdata: m.input(
            "s_axis_tdata",
            design.data_bits.next_multiple_of(8),
            "one whole word; spare high bits are ignored",
        ),
        tvalid: m.input("s_axis_tvalid", 1, "a word is offered"),
        tlast: None,
    };
    Stream {
        offer,
        tready: m.output_wire("s_axis_tready", 1, "the word is taken"),
        tid: input_tag(m, design.outlet),
        tdest: None,
    }
}

pub fn message_input(m: &Builder, Link { input, outlet }: Link) -> Stream<'_, Beats<'_>> {
    let doc = match input.beats() {
        1 => "the whole message, its bit i at bit i; spare high bits are ignored".into(),
        _ => format!("{} message bits a beat, lowest first; spare high bits are ignored", input.per_beat),
    };
    let tdata = m.input("s_axis_tdata", input.port_bits(), &in_order(input, &doc));
    let offer = Beats {
        tdata: if input.msb_first { mirrored(tdata).named("unmirrored_message") } else { tdata },
        tvalid: m.input("s_axis_tvalid", 1, "a beat is offered"),
        tlast: Some(m.input("s_axis_tlast", 1, "the last beat of a message")),
    };
    Stream {
        offer,
        tready: m.output_wire("s_axis_tready", 1, "the beat is taken"),
        tid: input_tag(m, outlet),
        tdest: None,
    }
}

fn output<'a>(
    m: &'a Builder,
    (outlet, doc): (Outlet, &str),
    (user_bits, user_doc): (usize, &str),
) -> Stream<'a, Results<'a>> {
    let (what, tlast, doc) = match outlet.cut.beats() {
        1 => ("result", "always 1", doc.into()),
        _ => (
            "beat",
            "the last beat of a result",
            format!("{} bits a beat, lowest first, of: {doc}", outlet.cut.per_beat),
        ),
    };
    let tready = match outlet.can_stall {
        true => m.input("m_axis_tready", 1, &format!("the sink takes the {what}")),
        false => m.lit(1, 1),
    };
    let mut tdata = m.output_wire("m_axis_tdata", outlet.cut.port_bits(), &in_order(outlet.cut, &doc));
    if outlet.cut.msb_first {
        let port = std::mem::replace(&mut tdata, m.wire("unmirrored_result", outlet.cut.port_bits()));
        port.drive(mirrored(tdata));
    }
    let offer = Results {
        tdata,
        tvalid: m.output_wire("m_axis_tvalid", 1, &format!("a {what} is offered")),
        tlast: m.output_wire("m_axis_tlast", 1, tlast),
        tuser: m.output_wire("m_axis_tuser", user_bits, user_doc),
    };
    Stream {
        offer,
        tready,
        tid: outlet.tag_bits.map(|bits| m.output_wire("m_axis_tid", bits, "the word's tag")),
        tdest: outlet.code_bits.map(|bits| m.output_wire("m_axis_tdest", bits, "the word's code")),
    }
}

pub fn word_output<'a>(m: &'a Builder, interface: &Interface) -> Stream<'a, Results<'a>> {
    let more = [
        (interface.shows_evidence(), "; bits 15:8: the evidence, signed"),
        (interface.flips.count_flips, "; bits 23:16: the count of flips"),
    ];
    let more: String = more.into_iter().filter(|&(is_there, _)| is_there).map(|(_, text)| text).collect();
    let status = format!("bit 0: a codeword; bit 1: terminated early; bit 2: framing error; bit 3: rejected{more}");
    let (hard, unit) = match interface.outlet.message_only {
        true => ("the message, its bit i at bit i", "bit"),
        false => ("the whole word, position j at bit j", "position"),
    };
    let soft = interface.soft_output.then(|| format!("; above its last byte, each {unit}'s LLR as a signed byte"));
    output(m, (interface.outlet, &format!("{hard}{}", soft.unwrap_or_default())), (interface.user_bits(), &status))
}

pub fn payload_output<'a>(m: &'a Builder, design: &ExternalCores) -> Stream<'a, Results<'a>> {
    let status = "bit 0: the core finished; bit 1: terminated early";
    output(m, (design.outlet, "the core's result; spare high bits are 0"), (8, status))
}

pub fn codeword_output(m: &Builder, outlet: Outlet) -> Stream<'_, Results<'_>> {
    output(m, (outlet, "the whole word, position j at bit j"), (8, "bit 2: framing error"))
}

pub fn registers(m: &Builder, checks: usize) -> (Request<'_>, Response<'_>) {
    const PLAIN: &str = "AXI4-Lite";
    const OUTCOME: &str = "OKAY, or SLVERR for an illegal address or value";
    let input = |name: &str, width, doc| m.input(format!("s_axil_{name}"), width, doc);
    let output = |name: &str, width, doc| m.output_wire(format!("s_axil_{name}"), width, doc);
    let (wdata, wstrb) = (input("wdata", 32, PLAIN), input("wstrb", 4, "must be all ones"));
    let awaddr = input("awaddr", address_bits(checks), "byte address");
    let (awvalid, awready) = (input("awvalid", 1, PLAIN), output("awready", 1, PLAIN));
    let (wvalid, wready) = (input("wvalid", 1, PLAIN), output("wready", 1, PLAIN));
    let araddr = input("araddr", address_bits(checks), "byte address");
    let (arvalid, arready) = (input("arvalid", 1, PLAIN), output("arready", 1, PLAIN));
    let (bready, bvalid, bresp) = (input("bready", 1, PLAIN), output("bvalid", 1, PLAIN), output("bresp", 2, OUTCOME));
    let (rready, rvalid, rresp) = (input("rready", 1, PLAIN), output("rvalid", 1, PLAIN), output("rresp", 2, OUTCOME));
    (
        Request { awaddr, awvalid, wdata, wstrb, wvalid, bready, araddr, arvalid, rready },
        Response { awready, wready, bvalid, bresp, arready, rvalid, rresp, rdata: output("rdata", 32, PLAIN) },
    )
}

/// The ports of the user's own core number `index`.
pub fn core<'a>(m: &'a Builder, index: usize, design: &ExternalCores) -> (Command<'a>, Reply<'a>) {
    let name = |port: &str| format!("core{index}_{port}");
    let command = Command {
        start: m.output_wire(name("start"), 1, "take the data and start; overrides abort"),
        data: m.output_wire(name("data"), design.data_bits, "valid only with start"),
        abort: m.output_wire(name("abort"), 1, "stop; the result is taken in this cycle"),
    };
    let result_doc = "the best so far, from the cycle after start until the next start or abort";
    let reply = Reply {
        done: m.input(name("done"), 1, "the result is final; a pulse or a level"),
        result: m.input(name("result"), design.result_bits, result_doc),
    };
    (command, reply)
}
