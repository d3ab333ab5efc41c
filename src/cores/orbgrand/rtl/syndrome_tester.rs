//! Tests each upper pattern in every lane, and keeps the hit that is first in ORBGRAND's order.

use super::pattern_generator::Pattern;
use super::stack::stack;
use super::{Entry, Label, Sizes};
use crate::base::word::set_bits;
use crate::hdl::{Builder, Ports, Sig, any, bits_for, ports, tree};

/// A pattern spends one cycle in each. It can end the search while it is judged.
const STAGES: [&str; 5] = ["read", "sum", "test", "judge", "keep"];

ports! {
    pub struct Inputs<'a> {
        /// forget the best hit
        start: Sig<'a>,
        /// empty the pipeline
        flush: Sig<'a>,
        /// of the hard decision
        syndrome: Sig<'a>,
        /// from the pattern generator
        pattern: Pattern<'a>,
        /// its last rank, one cycle later
        last_entry: Entry<'a>,
        /// the rank before
        second_entry: Entry<'a>,
        /// the low ranks
        low_entry: Vec<Entry<'a>>,
    }
}

ports! {
    pub struct Member<'a> {
        /// a rank
        label: Label<'a>,
        /// it is part of the hit
        flipped: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// no later pattern can be better
        ends: Sig<'a>,
        /// the search ended with a hit
        found: Sig<'a>,
        /// that hit
        hit: Vec<Member<'a>>,
    }
}

ports! {
    /// Once packed, a smaller key is earlier in ORBGRAND's order.
    struct Key<'a> {
        /// the low ranks that the pattern lacks, with rank 1 highest
        absent: Sig<'a>,
        /// its ranks
        count: Sig<'a>,
        /// their weight
        weight: Sig<'a>,
    }
}

/// Weight, count and absent ranks of a subset of the low ranks.
fn low_key(subset: usize, sizes: Sizes) -> (usize, usize, usize) {
    let weight = set_bits(subset as u64).map(|i| i + 1 + sizes.intercept).sum();
    let absent = (0..sizes.low).filter(|i| subset >> i & 1 == 0).map(|i| 1 << (sizes.low - 1 - i)).sum();
    (weight, subset.count_ones() as usize, absent)
}

pub fn tester<'a>(m: &'a Builder, sizes: Sizes, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Tests one upper pattern per cycle with every subset of the low ranks.";
    m.part(("tester", "syndrome_tester"), doc, inputs, |m, inputs| {
        let Inputs { start, flush, syndrome, mut pattern, last_entry: last, second_entry: second, low_entry: low } =
            inputs;
        let [read, sum, test, judge, keep] = STAGES.map(|stage| {
            pattern = pattern.delay(m, stage, flush);
            pattern.clone()
        });

        // The prefix is the syndrome with every rank but the last two applied.
        let last_column = m.delay("last_column", last.column.gate(read.parts.any()));
        let second_column = m.delay("second_column", second.column.gate(read.parts.exceeds(1)));
        let prefix = m.reg("prefix", syndrome.width());
        let prefixes = stack(m, "prefixes", (sizes.most_parts - 2).max(1), sum.push, sum.pop, prefix);
        prefix.when(!read.parts.exceeds(2), syndrome).when(sum.push, prefix ^ second_column).when(sum.pop, prefixes[0]);
        let residue = (prefix ^ second_column ^ last_column).named("residue");

        let count_bits = bits_for(sizes.most_parts + sizes.low + 2);
        let constant = |(weight, count, absent)| Key {
            absent: m.lit(sizes.low + 1, absent),
            count: m.lit(count_bits, count),
            weight: m.lit(sizes.weight_bits, weight),
        };
        let mut subsets: Vec<usize> = (0..1 << sizes.low).collect();
        subsets.sort_by_key(|&subset| low_key(subset, sizes));
        let lanes = subsets.iter().map(|&subset| {
            let columns = set_bits(subset as u64).fold(syndrome.lit(0), |sum, i| sum ^ low[i].column);
            (m.delay(format!("hit_{subset}"), residue.equals(columns)), constant(low_key(subset, sizes)).pack())
        });
        let (hit, lane) = tree(lanes, |first, other| (first.0 | other.0, first.0.mux(first.1, other.1)));

        // Equal keys have the same low ranks, and then the earlier upper pattern is first.
        let limit = constant((sizes.max_weight, (1 << count_bits) - 1, (2 << sizes.low) - 1));
        let Key { absent, count, weight } = limit.clone().unpack(lane);
        let key = Key { absent, count: count + test.parts.resize(count_bits), weight: weight + test.weight };
        let key = m.delay("key", key.pack());
        let best = m.reg("best", key.width());
        let is_hit = m.flushed("is_hit", flush, test.valid & test.usable & hit);
        let better = (is_hit & key.below(best)).named("better");
        let best = limit.packed(|limit| best.when(start, limit).when(better, key));
        let ends = (judge.valid & best.weight.below(judge.weight)).named("too_heavy");

        // The labels follow one stage behind, which takes their wide enable off the comparison.
        let improved = m.flushed("improved", start, better);
        let label = last.label.clone();
        let (last, second) = STAGES[1..]
            .iter()
            .fold((last.label.pack(), second.label.pack()), |labels, stage| m.stage(&format!("{stage}_label"), labels));
        let upper =
            [last, second].into_iter().chain(stack(m, "earlier", sizes.most_parts - 2, keep.push, keep.pop, second));
        let has_hit = m.reg("has_hit", 1).clear(start).when(improved, m.lit(1, 1));
        let found = m.state("confirmed", 1).clear(start).when(ends & !flush, any([has_hit, improved]));

        let low_member = |(i, entry): (usize, Entry<'a>)| Member {
            label: entry.label,
            flipped: found & !best.absent.bit(sizes.low - 1 - i),
        };
        let kept_parts = m.hold("kept_parts", improved, keep.parts);
        let upper_member = |(i, packed): (usize, Sig<'a>)| Member {
            label: label.clone().unpack(m.hold(format!("kept_{i}"), improved, packed)),
            flipped: found & kept_parts.exceeds(i),
        };
        let hit = low.into_iter().enumerate().map(low_member).chain(upper.enumerate().map(upper_member)).collect();
        Outputs { ends, found, hit }
    })
}
