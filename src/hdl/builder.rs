//! Declares the ports, registers and children of one block.

use super::block::Module;
use super::graph::{Direction, Graph, Id, Node, Op, Port, Register, Wire};
use super::sig::Sig;
use crate::base::word::Word;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use typed_arena::Arena;

pub(super) const RESET: &str = "aresetn";

/// A block under construction. Every block has the clock `aclk`, and `aresetn` if it needs it.
#[derive(Default)]
pub struct Builder {
    pub(super) graph: RefCell<Graph>,
    known: RefCell<HashMap<(Op, usize), Id>>,
    pub(super) children: RefCell<Vec<(String, Module)>>,
    /// The builders of the children, which live as long as this one.
    pub(super) nested: Arena<Builder>,
    /// The register that delays each node, by its enable. A flag has none.
    delays: RefCell<HashMap<(Id, Option<Id>), Id>>,
    /// The enable of the registers and the children that are declared from now on.
    pub(super) awake: Cell<Option<Id>>,
    /// That enable, for each register that has one.
    sleepers: RefCell<HashMap<Id, Id>>,
}

impl Builder {
    /// Builds a whole design. `doc` is the comment above its Verilog module.
    pub fn top(doc: &str, describe: impl FnOnce(&Builder)) -> Module {
        let m = Builder::default();
        m.reset();
        describe(&m);
        m.finish("top", doc)
    }

    pub(super) fn finish(&self, kind: &str, doc: &str) -> Module {
        self.known.take();
        Module::new(kind, doc, self.graph.take(), self.children.take())
    }

    pub(super) fn node(&self, op: Op, width: usize) -> Sig<'_> {
        let id = *self.known.borrow_mut().entry((op.clone(), width)).or_insert_with(|| {
            let nodes = &mut self.graph.borrow_mut().nodes;
            nodes.push(Node { op, width, name: None });
            nodes.len() - 1
        });
        Sig { m: self, id, width }
    }

    pub(super) fn op(&self, id: Id) -> Op {
        self.graph.borrow().nodes[id].op.clone()
    }

    pub(super) fn name(&self, id: Id, name: String) {
        self.graph.borrow_mut().nodes[id].name.get_or_insert(name);
    }

    pub(super) fn is_named(&self, id: Id) -> bool {
        self.graph.borrow().nodes[id].name.is_some()
    }

    pub(super) fn rule(&self, target: Sig, condition: Option<Id>, value: Sig) {
        assert!(std::ptr::eq(self, value.m), "the next value of {:?} is from another block", self.op(target.id));
        assert_eq!(target.width, value.width, "next value of {:?}", self.op(target.id));
        // The enable joins each rule, so that a clear stays first. Around them all, it would let synthesis bury the
        // clear in logic that a gate-level simulation never sees leave its unknown state.
        let bit = |id: Id| Sig { m: self, id, width: 1 };
        let awake = self.sleepers.borrow().get(&target.id).copied();
        let condition = awake.into_iter().chain(condition).reduce(|awake, own| (bit(awake) & bit(own)).id);
        let mut graph = self.graph.borrow_mut();
        let register = graph.registers.iter_mut().rfind(|register| register.node == target.id);
        let rules = &mut register.expect("only a register takes a next value").rules;
        if rules.last().is_none_or(|(condition, _)| condition.is_some()) {
            rules.push((condition, value.id));
        }
    }

    fn source(&self, name: String, width: usize) -> Sig<'_> {
        let op = Op::Source(name);
        assert!(width > 0 && !self.known.borrow().contains_key(&(op.clone(), width)), "bad {op:?}");
        self.node(op, width)
    }

    fn port(&self, name: String, direction: Direction, sig: Sig, doc: &str) {
        let port = Port { name, doc: doc.into(), direction, width: sig.width, node: sig.id };
        self.graph.borrow_mut().ports.push(port);
    }

    pub fn constant(&self, value: Word) -> Sig<'_> {
        let width = value.len();
        self.node(Op::Const(value), width)
    }

    pub fn lit(&self, width: usize, value: usize) -> Sig<'_> {
        assert!(super::bits_for(value) <= width, "{value} does not fit {width} bits");
        self.constant(Word::from_u64(width, value as u64))
    }

    pub fn input(&self, name: impl Into<String>, width: usize, doc: &str) -> Sig<'_> {
        let name = name.into();
        let sig = self.source(name.clone(), width);
        self.port(name, Direction::In, sig, doc);
        sig
    }

    pub(super) fn output(&self, name: impl Into<String>, sig: Sig, doc: &str) {
        self.port(name.into(), Direction::Out, sig, doc);
    }

    /// A signal that [`Ports::drive`](super::Ports::drive) connects later, for a path back to an earlier block.
    pub fn wire(&self, name: impl Into<String>, width: usize) -> Sig<'_> {
        let sig = self.source(name.into(), width);
        self.graph.borrow_mut().wires.push(Wire { node: sig.id, driver: None });
        sig
    }

    /// An output that is connected later, in the same way.
    pub fn output_wire(&self, name: impl Into<String>, width: usize, doc: &str) -> Sig<'_> {
        let name = name.into();
        let wire = self.wire(name.clone(), width);
        self.output(name, wire, doc);
        wire
    }

    pub(super) fn connect(&self, wire: Sig, driver: Sig) {
        let name = self.op(wire.id);
        assert!(std::ptr::eq(self, driver.m), "the driver of {name:?} is from another block");
        assert_eq!(wire.width, driver.width, "the driver of {name:?}");
        let wires = &mut self.graph.borrow_mut().wires;
        let wire = wires.iter_mut().find(|known| known.node == wire.id).expect("only a wire takes a driver");
        assert!(wire.driver.replace(driver.id).is_none(), "{name:?} has two drivers");
    }

    /// Set while the block is in reset.
    pub fn reset(&self) -> Sig<'_> {
        let known = self.known.borrow().get(&(Op::Source(RESET.into()), 1)).copied();
        !match known {
            Some(id) => Sig { m: self, id, width: 1 },
            None => self.input(RESET, 1, "synchronous reset, active low"),
        }
    }

    /// From here on, each new register holds still unless `awake` is set, and so do those of each new child. A memory
    /// is then not read either. It must be set during a reset.
    pub fn sleep_unless(&self, awake: Sig) {
        self.awake.set(Some(awake.id));
    }

    /// A register with no reset, for data.
    pub fn reg(&self, name: impl Into<String>, width: usize) -> Sig<'_> {
        let sig = self.source(name.into(), width);
        self.graph.borrow_mut().registers.push(Register { node: sig.id, rules: vec![] });
        self.sleepers.borrow_mut().extend(self.awake.get().map(|awake| (sig.id, awake)));
        sig
    }

    /// A register that resets to zero, for control.
    pub fn state(&self, name: impl Into<String>, width: usize) -> Sig<'_> {
        self.reg(name, width).clear(self.reset())
    }

    /// `value`, one cycle later.
    pub fn delay<'a>(&'a self, name: impl Into<String>, value: Sig<'a>) -> Sig<'a> {
        self.reg(name, value.width).set(value)
    }

    /// [`Self::hold`], from the register that an earlier call made for these signals if there is one.
    pub(super) fn shared_hold<'a>(&'a self, name: String, enable: Sig<'a>, value: Sig<'a>) -> Sig<'a> {
        let key = (value.id, Some(enable.id));
        Sig { id: *self.delays.borrow_mut().entry(key).or_insert_with(|| self.hold(name, enable, value).id), ..value }
    }

    /// The same for a flag, which a reset clears. With no `enable` it is loaded in every cycle.
    pub(super) fn shared_flag<'a>(&'a self, name: String, enable: Option<Sig<'a>>, flag: Sig<'a>) -> Sig<'a> {
        let delayed = || {
            let state = self.state(name, 1);
            enable.map_or_else(|| state.set(flag), |enable| state.when(enable, flag)).id
        };
        Sig { id: *self.delays.borrow_mut().entry((flag.id, None)).or_insert_with(delayed), ..flag }
    }

    /// `value`, one cycle later, or zero after a cycle with `flush`.
    pub fn flushed<'a>(&'a self, name: impl Into<String>, flush: Sig<'a>, value: Sig<'a>) -> Sig<'a> {
        self.reg(name, value.width).clear(flush).set(value)
    }

    /// `value` as it was in the last cycle with `enable`.
    pub fn hold<'a>(&'a self, name: impl Into<String>, enable: Sig<'a>, value: Sig<'a>) -> Sig<'a> {
        self.reg(name, value.width).when(enable, value)
    }

    /// A [`Self::rom`] that asks synthesis for block RAM. Nothing but a register may read it.
    pub fn block_rom<'a>(&'a self, address: Sig<'a>, contents: Vec<Word>) -> Sig<'a> {
        let word = self.rom(address, contents);
        self.graph.borrow_mut().block_tables.push(word.id);
        word
    }

    /// A table of constants. An address past its end reads zero.
    pub fn rom<'a>(&'a self, address: Sig<'a>, contents: Vec<Word>) -> Sig<'a> {
        let width = contents[0].len();
        match &contents[..] {
            [only] => self.constant(only.clone()),
            _ => self.node(Op::Rom(address.id, contents), width),
        }
    }
}
