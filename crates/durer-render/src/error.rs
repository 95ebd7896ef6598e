use durer_graph::GraphError;
use durer_scene::ShaderError;

/// Why nothing was drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// No graphics driver offers an adapter that fits the request.
    #[error("no graphics adapter found ({detail}): {}", WHAT_TO_INSTALL)]
    #[non_exhaustive]
    NoAdapter {
        /// What was asked for, or what was found instead.
        detail: String,
    },
    /// A side of the picture is zero, or above the device's limit.
    #[error("cannot draw {} × {} pixels: each side must be from 1 to the device's limit of {limit}", size[0], size[1])]
    #[non_exhaustive]
    Size {
        /// The size asked for.
        size: [u32; 2],
        /// The device's `max_texture_dimension_2d`.
        limit: u32,
    },
    /// The scene needs more than the device allows.
    #[error("{what} needs {needed}, but the device's {name} is {limit}")]
    #[non_exhaustive]
    Limit {
        /// The part of the scene.
        what: String,
        /// How much it needs.
        needed: u64,
        /// The field of [`wgpu::Limits`].
        name: &'static str,
        /// That field's value.
        limit: u64,
    },
    /// A setting, a camera or a texture that cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// A custom shader has a mistake, and no earlier version of it compiled.
    #[error(transparent)]
    Shader(#[from] ShaderError),
    /// The frame's passes do not fit together.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The device failed, ran out of memory or refused a command.
    #[error("the graphics device failed: {0}")]
    Device(String),
}

const WHAT_TO_INSTALL: &str = if cfg!(windows) {
    "install a graphics driver with Direct3D 12 or Vulkan"
} else if cfg!(target_vendor = "apple") {
    "Metal is needed, which comes with macOS"
} else {
    "install your GPU's Vulkan driver, or Mesa's software one (mesa-vulkan-drivers on Debian, Ubuntu and Fedora)"
};

impl RenderError {
    pub(crate) fn device(cause: impl std::fmt::Display) -> Self {
        Self::Device(cause.to_string())
    }
}
