//! Lowers a block to rust-hdl's syntax tree, which rust-hdl's generator then prints.
//!
//! Each signal gets a statement of its own. One `always @(*)` per block would make Verilator see
//! loops through parent and child that are not there, and can hang Icarus. All logic is in continuous
//! assignments: an `always @(*) if` hides an unknown select, and never runs if its inputs never change.

use super::block::Module;
use super::graph::{Binary, Direction, Graph, Id, Op, Port};
use crate::word::Word;
use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Else, VerilogCase, VerilogConditional, VerilogExpression as Expr, VerilogMatch,
    VerilogOp, VerilogOpUnary, VerilogStatement as Statement,
};
use rust_hdl::core::verilog_gen::verilog_combinatorial;
use std::collections::{HashMap, HashSet};

/// The most operators in one expression, beyond which a part of it gets a name.
const LONGEST: usize = 6;

pub struct Lowering<'a> {
    graph: &'a Graph,
    live: Vec<bool>,
    /// The net that holds each node, unless the node is written in place.
    nets: Vec<Option<String>>,
}

pub struct Local<'a> {
    pub id: Id,
    pub name: &'a str,
    pub procedural: bool,
}

fn signal(name: impl Into<String>) -> Expr {
    Expr::Signal(name.into())
}

/// rust-hdl builds literals from compile-time widths only, so these pass through as text.
fn literal(value: &Word) -> String {
    match (value.len(), value.to_hex().trim_start_matches('0')) {
        (1, _) => format!("1'b{value}"),
        (width @ ..=20, _) => format!("{width}'d{}", value.limbs()[0]),
        (width, "") => format!("{width}'d0"),
        (width, hex) => format!("{width}'h{hex}"),
    }
}

fn select(base: Expr, at: usize, width: usize) -> Expr {
    let range = if width == 1 { at.to_string() } else { format!("{}:{at}", at + width - 1) };
    Expr::Index(base.into(), signal(range).into())
}

/// Prints one statement as lines, without `begin` and `end`: every branch is a single statement.
fn print(statement: Statement) -> Vec<String> {
    let mut lines: Vec<String> = vec![];
    let mut open = false;
    for line in verilog_combinatorial(&vec![statement]).lines().skip(1).map(str::trim) {
        let text = line.trim_end_matches("begin").trim_end();
        if text.is_empty() || text == "end" {
            continue;
        }
        match lines.last_mut() {
            Some(last) if open => *last += &format!(" {text}"),
            _ => lines.push(text.into()),
        }
        open = line.ends_with("begin") || line.ends_with(':');
    }
    lines
}

fn assign(target: Expr, value: Expr) -> String {
    format!("assign {}\n", print(Statement::Assignment(target, value)).concat())
}

/// An expression as text.
fn print_value(value: Expr) -> String {
    print(Statement::Assignment(signal("_"), value)).concat().trim_start_matches("_ = ").trim_end_matches(';').into()
}

/// A function that looks `contents` up. An address past their end reads zero, and an unknown one reads unknown.
fn table(name: &str, address_bits: usize, contents: &[Word]) -> String {
    let width = contents[0].len();
    let case = |condition, value: String| VerilogCase {
        condition,
        block: vec![Statement::Assignment(signal(name), signal(value))],
    };
    let entry = |i: usize| {
        let label = literal(&Word::from_u64(address_bits, i as u64));
        case(label, literal(contents.get(i).unwrap_or(&Word::zeros(width))))
    };
    let cases = (0..1 << address_bits).map(entry).chain([case("default".into(), format!("{width}'bx"))]).collect();
    let lines = print(Statement::Match(VerilogMatch { test: signal("entry_number"), cases })).join("\n    ");
    format!(
        "function [{}:0] {name}(input [{}:0] entry_number);\n    {lines}\nendfunction\n",
        width - 1,
        address_bits - 1
    )
}

/// rust-hdl's tree has no clocked process, so it prints the statement and this makes it non-blocking.
fn clocked(statement: Statement) -> String {
    let text = match &print(statement)[..] {
        [only] => format!("always @(posedge aclk) {only}\n"),
        lines => format!("always @(posedge aclk)\n    {}\n", lines.join("\n    ")),
    };
    text.replace(" = ", " <= ")
}

impl<'a> Lowering<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let (nodes, uses) = (&graph.nodes, graph.uses());
        let mut needs_net = vec![false; nodes.len()];
        let mut size = vec![0; nodes.len()];
        for (id, node) in nodes.iter().enumerate().filter(|&(id, _)| uses[id] > 0) {
            let operands = node.op.operands();
            match &node.op {
                Op::Slice(whole, _) => needs_net[*whole] = true,
                Op::Cat(parts) if Self::is_short(parts) => parts.iter().for_each(|&part| needs_net[part] = true),
                _ => {}
            }
            size[id] = 1 + operands.iter().filter(|&&o| !needs_net[o]).map(|&o| size[o]).sum::<usize>();
            needs_net[id] |= node.name.is_some()
                || match &node.op {
                    Op::Mux(..) | Op::Rom(..) => true,
                    Op::Cat(parts) => !Self::is_short(parts),
                    Op::Not(a) => size[*a] > 0 && !needs_net[*a] && uses[id] > 1,
                    Op::Const(_) | Op::Source(_) | Op::Slice(..) => false,
                    _ => uses[id] > 1 || size[id] > LONGEST,
                };
            if matches!(node.op, Op::Const(_) | Op::Source(_) | Op::Slice(..)) {
                size[id] = 0;
            }
        }
        let nets = Self::name_nets(graph, &uses, &needs_net);
        Self { graph, live: uses.iter().map(|&uses| uses > 0).collect(), nets }
    }

    /// Whether a concatenation is written in place, as `{a, b}` or `{4{a}}`.
    fn is_short(parts: &[Id]) -> bool {
        parts.len() == 2 || parts.iter().all(|&part| part == parts[0])
    }

    /// Gives a number to each of several nets that were given one name, as happens in a loop.
    fn number_namesakes(graph: &Graph, nets: &mut [Option<String>]) {
        let mut namesakes: HashMap<String, Vec<Id>> = HashMap::new();
        for (id, name) in nets.iter().enumerate().filter(|&(id, _)| !matches!(graph.nodes[id].op, Op::Source(_))) {
            name.iter().for_each(|name| namesakes.entry(name.clone()).or_default().push(id));
        }
        for (name, ids) in namesakes.into_iter().filter(|(_, ids)| ids.len() > 1) {
            ids.into_iter().enumerate().for_each(|(number, id)| nets[id] = Some(format!("{name}_{number}")));
        }
    }

    /// Names each unnamed net after the signal that it feeds.
    fn name_nets(graph: &Graph, uses: &[usize], needs_net: &[bool]) -> Vec<Option<String>> {
        let own = |id: Id| match &graph.nodes[id].op {
            Op::Source(name) => Some(name.clone()),
            Op::Const(_) => None,
            _ => graph.nodes[id].name.clone().filter(|_| uses[id] > 0),
        };
        let mut nets: Vec<Option<String>> = (0..graph.nodes.len()).map(own).collect();
        Self::number_namesakes(graph, &mut nets);
        let mut feeds = nets.clone();
        for register in &graph.registers {
            for id in register.reads() {
                feeds[id] = feeds[id].take().or_else(|| nets[register.node].clone());
            }
        }
        graph.ports.iter().for_each(|port| _ = feeds[port.node].get_or_insert_with(|| port.name.clone()));
        for id in (0..nets.len()).rev().filter(|&id| uses[id] > 0) {
            let stem = feeds[id].get_or_insert_with(|| "net".into()).clone();
            graph.nodes[id].op.operands().into_iter().for_each(|o| _ = feeds[o].get_or_insert_with(|| stem.clone()));
        }
        let mut counts = HashMap::new();
        for (id, stem) in feeds.into_iter().enumerate() {
            if needs_net[id] && nets[id].is_none() && !matches!(graph.nodes[id].op, Op::Const(_)) {
                let stem = stem.unwrap_or_default();
                let count = counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(0);
                nets[id] = Some(format!("{stem}_t{count}"));
            }
        }
        nets
    }

    /// The registers and nets that the block must declare.
    pub fn locals(&self) -> Vec<Local<'_>> {
        let registers: HashSet<Id> = self.graph.registers.iter().map(|register| register.node).collect();
        let is_inner_wire = |id: Id| {
            let is_port = |port: &Port| port.node == id && self.is_wire(port);
            self.graph.wires.iter().any(|wire| wire.node == id) && !self.graph.ports.iter().any(is_port)
        };
        let local = |id: Id| {
            let procedural = match self.graph.nodes[id].op {
                Op::Source(_) if registers.contains(&id) => true,
                Op::Source(_) if !is_inner_wire(id) => return None,
                _ => false,
            };
            Some(Local { id, name: self.nets[id].as_ref()?, procedural })
        };
        let locals: Vec<Local> = (0..self.nets.len()).filter_map(local).collect();
        let mut seen: HashSet<&str> = self.graph.ports.iter().map(|port| &*port.name).collect();
        locals.iter().for_each(|local| assert!(seen.insert(local.name), "{} is declared twice", local.name));
        locals
    }

    /// Whether an output was declared as a wire, and so has no other net behind it.
    fn is_wire(&self, port: &Port) -> bool {
        self.graph.wires.iter().any(|wire| wire.node == port.node) && self.nets[port.node].as_ref() == Some(&port.name)
    }

    fn text(&self, id: Id) -> String {
        match &self.graph.nodes[id].op {
            Op::Const(value) => literal(value),
            _ => self.nets[id].clone().expect("the parts of a short concatenation have nets"),
        }
    }

    fn value(&self, id: Id) -> Expr {
        self.nets[id].as_ref().map_or_else(|| self.definition(id), signal)
    }

    fn operand(&self, id: Id) -> Box<Expr> {
        Box::new(match self.value(id) {
            compound @ (Expr::Binary(..) | Expr::Unary(VerilogOpUnary::Any | VerilogOpUnary::Xor, _)) => {
                Expr::Paren(compound.into())
            }
            simple => simple,
        })
    }

    fn definition(&self, id: Id) -> Expr {
        let node = &self.graph.nodes[id];
        match &node.op {
            Op::Const(value) => signal(literal(value)),
            Op::Not(a) => Expr::Unary(VerilogOpUnary::Not, self.operand(*a)),
            Op::Any(a) | Op::Parity(a) => {
                let op = if matches!(node.op, Op::Any(_)) { VerilogOpUnary::Any } else { VerilogOpUnary::Xor };
                match self.value(*a) {
                    inverted @ Expr::Unary(..) => Expr::Unary(op, Expr::Paren(inverted.into()).into()),
                    _ => Expr::Unary(op, self.operand(*a)),
                }
            }
            Op::Binary(op, a, b) => {
                let op = match op {
                    Binary::And => VerilogOp::BitAnd,
                    Binary::Or => VerilogOp::BitOr,
                    Binary::Xor => VerilogOp::BitXor,
                    Binary::Add => VerilogOp::Add,
                    Binary::Sub => VerilogOp::Sub,
                    Binary::Shl => VerilogOp::Shl,
                    Binary::Eq => VerilogOp::Eq,
                    Binary::Lt => VerilogOp::Lt,
                };
                Expr::Binary(self.operand(*a), op, self.operand(*b))
            }
            Op::Slice(whole, at) => select(self.value(*whole), *at, node.width),
            Op::Read(memory, a) => {
                Expr::Index(signal(&self.graph.memories[*memory].name).into(), self.value(*a).into())
            }
            Op::Cat(parts) if parts[0] == parts[1] => signal(format!("{{{}{{{}}}}}", parts.len(), self.text(parts[0]))),
            Op::Cat(parts) => signal(format!("{{{}, {}}}", self.text(parts[1]), self.text(parts[0]))),
            Op::Source(_) | Op::Mux(..) | Op::Rom(..) => unreachable!("these always have a net"),
        }
    }

    /// An `if`, `else if`, `else` chain that gives `target` the value of the first rule that applies.
    fn chain(&self, target: &Expr, rules: &[(Option<Id>, Id)]) -> Statement {
        let (condition, value) = rules[0];
        let statement = Statement::Assignment(target.clone(), self.value(value));
        let Some(condition) = condition else { return statement };
        let otherwise = match &rules[1..] {
            [] => Else::None,
            rest => Else::Conditional(self.chain(target, rest).into()),
        };
        Statement::If(VerilogConditional { test: self.value(condition), then: vec![statement], otherwise })
    }

    /// `tables` has the functions declared so far, which equal tables share.
    fn net(&self, id: Id, name: &str, tables: &mut Vec<(usize, &'a [Word])>) -> String {
        let (nodes, target) = (&self.graph.nodes, signal(name));
        match &nodes[id].op {
            Op::Source(_) => String::new(),
            // rust-hdl's tree has no conditional operator and no function.
            &Op::Mux(c, a, b) => {
                let [c, a, b] = [c, a, b].map(|id| print_value(*self.operand(id)));
                format!("assign {name} = {c} ? {a} : {b};\n")
            }
            Op::Rom(address, contents) => {
                let (wanted, mut text) = ((nodes[*address].width, &contents[..]), String::new());
                let index = tables.iter().position(|&known| known == wanted).unwrap_or_else(|| {
                    text = table(&format!("look_up_{}", tables.len()), wanted.0, contents);
                    tables.push(wanted);
                    tables.len() - 1
                });
                format!("{text}assign {name} = look_up_{index}({});\n", print_value(self.value(*address)))
            }
            Op::Cat(parts) if !Self::is_short(parts) => {
                let mut at = 0;
                let assign_part = |&part: &Id| {
                    at += nodes[part].width;
                    assign(select(target.clone(), at - nodes[part].width, nodes[part].width), self.value(part))
                };
                parts.iter().map(assign_part).collect()
            }
            _ => assign(target, self.definition(id)),
        }
    }

    /// The Verilog that follows the block's declarations and instances.
    pub fn body(&self, children: &[(String, Module)]) -> String {
        let graph = self.graph;
        let mut text = String::new();
        for memory in &graph.memories {
            text += if memory.block { "(* ram_style = \"block\", no_rw_check *) " } else { "" };
            text += &format!("reg [{}:0] {} [0:{}];\n", memory.width - 1, memory.name, memory.depth - 1);
        }
        let mut tables = vec![];
        for (id, name) in self.nets.iter().enumerate().filter(|&(id, _)| self.live[id]) {
            text.extend(name.as_ref().map(|name| self.net(id, name, &mut tables)));
        }
        for (name, _) in children {
            text += &assign(signal(format!("{name}$aclk")), signal("aclk"));
        }
        for link in &graph.to_children {
            let (name, child) = &children[link.child];
            text += &assign(signal(format!("{name}${}", child.ports()[link.port].name)), self.value(link.node));
        }
        for port in graph.ports.iter().filter(|port| port.direction == Direction::Out && !self.is_wire(port)) {
            text += &assign(signal(&port.name), self.value(port.node));
        }
        for (wire, driver) in graph.connections() {
            text += &assign(self.value(wire), self.value(driver));
        }
        for register in &graph.registers {
            text += &clocked(self.chain(&self.value(register.node), &register.rules));
        }
        for memory in &graph.memories {
            let [enable, address, data] = memory.write;
            let target = Expr::Index(signal(&memory.name).into(), self.value(address).into());
            text += &clocked(self.chain(&target, &[(Some(enable), data)]));
        }
        text
    }
}
