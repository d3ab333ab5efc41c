//! The named latencies of the `unrolled` core, from which the model and the manifest get its timing.
//!
//! The RTL takes no delay from here. It counts its own registers, and a test compares each stage with its name.

use super::{UnrolledParams, depth};
use crate::params::{PipelineTiming, Stall};

/// The hard words that can wait for pair searches.
const QUEUE: usize = 3;

/// The cycles of each stage of the pipeline, in order. The manifest keeps two names from its first version.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Stages {
    pub input: usize,
    pub select: usize,
    pub look_up: usize,
    pub eliminate: usize,
    pub triage: usize,
    /// The choice between a word and a pair search. Without pair searches, this and the other stages for them take no
    /// cycle.
    pub enter: usize,
    pub rank: usize,
    pub weigh: usize,
    /// Keeps the lighter of a word's two guesses, and then tells whether it is hard.
    pub judge: usize,
    /// The cycles in which a hard word can get pair searches.
    #[serde(rename = "patience")]
    pub timeout: usize,
    /// From the last of those until that search's result is merged with the word's own.
    pub rejoin: usize,
    #[serde(rename = "apply")]
    pub correct: usize,
    /// What is left by then of the soft output, which is worked out beside the search.
    pub soft_output: usize,
    pub output: usize,
}

impl Stages {
    /// From a word or a pair search entering until its best guess is known.
    fn search(&self) -> usize {
        self.enter + self.rank + self.weigh
    }

    /// From the end of the elimination until the word is corrected.
    fn after_elimination(&self) -> usize {
        self.triage + self.search() + self.judge + self.timeout + self.rejoin + self.correct
    }

    /// What the ports and the model of the timing need to know.
    pub fn timing(&self) -> PipelineTiming {
        PipelineTiming {
            latency: self.latency() as u64,
            judged_after: (self.search() + self.judge) as u64,
            timeout: self.timeout as u64,
            queue: QUEUE,
            stall: Stall::Queues,
        }
    }

    fn latency(&self) -> usize {
        self.input
            + self.select
            + self.look_up
            + self.eliminate
            + self.after_elimination()
            + self.soft_output
            + self.output
    }
}

impl UnrolledParams {
    /// The cycles in which a hard word can get pair searches. This one is a choice, and no count of registers.
    pub fn timeout(&self) -> usize {
        if self.pair_searches > 0 { 3 * self.pair_searches / 2 + 2 } else { 0 }
    }

    /// The hard words that can wait for pair searches.
    pub fn hard_words(&self) -> usize {
        QUEUE
    }

    /// Whether each addition of the weighing is between registers. That keeps it on a carry chain, which takes half the
    /// logic of a tree of full adders. A core with fewer pivots is there to be small, and has few additions.
    pub fn registers_sums(&self) -> bool {
        self.pivots < self.checks
    }

    /// The rounds in a cycle of the choice among the lanes. After a register, each takes about a step and a half.
    pub fn rounds_per_cycle(&self) -> usize {
        if self.registers_sums() { (2 * self.steps_per_cycle).div_ceil(3) } else { self.steps_per_cycle }
    }

    /// A *step* is about three levels of look-up tables: a comparison and its choice, or an addition.
    pub fn stages(&self, with_evidence: bool) -> Stages {
        let cycles = |steps: usize| steps.div_ceil(self.steps_per_cycle);
        let has_pairs = usize::from(self.pair_searches > 0);
        let additions = depth(self.pivots + 1 + has_pairs);
        let mut stages = Stages {
            input: 2,
            select: cycles(self.select_steps()),
            // A block RAM takes most of a cycle to answer. At the fastest clock, the first choice of a pivot waits.
            look_up: 2 + usize::from(self.steps_per_cycle == 1),
            // Each row picks its pivot, and then adds it to the other columns.
            eliminate: cycles(2 * self.pivots),
            // The sum of the pivots, beside the two steps of the limit, and then the comparison.
            triage: cycles(depth(self.pivots).max(2) + 1),
            enter: has_pairs,
            // The target, the tables, the flipped pivots and two steps of counting them; then the tournament. Where an
            // anchor's column has to be looked up, the target takes two steps and the count one. With no rough row it takes one too.
            rank: cycles(4 + usize::from(has_pairs + self.rough_rows > 0) + depth(self.n.div_ceil(self.lanes))),
            // The winner's column and its pivots; then their sum with any anchor, and the choice among the lanes.
            weigh: match self.registers_sums() {
                true => cycles(2) + additions + depth(self.lanes).div_ceil(self.rounds_per_cycle()),
                false => cycles(2 + additions + depth(self.lanes)),
            },
            judge: 1 + has_pairs,
            timeout: self.timeout(),
            rejoin: 0,
            correct: if with_evidence { 4 } else { cycles(2) },
            soft_output: 0,
            output: 2,
        };
        // The pair search runs, and its result is kept and queued. Then it is fetched and compared.
        stages.rejoin = has_pairs * (stages.search() + 4);
        if self.soft {
            stages.soft_output =
                self.list_cycles().saturating_sub(stages.after_elimination()) + self.posterior_cycles();
        }
        stages
    }

    /// From the end of the elimination until each position has its rival in the list of single guesses.
    fn list_cycles(&self) -> usize {
        // The tables and the flipped pivots, then the weights and the lightest of them.
        let weigh = 2 + depth(self.checks + 1) + depth(self.n + 1);
        // Each weight's excess and its saturation, the rivals among them, and two steps to hand them out.
        (weigh + 2 + depth(self.n + 1) + 2).div_ceil(self.steps_per_cycle)
    }

    /// From there and the corrected word to the LLRs: two steps for a pair that beats the list, and one for the sign.
    fn posterior_cycles(&self) -> usize {
        (2 * usize::from(self.pair_searches > 0) + 1).div_ceil(self.steps_per_cycle)
    }
}
