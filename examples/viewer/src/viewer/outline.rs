//! The scene's tree as a flat list, so that showing it costs the rows on screen and not the nodes.

use std::collections::HashMap;

use durer::prelude::*;

#[derive(Default)]
pub struct Outline {
    /// All nodes, depth first.
    pub nodes: Vec<Node>,
    /// The indices of the nodes on show.
    pub rows: Vec<usize>,
    /// If it is not empty, the rows are the nodes whose labels contain it.
    pub filter: String,
    pub selected: Option<usize>,
    /// A row that the panel should scroll to.
    pub scroll_to_row: Option<usize>,
}

pub struct Node {
    pub entity: Entity,
    pub label: String,
    pub depth: usize,
    pub expanded: bool,
    /// How many nodes lie below it. They follow it in the list.
    pub descendants: usize,
    parent: Option<usize>,
    /// The label in lower case.
    key: String,
}

impl Outline {
    /// Lists the entities that have a transform. The viewer never changes their hierarchy.
    pub fn of(world: &World) -> Self {
        let mut children = HashMap::<_, Vec<_>>::new();
        for (entity, parent) in world.query::<(Entity, Option<&Parent>)>().with::<&Transform>().iter() {
            children.entry(parent.map(|parent| parent.0)).or_default().push(entity);
        }
        let (mut nodes, mut stack) = (Vec::<Node>::new(), Vec::new());
        let mut push_children = |stack: &mut Vec<_>, of, index: Option<usize>| {
            let mut below = children.remove(&of).unwrap_or_default();
            // Nameless parts last, or they would bury the joints.
            below.sort_by_cached_key(|&entity: &Entity| (!world.satisfies::<&Name>(entity), entity.id()));
            stack.extend(below.into_iter().rev().map(|entity| (entity, index)));
        };
        push_children(&mut stack, None, None);
        while let Some((entity, parent)) = stack.pop() {
            push_children(&mut stack, Some(entity), Some(nodes.len()));
            let (label, depth) = (label(world, entity), parent.map_or(0, |parent| nodes[parent].depth + 1));
            let key = label.to_lowercase();
            nodes.push(Node { entity, label, depth, expanded: depth == 0, descendants: 0, parent, key });
        }
        for index in (0..nodes.len()).rev() {
            if let Some(parent) = nodes[index].parent {
                nodes[parent].descendants += nodes[index].descendants + 1;
            }
        }
        let mut outline = Self { nodes, ..Self::default() };
        outline.list_rows();
        outline
    }

    pub fn selection(&self) -> Option<&Node> {
        self.selected.map(|index| &self.nodes[index])
    }

    /// Selects an entity or nothing, and brings its row into view.
    pub fn reveal(&mut self, entity: Option<Entity>) {
        self.selected = entity.and_then(|entity| self.nodes.iter().position(|node| node.entity == entity));
        let mut above = self.selection().and_then(|node| node.parent);
        while let Some(index) = above {
            self.nodes[index].expanded = true;
            above = self.nodes[index].parent;
        }
        self.list_rows();
        self.scroll_to_row = self.selected.and_then(|selected| self.rows.binary_search(&selected).ok());
    }

    /// Takes over what is open and selected from an earlier version, where the nodes still agree.
    pub fn resume(&mut self, old: &Self) {
        for (node, was) in self.nodes.iter_mut().zip(&old.nodes).filter(|(node, was)| node.label == was.label)
        {
            node.expanded = was.expanded;
        }
        let agrees =
            |&index: &usize| self.nodes.get(index).is_some_and(|node| node.label == old.nodes[index].label);
        self.selected = old.selected.filter(agrees);
        self.filter.clone_from(&old.filter);
        self.list_rows();
    }

    /// Rebuilds `rows`, after a change to the filter or to which nodes are expanded.
    pub fn list_rows(&mut self) {
        let (nodes, filter) = (&self.nodes, self.filter.to_lowercase());
        self.rows = if filter.is_empty() {
            let next =
                |index: usize| index + 1 + if nodes[index].expanded { 0 } else { nodes[index].descendants };
            let listed = |index: usize| Some(index).filter(|&index| index < nodes.len());
            std::iter::successors(listed(0), |&index| listed(next(index))).collect()
        } else {
            (0..nodes.len()).filter(|&index| nodes[index].key.contains(&filter)).collect()
        };
    }
}

/// An entity's main component, if it has more than a transform.
pub fn kind(world: &World, entity: Entity) -> Option<&'static str> {
    let entity = world.entity(entity).ok()?;
    let kinds = [
        (entity.has::<Model>(), "mesh"),
        (entity.has::<Light>(), "light"),
        (entity.has::<Camera>(), "camera"),
    ];
    kinds.into_iter().find_map(|(is, kind)| is.then_some(kind))
}

fn label(world: &World, entity: Entity) -> String {
    let name = world.get::<&Name>(entity).ok().map(|name| name.0.clone());
    let material = || world.get::<&Model>(entity).ok().map(|model| model.material.get().name.clone());
    match name.filter(|name| !name.is_empty()).or_else(material).filter(|name| !name.is_empty()) {
        Some(name) => super::panels::short_name(&name),
        None if world.satisfies::<&GltfInstance>(entity) => "scene".into(),
        None => format!("{} {}", kind(world, entity).unwrap_or("node"), entity.id()),
    }
}
