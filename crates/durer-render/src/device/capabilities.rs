//! What a device can do, and how much it can hold.

use wgpu::DownlevelFlags;

use super::Gpu;
use crate::RenderError;

impl Gpu {
    /// GL counts the vertex stage's textures against the same 16, which leaves no slot for baked light.
    pub(crate) fn has_baked_light_in_buffer(&self) -> bool {
        self.compares_depth_only()
    }

    fn is_gl(&self) -> bool {
        self.backend() == wgpu::Backend::Gl
    }

    /// Whether shaders can read single samples, which they cannot in wgpu's GL back end.
    pub(crate) fn reads_samples(&self) -> bool {
        !self.is_gl()
    }

    /// Whether a shader can run once for each sample.
    pub(crate) fn shades_samples(&self) -> bool {
        self.downlevel.contains(DownlevelFlags::MULTISAMPLED_SHADING)
    }

    /// Whether a vertex shader can read storage buffers, which it cannot on some GLES devices.
    pub(crate) fn has_vertex_storage(&self) -> bool {
        self.downlevel.contains(DownlevelFlags::VERTEX_STORAGE)
    }

    /// Whether a shadow map can only be compared against. GLSL has no other way to read a depth texture.
    pub(crate) fn compares_depth_only(&self) -> bool {
        self.is_gl()
    }

    /// Whether depth is precise however near the near plane is. GL adds 1 to it on the way, and loses that.
    pub(crate) fn keeps_reversed_depth(&self) -> bool {
        !self.is_gl()
    }

    /// Whether filtering reaches across the edges of a cube map's faces. wgpu leaves that off on desktop GL.
    pub(crate) fn filters_across_faces(&self) -> bool {
        !self.is_gl()
    }

    /// Whether anisotropic filtering follows a shader's gradients. Mesa's software driver takes its own from the
    /// coordinates, and shows speckles where those jump, as centroid ones do.
    pub(crate) fn filters_by_given_gradients(&self) -> bool {
        !self.is_software()
    }

    /// GL has one context, and wgpu panics when a thread has waited a few seconds for it.
    pub(crate) fn compiles_in_parallel(&self) -> bool {
        !self.is_gl()
    }

    /// The most bytes that one storage buffer can hold, with the name of the limit that says so.
    pub(crate) fn buffer_limit(&self) -> (u64, &'static str) {
        let limits = self.device().limits();
        let binding = (limits.max_storage_buffer_binding_size, "max_storage_buffer_binding_size");
        binding.min((limits.max_buffer_size, "max_buffer_size"))
    }

    pub(crate) fn check_buffer(&self, what: &str, needed: u64) -> Result<(), RenderError> {
        let (limit, name) = self.buffer_limit();
        if needed <= limit {
            Ok(())
        } else {
            Err(RenderError::Limit { what: what.to_owned(), needed, name, limit })
        }
    }

    pub(crate) fn check_size(&self, size: [u32; 2]) -> Result<(), RenderError> {
        let limit = self.device().limits().max_texture_dimension_2d;
        if size.iter().all(|side| (1..=limit).contains(side)) {
            Ok(())
        } else {
            Err(RenderError::Size { size, limit })
        }
    }
}
