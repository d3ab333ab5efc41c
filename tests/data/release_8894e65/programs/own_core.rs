//! A core of your own, written in rust-hdl, behind the scheduler.
//!
//! The core is hard-decision GRAND for BCH(15,7): it tries one pattern per cycle, so it takes from 2 to 122 cycles.
//! Two of them take a word every 16 cycles. `cargo run --example own_core` checks every word, its latency and its
//! status, and writes `own_core.vcd` and `own_core.v`.

use fifogrand::blocks::{CoreDriver, CorePort, ResultSource, SchedulerBlock, WordSink};
use fifogrand::rust_hdl::prelude::*;
use fifogrand::{Code, External, Replay, Schedule, Timing, Word};
use std::error::Error;

/// Flips no bit, then each one, then each two, until the word passes every check. Until then its result is the word
/// as it came. It needs no reset, since the scheduler ignores it until it is started.
#[derive(LogicBlock)]
struct HardGrand {
    pub clock: Signal<In, Clock>,
    pub port: CorePort<15, 15>,
    checks: [Constant<Bits<15>>; 8],
    word: DFF<Bits<15>>,
    /// The two bits of the pattern, each one-hot or zero.
    low: DFF<Bits<15>>,
    high: DFF<Bits<15>>,
    searching: DFF<Bit>,
    found: DFF<Bit>,
    candidate: Signal<Local, Bits<15>>,
    fails: Signal<Local, Bit>,
}

impl Logic for HardGrand {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, word, low, high, searching, found);
        self.candidate.next = self.word.q.val() ^ self.low.q.val() ^ self.high.q.val();
        self.fails.next = false;
        for row in 0..8 {
            self.fails.next = self.fails.val() | (self.candidate.val() & self.checks[row].val()).xor();
        }

        if self.port.start.val() {
            self.word.d.next = self.port.data.val();
            self.low.d.next = 0.into();
            self.high.d.next = 0.into();
            self.searching.d.next = true;
            self.found.d.next = false;
        } else if self.port.abort.val() | !self.searching.q.val() {
            self.searching.d.next = false;
        } else if !self.fails.val() {
            self.word.d.next = self.candidate.val();
            self.searching.d.next = false;
            self.found.d.next = true;
        } else if !self.high.q.val().any() {
            self.high.d.next = 1.into();
        } else if !self.high.q.val().get_bit(14) {
            self.high.d.next = self.high.q.val() << 1;
        } else if !self.low.q.val().any() {
            self.low.d.next = 1.into();
            self.high.d.next = 2.into();
        } else {
            self.low.d.next = self.low.q.val() << 1;
            self.high.d.next = self.low.q.val() << 2;
        }
        self.port.done.next = self.found.q.val();
        self.port.result.next = self.word.q.val();
    }
}

#[derive(LogicBlock)]
struct Top {
    pub clock: Signal<In, Clock>,
    pub aresetn: Signal<In, Bit>,
    pub words: WordSink<15>,
    pub results: ResultSource<15, 8>,
    scheduler: SchedulerBlock<15, 15, 2>,
    cores: [HardGrand; 2],
}

impl Logic for Top {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, scheduler);
        self.scheduler.aresetn.next = self.aresetn.val();
        WordSink::<15>::link(&mut self.words, &mut self.scheduler.s_axis);
        ResultSource::<15, 8>::link(&mut self.results, &mut self.scheduler.m_axis);
        for i in 0..2 {
            self.cores[i].clock.next = self.clock.val();
            CoreDriver::<15, 15>::join(&mut self.scheduler.core[i], &mut self.cores[i].port);
        }
    }
}

impl Top {
    fn new(code: &Code, schedule: Schedule) -> Result<Self, Box<dyn Error>> {
        let rows = code.parity_check();
        let cores = std::array::from_fn(|_| {
            let (clock, port, word, low, high, searching, found, candidate, fails) = Default::default();
            let checks = std::array::from_fn(|row| Constant::new(rows[row].to_bits()));
            HardGrand { clock, port, checks, word, low, high, searching, found, candidate, fails }
        });
        let (clock, aresetn, words, results) = Default::default();
        let scheduler = SchedulerBlock::new(&External::new(schedule, 15, 15)?)?;
        Ok(Self { clock, aresetn, words, results, scheduler, cores })
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (code, schedule) = (Code::from_spec("bch:15,7")?, Schedule::new(4, 4, 2, 6, 16)?);
    let (interval, latency) = (schedule.interval() as usize, schedule.latency_cycles() as usize);

    // The patterns in the core's order. Every third word has two errors, and the others at most one.
    let pairs = (0..15).flat_map(|low| (low + 1..15).map(move |high| 1 << low | 1 << high));
    let patterns: Vec<u64> = [0].into_iter().chain((0..15).map(|bit| 1 << bit)).chain(pairs).collect();
    let errors: Vec<usize> = (0..60).map(|i| if i % 3 == 0 { 16 + i * 37 % 105 } else { i * 7 % 16 }).collect();
    let sent: Vec<Bits<15>> = (0..60).map(|i| code.encode(&Word::from(bits::<7>(i * 53 % 128))).to_bits()).collect();
    let noisy: Vec<Bits<15>> = sent.iter().zip(&errors).map(|(&word, &error)| word ^ patterns[error]).collect();

    // The model of the scheduler says which searches run out of time.
    let slots = Replay::all(schedule, Timing::Rtl, errors.iter().map(|&error| error as u64 + 2));
    let expect = |i: usize| match slots[i].terminated {
        None => (i * interval + latency, sent[i], bits(0b01)),
        Some(_) => (i * interval + latency, noisy[i], bits(0b10)),
    };
    let expected: Vec<_> = (0..sent.len()).map(expect).collect();

    let mut simulation = Simulation::new();
    simulation.add_clock(5 * sim_time::ONE_NANOSECOND, |x: &mut Box<Top>| x.clock.next = !x.clock.val());
    simulation.add_testbench(move |mut bench: Sim<Top>| {
        let (mut x, mut results) = (bench.init()?, vec![]);
        wait_clock_cycle!(bench, clock, x);
        (x.aresetn.next, x.results.tready.next) = (true, true);
        for cycle in 0..noisy.len() * interval + latency {
            results.extend(x.results.tvalid.val().then(|| (cycle, x.results.tdata.val(), x.results.tuser.val())));
            let word = noisy.get(cycle / interval).filter(|_| cycle % interval == 0);
            (x.words.tvalid.next, x.words.tdata.next) = (word.is_some(), word.copied().unwrap_or_default());
            wait_clock_cycle!(bench, clock, x);
        }
        sim_assert_eq!(bench, results, expected, x);
        bench.done(x)
    });
    let outcome =
        simulation.run_to_file(Box::new(Top::new(&code, schedule)?), sim_time::ONE_MILLISECOND, "own_core.vcd");
    outcome.map_err(|error| format!("the simulation failed: {error:?}"))?;

    let mut top = Top::new(&code, schedule)?;
    top.connect_all();
    std::fs::write("own_core.v", generate_verilog(&top))?;
    let terminated = slots.iter().filter(|slot| slot.terminated.is_some()).count();
    println!("PASS: {} words, each after {latency} cycles; {terminated} were terminated, as predicted", slots.len());
    Ok(())
}
