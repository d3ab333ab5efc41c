//! The search stage and what is around it: a word's own search, its verdict, and the pair searches of a hard word.

use super::idle_slot_arbiter::{self, Demand};
use super::rejoin::{self, Outcome};
use super::triage::Triaged;
use super::{Context, Found, Job, Place, Sizes, Stopwatch, hard_words, rank, weigh};
use crate::code::Code;
use crate::hdl::{Builder, Ports, Sig, Timed, Track, ports};

ports! {
    /// The part of a job that the weighing does not need.
    struct Unweighed<'a> {
        /// the least reliable non-pivots
        anchors: Vec<Place<'a>>,
        /// the magnitude of a position
        magnitudes: Vec<Sig<'a>>,
    }
}

/// The best guess of a job. Also gives its context, without the anchors, as it is after the ranking.
fn best_guess<'a>(
    track: Track<'a>,
    sizes: Sizes,
    code: &Code,
    job: Timed<Job<'a>>,
    watch: &mut Stopwatch,
) -> (Timed<Found<'a>>, Timed<Context<'a>>) {
    let context = job.with(Context { anchors: vec![], ..job.value.context.clone() });
    let winners = rank::rank(track, sizes, code, job);
    watch.stages.rank = watch.lap(&winners);
    let context = winners.with(track.align("ranked", context, &winners));
    let inputs = winners.map(|winners| weigh::Inputs { winners, context: context.value.clone() });
    let found = weigh::weigh(track, sizes, code, inputs);
    watch.stages.weigh = watch.lap(&found);
    (found, context)
}

/// The best codeword of a word that has been through the triage. `empty` is the best that needs no search.
pub fn search<'a>(
    m: &'a Builder,
    track: Track<'a>,
    sizes: Sizes,
    code: &Code,
    (triaged, magnitudes, empty): (Timed<Triaged<'a>>, Vec<Sig<'a>>, Timed<Found<'a>>),
    watch: &mut Stopwatch,
) -> Timed<Outcome<'a>> {
    let Triaged { context, needs_search, hard_above, .. } = triaged.value.clone();
    let fresh = triaged.with(Job { context, magnitudes, anchor_select: vec![] });
    let searched = track.narrowed("searching", triaged.with(needs_search));
    // The lighter of the empty guess and the single one, if the word had a search at all.
    let keep_lighter = |found: Timed<Found<'a>>| {
        let was_searched = searched.flag(found.cycle);
        let empty = track.align("empty", empty, &found);
        let own = found.map(|found| {
            let single = Found { guessed: found.guessed[..1].into(), ..found }.with_valid_bits(m);
            let wins = was_searched & single.is_codeword() & single.weight.below(empty.weight);
            empty.replaced(wins.named("guess_wins"), &single)
        });
        track.registered("own", own)
    };
    let Some(hard_above) = hard_above else {
        let own = keep_lighter(best_guess(searched, sizes, code, fresh, watch).0);
        watch.stages.judge = watch.lap(&own);
        return own.map(|best| Outcome { best, unfinished: m.lit(1, 0) });
    };

    let (searching, hard) = (triaged.with(searched.flag(triaged.cycle)), m.state("hard", 1));
    let decision = idle_slot_arbiter::arbiter(m, sizes.params, Demand { searching: searching.value, hard });
    m.probe("pipeline", "searching", searching.value);
    m.probe("pipeline", "hard", hard);
    m.probe("pipeline", "queued", decision.queued);
    m.probe("pipeline", "pair_pass", decision.grant);
    m.probe("pipeline", "last_pass", decision.complete);
    let judged_job = fresh.value.clone().rewire("judged_job", "", &mut |name, _, field| m.reg(name, field.width()));
    let jobs = searched.widened("has_job", triaged.with(decision.grant));
    let job = hard_words::enter(jobs, sizes, fresh, (judged_job.clone(), hard), searching.value, &decision);
    watch.stages.enter = watch.lap(&job);
    let (found, context) = best_guess(jobs, sizes, code, job.clone(), watch);
    let own = keep_lighter(found.clone());

    // The job follows its result to the queue. The registers `judged_job` and `hard` close the loop.
    let context = sizes.delay_line(searched, "context_line", context, &own);
    let rest = job.map(|job| Unweighed { anchors: job.context.anchors, magnitudes: job.magnitudes });
    let Unweighed { anchors, magnitudes } = sizes.delay_line(searched, "job_line", rest, &own);
    judged_job.follow(
        searched.enable(own.cycle),
        Job { context: Context { anchors, ..context }, magnitudes, anchor_select: vec![] },
    );
    let hard_above = searched.align("hard_above", triaged.with(hard_above), &own).resize(own.value.weight.width());
    hard.set(searched.flag(own.cycle) & hard_above.below(own.value.weight));
    let judged = track.registered("judged", own).map(|best| Outcome { best, unfinished: hard });
    watch.stages.judge = watch.lap(&judged);

    let decision = Timed::at(judged.cycle + sizes.params.timeout(), decision);
    watch.stages.timeout = watch.lap(&decision);
    let search_cycles = searching.cycles_until(&found);
    let outcome = rejoin::rejoin(track, sizes, judged, decision, (found.value, search_cycles));
    watch.stages.rejoin = watch.lap(&outcome);
    outcome
}
