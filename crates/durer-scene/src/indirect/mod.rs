//! Light that has bounced, as the baker leaves it in a world for the renderer.

/// Gives a world bounce light and reflections.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IndirectLight {
    /// Whether shiny surfaces show the scene around them. On by default.
    pub reflections: bool,
}

impl Default for IndirectLight {
    fn default() -> Self {
        Self { reflections: true }
    }
}
