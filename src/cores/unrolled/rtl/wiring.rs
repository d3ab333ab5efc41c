//! The wires that give the positions to the core's inputs in another order, and take its results back.

use crate::hdl::{Sig, cat};
use crate::rtl::layout::{Carried, Received};

/// Each of the equal lanes of `bus` whose number `order` has, in that order.
fn gather<'a>(bus: Sig<'a>, order: &[usize]) -> Sig<'a> {
    let lanes = bus.lanes(bus.width() / order.len());
    cat(order.iter().map(|&lane| lanes[lane]))
}

/// The word with position `order[i]` at input i.
pub fn spread<'a>(word: Received<'a>, order: &[usize]) -> Received<'a> {
    let carried = Carried { hard: gather(word.carried.hard, order).named("spread_hard"), ..word.carried };
    Received { carried, magnitudes: gather(word.magnitudes, order).named("spread_magnitudes"), ..word }
}

/// A result in the order of the positions again: its word, and any bytes of soft output above that.
pub fn restore<'a>(result: Sig<'a>, order: &[usize]) -> Sig<'a> {
    let (n, mut inputs) = (order.len(), Vec::from_iter(0..order.len()));
    inputs.sort_by_key(|&input| order[input]);
    let word = gather(result.slice(0, n), &inputs).named("restored_word");
    if result.width() == n {
        return word;
    }
    let first_byte = n.next_multiple_of(8);
    cat([word.resize(first_byte), gather(result.slice(first_byte, 8 * n), &inputs).named("restored_llrs")])
}
