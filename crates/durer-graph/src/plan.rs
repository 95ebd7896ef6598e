//! Decides what runs and how, without a device.

use crate::{
    Graph, TextureHandle,
    pass::{Access, Use},
    resource::Part,
};

/// A mistake in the declaration of a frame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// A pass reads something that no earlier pass writes.
    #[error("pass {pass:?} reads {resource:?} before {}", .later_writer.as_ref().map_or("any pass writes it".into(), |name| format!("pass {name:?} writes it")))]
    #[non_exhaustive]
    ReadBeforeWrite {
        /// The reader's name.
        pass: String,
        /// The resource's name.
        resource: String,
        /// The first pass that does write it, if there is one.
        later_writer: Option<String>,
    },
    /// A pass reads the same texels or bytes that it writes.
    #[error("pass {pass:?} both reads and writes {resource:?}")]
    #[non_exhaustive]
    ReadAndWrite {
        /// The pass's name.
        pass: String,
        /// The resource's name.
        resource: String,
    },
}

pub(crate) struct Plan {
    /// One for each declared pass. `None` where it is dropped.
    pub steps: Vec<Option<Step>>,
    /// For each resource, the union of its uses as a texture.
    pub usages: Vec<wgpu::TextureUsages>,
}

#[derive(Default)]
pub(crate) struct Step {
    pub uses: Vec<Use>,
    /// The parts written that hold something from before.
    loaded: Vec<(usize, Part)>,
    /// The parts written that something needs afterwards.
    stored: Vec<(usize, Part)>,
    /// The resources that no later pass uses.
    pub finished: Vec<usize>,
}

impl Step {
    pub fn loads(&self, texture: TextureHandle) -> bool {
        self.loaded.contains(&(texture.index, texture.part))
    }

    pub fn stores(&self, texture: TextureHandle) -> bool {
        self.stored.contains(&(texture.index, texture.part))
    }
}

impl Graph<'_> {
    pub(crate) fn plan(&self) -> Result<Plan, GraphError> {
        let steps = self.follow_writes()?;
        Ok(self.follow_reads(steps))
    }

    /// For each resource, the whole of it if it outlasts the frame, and otherwise nothing.
    fn kept_parts(&self) -> Vec<Vec<Part>> {
        let parts = |kept| if kept { vec![Part::default()] } else { Vec::new() };
        self.resources.iter().map(|resource| parts(resource.kept)).collect()
    }

    /// The name of the first pass that writes a resource, from the one at `from` on.
    fn next_writer(&self, resource: usize, from: usize) -> Option<String> {
        let writes = |used: &Use| used.resource == resource && used.access != Access::Read;
        let writer = self.passes[from..].iter().find(|pass| pass.declared.uses().iter().any(writes))?;
        Some(writer.declared.name.to_string())
    }

    /// From first to last: what each pass finds written.
    fn follow_writes(&self) -> Result<Vec<Step>, GraphError> {
        let mut written = self.kept_parts();
        let mut steps = Vec::new();
        for (index, pass) in self.passes.iter().enumerate() {
            let mut step = Step { uses: pass.declared.uses(), ..Step::default() };
            let (reads, writes): (Vec<&Use>, Vec<&Use>) =
                step.uses.iter().partition(|u| u.access == Access::Read);
            let is_written = |used: &Use| written[used.resource].iter().any(|part| part.overlaps(used.part));
            for read in reads {
                let names =
                    || (pass.declared.name.to_string(), self.resources[read.resource].name.to_string());
                if writes.iter().any(|write| write.overlaps(read)) {
                    let (pass, resource) = names();
                    return Err(GraphError::ReadAndWrite { pass, resource });
                }
                if !is_written(read) {
                    let (pass, resource) = names();
                    let later_writer = self.next_writer(read.resource, index);
                    return Err(GraphError::ReadBeforeWrite { pass, resource, later_writer });
                }
            }
            let updates = writes.iter().filter(|write| write.access == Access::Update && is_written(write));
            step.loaded = updates.map(|write| (write.resource, write.part)).collect();
            writes.iter().for_each(|write| written[write.resource].push(write.part));
            steps.push(step);
        }
        Ok(steps)
    }

    /// From last to first: which writes anyone needs.
    fn follow_reads(&self, steps: Vec<Step>) -> Plan {
        let mut needed = self.kept_parts();
        let mut met = vec![false; self.resources.len()];
        let mut usages = vec![wgpu::TextureUsages::empty(); self.resources.len()];
        let keep = |mut step: Step| {
            let writes = step.uses.iter().filter(|used| used.access != Access::Read);
            let wanted =
                writes.filter(|used| needed[used.resource].iter().any(|part| part.overlaps(used.part)));
            step.stored = wanted.map(|used| (used.resource, used.part)).collect();
            if step.stored.is_empty() {
                return None;
            }
            for used in &step.uses {
                match used.access {
                    Access::Replace => needed[used.resource].retain(|part| !used.part.contains(*part)),
                    Access::Read | Access::Update => needed[used.resource].push(used.part),
                }
                usages[used.resource] |= used.usage;
                if !std::mem::replace(&mut met[used.resource], true) {
                    step.finished.push(used.resource);
                }
            }
            Some(step)
        };
        let mut steps: Vec<_> = steps.into_iter().rev().map(keep).collect();
        steps.reverse();
        Plan { steps, usages }
    }
}

#[cfg(test)]
mod tests {
    use wgpu::TextureUsages as Usage;

    use super::*;
    use crate::TextureDesc;

    /// A graph with these textures, of which the last stands for an imported one.
    fn graph<const N: usize>(names: [&'static str; N]) -> (Graph<'static>, [TextureHandle; N]) {
        let mut graph = Graph::new();
        let desc = TextureDesc::new([8, 8], wgpu::TextureFormat::Rgba8Unorm).with_mips(2);
        let textures = names.map(|name| graph.create_texture(name, desc));
        graph.resources[N - 1].kept = true;
        (graph, textures)
    }

    fn kept(graph: &Graph) -> Vec<bool> {
        graph.plan().unwrap().steps.iter().map(Option::is_some).collect()
    }

    #[test]
    fn a_chain_that_nobody_reads_is_dropped() {
        let (mut graph, [a, b, c, screen]) = graph(["a", "b", "c", "screen"]);
        graph.render("a").color(a).draw(|_, _| ());
        graph.render("b").color(b).draw(|_, _| ());
        graph.render("c").bind(0, b).color(c).draw(|_, _| ());
        graph.render("show").bind(0, a).color(screen).draw(|_, _| ());
        assert_eq!(kept(&graph), [true, false, false, true]);
    }

    #[test]
    fn a_clear_drops_earlier_writes_to_the_same_part_only() {
        let (mut graph, [a, screen]) = graph(["a", "screen"]);
        graph.render("lost").color(a.mip(0)).draw(|_, _| ());
        graph.render("other level").color(a.mip(1)).draw(|_, _| ());
        graph.render("clear").color_cleared(a.mip(0), wgpu::Color::RED).draw(|_, _| ());
        graph.render("show").bind(0, a.mip(0)).bind(1, a.mip(1)).color(screen).draw(|_, _| ());
        assert_eq!(kept(&graph), [false, true, true, true]);
    }

    #[test]
    fn loads_stores_usages_and_lifetimes_follow_from_the_uses() {
        let (mut graph, [depth, color, screen]) = graph(["depth", "color", "screen"]);
        graph.render("prepass").depth(depth).draw(|_, _| ());
        graph.render("opaque").color(color).depth(depth).draw(|_, _| ());
        graph.render("show").bind(0, color).color(screen).draw(|_, _| ());
        let plan = graph.plan().unwrap();
        let step = |index: usize| plan.steps[index].as_ref().unwrap();
        let ops = |index, texture| (step(index).loads(texture), step(index).stores(texture));
        assert_eq!([ops(0, depth), ops(1, depth)], [(false, true), (true, false)]);
        assert_eq!([ops(1, color), ops(2, screen)], [(false, true), (true, true)]);
        assert_eq!(
            plan.usages[..2],
            [Usage::RENDER_ATTACHMENT, Usage::RENDER_ATTACHMENT | Usage::TEXTURE_BINDING]
        );
        assert_eq!((step(0).finished.as_slice(), step(1).finished.as_slice()), (&[][..], &[depth.index][..]));
    }

    #[test]
    fn a_read_before_any_write_names_both_passes() {
        let (mut graph, [glow, screen]) = graph(["glow", "screen"]);
        graph.render("show").bind(0, glow).color(screen).draw(|_, _| ());
        let message = |graph: &Graph| graph.plan().err().unwrap().to_string();
        assert_eq!(message(&graph), r#"pass "show" reads "glow" before any pass writes it"#);
        graph.render("bloom").color(glow).draw(|_, _| ());
        assert_eq!(message(&graph), r#"pass "show" reads "glow" before pass "bloom" writes it"#);
    }

    #[test]
    fn a_pass_cannot_sample_its_own_target() {
        let (mut graph, [screen]) = graph(["screen"]);
        graph.render("next level").bind(0, screen.mip(0)).color(screen.mip(1)).draw(|_, _| ());
        assert!(graph.plan().is_ok());
        graph.render("loop").bind(0, screen).color(screen.mip(1)).draw(|_, _| ());
        assert!(matches!(graph.plan(), Err(GraphError::ReadAndWrite { pass, .. }) if pass == "loop"));
    }

    #[test]
    fn dot_marks_dropped_passes_and_keeps_names_as_text() {
        let (mut graph, [a, screen]) = graph(["a\"];\n\\", "screen"]);
        graph.render("unused").color(a).draw(|_, _| ());
        graph.render("show").color(screen).draw(|_, _| ());
        let dot = graph.to_dot();
        assert!(dot.contains(r#"p0 [label="unused" shape=box style=dashed]"#), "{dot}");
        assert!(dot.contains(r#"r0 [label="a\"]; \\"]"#) && dot.contains("p1 -> r1"), "{dot}");
    }
}
