use std::fmt::Display;

use durer_graph::GraphError;
use durer_scene::{SceneError, ShaderError};

/// Why nothing was drawn.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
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
    #[error("{cause}")]
    #[non_exhaustive]
    Invalid {
        /// Which one, and what it must be.
        cause: String,
    },
    /// A camera can see nothing.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// A custom shader has a mistake, and no earlier version of it compiled.
    #[error(transparent)]
    Shader(#[from] ShaderError),
    /// The frame's passes do not fit together.
    #[error(transparent)]
    Graph(#[from] GraphError),
    /// The function of a [`CustomPass`](crate::CustomPass) failed, with [`RenderError::custom`].
    #[error("a custom pass failed: {cause}")]
    #[non_exhaustive]
    Custom {
        /// What it reported.
        cause: String,
    },
    /// The device did not open, or refused a command.
    #[error("the graphics device failed: {cause}")]
    #[non_exhaustive]
    Device {
        /// What wgpu reported.
        cause: String,
    },
    /// The device is gone for good, as after a driver's reset.
    /// [`Renderer::set_gpu`](crate::Renderer::set_gpu) carries on with another.
    #[error("the graphics device was lost: {cause}")]
    #[non_exhaustive]
    DeviceLost {
        /// What wgpu reported.
        cause: String,
    },
    /// The device has no room for what the frame needs.
    #[error("the graphics device ran out of memory: {cause}")]
    #[non_exhaustive]
    OutOfMemory {
        /// What wgpu reported.
        cause: String,
    },
}

const WHAT_TO_INSTALL: &str = if cfg!(windows) {
    "install a graphics driver with Direct3D 12 or Vulkan"
} else if cfg!(target_vendor = "apple") {
    "Metal is needed, which comes with macOS"
} else {
    "install your GPU's Vulkan driver, or Mesa's software one (mesa-vulkan-drivers on Debian, Ubuntu and Fedora)"
};

impl RenderError {
    /// The error for the function of a [`CustomPass`](crate::CustomPass) to return when its own work fails.
    pub fn custom(cause: impl Display) -> Self {
        Self::Custom { cause: cause.to_string() }
    }

    pub(crate) fn device(cause: impl Display) -> Self {
        Self::Device { cause: cause.to_string() }
    }

    /// Whether some of what wgpu made or wrote meanwhile may be unusable.
    pub(crate) fn is_from_device(&self) -> bool {
        matches!(self, Self::Device { .. } | Self::DeviceLost { .. } | Self::OutOfMemory { .. })
    }

    /// Whether the renderer does best to drop all that it holds. A command that was refused spoils only its own frame.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self, Self::DeviceLost { .. } | Self::OutOfMemory { .. })
    }

    pub(crate) fn from_wgpu(error: &wgpu::Error) -> Self {
        match error {
            wgpu::Error::OutOfMemory { source } => Self::OutOfMemory { cause: source.to_string() },
            other => Self::device(other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lack_of_memory_is_told_from_a_refused_command() {
        let full = wgpu::Error::OutOfMemory { source: "no room".into() };
        assert_eq!(RenderError::from_wgpu(&full), RenderError::OutOfMemory { cause: "no room".into() });
        let refused = wgpu::Error::Validation { source: "inner".into(), description: "bad".into() };
        assert_eq!(RenderError::from_wgpu(&refused), RenderError::Device { cause: "bad".into() });
    }
}
