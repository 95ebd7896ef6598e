use crate::{Graph, pass::Access};

impl Graph<'_> {
    /// The frame in Graphviz's DOT language. Passes are boxes, dashed where they are dropped.
    pub fn to_dot(&self) -> String {
        let plan = self.plan().ok();
        let mut lines = vec!["digraph frame {".to_owned()];
        for (index, resource) in self.resources.iter().enumerate() {
            let style = if resource.kept { " style=bold" } else { "" };
            lines.push(format!("  r{index} [label={}{style}]", quoted(&resource.name)));
        }
        for (index, pass) in self.passes.iter().enumerate() {
            let dropped = plan.as_ref().is_some_and(|plan| plan.steps[index].is_none());
            let style = if dropped { "dashed" } else { "filled" };
            lines.push(format!("  p{index} [label={} shape=box style={style}]", quoted(&pass.declared.name)));
            lines.extend(pass.declared.uses().iter().map(|used| match used.access {
                Access::Read => format!("  r{} -> p{index}", used.resource),
                Access::Update | Access::Replace => format!("  p{index} -> r{}", used.resource),
            }));
        }
        lines.join("\n") + "\n}\n"
    }
}

fn quoted(name: &str) -> String {
    let name = name.replace(char::is_control, " ").replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{name}\"")
}
