//! Signals and their operators. Constants fold as they are built, so that a parameter and a
//! programmable register can share one description.

use super::builder::Builder;
use super::graph::{Binary, Id, Op};
use crate::base::word::{Word, low_mask};
use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

/// An unsigned bit vector in the block that `m` is building.
#[derive(Clone, Copy)]
pub struct Sig<'a> {
    pub(super) m: &'a Builder,
    pub(super) id: Id,
    pub(super) width: usize,
}

impl<'a> Sig<'a> {
    pub fn width(&self) -> usize {
        self.width
    }

    /// A constant as wide as this signal.
    pub fn lit(self, value: usize) -> Self {
        self.m.lit(self.width, value)
    }

    /// Gives the signal a name in the Verilog. Signals that are given the same name are numbered.
    pub fn named(self, name: impl Into<String>) -> Self {
        self.m.name(self.id, name.into());
        self
    }

    /// The value of a constant of at most 64 bits, or of a zero of any width.
    pub(super) fn constant(self) -> Option<u64> {
        match self.m.op(self.id) {
            Op::Const(word) if word.limbs()[1..].iter().all(|&limb| limb == 0) => Some(word.limbs()[0]),
            _ => None,
        }
    }

    pub(super) fn is_constant(self) -> bool {
        matches!(self.m.op(self.id), Op::Const(_))
    }

    fn is_ones(self) -> bool {
        self.width <= 64 && self.constant() == Some(low_mask(self.width))
    }

    pub fn slice(self, at: usize, width: usize) -> Self {
        assert!(width > 0 && at + width <= self.width, "slice {at}+{width} of {}", self.width);
        match self.m.op(self.id) {
            _ if width == self.width => self,
            Op::Const(word) => self.m.constant(word.slice(at, width)),
            Op::Slice(whole, base) if !self.m.is_named(self.id) => self.m.node(Op::Slice(whole, base + at), width),
            _ => self.m.node(Op::Slice(self.id, at), width),
        }
    }

    pub fn bit(self, at: usize) -> Self {
        self.slice(at, 1)
    }

    /// Field `index` of equal fields of `width` bits.
    pub fn lane(self, index: usize, width: usize) -> Self {
        self.slice(index * width, width)
    }

    /// Equal fields of `width` bits, lowest first.
    pub fn lanes(self, width: usize) -> Vec<Self> {
        (0..self.width / width).map(|index| self.lane(index, width)).collect()
    }

    /// Each bit, lowest first.
    pub fn bits(self) -> Vec<Self> {
        self.lanes(1)
    }

    /// Truncates, or extends with zeros.
    pub fn resize(self, width: usize) -> Self {
        match width.checked_sub(self.width) {
            None | Some(0) => self.slice(0, width),
            Some(extra) => cat([self, self.m.lit(extra, 0)]),
        }
    }

    /// The value in `width` bits, or all ones if it does not fit.
    pub fn saturate(self, width: usize) -> Self {
        match self.width.saturating_sub(width) {
            0 => self.resize(width),
            over => self.slice(0, width) | cat(vec![self.slice(width, over).any(); width]),
        }
    }

    /// Multiplies by 2^`places`, growing to fit.
    pub fn shift_up(self, places: usize) -> Self {
        if places == 0 { self } else { cat([self.m.lit(places, 0), self]) }
    }

    /// The next value of a shift register: its bits move up, and `lowest` enters.
    pub fn shifted_in(self, lowest: Self) -> Self {
        cat([lowest].into_iter().chain((self.width > 1).then(|| self.slice(0, self.width - 1))))
    }

    /// Whether any bit is set.
    pub fn any(self) -> Self {
        match self.constant() {
            Some(value) => self.m.lit(1, usize::from(value != 0)),
            None if self.width == 1 => self,
            None => self.m.node(Op::Any(self.id), 1),
        }
    }

    /// Whether an odd number of bits is set.
    pub fn parity(self) -> Self {
        self.m.node(Op::Parity(self.id), 1)
    }

    /// `set` if this bit is set, otherwise `clear`.
    pub fn mux(self, set: Self, clear: Self) -> Self {
        assert!(self.width == 1 && set.width == clear.width, "mux of {} and {}", set.width, clear.width);
        match self.constant() {
            Some(0) => clear,
            Some(_) => set,
            None if set.id == clear.id => set,
            None => self.m.node(Op::Mux(self.id, set.id, clear.id), set.width),
        }
    }

    /// This signal while `enable` is set, otherwise zero.
    pub fn gate(self, enable: Self) -> Self {
        assert_eq!(enable.width, 1);
        if enable.is_ones() { self } else { self & cat(vec![enable; self.width]) }
    }

    pub fn equals(self, other: Self) -> Self {
        self.binary(Binary::Eq, other)
    }

    /// Whether the signal equals a constant, which may be too large for it.
    pub fn is(self, value: usize) -> Self {
        if super::bits_for(value) > self.width { self.m.lit(1, 0) } else { self.equals(self.lit(value)) }
    }

    pub fn below(self, other: Self) -> Self {
        self.binary(Binary::Lt, other)
    }

    /// The same as [`Self::below`], but as gates. For a few bits they are smaller than an FPGA's carry chain.
    pub fn below_as_gates(self, other: Self) -> Self {
        let smaller = (!self & other).named("bits_below");
        let same = (!(self ^ other)).named("bits_equal");
        tree(smaller.bits().into_iter().zip(same.bits()), |low, high| (high.0 | (high.1 & low.0), high.1 & low.1)).0
    }

    /// Whether the signal exceeds a constant, which may be too large for it.
    pub fn exceeds(self, value: usize) -> Self {
        if super::bits_for(value) > self.width { self.m.lit(1, 0) } else { self.lit(value).below(self) }
    }

    /// `width` bits, of which the one that this signal names is set.
    pub fn one_hot(self, width: usize) -> Self {
        assert!(width <= 64 && self.width <= 6);
        self.m.node(Op::Binary(Binary::Shl, self.m.lit(width, 1).id, self.id), width)
    }

    /// The next value of a counter that runs from 0 to `count - 1` and wraps.
    pub fn next_of(self, count: usize) -> Self {
        self.is(count - 1).mux(self.lit(0), self + self.lit(1))
    }

    fn binary(self, op: Binary, other: Self) -> Self {
        assert!(std::ptr::eq(self.m, other.m), "operands of {op:?} are from different blocks");
        assert_eq!(self.width, other.width, "operands of {op:?} differ in width");
        let bitwise = matches!(op, Binary::And | Binary::Or | Binary::Xor);
        assert!(bitwise || self.width <= 64, "{op:?} of {} bits", self.width);
        let width = if matches!(op, Binary::Eq | Binary::Lt) { 1 } else { self.width };
        match (op, self.constant(), other.constant()) {
            (_, Some(a), Some(b)) => self.m.constant(Word::from_u64(width, super::eval::binary(op, a, b))),
            (Binary::And, Some(0), _) | (Binary::Or | Binary::Xor | Binary::Add | Binary::Sub, _, Some(0)) => self,
            (Binary::And, _, Some(0)) | (Binary::Or | Binary::Xor | Binary::Add, Some(0), _) => other,
            (Binary::And, ..) if other.is_ones() => self,
            (Binary::And, ..) if self.is_ones() => other,
            (Binary::Or, ..) if self.is_ones() => self,
            (Binary::Or, ..) if other.is_ones() => other,
            (Binary::Lt, _, right) if right == Some(0) || self.is_ones() => self.m.lit(1, 0),
            _ => self.m.node(Op::Binary(op, self.id, other.id), width),
        }
    }

    /// For a register: take `value` when `condition` holds and no earlier rule applies.
    pub fn when(self, condition: Self, value: Self) -> Self {
        assert_eq!(condition.width, 1);
        match condition.constant() {
            Some(0) => {}
            Some(_) => self.m.rule(self, None, value),
            None => self.m.rule(self, Some(condition.id), value),
        }
        self
    }

    /// For a register: take `value` when no earlier rule applies.
    pub fn set(self, value: Self) -> Self {
        self.m.rule(self, None, value);
        self
    }

    /// For a register: take zero when `condition` holds and no earlier rule applies.
    pub fn clear(self, condition: Self) -> Self {
        self.when(condition, self.lit(0))
    }

    /// For a register: count up and down by one.
    pub fn count(self, up: Self, down: Self) -> Self {
        self.when(up & !down, self + self.lit(1)).when(down & !up, self - self.lit(1))
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $op:ident) => {
        impl<'a> $trait for Sig<'a> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$op, other)
            }
        }
    };
}

operator!(BitAnd, bitand, And);
operator!(BitOr, bitor, Or);
operator!(BitXor, bitxor, Xor);
operator!(Add, add, Add);
operator!(Sub, sub, Sub);

impl Not for Sig<'_> {
    type Output = Self;

    fn not(self) -> Self {
        match self.m.op(self.id) {
            Op::Const(word) => self.m.constant(word.iter().map(|bit| !bit).collect()),
            Op::Not(inner) => Sig { id: inner, ..self },
            _ => self.m.node(Op::Not(self.id), self.width),
        }
    }
}

/// Concatenates, lowest part first.
pub fn cat<'a>(parts: impl IntoIterator<Item = Sig<'a>>) -> Sig<'a> {
    let parts: Vec<Sig> = parts.into_iter().collect();
    let m = parts[0].m;
    assert!(parts.iter().all(|part| std::ptr::eq(m, part.m)), "the parts of a word are from different blocks");
    let bits = |part: &Sig| match m.op(part.id) {
        Op::Const(word) => Some(word),
        _ => None,
    };
    match parts.iter().map(bits).collect::<Option<Vec<Word>>>() {
        _ if parts.len() == 1 => parts[0],
        Some(words) => m.constant(words.iter().flat_map(Word::iter).collect()),
        None => m.node(Op::Cat(parts.iter().map(|part| part.id).collect()), parts.iter().map(|part| part.width).sum()),
    }
}

/// Joins neighbours until one item is left. Yosys stalls on long chains, and not on trees.
pub fn tree<T: Copy>(items: impl IntoIterator<Item = T>, join: impl Fn(T, T) -> T) -> T {
    let mut items: Vec<T> = items.into_iter().collect();
    while items.len() > 1 {
        items = items.chunks(2).map(|pair| pair[1..].iter().fold(pair[0], |a, &b| join(a, b))).collect();
    }
    items[0]
}

/// The OR of one or more signals.
pub fn any<'a>(items: impl IntoIterator<Item = Sig<'a>>) -> Sig<'a> {
    tree(items, |a, b| a | b)
}

/// The sum of one or more signals, in `width` bits.
pub fn sum<'a>(items: impl IntoIterator<Item = Sig<'a>>, width: usize) -> Sig<'a> {
    tree(items.into_iter().map(|item| item.resize(width)), |a, b| a + b)
}

/// One level of an adder tree: the sums of neighbours, each a bit wider than they are.
pub fn add_pairs<'a>(items: &[Sig<'a>]) -> Vec<Sig<'a>> {
    let add = |pair: &[Sig<'a>]| if let &[a, b] = pair { sum([a, b], a.width.max(b.width) + 1) } else { pair[0] };
    items.chunks(2).map(add).collect()
}

/// The value whose select bit is set. At most one may be; with none, the result is of no use.
pub fn pick<'a>(selects: &[Sig<'a>], values: &[Sig<'a>]) -> Sig<'a> {
    match values {
        [only] => *only,
        _ => any(values.iter().zip(selects).map(|(value, &select)| value.gate(select))),
    }
}

/// Only the lowest set bit.
pub fn lowest(mask: Sig) -> Sig {
    let first = |bit| if bit == 0 { mask.bit(0) } else { mask.bit(bit) & !mask.slice(0, bit).any() };
    cat((0..mask.width()).map(first))
}
