//! Tries every position as a guess, roughly, and gives each lane's best.
//!
//! A right guess flips few of the most reliable pivots, and a wrong one about half of them. So a guess scores
//! the count of those, and then its own magnitude. H is constant: split into a few groups of rows, with
//! every sum within a group at hand, each bit of a transformed column is a single XOR.

use super::{Job, Place, Sizes, counting};
use crate::base::word::set_bits;
use crate::code::Code;
use crate::hdl::{Builder, Pipe, Ports, Sig, Timed, Track, any, cat, ports, tree};

/// The inputs of a look-up table, and the most rows of H in a group.
const LEAST_GROUPS: usize = 4;
const GROUP_ROWS: usize = 6;

ports! {
    /// What a word's guesses, or those of a pair search, are to be added to.
    pub struct Start<'a> {
        /// the pivots that make the syndrome, with the anchor's column added in a pair search
        target: Sig<'a>,
        /// the anchor, which is zero outside a pair search
        anchor: Option<Place<'a>>,
    }
}

ports! {
    pub struct Winners<'a> {
        /// what they are added to
        start: Start<'a>,
        /// a lane's best guess, by its index in the lane
        guesses: Vec<Place<'a>>,
    }
}

ports! {
    struct Entrant<'a> {
        /// the capped count of flipped pivots, above the guess's own magnitude
        score: Sig<'a>,
        /// its place among those that it has beaten
        index: Option<Sig<'a>>,
    }
}

/// The sum of the columns of `transform` that `column` selects.
pub fn transformed<'a>(transform: &[Sig<'a>], column: Sig<'a>) -> Sig<'a> {
    tree(transform.iter().zip(column.bits()).map(|(unit, bit)| unit.gate(bit)), |a, b| a ^ b)
}

/// The job's start, after one step. With anchors it takes two, and the first logic of a third, to find the anchor's column.
fn start<'a>(m: &'a Builder, pipe: &mut Pipe<'a>, code: &Code, job: &Job<'a>) -> Start<'a> {
    let Job { context, anchor_select, .. } = job;
    let Some(first) = context.anchors.first() else {
        return pipe.step("start", Start { target: context.solution, anchor: None });
    };
    let gated = context.anchors.iter().zip(anchor_select).map(|(anchor, &is)| anchor.clone().pack().gate(is));
    let place = first.clone().unpack(any(gated).named("anchor"));
    let (place, is_pair) = pipe.step("chosen", (place, any(anchor_select.iter().copied())));
    let column = m.rom(place.position, code.column_words()).named("anchor_column");
    let (place, column) = pipe.step("looked_up", (place, column.gate(is_pair)));
    let (transform, solution) =
        (pipe.input("transform", context.transform.clone()), pipe.input("solution", context.solution));
    Start { target: (solution ^ transformed(&transform, column)).named("target"), anchor: Some(place) }
}

/// For each position: the rows of the `transform` times its column, plus `target`.
pub fn flipped_pivots<'a>(pipe: &mut Pipe<'a>, code: &Code, transform: &[Sig<'a>], target: Sig<'a>) -> Vec<Sig<'a>> {
    let groups = code.checks().div_ceil(GROUP_ROWS).max(LEAST_GROUPS).min(code.checks());
    let table = |group: usize| {
        let units: Vec<Sig> = transform.iter().copied().skip(group).step_by(groups).collect();
        // The last group is the smallest, and so takes the target.
        let base = if group + 1 == groups { target } else { target.lit(0) };
        let part = |from: Sig<'a>, choice: u64| set_bits(choice).fold(from, |sum, i| sum ^ units[i]);
        (0..1 << units.len()).map(|choice| part(target.lit(0), choice & 7) ^ part(base, choice & !7)).collect()
    };
    let tables: Vec<Vec<Sig>> = pipe.step("table", (0..groups).map(table).collect());
    let flipped = |&column: &u64| {
        let choice = |group: usize| {
            (group..code.checks()).step_by(groups).rev().fold(0, |choice, row| choice << 1 | column >> row & 1)
        };
        tree((0..groups).map(|group| tables[group][choice(group) as usize]), |a, b| a ^ b)
    };
    pipe.step("flipped", code.narrow_columns().iter().map(flipped).collect())
}

pub fn rank<'a>(track: Track<'a>, sizes: Sizes, code: &Code, job: Timed<Job<'a>>) -> Timed<Winners<'a>> {
    let Sizes { params, layout, .. } = sizes;
    track.child(
        "rank",
        "Tries every position as a guess, roughly, and gives each lane's best.",
        job,
        |m, track, job| {
            let mut pipe = Pipe::new(track, params.steps_per_cycle);
            let start = start(m, &mut pipe, code, &job);
            let started = pipe.mark(start.clone());
            let lowest = params.pivots - params.rough_rows;
            let reliable = |rows: &Sig<'a>| rows.slice(lowest, layout.checks - lowest);
            let transform = pipe.input("reliable", job.context.transform.iter().map(reliable).collect::<Vec<_>>());
            // An erased pivot does not count, since even a right guess flips half of those.
            let costly = pipe.input("costly", reliable(&job.context.costly_rows()));
            let counted = |rows: Sig<'a>| rows & costly;
            let transform: Vec<Sig> = transform.into_iter().map(counted).collect();
            let flipped = flipped_pivots(&mut pipe, code, &transform, counted(reliable(&start.target)));
            let counts =
                counting::scores(&mut pipe, params, params.pair_searches == 0 && params.rough_rows > 0, &flipped);
            let magnitudes = pipe.input("magnitude", job.magnitudes);

            // A tournament in each lane, in which the lower index wins a tie.
            let entrant = |j: usize| Entrant { score: cat([magnitudes[j], counts[j]]), index: None };
            let mut lanes: Vec<Vec<Entrant>> =
                (0..params.lanes).map(|lane| (lane..layout.n).step_by(params.lanes).map(entrant).collect()).collect();
            let game = |pair: &[Entrant<'a>]| {
                let (first, second) = (&pair[0], &pair[pair.len() - 1]);
                let second_wins = if pair.len() == 2 { second.score.below_as_gates(first.score) } else { m.lit(1, 0) };
                let second_wins = second_wins.named("second_wins");
                let index = first.index.zip(second.index).map(|(first, second)| second_wins.mux(second, first));
                Entrant {
                    score: second_wins.mux(second.score, first.score),
                    index: Some(cat(index.into_iter().chain([second_wins]))),
                }
            };
            while lanes[0].len() > 1 {
                let name = format!("best_of_{}", lanes[0].len());
                lanes = pipe.step(&name, lanes.iter().map(|lane| lane.chunks(2).map(game).collect()).collect());
            }
            let guess = |lane: &Vec<Entrant<'a>>| Place {
                position: lane[0].index.unwrap_or(m.lit(1, 0)),
                magnitude: lane[0].score.slice(0, layout.magnitudes.bits),
            };
            let guesses = pipe.finish(lanes.iter().map(guess).collect());
            let start = track.align("waiting", started, &guesses);
            guesses.map(|guesses| Winners { start, guesses })
        },
    )
}
