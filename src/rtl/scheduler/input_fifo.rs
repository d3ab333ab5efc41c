//! The input FIFO. Early termination makes room, so a word never arrives to find none.

use super::storage::{Access, storage};
use crate::hdl::{Builder, Sig, ports};
use crate::rtl::queue::{Pointers, Queue};

ports! {
    pub struct Inputs<'a> {
        /// add a word
        arrive: Sig<'a>,
        /// the word, two cycles after its admission
        in_data: Sig<'a>,
        /// remove the oldest word
        dispatch: Sig<'a>,
    }
}

ports! {
    pub struct Outputs<'a> {
        /// words held
        level: Sig<'a>,
        /// at least one word is held
        waiting: Sig<'a>,
        /// F words are held
        full: Sig<'a>,
        /// the word, one cycle after dispatch
        head_data: Sig<'a>,
    }
}

pub fn input_fifo<'a>(m: &'a Builder, depth: usize, inputs: Inputs<'a>) -> Outputs<'a> {
    m.part(("fifo", "input_fifo"), "Holds up to F words until a core is free.", inputs, |m, inputs| {
        let Inputs { arrive, in_data, dispatch } = inputs;
        let Pointers { tail, head, level } = Queue::new("fifo_pointers", depth).pointers(m, depth, arrive, dispatch);

        let access = Access { write: arrive, write_address: tail, write_data: in_data, read_address: head };
        let head_data = storage(m, "fifo_memory", depth, access);
        Outputs { level, waiting: level.any(), full: level.is(depth), head_data }
    })
}
