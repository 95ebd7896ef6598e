use glam::Vec3;

/// A half-line, or a piece of one, in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// Where it starts.
    pub origin: Vec3,
    /// Of unit length, or zero for a ray that meets nothing.
    pub direction: Vec3,
    /// In metres. It may be infinite.
    pub length: f32,
}

impl Ray {
    /// An endless ray. `direction` may have any length.
    pub fn new(origin: Vec3, direction: Vec3) -> Self {
        Self { origin, direction: direction.normalize_or_zero(), length: f32::INFINITY }
    }

    /// This ray, ending after `length` metres.
    #[must_use]
    pub fn with_length(self, length: f32) -> Self {
        Self { length, ..self }
    }

    /// The point `distance` metres along.
    #[inline]
    pub fn at(&self, distance: f32) -> Vec3 {
        self.origin + self.direction * distance
    }
}
