//! A small receiver in rust-hdl, with the decoder as one of its blocks.
//!
//! It takes one 8-bit sample per cycle, and gives the 21 message bits of each word of BCH(31,21).
//! `cargo run --example receiver` checks it on noisy words, and writes `receiver.vcd` and `receiver.v`.

use fifogrand::blocks::DecoderBlock;
use fifogrand::rust_hdl::prelude::*;
use fifogrand::{Channel, Code, CoreName, Hardware, Options, Word};
use std::error::Error;

#[derive(LogicBlock)]
struct Receiver {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// In offset binary: 143 is a clean 0, and 113 a clean 1.
    pub sample: Signal<In, Bits<8>>,
    pub sample_valid: Signal<In, Bit>,
    pub message: Signal<Out, Bits<21>>,
    /// Set for one cycle with each message of a codeword.
    pub message_valid: Signal<Out, Bit>,
    position: DFF<Bits<5>>,
    latest: DFF<Bits<21>>,
    is_new: DFF<Bit>,
    /// One LLR in each beat, 31 bits padded to 32, and 8 bits of status.
    decoder: DecoderBlock<8, 32, 8>,
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, position, latest, is_new);
        clock!(self, clock, decoder);
        self.decoder.aresetn.next = !self.reset.val();

        // A word takes at least the decoder's interval to arrive, so no sample is ever held back.
        self.decoder.s_axis.tdata.next = self.sample.val() ^ 0x80;
        self.decoder.s_axis.tvalid.next = self.sample_valid.val();
        self.decoder.s_axis.tlast.next = self.position.q.val() == 30;
        if self.reset.val() | (self.sample_valid.val() & (self.position.q.val() == 30)) {
            self.position.d.next = 0.into();
        } else if self.sample_valid.val() {
            self.position.d.next = self.position.q.val() + 1;
        }

        // The message comes first in the word.
        self.decoder.m_axis.tready.next = true;
        self.is_new.d.next = self.decoder.m_axis.tvalid.val() & self.decoder.m_axis.tuser.val().get_bit(0);
        if self.decoder.m_axis.tvalid.val() {
            self.latest.d.next = self.decoder.m_axis.tdata.val().get_bits::<21>(0);
        }
        self.message.next = self.latest.q.val();
        self.message_valid.next = self.is_new.q.val();
    }
}

impl Receiver {
    fn new(hardware: &Hardware) -> Result<Self, Box<dyn Error>> {
        let (clock, reset, sample, sample_valid, message, message_valid, position, latest, is_new) = Default::default();
        let decoder = DecoderBlock::new(hardware)?;
        Ok(Self { clock, reset, sample, sample_valid, message, message_valid, position, latest, is_new, decoder })
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let code = Code::from_spec("bch:31,21")?;
    let mut options = Options::default();
    (options.core.core, options.llrs_per_beat, options.interval) = (Some(CoreName::Gcd), Some(1), Some(31));
    let hardware = options.hardware(code.clone())?;

    let channel = Channel::new(&code, 5.0, Some(5), 1)?;
    let frames: Vec<_> = (0..40).map(|number| channel.frame(number)).collect();
    let sent: Vec<Word> = frames.iter().map(|frame| code.message(&frame.sent)).collect();
    let samples: Vec<u8> = frames.iter().flat_map(|frame| &frame.llrs).map(|llr| (llr + 128.0) as u8).collect();
    let bits = frames.iter().flat_map(|frame| frame.sent.iter());
    let wrong_bits = bits.zip(&samples).filter(|&(bit, &sample)| bit != (sample < 128)).count();
    let cycles = samples.len() + hardware.schedule().latency_cycles() as usize + 1;

    let mut simulation = Simulation::new();
    simulation.add_clock(5 * sim_time::ONE_NANOSECOND, |x: &mut Box<Receiver>| x.clock.next = !x.clock.val());
    simulation.add_testbench(move |mut bench: Sim<Receiver>| {
        let (mut x, mut received) = (bench.init()?, vec![]);
        x.reset.next = true;
        wait_clock_cycle!(bench, clock, x);
        x.reset.next = false;
        for cycle in 0..cycles {
            x.sample_valid.next = cycle < samples.len();
            x.sample.next = samples.get(cycle).unwrap_or(&0).to_bits();
            wait_clock_cycle!(bench, clock, x);
            received.extend(x.message_valid.val().then(|| Word::from(x.message.val())));
        }
        sim_assert_eq!(bench, received, sent, x);
        bench.done(x)
    });
    let outcome =
        simulation.run_to_file(Box::new(Receiver::new(&hardware)?), sim_time::ONE_MILLISECOND, "receiver.vcd");
    outcome.map_err(|error| format!("the simulation failed: {error:?}"))?;

    let mut receiver = Receiver::new(&hardware)?;
    receiver.connect_all();
    std::fs::write("receiver.v", generate_verilog(&receiver))?;
    println!("PASS: {} messages are right, though {wrong_bits} bits arrived wrong", frames.len());
    Ok(())
}
