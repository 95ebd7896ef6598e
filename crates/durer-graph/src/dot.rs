//! A frame as a picture, for Graphviz.

use crate::{
    Graph,
    pass::{Access, Use},
    plan::Plan,
    resource::Name,
};

/// What a frame's passes use. It is cheap to keep, and is formatted only if someone asks.
#[derive(Clone, Debug, Default, PartialEq)]
#[doc(hidden)]
pub struct Diagram {
    /// With whether each outlasts the frame.
    resources: Vec<(Name, bool)>,
    /// With whether each is dropped.
    passes: Vec<(Name, bool, Vec<Use>)>,
}

impl Graph<'_> {
    /// The frame in Graphviz's DOT language. Passes are boxes, dashed where they are dropped.
    pub fn to_dot(&self) -> String {
        self.diagram(self.plan().ok().as_ref()).to_dot()
    }

    pub(crate) fn diagram(&self, plan: Option<&Plan>) -> Diagram {
        let passes = self.passes.iter().enumerate().map(|(index, pass)| {
            let is_dropped = plan.is_some_and(|plan| plan.steps[index].is_none());
            (pass.declared.name.clone(), is_dropped, pass.declared.uses())
        });
        let resources = self.resources.iter().map(|resource| (resource.name.clone(), resource.kept));
        Diagram { resources: resources.collect(), passes: passes.collect() }
    }
}

impl Diagram {
    /// See [`Graph::to_dot`].
    pub fn to_dot(&self) -> String {
        let mut lines = vec!["digraph frame {".to_owned()];
        for (index, (name, is_kept)) in self.resources.iter().enumerate() {
            let style = if *is_kept { " style=bold" } else { "" };
            lines.push(format!("  r{index} [label={}{style}]", quoted(name)));
        }
        for (index, (name, is_dropped, uses)) in self.passes.iter().enumerate() {
            let style = if *is_dropped { "dashed" } else { "filled" };
            lines.push(format!("  p{index} [label={} shape=box style={style}]", quoted(name)));
            lines.extend(uses.iter().map(|used| match used.access {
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
