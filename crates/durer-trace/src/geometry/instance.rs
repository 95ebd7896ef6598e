use std::{
    ops::{BitOr, Range},
    sync::Arc,
};

use durer_scene::{AlphaMode, Bounds, Color, Layers, Map, Stencil, internal::ModelRecord};
use glam::{Affine3A, Vec3};
use hecs::Entity;

use super::{Blas, NormalMatrix, unit};
use crate::scene::TracedMaterial;

/// A model in its place. There may be millions, so what is rarely needed is worked out again.
#[derive(Clone)]
pub struct Instance {
    pub entity: Entity,
    pub blas: Arc<Blas>,
    pub material: Arc<TracedMaterial>,
    /// The columns of a matrix that can be inverted.
    world_from_mesh: [Vec3; 4],
    pub layers: Layers,
    pub flags: Flags,
    extras: Option<Box<Extras>>,
}

/// What most instances go without.
#[derive(Clone)]
struct Extras {
    tint: Color,
    motion: Option<Box<Motion>>,
}

/// Limits an instance to a part of the shutter's opening, over which it moves in straight lines.
#[derive(Clone)]
struct Motion {
    times: Range<f32>,
    /// At the end.
    world_from_mesh: Affine3A,
    bounds: Bounds,
}

/// What rays ask of an instance, decided once.
#[derive(Clone, Copy, PartialEq)]
pub struct Flags(u16);

impl Flags {
    pub const NONE: Self = Self(0);
    /// Mirrors and glass show it. They do not show a stencil mask, or what is seen through one.
    pub const REFLECTED: Self = Self(1);
    /// Scattered rays meet it.
    pub const SCATTERS: Self = Self(1 << 1);
    /// It hides the sky and glowing surfaces.
    pub const OCCLUDES: Self = Self(1 << 2);
    /// It hides lamps.
    pub const CASTS_SHADOWS: Self = Self(1 << 3);
    pub const RECEIVES_SHADOWS: Self = Self(1 << 4);
    pub const STENCIL_MASK: Self = Self(1 << 5);
    /// Its alpha is ignored.
    pub const OPAQUE: Self = Self(1 << 6);
    /// It is opaque, and no glass.
    pub const BLOCKS_LIGHT: Self = Self(1 << 7);
    /// It is lines or points.
    pub const SPRITES: Self = Self(1 << 8);
    /// Its pose turns its triangles over.
    pub const INSIDE_OUT: Self = Self(1 << 9);
    /// It reflects light evenly, and does nothing else.
    pub const LAMBERTIAN: Self = Self(1 << 10);
    /// It has neither a colour map nor vertex colours.
    pub const ONE_COLOR: Self = Self(1 << 11);

    #[inline(always)]
    pub fn contains(self, all: Self) -> bool {
        self.0 & all.0 == all.0
    }

    #[inline(always)]
    pub fn intersects(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    fn of(model: &ModelRecord, blas: &Blas, material: &TracedMaterial) -> Self {
        let (stencil, alpha_mode, is_sprites) =
            (material.data.stencil, material.data.alpha_mode, blas.is_sprites());
        let is_reflected = matches!(stencil, None | Some(Stencil::Outside(_)));
        let occludes = is_reflected && !is_sprites && alpha_mode != AlphaMode::Additive;
        let flags = [
            (Self::REFLECTED, is_reflected),
            (Self::SCATTERS, is_reflected && !is_sprites),
            (Self::OCCLUDES, occludes),
            (Self::CASTS_SHADOWS, occludes && model.casts_shadows),
            (Self::RECEIVES_SHADOWS, model.receives_shadows),
            (Self::STENCIL_MASK, matches!(stencil, Some(Stencil::Mask(_)))),
            (Self::OPAQUE, alpha_mode == AlphaMode::Opaque),
            (Self::BLOCKS_LIGHT, alpha_mode == AlphaMode::Opaque && !material.transmits()),
            (Self::SPRITES, is_sprites),
            (Self::INSIDE_OUT, blas.is_inside_out()),
            (Self::LAMBERTIAN, material.is_lambertian && !is_sprites),
            (Self::ONE_COLOR, !material.has(Map::Color) && blas.mesh.colors.is_empty()),
        ];
        flags.into_iter().filter(|(_, holds)| *holds).fold(Self::NONE, |all, (flag, _)| all | flag)
    }
}

impl BitOr for Flags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Instance {
    pub fn new(
        model: &ModelRecord,
        (blas, material): (Arc<Blas>, Arc<TracedMaterial>),
        placement: &Affine3A,
        layers: Layers,
    ) -> Self {
        Self {
            entity: model.entity,
            flags: Flags::of(model, &blas, &material),
            blas,
            material,
            world_from_mesh: placement.to_cols_array_2d().map(Vec3::from),
            layers,
            extras: (model.tint != Color::WHITE).then(|| Box::new(Extras { tint: model.tint, motion: None })),
        }
    }

    /// Whether both have their vertices in the same places.
    pub fn coincides_with(&self, other: &Self) -> bool {
        self.entity == other.entity
            && self.world_from_mesh == other.world_from_mesh
            && Arc::ptr_eq(&self.blas.mesh, &other.blas.mesh)
            && self.blas.deformation() == other.blas.deformation()
    }

    /// Whether both are absent, or no ray could tell them apart.
    pub fn are_alike(a: Option<&Self>, b: Option<&Self>) -> bool {
        let (Some(a), Some(b)) = (a, b) else { return a.is_none() && b.is_none() };
        a.coincides_with(b)
            && Arc::ptr_eq(&a.material, &b.material)
            && (a.tint(), a.flags) == (b.tint(), b.flags)
    }

    /// This instance for the `times` alone, on its way to being `later`.
    pub fn moving(&self, later: Option<&Self>, times: Range<f32>) -> Self {
        let later = later
            .filter(|later| later.entity == self.entity && Arc::ptr_eq(&self.blas.mesh, &later.blas.mesh))
            .unwrap_or(self);
        let (world_from_mesh, bounds) = (later.world_from_mesh(0.0), self.bounds().union(later.bounds()));
        let mut moving = self.clone();
        if self.blas.deformation() != later.blas.deformation() {
            moving.blas = Arc::new(Blas::between(&self.blas, &later.blas, bounds));
        }
        let motion = Some(Box::new(Motion { times, world_from_mesh, bounds }));
        moving.extras = Some(Box::new(Extras { tint: self.tint(), motion }));
        moving
    }

    #[inline(always)]
    pub fn tint(&self) -> Color {
        self.extras.as_ref().map_or(Color::WHITE, |extras| extras.tint)
    }

    #[inline(always)]
    fn motion(&self) -> Option<&Motion> {
        self.extras.as_ref()?.motion.as_deref()
    }

    pub fn moves(&self) -> bool {
        self.motion().is_some()
    }

    /// How far it is through its motion at a share of the shutter's opening, if it exists then.
    #[inline(always)]
    pub fn progress(&self, time: f32) -> Option<f32> {
        let Some(Motion { times, .. }) = self.motion() else { return Some(0.0) };
        times.contains(&time).then(|| (time - times.start) / (times.end - times.start))
    }

    #[inline(always)]
    pub fn world_from_mesh(&self, progress: f32) -> Affine3A {
        let [x, y, z, w] = self.world_from_mesh;
        let from = Affine3A::from_cols(x.into(), y.into(), z.into(), w.into());
        let Some(Motion { world_from_mesh: to, .. }) = self.motion() else { return from };
        let matrix3 = from.matrix3 + (to.matrix3 - from.matrix3) * progress;
        Affine3A { matrix3, translation: from.translation + (to.translation - from.translation) * progress }
    }

    /// In world space, over all its motion.
    pub fn bounds(&self) -> Bounds {
        let Bounds { min, max } = match self.motion() {
            Some(motion) => return motion.bounds,
            None => self.blas.world_bounds(&self.world_from_mesh(0.0)),
        };
        // The box and the triangles round differently on their way to the world.
        let margin = (min.abs().max(max.abs()) * (8.0 * f32::EPSILON)).min(Vec3::MAX);
        Bounds { min: min - margin, max: max + margin }
    }

    /// A triangle in world space.
    pub fn corners(&self, triangle: u32, progress: f32) -> [Vec3; 3] {
        let world_from_mesh = self.world_from_mesh(progress);
        self.blas.corners(triangle, progress).map(|corner| world_from_mesh.transform_point3(corner))
    }

    /// The normal of a triangle's front, in world space. Zero if it has no area.
    #[inline]
    pub fn face_normal(&self, triangle: u32, progress: f32) -> Vec3 {
        let [a, b, c] = self.blas.corners(triangle, progress);
        let across = (b - a).cross(c - a);
        let across =
            if across.abs().max_element().is_normal() { across } else { unit(b - a).cross(unit(c - a)) };
        let normal = NormalMatrix::new(&self.world_from_mesh(progress).matrix3).transform(unit(across));
        if self.flags.contains(Flags::INSIDE_OUT) { -normal } else { normal }
    }

    /// The normals of a triangle's corners in world space, if the mesh has any.
    #[inline]
    pub fn corner_normals(&self, triangle: u32, progress: f32) -> Option<[Vec3; 3]> {
        let [a, b, c] = self.blas.attribute(triangle, self.blas.normals())?;
        let matrix = NormalMatrix::new(&self.world_from_mesh(progress).matrix3);
        Some([matrix.transform(a), matrix.transform(b), matrix.transform(c)])
    }

    /// How much the transform and any skin enlarge the mesh.
    pub fn scale(&self) -> f32 {
        self.world_from_mesh(0.0).matrix3.determinant().abs().cbrt() * self.blas.skin_scale()
    }
}
