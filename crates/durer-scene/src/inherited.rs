//! The components that tie an entity to its parent, and those that it passes on to all below it.

use std::ops::{BitAnd, BitOr};

use hecs::Entity;

/// Makes an entity move, turn and hide with another.
///
/// An entity whose parent has been despawned acts as if it had none. So does each entity that is
/// its own ancestor.
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parent(pub Entity);

/// `Visible(false)` hides the models and lights of an entity and of all below it.
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Visible(pub bool);

impl Default for Visible {
    fn default() -> Self {
        Self(true)
    }
}

/// Up to 32 groups of models, one for each bit, which [cameras](crate::Camera::layers) choose among.
///
/// An entity without this component has its parent's layers, or else the default. A model that a
/// camera does not see casts no shadow in its picture.
///
/// This type will not gain fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(alias = "RenderLayers", alias = "culling mask")]
pub struct Layers(pub u32);

impl Layers {
    /// The first layer alone.
    pub const DEFAULT: Self = Self(1);
    /// Every layer.
    pub const ALL: Self = Self(u32::MAX);

    /// Whether both hold some layer.
    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Default for Layers {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl BitOr for Layers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Layers {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
