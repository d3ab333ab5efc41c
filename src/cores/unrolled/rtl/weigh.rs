//! Turns each lane's winner into a codeword, weighs it exactly, and keeps the lightest.

use super::rank::{Winners, transformed};
use super::{Context, Found, Sizes, weight};
use crate::code::Code;
use crate::hdl::{Pipe, Sig, Timed, Track, add_pairs, cat, ports};

ports! {
    struct Lane<'a> {
        /// the pivots that its codeword flips
        rows: Sig<'a>,
        /// the guessed position
        position: Sig<'a>,
        /// terms that sum to the codeword's weight
        terms: Vec<Sig<'a>>,
        /// there is no such codeword, or it cannot be the best
        useless: Sig<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// from the ranking
        winners: Winners<'a>,
        /// of their job, without the anchors
        context: Context<'a>,
    }
}

pub fn weigh<'a>(track: Track<'a>, sizes: Sizes, code: &Code, inputs: Timed<Inputs<'a>>) -> Timed<Found<'a>> {
    let Sizes { params, layout, .. } = sizes;
    let doc = "Weighs each lane's guess exactly, and keeps the lightest.";
    track.child("weigh", doc, inputs, |m, track, Inputs { mut winners, context }| {
        let guessed = winners.guesses.iter_mut().chain(&mut winners.start.anchor);
        guessed.for_each(|place| place.magnitude = layout.magnitudes.value(m, place.magnitude));
        let mut pipe = Pipe::new(track, params.steps_per_cycle);
        let column = |lane: usize| {
            m.rom(
                winners.guesses[lane].position,
                code.column_words().into_iter().skip(lane).step_by(params.lanes).collect(),
            )
        };
        let columns: Vec<Sig> = pipe.step("column", (0..params.lanes).map(column).collect());

        let (transform, target) =
            (pipe.input("transform", context.transform.clone()), pipe.input("target", winners.start.target));
        let rows = Vec::from_iter(columns.iter().map(|&column| transformed(&transform, column) ^ target));
        let (rows, gated): (Vec<Sig>, _) = if params.registers_sums() {
            let magnitudes = pipe.input("pivot_magnitudes", context.pivot_magnitudes.clone());
            let term = |lane: usize, row: usize| {
                pipe.gated(format!("term_{lane}_{row}"), magnitudes[row], rows[lane].bit(row))
            };
            let terms =
                Vec::from_iter((0..params.lanes).map(|lane| (0..params.pivots).map(|row| term(lane, row)).collect()));
            (pipe.last_step("rows", rows), Some(terms))
        } else {
            (pipe.step("rows", rows), None::<Vec<Vec<Sig>>>)
        };

        let Inputs { winners: Winners { start, guesses }, context } =
            pipe.input("waiting", Inputs { winners, context });
        let lane = |(lane, rows): (usize, Sig<'a>)| {
            let mut terms =
                gated.as_ref().map_or_else(|| context.flipped_magnitudes(rows), |terms| terms[lane].clone());
            terms.extend(
                [guesses[lane].magnitude].into_iter().chain(start.anchor.iter().map(|anchor| anchor.magnitude)),
            );
            let number = (params.lanes > 1).then(|| m.lit(params.lanes.ilog2() as usize, lane));
            let position = cat(number.into_iter().chain([guesses[lane].position])).resize(layout.position_bits);
            // A guess that spares no pivot only adds weight. That also keeps a position from being flipped twice.
            Lane { rows, position, terms, useless: context.cannot_flip(rows) | !(start.target & !rows).any() }
        };
        let mut lanes: Vec<Lane> = rows.into_iter().enumerate().map(lane).collect();
        let anchor = pipe.mark(start.anchor.map(|anchor| anchor.position));
        while lanes[0].terms.len() > 1 {
            lanes.iter_mut().for_each(|lane| lane.terms = add_pairs(&lane.terms));
            let name = format!("sum_of_{}", lanes[0].terms.len());
            lanes = if params.registers_sums() { pipe.last_step(&name, lanes) } else { pipe.step(&name, lanes) };
        }

        let found = |lane: Lane<'a>| Found {
            weight: weight(sizes, lane.terms[0], lane.useless),
            rows: lane.rows,
            guessed: vec![lane.position],
        };
        let mut best: Vec<Found> = lanes.into_iter().map(found).collect();
        pipe.limit_steps(params.rounds_per_cycle());
        while best.len() > 1 {
            let name = format!("best_of_{}", best.len());
            best = pipe.step(&name, best.chunks(2).map(|pair| pair[0].or_lighter(&pair[1])).collect());
        }
        let best = pipe.finish(best.remove(0));
        let anchor = track.align("anchor", anchor, &best);
        best.map(|best| Found { guessed: best.guessed.into_iter().chain(anchor).collect(), ..best })
    })
}
