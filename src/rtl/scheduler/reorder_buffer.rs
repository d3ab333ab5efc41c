//! The re-order buffer and its booking.

use super::storage::{Access, storage};
use crate::hdl::{Builder, Ports, Sig, ports};
use crate::rtl::queue::{Pointers, Queue};

ports! {
    /// What a slot holds.
    pub struct Entry<'a> {
        /// a core's result, one cycle after its slot was named
        result: Sig<'a>,
        /// that core had not finished
        terminated: Sig<'a>,
    }
}

ports! {
    pub struct Store<'a> {
        /// fill a booked slot
        enable: Sig<'a>,
        /// the slot to fill
        slot: Sig<'a>,
        /// what to fill it with
        entry: Entry<'a>,
    }
}

ports! {
    pub struct Inputs<'a> {
        /// book the next slot
        dispatch: Sig<'a>,
        /// free the oldest slot
        due: Sig<'a>,
        /// from the collection unit
        store: Store<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// slots booked
        booked: Sig<'a>,
        /// a slot is free, or is freed in this cycle
        can_book: Sig<'a>,
        /// the slot that the next word books
        next_slot: Sig<'a>,
        /// the slot of the oldest word
        head_slot: Sig<'a>,
        /// what that slot holds, one cycle after due
        head_entry: Entry<'a>,
    }
}

pub fn reorder_buffer<'a>(m: &'a Builder, depth: usize, inputs: Inputs<'a>) -> Outputs<'a> {
    let doc = "Books R slots in order of arrival. A slot is held until its word leaves.";
    m.part(("rob", "reorder_buffer"), doc, inputs, |m, Inputs { dispatch, due, store }| {
        let Pointers { tail, head, level: booked } =
            Queue::new("rob_pointers", depth).pointers(m, depth, dispatch, due);

        let access =
            |write_data| Access { write: store.enable, write_address: store.slot, write_data, read_address: head };
        let head_entry = store.entry.packed(|entry| storage(m, "rob_memory", depth, access(entry)));
        Outputs { booked, can_book: !booked.is(depth) | due, next_slot: tail, head_slot: head, head_entry }
    })
}
