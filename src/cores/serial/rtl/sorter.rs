//! An insertion sorter for the weakest positions. Each rank holds only a magnitude and the number of a slot, and what else
//! belongs to the position lies in that slot of a memory. A new position takes over the slot of the one that drops out.

use super::Design;
use super::intake::{self, Llr};
use crate::hdl::{Builder, Sig, cat, ports};

ports! {
    pub struct Inputs<'a> {
        /// from the port
        llr: Llr<'a>,
        /// a word is admitted
        admitted: Sig<'a>,
    }
}

ports! {
    /// A position that is among the weakest so far.
    pub struct Stored<'a> {
        /// there is one
        valid: Sig<'a>,
        /// its slot, below its word's part of the memory
        address: Sig<'a>,
        /// its position
        position: Sig<'a>,
        /// its magnitude
        magnitude: Sig<'a>,
        /// its column of H
        column: Option<Sig<'a>>,
    }
}

ports! {
    /// Of the word that was admitted last, from the fourth cycle after that.
    pub struct Weakest<'a> {
        /// the slot of each rank
        slots: Vec<Sig<'a>>,
        /// the frame's largest magnitude
        largest: Sig<'a>,
        /// it has too many erasures
        is_erased: Sig<'a>,
    }
}

pub fn sorter<'a>(m: &'a Builder, design: Design, inputs: Inputs<'a>) -> (Stored<'a>, Weakest<'a>) {
    m.child("sorter", "Ranks the weakest positions as they arrive.", inputs, |m, Inputs { llr, admitted }| {
        let Llr { valid, first, magnitude, position, bank, column, .. } = llr;
        let ranks = 0..design.params.shape.weakest;
        let sizes = Vec::from_iter(ranks.clone().map(|rank| m.reg(format!("size_{rank}"), magnitude.width())));
        let is_full = Vec::from_iter(ranks.clone().map(|rank| m.reg(format!("is_full_{rank}"), 1)));
        // A reset gives each rank the slot of its own number.
        let slots = Vec::from_iter(ranks.clone().map(|rank| m.reg(format!("slot_{rank}"), design.slot_bits)));
        let yields = |rank: usize| (first | !is_full[rank] | magnitude.below_as_gates(sizes[rank])).named("yields");
        let (yields, dropped) = (Vec::from_iter(ranks.clone().map(yields)), slots[ranks.end - 1]);
        for rank in ranks {
            let moves = (valid & yields[rank]).named("moves");
            let of_earlier =
                |earlier: &[Sig<'a>], new| rank.checked_sub(1).map_or(new, |at| yields[at].mux(earlier[at], new));
            sizes[rank].when(moves, of_earlier(&sizes, magnitude));
            slots[rank].when(m.reset(), dropped.lit(rank)).when(moves, of_earlier(&slots, dropped));
            is_full[rank].when(valid, rank.checked_sub(1).map_or(m.lit(1, 1), |at| is_full[at] & !first));
        }
        let largest = m.reg("largest_so_far", magnitude.width());
        largest.when(valid & (first | largest.below_as_gates(magnitude)), magnitude);

        let (is_sorted, erasures) =
            (m.delay_flag("sorted", intake::LATENCY + 1, admitted), design.params.most_erasures);
        let weakest = Weakest {
            slots: m.hold("sorted_slots", is_sorted, cat(slots)).lanes(design.slot_bits),
            largest: m.hold("largest", is_sorted, largest),
            is_erased: m.hold("is_erased", is_sorted, !sizes[erasures].any()),
        };
        let address = cat([dropped, bank]);
        (Stored { valid: valid & yields[yields.len() - 1], address, position, magnitude, column }, weakest)
    })
}
