//! Finishes the Verilog that rust-hdl emits.
//!
//! rust-hdl writes one module per instance, calls the top `top`, and joins names with `$`. This pass
//! merges identical modules, names each after its block, and writes the ports with their comments.

use super::{Direction, Module};
use rust_hdl::core::prelude::{Block, generate_verilog};
use std::collections::{HashMap, HashSet};

/// `[7:0] ` for a vector, and nothing for one bit.
pub fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}

/// Every port in order, the clock first: direction, width, name and meaning.
pub fn ports(module: &Module) -> Vec<(Direction, usize, &str, &str)> {
    let mut ports: Vec<_> = module.ports().iter().map(|p| (p.direction, p.width, &*p.name, &*p.doc)).collect();
    ports.sort_by_key(|&(_, _, name, _)| name != "aresetn");
    ports.insert(0, (Direction::In, 1, "aclk", "the clock; everything happens on its rising edge"));
    ports
}

/// An instance of `top`, with each port connected to what `net` gives for it.
pub fn instance(top: &Module, name: &str, label: &str, net: impl Fn(Direction, usize, &str) -> String) -> String {
    let connect = |(direction, width, port, _): (Direction, usize, &str, &str)| {
        format!("        .{port}({})", net(direction, width, port))
    };
    let ports: Vec<String> = ports(top).into_iter().map(connect).collect();
    format!("    {name} {label} (\n{}\n    );", ports.join(",\n"))
}

fn port_list(module: &Module) -> String {
    let ports = ports(module);
    let declare = |(i, &(direction, width, name, doc)): (usize, &(Direction, usize, &str, &str))| {
        let direction = if direction == Direction::In { "input " } else { "output" };
        let name = format!("{name}{}", if i + 1 < ports.len() { "," } else { "" });
        format!("    {direction} wire {:<9} {name:<20} // {doc}\n", range(width))
    };
    ports.iter().enumerate().map(declare).collect()
}

/// A name that the `text` of a module declares twice.
///
/// A child's port is `child$port` to rust-hdl and `child_port` here, so it can clash with a net although the blocks simulate.
fn declared_twice(text: &str) -> Option<&str> {
    let (keywords, mut seen) = (["input", "output", "wire", "reg"], HashSet::new());
    let declarations =
        text.lines().filter(|line| line.split_whitespace().next().is_some_and(|word| keywords.contains(&word)));
    let is_name = |word: &&str| word.starts_with(char::is_alphabetic) && !keywords.contains(word);
    declarations.filter_map(|line| line.split([' ', ',', ';']).find(is_name)).find(|&name| !seen.insert(name))
}

struct Finisher<'a> {
    prefix: &'a str,
    /// The lines of each emitted module, by the path of its instance.
    emitted: HashMap<&'a str, Vec<&'a str>>,
    /// The name and text of each finished module, children first.
    finished: Vec<(String, String)>,
}

impl Finisher<'_> {
    /// Finishes a module and all below it, and returns its name.
    fn finish(&mut self, module: &Module, path: &str) -> String {
        let mut instances = HashMap::new();
        for (name, child) in module.children() {
            let path = format!("{path}${name}");
            instances.insert(format!("{path} {name}("), format!("{} {name} (", self.finish(child, &path)));
        }
        let mut text = format!("(\n{});\n", port_list(module));
        let mut section = "";
        for line in &self.emitted[path] {
            let code = line.trim();
            if let Some(title) = code.strip_prefix("// ") {
                section = title;
                text += if section == "Module arguments" { "" } else { "\n" };
            } else if let Some(instance) = instances.get(code) {
                text += &format!("    {instance}\n");
            } else if !code.is_empty() && section != "Module arguments" {
                // The inputs of children are driven by continuous assignments.
                let line = if section == "Stub signals" { line.replacen("reg ", "wire ", 1) } else { line.to_string() };
                text += &(line.replace("wire  ", "wire ").replace("reg  ", "reg ").replace('$', "_") + "\n");
            }
        }
        assert_eq!(declared_twice(&text), None, "two nets of {path} have one name");
        if let Some((name, _)) = self.finished.iter().find(|(_, known)| known.ends_with(&text)) {
            return name.clone();
        }
        let name = if path == "top" { self.prefix.into() } else { format!("{}_{}", self.prefix, module.kind()) };
        assert!(self.finished.iter().all(|(known, _)| *known != name), "two different blocks are called {name}");
        self.finished.push((name.clone(), format!("// {}\nmodule {name} {text}", module.doc())));
        name
    }
}

/// The modules of a design, the top one first and called `name`.
pub fn modules(top: &mut Module, name: &str) -> String {
    top.connect_all();
    let verilog = generate_verilog(top);
    let mut emitted = HashMap::new();
    let mut lines = verilog.lines();
    while let Some(line) = lines.next() {
        if let Some((path, _)) = line.strip_prefix("module ").and_then(|rest| rest.split_once('(')) {
            emitted.insert(path, lines.by_ref().take_while(|line| !line.starts_with("endmodule")).collect());
        }
    }
    let mut finisher = Finisher { prefix: name, emitted, finished: vec![] };
    finisher.finish(top, "top");
    finisher.finished.iter().rev().map(|(_, text)| format!("\n{text}endmodule\n")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hdl::Builder;

    #[test]
    #[should_panic(expected = "two nets of top have one name")]
    fn a_register_with_the_name_of_a_childs_port_is_not_exported() {
        let mut top = Builder::top("", |m| {
            let held = m.delay("inverter_in", m.input("a", 1, ""));
            m.output("b", m.child("inverter", "", held, |_, held| !held), "");
        });
        modules(&mut top, "clash");
    }
}
