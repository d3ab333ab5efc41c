//! A first-in, first-out queue as a ring buffer: two pointers, and optionally a count and the memory.
//!
//! It has no handshake and no guard. Each user knows by construction that it never pushes into a full queue or pops an
//! empty one, and a guard would lie on its critical path. A push and a pop may share a cycle, even in a full queue.

use crate::hdl::{Builder, Ports, Sig, bits_for, index_bits, ports};

/// How the oldest word is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Read {
    /// Straight from the memory. A word shows from the cycle after its push.
    Direct,
    /// Through a register, which is loaded ahead of each pop. A word shows from the second cycle after its push.
    Prefetched,
    /// The same, from a memory that synthesis should put in block RAM.
    PrefetchedFromBlockRam,
}

ports! {
    struct Inputs<'a> {
        /// add a word
        push: Sig<'a>,
        /// remove the oldest word
        pop: Sig<'a>,
        /// the word to add
        data: Option<Sig<'a>>,
    }
}

ports! {
    pub struct Pointers<'a> {
        /// the slot that the next push fills
        tail: Sig<'a>,
        /// the slot of the oldest word
        head: Sig<'a>,
        /// the words that are held
        level: Sig<'a>,
    }
}

ports! {
    struct Contents<'a> {
        /// the oldest word
        oldest: Sig<'a>,
        /// the words that are held
        level: Option<Sig<'a>>,
    }
}

#[derive(Clone, Copy)]
pub struct Queue {
    /// The name of the instance and of its Verilog module.
    name: &'static str,
    slots: usize,
}

impl Queue {
    pub fn new(name: &'static str, slots: usize) -> Self {
        Self { name, slots }
    }

    /// The pointers alone, for a user that has the memory and holds at most `most` words in it.
    pub fn pointers<'a>(self, m: &'a Builder, most: usize, push: Sig<'a>, pop: Sig<'a>) -> Pointers<'a> {
        let doc = format!("The pointers of a queue with {} slots.", self.slots);
        m.part((self.name, self.name), &doc, Inputs { push, pop, data: None }, |m, Inputs { push, pop, .. }| Pointers {
            tail: self.pointer(m, "write_slot", push),
            head: self.pointer(m, "read_slot", pop),
            level: count(m, most, push, pop),
        })
    }

    /// Queues `value`, and gives the oldest one.
    pub fn oldest<'a, T: Ports<'a>>(self, m: &'a Builder, read: Read, push: Sig<'a>, pop: Sig<'a>, value: T) -> T {
        value.packed(|data| self.contents(m, read, false, Inputs { push, pop, data: Some(data) }).oldest)
    }

    /// The same with [`Read::Direct`], beside the number of words that are held.
    pub fn counted<'a, T: Ports<'a>>(self, m: &'a Builder, push: Sig<'a>, pop: Sig<'a>, value: T) -> (T, Sig<'a>) {
        let inputs = Inputs { push, pop, data: Some(value.clone().pack()) };
        let Contents { oldest, level } = self.contents(m, Read::Direct, true, inputs);
        (value.unpack(oldest), level.expect("it was asked for"))
    }

    fn pointer<'a>(self, m: &'a Builder, name: &str, step: Sig<'a>) -> Sig<'a> {
        let pointer = m.state(name, index_bits(self.slots));
        pointer.when(step, pointer.next_of(self.slots))
    }

    fn contents<'a>(self, m: &'a Builder, read: Read, is_counted: bool, inputs: Inputs<'a>) -> Contents<'a> {
        let doc = format!("A queue of {} words.", self.slots);
        m.part((self.name, self.name), &doc, inputs, |m, Inputs { push, pop, data }| {
            let (tail, data) = (self.pointer(m, "write_slot", push), data.expect("this queue has a memory"));
            let words = m.ram("words", self.slots, push, tail, data);
            let words = if read == Read::PrefetchedFromBlockRam { words.in_block_ram() } else { words };
            let oldest = if read == Read::Direct {
                words.read(self.pointer(m, "read_slot", pop))
            } else {
                let head = m.state("read_slot", tail.width());
                let next_head = pop.mux(head.next_of(self.slots), head).named("next_read_slot");
                head.set(next_head);
                // The oldest word is another only after a pop, or once a word has been written.
                words.fetch(pop | m.delay("was_written", push), next_head)
            };
            Contents { oldest, level: is_counted.then(|| count(m, self.slots, push, pop)) }
        })
    }
}

fn count<'a>(m: &'a Builder, most: usize, push: Sig<'a>, pop: Sig<'a>) -> Sig<'a> {
    m.state("held", bits_for(most)).count(push, pop)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::bench::{Bench, show};
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};
    use std::collections::VecDeque;

    const READS: [Read; 3] = [Read::Direct, Read::Prefetched, Read::PrefetchedFromBlockRam];

    /// Every form of the queue, on the same inputs.
    fn queues(slots: usize) -> Bench {
        Bench::new(|m| {
            let [push, pop, data] = [("push", 1), ("pop", 1), ("data", 16)].map(|(name, bits)| m.input(name, bits, ""));
            for (name, read) in ["direct", "prefetched", "block"].into_iter().zip(READS) {
                show(m, &format!("{read:?}"), Queue::new(name, slots).oldest(m, read, push, pop, data));
            }
            let (oldest, level) = Queue::new("counted", slots).counted(m, push, pop, data);
            let Pointers { tail, head, level: pointed } = Queue::new("pointers", slots).pointers(m, slots, push, pop);
            let others = [("oldest", oldest), ("level", level), ("tail", tail), ("head", head), ("pointed", pointed)];
            others.into_iter().for_each(|(name, signal)| show(m, name, signal));
        })
    }

    #[test]
    fn every_form_keeps_its_words_in_order_from_empty_to_full_and_over_resets() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for slots in [1, 2, 3, 4, 5, 8, 13] {
            // Each word with the cycle of its push, and the pops since the last reset.
            let (mut bench, mut words, mut pops) = (queues(slots), VecDeque::new(), 0);
            let mut swaps_when_full = 0;
            for cycle in 0..4000u64 {
                let is_filling = cycle / 100 % 2 == 0;
                let pop = !words.is_empty() && rng.random_bool(if is_filling { 0.3 } else { 0.7 });
                let push = (words.len() < slots || pop) && rng.random_bool(if is_filling { 0.7 } else { 0.3 });
                let (is_reset, data) = (cycle % 730 == 0, rng.random_range(0..1 << 16));
                bench
                    .set("aresetn", (!is_reset).into())
                    .set("push", push.into())
                    .set("pop", pop.into())
                    .set("data", data);
                let mut output = |name: &str| bench.get(name);
                if cycle > 0 {
                    let wanted = [words.len(), words.len(), pops % slots, (pops + words.len()) % slots];
                    assert_eq!(["level", "pointed", "head", "tail"].map(&mut output), wanted.map(|value| value as u64));
                }
                if let Some(&(word, pushed)) = words.front() {
                    assert_eq!(output("oldest"), word, "{slots} slots, cycle {cycle}");
                    for read in READS.into_iter().filter(|&read| read == Read::Direct || cycle >= pushed + 2) {
                        assert_eq!(output(&format!("{read:?}")), word, "{read:?}, {slots} slots, cycle {cycle}");
                    }
                }
                bench.tick();

                swaps_when_full += usize::from(words.len() == slots && push);
                pops += usize::from(pop && words.pop_front().is_some());
                words.extend(push.then_some((data, cycle)));
                if is_reset {
                    (words, pops) = (VecDeque::new(), 0);
                }
            }
            assert!(swaps_when_full > 0, "{slots} slots were never full");
        }
    }
}
