//! A finished block, as rust-hdl simulates, checks and exports it.

use super::eval::Values;
use super::graph::{self, Cost, Direction, Graph, Port};
use super::lower::Lowering;
use crate::base::word::Word;
use rust_hdl::core::prelude::{
    Atom, AtomKind, Block, Clock, In, Logic, PinConstraint, Probe, Signal, TypeDescriptor, TypeKind, VCDValue, Verilog,
    VerilogLiteral, simulate,
};

pub struct Module {
    pub aclk: Signal<In, Clock>,
    kind: String,
    doc: String,
    graph: Graph,
    children: Vec<(String, Module)>,
    values: Values,
    /// A source changed since the logic last settled.
    stale: bool,
    /// Which ports the parent drives.
    driven: Vec<bool>,
}

impl Module {
    pub(super) fn new(kind: &str, doc: &str, graph: Graph, children: Vec<(String, Module)>) -> Self {
        let (values, driven) = (Values::new(&graph), vec![false; graph.ports.len()]);
        Self {
            aclk: Signal::default(),
            kind: kind.into(),
            doc: doc.into(),
            graph,
            children,
            values,
            stale: true,
            driven,
        }
    }

    pub fn kind(&self) -> &str {
        &self.kind
    }

    pub fn doc(&self) -> &str {
        &self.doc
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn ports(&self) -> &[Port] {
        &self.graph.ports
    }

    pub fn port(&self, name: &str) -> Option<usize> {
        self.ports().iter().position(|port| port.name == name)
    }

    pub fn children(&self) -> &[(String, Module)] {
        &self.children
    }

    pub fn probes(&self) -> &[graph::Probe] {
        &self.graph.probes
    }

    /// Sets the input with index `port`.
    pub fn drive(&mut self, port: usize, value: &Word) {
        self.stale |= self.values.put(self.graph.ports[port].node, value.limbs());
    }

    /// The present value of the port with index `port`.
    pub fn sample(&self, port: usize) -> &[u64] {
        self.values.get(self.graph.ports[port].node)
    }

    /// Sets the clock, and lets the logic settle. Returns false if it does not.
    #[must_use]
    pub fn set_clock(&mut self, level: bool) -> bool {
        self.aclk.next = Clock { clk: level };
        simulate(self, 100)
    }

    /// The size of this block and all below it.
    pub fn cost(&self) -> Cost {
        let (mut cost, mut pending) = (Cost::default(), vec![self]);
        while let Some(module) = pending.pop() {
            module.graph.add_cost(&mut cost);
            pending.extend(module.children.iter().map(|(_, child)| child));
        }
        cost
    }
}

impl Logic for Module {
    fn update(&mut self) {
        self.children.iter_mut().for_each(|(_, child)| child.aclk.next = self.aclk.val());
        // The edge has a pass to itself, so every block samples the values from before it.
        if self.aclk.pos_edge() {
            self.stale |= self.values.clock(&self.graph);
        } else if std::mem::take(&mut self.stale) {
            self.values.propagate(&self.graph);
            self.values.settle(&self.graph);
            self.stale = self.values.propagate(&self.graph);
            for link in &self.graph.to_children {
                let child = &mut self.children[link.child].1;
                child.stale |= child.values.put(child.graph.ports[link.port].node, self.values.get(link.node));
            }
        }
    }

    fn connect(&mut self) {
        self.children.iter_mut().for_each(|(_, child)| child.aclk.connect());
        for link in &self.graph.to_children {
            self.children[link.child].1.driven[link.port] = true;
        }
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(Lowering::new(&self.graph).body(&self.children))
    }
}

impl Block for Module {
    fn connect_all(&mut self) {
        self.connect();
        self.children.iter_mut().for_each(|(_, child)| child.connect_all());
    }

    fn update_all(&mut self) {
        self.aclk.update_all();
        self.update();
        self.children.iter_mut().for_each(|(_, child)| child.update_all());
        for link in &self.graph.from_children {
            self.stale |= self.values.put(link.node, self.children[link.child].1.sample(link.port));
        }
    }

    fn has_changed(&self) -> bool {
        self.stale || self.children.iter().any(|(_, child)| child.has_changed())
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        probe.visit_start_scope(name, self);
        self.aclk.accept("aclk", probe);
        for (port, &driven) in self.ports().iter().zip(&self.driven) {
            let (kind, connected) = match port.direction {
                Direction::In => (AtomKind::InputParameter, driven),
                Direction::Out => (AtomKind::OutputPassthrough, true),
            };
            probe.visit_atom(&port.name, &Net { kind, connected, id: port.node, width: port.width });
        }
        for local in Lowering::new(&self.graph).locals() {
            // rust-hdl declares a local as `reg` and a stub output as `wire`.
            let kind = if local.procedural { AtomKind::LocalSignal } else { AtomKind::StubOutputSignal };
            let width = self.graph.nodes[local.id].width;
            probe.visit_atom(local.name, &Net { kind, connected: true, id: local.id, width });
        }
        self.children.iter().for_each(|(name, child)| child.accept(name, probe));
        probe.visit_end_scope(name, self);
    }
}

/// The declaration of a signal, for rust-hdl's checks and its Verilog generator. It has no value.
struct Net {
    kind: AtomKind,
    connected: bool,
    id: usize,
    width: usize,
}

impl Atom for Net {
    fn bits(&self) -> usize {
        self.width
    }

    fn connected(&self) -> bool {
        self.connected
    }

    fn changed(&self) -> bool {
        false
    }

    fn kind(&self) -> AtomKind {
        self.kind
    }

    fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor { name: format!("Bits::<{}>", self.width), kind: TypeKind::Bits(self.width) }
    }

    fn vcd(&self) -> VCDValue {
        VCDValue::Composite(vec![])
    }

    fn id(&self) -> usize {
        self.id
    }

    fn verilog(&self) -> VerilogLiteral {
        false.into()
    }

    fn constraints(&self) -> Vec<PinConstraint> {
        vec![]
    }
}
