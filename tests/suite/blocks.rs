//! The public rust-hdl blocks. tests/python/test_examples.py runs whole designs around them.

use crate::common::*;
use fifogrand::blocks::{
    DecoderBlock, EncoderBlock, LlrSink, MessageSink, ProgrammableDecoderBlock, ResultSource, SchedulerBlock,
    TaggedDecoderBlock, TaggedEncoderBlock, TaggedProgrammableDecoderBlock,
};
use fifogrand::rust_hdl::prelude::*;
use fifogrand::{Channel, Code, EncoderOptions, External, Hardware, Options, PresetName, Schedule, Word};

fn design(code: &str, options: Options) -> Hardware {
    options.hardware(Code::from_spec(code).unwrap()).unwrap()
}

fn tick<B: Block>(block: &mut B, clock: fn(&mut B) -> &mut Signal<In, Clock>) {
    for clk in [false, true] {
        clock(block).next = Clock { clk };
        assert!(simulate(block, 100));
    }
}

#[test]
fn a_wrong_width_is_an_error_that_names_the_right_one() {
    let (plain, mut options) = (design("bch:15,7", Options::default()), Options::default());
    options.evidence.evidence = true;
    let external = External::new(Schedule::new(2, 3, 3, 2, 5).unwrap(), 21, 9).unwrap();
    let mut tagging = Options::default();
    tagging.link.tag_bits = Some(3);
    let tagged = design("bch:15,7", tagging).with_encoder(EncoderOptions::default()).unwrap();
    let encoder = EncoderOptions::default().hardware(plain.code().clone()).unwrap();
    assert!(TaggedProgrammableDecoderBlock::<64, 16, 8, 13, 3>::new(&tagged).is_ok());
    assert!(EncoderBlock::<8, 16>::new(&encoder).is_ok());
    for (error, message) in [
        (DecoderBlock::<64, 16, 8>::new(&tagged).err(), "use TaggedDecoderBlock"),
        (TaggedDecoderBlock::<64, 16, 8, 3>::new(&plain).err(), "use DecoderBlock"),
        (TaggedDecoderBlock::<64, 16, 8, 8>::new(&tagged).err(), "TaggedDecoderBlock<64, 16, 8, 3>"),
        (EncoderBlock::<7, 15>::new(&encoder).err(), "EncoderBlock<8, 16>"),
        (EncoderBlock::<8, 16>::new(tagged.encoder().unwrap()).err(), "use TaggedEncoderBlock"),
        (
            DecoderBlock::<32, 16, 8>::new(&plain).err(),
            "IN must be 64, not 32: this design is a DecoderBlock<64, 16, 8>",
        ),
        (DecoderBlock::<64, 15, 9>::new(&plain).err(), "OUT must be 16, not 15; USER must be 8, not 9"),
        (DecoderBlock::<64, 16, 8>::new(&design("bch:15,7", options)).err(), "DecoderBlock<64, 16, 16>"),
        (DecoderBlock::<64, 16, 8>::new(&programmable(&plain)).err(), "use ProgrammableDecoderBlock"),
        (ProgrammableDecoderBlock::<8, 16, 8, 14>::new(&plain).err(), "ProgrammableDecoderBlock<64, 16, 8, 13>"),
        (
            ProgrammableDecoderBlock::<120, 16, 8, 13>::new(&design("bch:15,7", Options::from(PresetName::Line))).err(),
            "fixed wiring",
        ),
        (SchedulerBlock::<24, 9, 3>::new(&external).err(), "DATA must be 21, not 24"),
        (
            SchedulerBlock::<21, 9, 2>::new(&external).err(),
            "CORES must be 3, not 2: this design is a SchedulerBlock<21, 9, 3>",
        ),
    ] {
        let error = error.unwrap().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn wide_ports_carry_a_word_in_every_cycle() {
    let mut options = Options::from(PresetName::Line);
    options.core.pair_passes = Some(0);
    let (hardware, code) = (design("bch:63,51", options), Code::from_spec("bch:63,51").unwrap());
    let mut block = DecoderBlock::<504, 64, 8>::new(&hardware).unwrap();
    (block.m_axis.tready.next, block.s_axis.tlast.next) = (true, true);
    let mut model = hardware.decoding().decoder();
    let (channel, latency) = (Channel::new(&code, 3.0, Some(5), 1).unwrap(), hardware.schedule().latency_cycles());

    tick(&mut block, |block| &mut block.clock);
    (block.aresetn.next, block.s_axis.tvalid.next) = (true, true);
    for cycle in 0..latency + 40 {
        assert_eq!(block.m_axis.tvalid.val(), cycle >= latency);
        if let Some(number) = cycle.checked_sub(latency) {
            assert_eq!(block.m_axis.tdata.val(), model.decode(&channel.frame(number).llrs).unwrap().word.to_bits());
        }
        let llrs = channel.frame(cycle).llrs;
        let beat: Word = llrs.iter().flat_map(|&llr| (0..8).map(move |bit| llr as i8 >> bit & 1 == 1)).collect();
        block.s_axis.tdata.next = beat.to_bits();
        tick(&mut block, |block| &mut block.clock);
    }
}

#[test]
fn the_registers_answer_through_their_interface() {
    let mut block = ProgrammableDecoderBlock::<64, 16, 8, 13>::new(&design("bch:15,7", Options::default())).unwrap();
    tick(&mut block, |block| &mut block.clock);
    (block.aresetn.next, block.s_axil.arvalid.next, block.s_axil.araddr.next) = (true, true, 4.into());
    (0..25).for_each(|_| tick(&mut block, |block| &mut block.clock));
    assert!(block.s_axil.rvalid.val());
    assert_eq!((block.s_axil.rdata.val(), block.s_axil.rresp.val()), (bits(15), bits(0)));
}

#[derive(LogicBlock)]
struct Three {
    pub clock: Signal<In, Clock>,
    pub aresetn: Signal<In, Bit>,
    pub llrs: [LlrSink<64>; 3],
    pub words: [ResultSource<16, 8>; 3],
    decoders: [DecoderBlock<64, 16, 8>; 3],
}

impl Logic for Three {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..3 {
            self.decoders[i].clock.next = self.clock.val();
            self.decoders[i].aresetn.next = self.aresetn.val();
            LlrSink::<64>::link(&mut self.llrs[i], &mut self.decoders[i].s_axis);
            ResultSource::<16, 8>::link(&mut self.words[i], &mut self.decoders[i].m_axis);
        }
    }
}

#[test]
fn equal_and_different_decoders_fit_in_one_design() {
    let decoders =
        ["bch:15,7", "bch:15,11", "bch:15,7"].map(|code| DecoderBlock::new(&design(code, Options::default())).unwrap());
    let (clock, aresetn, llrs, words) = Default::default();
    let (mut top, sandbox) = (Three { clock, aresetn, llrs, words, decoders }, Sandbox::new());
    top.connect_all();
    sandbox.write("top.v", generate_verilog(&top));
    sandbox.sh("iverilog -g2005 -o top top.v && verilator --lint-only --top-module top top.v");
    assert_eq!(
        sandbox.sh("yosys -p 'read_verilog top.v; hierarchy -check -top top; ls' | grep -c '^  .*_ranker$'"),
        "2\n"
    );
}

/// Sends each bit of a word as one LLR, and inverts the third of every word.
#[derive(LogicBlock)]
struct Loop {
    pub clock: Signal<In, Clock>,
    pub aresetn: Signal<In, Bit>,
    pub sent: MessageSink<8>,
    pub sent_tag: Signal<In, Bits<3>>,
    pub got: ResultSource<8, 8>,
    pub got_tag: Signal<Out, Bits<3>>,
    position: DFF<Bits<4>>,
    encoder: TaggedEncoderBlock<8, 8, 3>,
    decoder: TaggedDecoderBlock<8, 8, 8, 3>,
}

impl Logic for Loop {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, encoder, decoder);
        dff_setup!(self, clock, position);
        self.encoder.aresetn.next = self.aresetn.val();
        self.decoder.aresetn.next = self.aresetn.val();
        MessageSink::<8>::link(&mut self.sent, &mut self.encoder.s_axis);
        ResultSource::<8, 8>::link(&mut self.got, &mut self.decoder.m_axis);
        self.encoder.s_axis_tid.next = self.sent_tag.val();
        self.decoder.s_axis_tid.next = self.encoder.m_axis_tid.val();
        self.got_tag.next = self.decoder.m_axis_tid.val();
        self.decoder.s_axis.tvalid.next = self.encoder.m_axis.tvalid.val();
        self.decoder.s_axis.tlast.next = self.encoder.m_axis.tlast.val();
        self.encoder.m_axis.tready.next = self.decoder.s_axis.tready.val();
        self.decoder.s_axis.tdata.next = 9.into();
        if self.encoder.m_axis.tdata.val().get_bit(0) ^ (self.position.q.val() == 2) {
            self.decoder.s_axis.tdata.next = 247.into();
        }
        if self.encoder.m_axis.tvalid.val() & self.decoder.s_axis.tready.val() {
            self.position.d.next = self.position.q.val() + 1;
            if self.encoder.m_axis.tlast.val() {
                self.position.d.next = 0.into();
            }
        }
    }
}

#[test]
fn an_encoder_and_a_decoder_return_each_message_with_its_tag() {
    let (mut options, mut ports) = (Options::default(), EncoderOptions::default());
    (options.interval, options.llrs_per_beat, ports.output_bits) = (Some(20), Some(1), Some(1));
    (options.link.message_only, options.link.tag_bits, options.parallelism) = (true, Some(3), Some(4));
    let hardware = design("bch:15,7", options).with_encoder(ports).unwrap();
    let encoder = TaggedEncoderBlock::new(hardware.encoder().unwrap()).unwrap();
    let (decoder, (clock, aresetn, sent, sent_tag, got, got_tag, position)) =
        (TaggedDecoderBlock::new(&hardware).unwrap(), Default::default());
    let mut top = Loop { clock, aresetn, sent, sent_tag, got, got_tag, position, encoder, decoder };
    top.connect_all();
    let sandbox = Sandbox::new();
    sandbox.write("top.v", generate_verilog(&top));
    sandbox.sh("iverilog -g2005 -o top top.v");

    tick(&mut top, |top| &mut top.clock);
    (top.aresetn.next, top.sent.tlast.next, top.got.tready.next) = (true, true, true);
    let all: Vec<(Bits<8>, Bits<3>)> = (0..12).map(|i| (bits(i * 37 % 128), bits(i % 8))).collect();
    let (mut sent, mut got) = (0, vec![]);
    for _ in 0..400 {
        (top.sent.tvalid.next, (top.sent.tdata.next, top.sent_tag.next)) = (sent < all.len(), all[sent % all.len()]);
        assert!(simulate(&mut top, 100));
        sent += usize::from(top.sent.tvalid.val() && top.sent.tready.val());
        got.extend(top.got.tvalid.val().then(|| (top.got.tdata.val(), top.got_tag.val())));
        tick(&mut top, |top| &mut top.clock);
    }
    assert_eq!(got, all);
}
