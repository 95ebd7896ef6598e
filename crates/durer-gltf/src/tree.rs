//! The order of the nodes, and which of them each scene has.

use std::ops::Range;

use foldhash::HashSet;

use crate::{
    GltfError,
    error::{At, Place, Result},
    json::{self, Uint},
    warning::Warnings,
};

/// All nodes, depth first, so that each subtree is one run with its root at the start.
pub struct Tree {
    order: Vec<u32>,
    /// Each node's subtree, as a run of `order`.
    subtrees: Vec<Range<u32>>,
    parents: Vec<Option<u32>>,
}

/// Marks a subtree that has not been entered, or not left.
const UNSET: u32 = u32::MAX;

impl Tree {
    pub fn new(nodes: &[json::Node], warnings: &Warnings) -> Result<Self> {
        let count = nodes.len();
        let mut is_child = vec![false; count];
        for (index, node) in nodes.iter().enumerate() {
            for child in node.children.iter() {
                is_child[child.within("nodes", count).at("children").at(Place::new("nodes", index))?] = true;
            }
        }
        let (order, subtrees) = (Vec::with_capacity(count), vec![UNSET..UNSET; count]);
        let mut tree = Self { order, subtrees, parents: vec![None; count] };
        // A node that no true root reaches hangs from a cycle, which the second round finds.
        let mut stack = Vec::new();
        for root in (0..count).filter(|&node| !is_child[node]).chain(0..count) {
            if tree.subtrees[root].start == UNSET {
                tree.enter(root, &mut stack);
                tree.descend(nodes, &mut stack, warnings)?;
            }
        }
        Ok(tree)
    }

    fn enter(&mut self, node: usize, stack: &mut Vec<(usize, usize)>) {
        self.subtrees[node].start = self.order.len() as u32;
        self.order.push(node as u32);
        stack.push((node, 0));
    }

    /// `stack` holds each open node, with the number of its children that have been seen.
    fn descend(
        &mut self,
        nodes: &[json::Node],
        stack: &mut Vec<(usize, usize)>,
        warnings: &Warnings,
    ) -> Result<()> {
        while let Some((node, seen)) = stack.pop() {
            let Some(child) = nodes[node].children.get(seen).map(|child| child.get()) else {
                self.subtrees[node].end = self.order.len() as u32;
                continue;
            };
            stack.push((node, seen + 1));
            let place = Place::new("nodes", child);
            match self.subtrees[child] {
                Range { start: UNSET, .. } => {
                    self.parents[child] = Some(node as u32);
                    self.enter(child, stack);
                }
                Range { end: UNSET, .. } => {
                    return Err(
                        GltfError::invalid("it is its own ancestor: the nodes form a cycle").at(place)
                    );
                }
                _ => warnings.add(place, "it is listed as a child more than once, and only the first counts"),
            }
        }
        Ok(())
    }

    pub fn parent(&self, node: usize) -> Option<usize> {
        self.parents[node].map(|parent| parent as usize)
    }

    /// A node and all below it, parents first.
    pub fn subtree(&self, node: usize) -> impl Iterator<Item = usize> {
        let Range { start, end } = self.subtrees[node];
        self.order[start as usize..end as usize].iter().map(|&node| node as usize)
    }

    pub fn roots(&self) -> Vec<usize> {
        (0..self.parents.len()).filter(|&node| self.parents[node].is_none()).collect()
    }

    /// The nodes that a scene lists, less those that it already has through another.
    pub fn scene_roots(&self, listed: &[Uint]) -> Result<Vec<usize>> {
        let listed = listed.iter().map(|node| node.within("nodes", self.parents.len()));
        let mut listed: Vec<_> = listed.collect::<Result<_>>()?;
        let mut in_order = listed.clone();
        in_order.sort_unstable_by_key(|&node| self.subtrees[node].start);
        let (mut outermost, mut covered) = (HashSet::default(), 0);
        for node in in_order {
            if self.subtrees[node].start >= covered {
                outermost.insert(node);
                covered = self.subtrees[node].end;
            }
        }
        listed.retain(|node| outermost.remove(node));
        Ok(listed)
    }
}
