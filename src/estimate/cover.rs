//! Covers the gates of a netlist with look-up tables (LUTs), by the usual method of priority cuts.
//!
//! A *cut* of a gate is a set of nodes from which one LUT can compute it. Each gate keeps its few best by *area flow*,
//! which shares the area below a node among its users. A last pass takes the cut that adds the fewest LUTs to the cover.

use super::gates::{Netlist, Node};

const MOST_INPUTS: usize = 6;
const KEPT_CUTS: usize = 5;

#[derive(Clone, Copy, Default)]
pub struct Cut {
    nodes: [u32; MOST_INPUTS],
    count: u8,
    /// The LUTs on its longest path, if each of those has its shallowest cut.
    depth: u16,
    flow: f32,
}

impl Cut {
    pub fn leaves(&self) -> &[u32] {
        &self.nodes[..self.count.into()]
    }

    /// `None` if it has more nodes than a LUT has `inputs`.
    fn union(&self, other: &Self, inputs: usize) -> Option<Self> {
        let (mut a, mut b, mut cut) = (self.leaves(), other.leaves(), Self::default());
        while let Some(&least) = a.first().into_iter().chain(b.first()).min() {
            *cut.nodes[..inputs].get_mut(usize::from(cut.count))? = least;
            cut.count += 1;
            [a, b] = [a, b].map(|nodes| nodes.strip_prefix(&[least]).unwrap_or(nodes));
        }
        Some(cut)
    }
}

pub struct Cover {
    /// For each gate its cuts, of which the first is in use. Other nodes have none.
    cuts: Vec<Vec<Cut>>,
    /// For each node: the LUTs of the cover and the other cells that use it.
    pub users: Vec<u32>,
}

impl Cover {
    /// `order` has the nodes that matter, each gate after its operands. `users` counts what uses them besides gates.
    pub fn new(netlist: &Netlist, order: &[u32], users: Vec<u32>, inputs: usize) -> Self {
        let operands = |node: u32| match netlist.nodes[node as usize] {
            Node::And(bits) | Node::Xor(bits) => Some(bits.map(|bit| netlist.resolved(bit).node())),
            _ => None,
        };
        let mut fan_out = users.clone();
        order.iter().filter_map(|&node| operands(node)).flatten().for_each(|operand| fan_out[operand] += 1);
        let mut cover = Self { cuts: vec![vec![]; users.len()], users };
        let (mut flows, mut depths, mut found) = (vec![0.0; fan_out.len()], vec![0; fan_out.len()], Vec::<Cut>::new());
        for (gate, operands) in order.iter().filter_map(|&node| Some((node as usize, operands(node)?))) {
            let [first, second] = operands.map(|operand| {
                let alone = Cut { nodes: [operand as u32; MOST_INPUTS], count: 1, ..Cut::default() };
                cover.cuts[operand].iter().copied().chain([alone])
            });
            found.clear();
            for mut cut in first.flat_map(|a| second.clone().filter_map(move |b| a.union(&b, inputs))) {
                if found.iter().all(|known| known.leaves() != cut.leaves()) {
                    cut.flow = 1.0 + cut.leaves().iter().map(|&leaf| flows[leaf as usize]).sum::<f32>();
                    cut.depth = 1 + cut.leaves().iter().map(|&leaf| depths[leaf as usize]).max().unwrap_or(0);
                    found.push(cut);
                }
            }
            found.sort_by(|a, b| a.flow.total_cmp(&b.flow).then(a.count.cmp(&b.count)));
            let shallowest = (0..found.len()).min_by_key(|&i| found[i].depth).expect("the operands are a cut");
            (flows[gate], depths[gate]) = (found[0].flow / fan_out[gate] as f32, found[shallowest].depth);
            let kept = found.iter().enumerate().filter(|&(i, _)| i < KEPT_CUTS || i == shallowest);
            cover.cuts[gate] = kept.map(|(_, &cut)| cut).collect();
        }
        let roots = Vec::from_iter(order.iter().filter(|&&node| cover.users[node as usize] > 0));
        roots.into_iter().for_each(|&root| _ = cover.used(root).map(|cut| cover.count_users(cut, 1)));
        order.iter().for_each(|&node| cover.improve(node as usize));
        cover
    }

    /// The cut with which `node` is a LUT. `None` if it is no gate.
    pub fn used(&self, node: u32) -> Option<Cut> {
        self.cuts[node as usize].first().copied()
    }

    /// Any cut of `node` that was kept.
    pub fn cuts(&self, node: u32) -> &[Cut] {
        &self.cuts[node as usize]
    }

    /// Adds a LUT with this `cut` to the cover, or with a `step` of −1 removes it. Returns the LUTs that come or go.
    fn count_users(&mut self, cut: Cut, step: i32) -> usize {
        let follow = |&leaf: &u32| {
            let before = self.users[leaf as usize];
            self.users[leaf as usize] = before.strict_add_signed(step);
            let has_changed = before == 0 || self.users[leaf as usize] == 0;
            self.used(leaf).filter(|_| has_changed).map_or(0, |below| self.count_users(below, step))
        };
        1 + cut.leaves().iter().map(follow).sum::<usize>()
    }

    fn improve(&mut self, gate: usize) {
        if self.users[gate] == 0 || self.cuts[gate].len() < 2 {
            return;
        }
        self.count_users(self.cuts[gate][0], -1);
        let count = self.cuts[gate].len();
        let area = |&i: &usize| {
            self.count_users(self.cuts[gate][i], 1);
            self.count_users(self.cuts[gate][i], -1)
        };
        let best = (0..count).min_by_key(area).expect("there are cuts");
        self.cuts[gate].swap(0, best);
        self.count_users(self.cuts[gate][0], 1);
    }
}
