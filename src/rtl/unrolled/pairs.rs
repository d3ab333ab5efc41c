//! The way of a hard word: it waits with all that a search needs, and its best pass rejoins it on time.

use super::lender::{self, Loan};
use super::{Found, Job, Sizes};
use crate::hdl::{Builder, Ports, Sig, ports};
use crate::rtl::queue::{Queue, Read};

ports! {
    struct Entrance<'a> {
        /// the word that has reached the search stage
        fresh: Job<'a>,
        /// it takes the stage
        searching: Sig<'a>,
        /// the word that is being judged
        judged: Job<'a>,
        /// where to keep that one
        tail: Sig<'a>,
        /// where the oldest hard word is
        head: Sig<'a>,
        /// the pass that it gets
        pass: Sig<'a>,
    }
}

/// The job that enters the search stage: the fresh word if it is `searching`, and otherwise a pass.
pub fn enter<'a>(
    m: &'a Builder,
    sizes: Sizes,
    [fresh, judged]: [Job<'a>; 2],
    searching: Sig<'a>,
    loan: &Loan<'a>,
) -> Job<'a> {
    let inputs = Entrance { fresh, searching, judged, tail: loan.tail, head: loan.head, pass: loan.pass };
    m.child(
        "hard_words",
        "Keeps the hard words, and puts them in the search stage's unused cycles.",
        inputs,
        |m, inputs| {
            let Entrance { fresh, searching, judged, tail, head, pass } = inputs;
            let oldest =
                m.ram("queue", lender::slots(sizes), m.lit(1, 1), tail, judged.pack()).read(head).named("oldest");
            let job = fresh.packed(|fresh| m.delay("job", searching.mux(fresh, oldest)));
            Job { pass: m.delay("pass", pass).bits(), ..job }
        },
    )
}

ports! {
    /// A word's best codeword.
    pub struct Outcome<'a> {
        /// the codeword; its guessed positions are packed flips
        best: Found<'a>,
        /// the word is hard, and has not had every pass
        unfinished: Sig<'a>,
    }
}

ports! {
    struct Strands<'a> {
        /// the word whose own result is at the end of its delay
        own: Outcome<'a>,
        /// what leaves the search stage
        found: Found<'a>,
        /// a pass enters the search stage
        lends: Sig<'a>,
        /// its word gets no more
        closes: Sig<'a>,
        /// it has had them all
        complete: Sig<'a>,
        /// the patience of a queued word ends
        expires: Sig<'a>,
    }
}

/// The cycles that [`rejoin`] takes after `own` arrives.
pub const MERGE_CYCLES: usize = 2;

/// Gives a hard word the best of its passes, if that beats its `own` result.
pub fn rejoin<'a>(m: &'a Builder, sizes: Sizes, own: Outcome<'a>, found: Found<'a>, loan: &Loan<'a>) -> Outcome<'a> {
    let &Loan { lends, closes, complete, expires, .. } = loan;
    let (search, strands) = (sizes.stages.search(), Strands { own, found, lends, closes, complete, expires });
    m.child("rejoin", "Keeps the best pass of each hard word, until that word comes by.", strands, |m, strands| {
        let Strands { own, found, .. } = strands;
        let passed = m.delay_flag("passing", search, strands.lends);
        let closed = m.delay_flag("closing", search + 1, strands.closes);
        let best = m.reg("best_weight", found.weight.width());
        let better = (passed & found.is_codeword() & (closed | found.weight.below(best))).named("better");
        best.when(m.reset(), !best.lit(0)).when(better, found.weight).when(closed, !best.lit(0));
        let (rows, guessed) =
            (found.rows, found.guessed).rewire("best", "", &mut |name, _, value| m.hold(name, better, value));
        let kept = (Found { weight: best, rows, guessed }, m.delay_by("completing", search + 1, strands.complete));

        // A word's entry is written two cycles before its fetch at the latest, and stays until then.
        let (depth, fetch) = (lender::most_early(sizes) + 2, m.delay_flag("expiring", search + 2, strands.expires));
        let fetched = Queue::new("result_queue", depth).oldest(m, Read::Direct, closed, fetch, kept);
        let ((pair, complete), (own, fetch)) = m.stage("fetched", (fetched, (own, fetch)));

        let pair = pair.with_valid_bits(m);
        let best = own.best.replaced(fetch & pair.weight.below(own.best.weight), &pair);
        m.stage("merged", Outcome { best, unfinished: own.unfinished & !(fetch & complete) })
    })
}
