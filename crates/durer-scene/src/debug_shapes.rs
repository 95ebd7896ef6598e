use std::f32::consts::TAU;

use glam::{Affine3A, Vec2, Vec3};
use hecs::World;

use crate::{Bounds, Color, Material, Mesh, MeshData, Model, Name, Viewpoint, Width};

/// Lines in world space that show for one frame. Clones share them.
///
/// They are an entity with this component and an ordinary [`Model`], whose material and mesh set
/// their depth test and their width. The renderer empties the mesh after each frame.
///
/// ```
/// # use durer_scene::{glam::Vec3, hecs::World, *};
/// # let mut world = World::new();
/// world.debug_shapes().line(Vec3::ZERO, Vec3::Y, Color::RED).sphere(Vec3::Y, 0.1, Color::GREEN);
/// ```
#[derive(Clone, Debug)]
#[doc(alias = "gizmos", alias = "debug draw")]
pub struct DebugShapes(Mesh);

impl DebugShapes {
    pub(crate) fn spawn(world: &mut World) -> Self {
        let shapes = Self(Mesh::lines([], Width::Pixels(2.0)));
        let model = Model::new(shapes.0.clone(), Material::unlit(Color::WHITE));
        world.spawn((shapes.clone(), model, Name::new("debug shapes")));
        shapes
    }

    /// A straight line.
    pub fn line(&self, from: Vec3, to: Vec3, color: Color) -> &Self {
        self.lines([[from, to]], color)
    }

    /// Many straight lines.
    pub fn lines(&self, lines: impl IntoIterator<Item = [Vec3; 2]>, color: Color) -> &Self {
        let ends: Vec<_> =
            lines.into_iter().filter(|ends| (ends[0] - ends[1]).is_finite()).flatten().collect();
        self.0.edit(|mesh| {
            mesh.positions.extend(ends);
            mesh.colors.resize(mesh.positions.len(), color);
            mesh.indices.extend(mesh.indices.len() as u32..mesh.positions.len() as u32);
        });
        self
    }

    /// The edges of a box.
    pub fn bounds(&self, bounds: Bounds, color: Color) -> &Self {
        self.edges(bounds.corners(), color)
    }

    /// Three circles around a ball.
    pub fn sphere(&self, center: Vec3, radius: f32, color: Color) -> &Self {
        const SEGMENTS: usize = 48;
        let point = |axis: usize, step: usize| {
            let Vec2 { x, y } = Vec2::from_angle(TAU * step as f32 / SEGMENTS as f32) * radius;
            center + Vec3::AXES[axis] * x + Vec3::AXES[(axis + 1) % 3] * y
        };
        let steps = (0..3).flat_map(|axis| (0..SEGMENTS).map(move |step| (axis, step)));
        self.lines(steps.map(|(axis, step)| [point(axis, step), point(axis, step + 1)]), color)
    }

    /// The x, y and z axes of a transform in red, green and blue, each `length` of its units long.
    pub fn axes(&self, transform: Affine3A, length: f32) -> &Self {
        for (axis, color) in Vec3::AXES.into_iter().zip([Color::RED, Color::GREEN, Color::BLUE]) {
            self.line(transform.translation.into(), transform.transform_point3(axis * length), color);
        }
        self
    }

    /// A level grid of `cells` × `cells` squares, each `spacing` wide.
    pub fn grid(&self, center: Vec3, cells: u16, spacing: f32, color: Color) -> &Self {
        let half = f32::from(cells) * spacing / 2.0;
        let both = |index: u16| {
            let offset = f32::from(index) * spacing - half;
            [(Vec3::X, Vec3::Z), (Vec3::Z, Vec3::X)]
                .map(|(along, across)| [-half, half].map(|end| center + across * offset + along * end))
        };
        self.lines((0..=cells).flat_map(both), color)
    }

    /// The edges of what a camera sees, up to its far plane or to `depth` metres ahead.
    pub fn frustum(&self, viewpoint: &Viewpoint, depth: f32, color: Color) -> &Self {
        let [near, far] = viewpoint.depth_limits();
        let clip = Bounds { min: Vec3::new(-1.0, -1.0, near), max: Vec3::new(1.0, 1.0, far.min(depth)) };
        let seen = clip.corners().map(|corner| viewpoint.point_at(corner.truncate(), corner.z));
        self.edges(seen.map(|corner| viewpoint.world_from_view().transform_point3(corner)), color)
    }

    /// Removes all shapes, as each frame does.
    pub fn clear(&self) {
        if !self.0.get().positions.is_empty() {
            self.0.edit(|mesh| {
                *mesh = MeshData { width: mesh.width, topology: mesh.topology, ..MeshData::default() }
            });
        }
    }

    fn edges(&self, corners: [Vec3; 8], color: Color) -> &Self {
        let pairs = (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, from | bit)));
        self.lines(
            pairs.filter(|(from, to)| from != to).map(|(from, to)| [corners[from], corners[to]]),
            color,
        )
    }
}
