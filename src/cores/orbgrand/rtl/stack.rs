//! A stack as a shift register, so that its top needs no read multiplexer.

use crate::hdl::{Builder, Sig};

/// Returns `depth` registers, top first. A push past the bottom drops the oldest value.
pub fn stack<'a>(
    m: &'a Builder,
    name: &str,
    depth: usize,
    push: Sig<'a>,
    pop: Sig<'a>,
    value: Sig<'a>,
) -> Vec<Sig<'a>> {
    let slots: Vec<Sig> = (0..depth).map(|i| m.reg(format!("{name}_{i}"), value.width())).collect();
    for (i, slot) in slots.iter().enumerate() {
        slot.when(push, if i == 0 { value } else { slots[i - 1] });
        slots.get(i + 1).into_iter().for_each(|&below| _ = slot.when(pop, below));
    }
    slots
}
