//! Lines and points, as quads that face a camera: the twin of `sprite.wgsl`.

use durer_scene::{Bounds, MeshData, Topology, Viewpoint, Width};
use glam::{Affine3A, FloatExt, Mat4, Vec2, Vec3, Vec4Swizzles, vec2};

/// Of a quad: −1 or 1, along a line and across it.
const CORNERS: [Vec2; 4] = [vec2(-1.0, -1.0), vec2(1.0, -1.0), vec2(1.0, 1.0), vec2(-1.0, 1.0)];
const HALVES: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

/// What a quad needs to know of the camera that it faces.
#[derive(Clone, PartialEq)]
pub struct SpriteView {
    clip_from_world: Mat4,
    /// The steps in the world to the next pixel on the right and above, where clip space's w is 1.
    pixel_steps: [Vec3; 2],
    size: Vec2,
}

impl SpriteView {
    pub fn new(eye: &Viewpoint) -> Self {
        let size = Vec2::from(eye.size().map(|side| side.max(1) as f32));
        let w = eye.clip_from_view().w_axis.w - eye.clip_from_view().z_axis.w;
        let pixel_steps = [0, 1].map(|axis| {
            let half_view = eye.point_at(Vec2::AXES[axis], 1.0) - eye.point_at(Vec2::ZERO, 1.0);
            eye.world_from_view().transform_vector3(half_view) * 2.0 / (size[axis] * w)
        });
        Self { clip_from_world: eye.clip_from_world(), pixel_steps, size }
    }

    /// A box around the quads, from one around the mesh's vertices in the world.
    pub fn bounds(&self, mesh: &MeshData, centers: Bounds, placement: &Affine3A) -> Bounds {
        let largest =
            mesh.sizes.iter().map(|size| size.abs()).filter(|size| size.is_finite()).reduce(f32::max);
        let scale = scale(placement);
        let reach =
            |corner| self.steps(mesh.width, corner, scale).iter().map(|step| step.length()).sum::<f32>();
        let margin = centers.corners().into_iter().map(reach).fold(0.0, f32::max) * largest.unwrap_or(1.0);
        let bounds = Bounds { min: centers.min - margin, max: centers.max + margin };
        if bounds.size().is_finite() { bounds } else { Bounds::EMPTY }
    }

    /// Four corners for each line or point, from the mesh's `positions` in the world.
    pub fn quads(&self, mesh: &MeshData, positions: &[Vec3], placement: &Affine3A) -> Vec<Vec3> {
        let (scale, count) = (scale(placement), mesh.topology.corners());
        let mut quads = Vec::with_capacity(mesh.indices.len() / count * 4);
        for indices in mesh.indices.chunks_exact(count) {
            let ends = [indices[0], indices[count - 1]].map(|vertex| {
                (positions[vertex as usize], mesh.sizes.get(vertex as usize).copied().unwrap_or(1.0))
            });
            let (ends, along) =
                if mesh.topology == Topology::Lines { self.clipped(ends) } else { (ends, Vec2::X) };
            quads.extend(CORNERS.map(|corner| {
                let (center, size) = ends[usize::from(corner.x > 0.0)];
                let ([right, up], turned) = (self.steps(mesh.width, center, scale), along.rotate(corner));
                center + (right * turned.x + up * turned.y) * (0.5 * size)
            }));
        }
        quads
    }

    /// A line's ends and sizes once it is cut at the near plane, and its direction on the screen.
    fn clipped(&self, ends: [(Vec3, f32); 2]) -> ([(Vec3, f32); 2], Vec2) {
        let [from, to] = ends.map(|(end, _)| self.clip_from_world * end.extend(1.0));
        let ahead = [from.w - from.z, to.w - to.z];
        let cut = ahead[0] / (ahead[0] - ahead[1]);
        let on_plane = (ends[0].0.lerp(ends[1].0, cut), FloatExt::lerp(ends[0].1, ends[1].1, cut));
        let ends =
            [0, 1].map(|end| if ahead[end] < 0.0 && ahead[1 - end] > 0.0 { on_plane } else { ends[end] });
        // Cross-multiplied, which holds where an end is behind the eye too.
        (ends, ((to.xy() * from.w - from.xy() * to.w) * self.size).normalize_or(Vec2::X))
    }

    /// The sides of a point of this width at `center`.
    fn steps(&self, width: Width, center: Vec3, scale: f32) -> [Vec3; 2] {
        self.pixel_steps.map(|step| match width {
            Width::Metres(metres) => step.normalize() * metres * scale,
            Width::Pixels(pixels) => step * pixels * self.clip_from_world.row(3).dot(center.extend(1.0)),
            _ => Vec3::ZERO,
        })
    }
}

fn scale(placement: &Affine3A) -> f32 {
    placement.matrix3.determinant().abs().cbrt()
}

/// A triangle's indices among the corners that [`SpriteView::quads`] gives.
pub fn corners(triangle: u32) -> [u32; 3] {
    HALVES[triangle as usize % 2].map(|corner| triangle / 2 * 4 + corner)
}

/// The mesh's vertices whose attributes a triangle's corners have.
pub fn vertices(mesh: &MeshData, triangle: u32) -> [u32; 3] {
    let count = mesh.topology.corners();
    let indices = &mesh.indices[triangle as usize / 2 * count..][..count];
    HALVES[triangle as usize % 2]
        .map(|corner| indices[if CORNERS[corner as usize].x > 0.0 { count - 1 } else { 0 }])
}

/// For a mesh without UVs: the whole texture on each quad, unless it is one pixel wide.
pub fn uvs(mesh: &MeshData, triangle: u32) -> Option<[Vec2; 3]> {
    (mesh.width != Width::Pixels(1.0) || !mesh.sizes.is_empty())
        .then(|| HALVES[triangle as usize % 2].map(|corner| CORNERS[corner as usize] * vec2(0.5, -0.5) + 0.5))
}
