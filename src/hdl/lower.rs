//! Lowers a block to rust-hdl's syntax tree, which rust-hdl's generator then prints.
//!
//! Each signal gets a statement of its own. One `always @(*)` per block would make Verilator see
//! loops through parent and child that are not there, and can hang Icarus. All logic is in continuous
//! assignments: an `always @(*) if` hides an unknown select, and never runs if its inputs never change.

use super::block::Module;
use super::graph::{Binary, Direction, Graph, Id, Memory, Op, Port};
use super::nets::{self, Run};
use crate::base::word::Word;
use rust_hdl::core::ast::{
    VerilogBlockOrConditional as Else, VerilogCase, VerilogConditional, VerilogExpression as Expr, VerilogMatch,
    VerilogOp, VerilogOpUnary, VerilogStatement as Statement,
};
use rust_hdl::core::verilog_gen::verilog_combinatorial;
use std::collections::HashSet;

/// For a memory whose reads never meet a write. Each tool has its own words for that, and ignores the others'.
///
/// Vivado (UG901) and Yosys read `ram_style`, and Yosys alone the bare `no_rw_check`. Quartus reads `ramstyle`. Yosys
/// knows that name too and not its value, but stops at `ram_style`, which must therefore always be there.
fn block_ram_attributes(memory: &Memory) -> String {
    let style = if memory.asks_for_block_ram() { "block" } else { "auto" };
    format!(r#"(* ram_style = "{style}", ramstyle = "no_rw_check", no_rw_check *) "#)
}

/// The columns after which a statement goes on in the next line.
const LINE_WIDTH: usize = 116;
/// rust-hdl's printer takes brackets in a name for an array of blocks, so text passes through it with these in their place.
const BRACKETS: [(&str, &str); 2] = [("[", "\u{1}"), ("]", "\u{2}")];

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

/// An expression for which rust-hdl's tree has no node.
fn verbatim(text: String) -> Expr {
    signal(BRACKETS.iter().fold(text, |text, (bracket, stand_in)| text.replace(bracket, stand_in)))
}

/// Breaks a long statement after its commas.
fn wrapped(statement: &str) -> String {
    let mut lines = vec![String::new()];
    for piece in statement.split_inclusive(", ") {
        match lines.last_mut() {
            Some(line) if line.is_empty() || line.len() + piece.len() <= LINE_WIDTH => *line += piece,
            _ => lines.push(format!("    {piece}")),
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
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
        let text = line.trim_end_matches("begin").trim_end().to_owned();
        let text = BRACKETS.iter().fold(text, |text, (bracket, stand_in)| text.replace(stand_in, bracket));
        if text.is_empty() || text == "end" {
            continue;
        }
        match lines.last_mut() {
            Some(last) if open => *last += &format!(" {text}"),
            _ => lines.push(text),
        }
        open = line.ends_with("begin") || line.ends_with(':');
    }
    lines
}

fn assign(target: Expr, value: Expr) -> String {
    wrapped(&format!("assign {}", print(Statement::Assignment(target, value)).concat())) + "\n"
}

/// An expression as text.
fn print_value(value: Expr) -> String {
    print(Statement::Assignment(signal("_"), value)).concat().trim_start_matches("_ = ").trim_end_matches(';').into()
}

/// The bits of its address, its contents, and whether it asks for block RAM.
type Table<'a> = (usize, &'a [Word], bool);

/// A function that looks `contents` up. An address past their end reads zero, and an unknown one reads unknown.
fn table(name: &str, (address_bits, contents, is_block): Table) -> String {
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
    let style = if is_block { r#"(* rom_style = "block" *) "# } else { "" };
    format!(
        "function [{}:0] {name}(input [{}:0] entry_number);\n    {style}{lines}\nendfunction\n",
        width - 1,
        address_bits - 1
    )
}

/// rust-hdl's tree has no clocked process, so it prints the statement and this makes it non-blocking.
fn clocked(statement: Statement) -> String {
    let lines: Vec<String> = print(statement).iter().map(|line| wrapped(line)).collect();
    let text = match &lines[..] {
        [only] => format!("always @(posedge aclk) {only}\n"),
        lines => format!("always @(posedge aclk)\n    {}\n", lines.join("\n    ")),
    };
    text.replace(" = ", " <= ")
}

impl<'a> Lowering<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, live: graph.uses().iter().map(|&uses| uses > 0).collect(), nets: nets::choose(graph) }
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

    fn value(&self, id: Id) -> Expr {
        self.nets[id].as_ref().map_or_else(|| self.definition(id), signal)
    }

    fn operand(&self, id: Id) -> Box<Expr> {
        let is_choice = self.nets[id].is_none() && matches!(self.graph.nodes[id].op, Op::Mux(..));
        let value = self.value(id);
        let is_compound = matches!(value, Expr::Binary(..) | Expr::Unary(VerilogOpUnary::Any | VerilogOpUnary::Xor, _));
        Box::new(if is_choice || is_compound { Expr::Paren(value.into()) } else { value })
    }

    fn concatenation(&self, parts: &[Id]) -> Expr {
        let text = |run: Run| match run {
            Run::Copies(part, 1) => print_value(*self.operand(part)),
            Run::Copies(part, copies) => format!("{{{copies}{{{}}}}}", print_value(self.value(part))),
            Run::Slices(whole, _, width) if width == self.graph.nodes[whole].width => print_value(self.value(whole)),
            Run::Slices(whole, at, width) => print_value(select(self.value(whole), at, width)),
        };
        let highest_first: Vec<String> = nets::runs(self.graph, parts).into_iter().rev().map(text).collect();
        verbatim(if let [only] = &highest_first[..] {
            only.clone()
        } else {
            format!("{{{}}}", highest_first.join(", "))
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
            Op::Cat(parts) => self.concatenation(parts),
            &Op::Mux(select, set, clear) => {
                let [select, set, clear] = [select, set, clear].map(|id| print_value(*self.operand(id)));
                verbatim(format!("{select} ? {set} : {clear}"))
            }
            Op::Source(_) | Op::Rom(..) => unreachable!("these always have a net"),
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
    fn net(&self, id: Id, name: &str, tables: &mut Vec<Table<'a>>) -> String {
        let (nodes, target) = (&self.graph.nodes, signal(name));
        match &nodes[id].op {
            Op::Source(_) => String::new(),
            // rust-hdl's tree has no function.
            Op::Rom(address, contents) => {
                let (wanted, mut text) =
                    ((nodes[*address].width, &contents[..], self.graph.block_tables.contains(&id)), String::new());
                let index = tables.iter().position(|&known| known == wanted).unwrap_or_else(|| {
                    text = table(&format!("look_up_{}", tables.len()), wanted);
                    tables.push(wanted);
                    tables.len() - 1
                });
                format!("{text}assign {name} = look_up_{index}({});\n", print_value(self.value(*address)))
            }
            _ => assign(target, self.definition(id)),
        }
    }

    /// The Verilog that follows the block's declarations and instances.
    pub fn body(&self, children: &[(String, Module)]) -> String {
        let graph = self.graph;
        let mut text = String::new();
        for memory in &graph.memories {
            text.extend(memory.block.then(|| block_ram_attributes(memory)));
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
