//! Ready-made meshes, centred on the origin, with normals, tangents and UVs.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use glam::{Vec2, Vec3, vec2};

use super::{Mesh, MeshData, Topology, Width};

/// The steps in a full turn. The outline then strays from a circle by 0.2% of its radius.
const SEGMENTS: u32 = 48;

impl Mesh {
    /// A box with sides of the given lengths, and the whole texture on each face.
    pub fn cuboid(size: Vec3) -> Self {
        let mut mesh = MeshData::default();
        let walls = [Vec3::X, Vec3::NEG_X, Vec3::Z, Vec3::NEG_Z].map(|normal| (normal, Vec3::Y));
        for (normal, up) in walls.into_iter().chain([(Vec3::Y, Vec3::NEG_Z), (Vec3::NEG_Y, Vec3::Z)]) {
            add_face(&mut mesh, size, normal, up);
        }
        mesh.into()
    }

    /// A rectangle in x and z that faces +Y.
    pub fn plane(size: Vec2) -> Self {
        let mut mesh = MeshData::default();
        add_face(&mut mesh, Vec3::new(size.x, 0.0, size.y), Vec3::Y, Vec3::NEG_Z);
        mesh.into()
    }

    /// A ball with its poles on the Y axis.
    pub fn sphere(radius: f32) -> Self {
        lathe([arc(Vec2::ZERO, radius, 0.0, PI)])
    }

    /// A closed cylinder along the Y axis.
    pub fn cylinder(radius: f32, height: f32) -> Self {
        let (top, bottom) = (vec2(radius, height / 2.0), vec2(radius, -height / 2.0));
        lathe([line(top.with_x(0.0), top), line(top, bottom), line(bottom, bottom.with_x(0.0))])
    }

    /// A closed cone with its tip towards +Y.
    pub fn cone(radius: f32, height: f32) -> Self {
        let (tip, rim) = (vec2(0.0, height / 2.0), vec2(radius, -height / 2.0));
        lathe([line(tip, rim), line(rim, rim.with_x(0.0))])
    }

    /// A cylinder of the given length along the Y axis, with a half ball added to each end.
    pub fn capsule(radius: f32, length: f32) -> Self {
        let end = vec2(0.0, length / 2.0);
        lathe([[arc(end, radius, 0.0, FRAC_PI_2), arc(-end, radius, FRAC_PI_2, PI)].concat()])
    }

    /// A ring about the Y axis. `radius` reaches the middle of the tube.
    pub fn torus(radius: f32, tube_radius: f32) -> Self {
        lathe([arc(vec2(radius, 0.0), tube_radius, 0.0, TAU)])
    }

    /// Straight lines, each between two ends. They have no other attribute.
    pub fn lines(lines: impl IntoIterator<Item = [Vec3; 2]>, width: Width) -> Self {
        unjoined(lines.into_iter().flatten().collect(), Topology::Lines, width)
    }

    /// Points or particles, all drawn in one call. They have no other attribute.
    pub fn points(points: impl IntoIterator<Item = Vec3>, width: Width) -> Self {
        unjoined(points.into_iter().collect(), Topology::Points, width)
    }
}

fn unjoined(positions: Vec<Vec3>, topology: Topology, width: Width) -> Mesh {
    let indices = (0..positions.len() as u32).collect();
    MeshData { topology, width, ..MeshData::new(positions, indices) }.into()
}

fn add_face(mesh: &mut MeshData, size: Vec3, normal: Vec3, up: Vec3) {
    let right = up.cross(normal);
    let first = mesh.positions.len() as u32;
    for uv in [Vec2::Y, Vec2::ONE, Vec2::X, Vec2::ZERO] {
        mesh.positions.push((normal * 0.5 + right * (uv.x - 0.5) + up * (0.5 - uv.y)) * size);
        mesh.normals.push(normal);
        mesh.tangents.push(right.extend(1.0));
        mesh.uvs[0].push(uv);
    }
    mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|corner| first + corner));
}

/// Points of an outline and their normals, as (distance from the axis, height), from the top down.
type Profile = Vec<(Vec2, Vec2)>;

fn line(from: Vec2, to: Vec2) -> Profile {
    let normal = (to - from).perp().normalize_or(Vec2::X);
    vec![(from, normal), (to, normal)]
}

/// Part of a circle, between two angles from straight up.
fn arc(center: Vec2, radius: f32, from: f32, to: f32) -> Profile {
    let steps = ((to - from) / TAU * SEGMENTS as f32).round() as u32;
    let normals = (0..=steps).map(|step| direction(from + (to - from) * step as f32 / steps as f32));
    normals.map(|normal| (center + normal * radius, normal)).collect()
}

/// Sine and cosine, exactly 0 on the axes so that seams and poles close.
fn direction(angle: f32) -> Vec2 {
    Vec2::from(angle.sin_cos()).map(|value| if value.abs() < 1e-6 { 0.0 } else { value })
}

/// Turns each profile about the Y axis. Edges between profiles stay sharp.
fn lathe(profiles: impl IntoIterator<Item = Profile>) -> Mesh {
    let mut mesh = MeshData::default();
    for profile in profiles {
        let length: f32 = profile.windows(2).map(|pair| pair[0].0.distance(pair[1].0)).sum();
        let mut travelled = 0.0;
        for (row, &(point, normal)) in profile.iter().enumerate() {
            let above = profile[row.saturating_sub(1)].0;
            travelled += above.distance(point);
            let first = mesh.positions.len() as u32;
            for step in 0..=SEGMENTS {
                let u = step as f32 / SEGMENTS as f32;
                let around = -direction(u * TAU);
                let turned = |flat: Vec2| Vec3::new(flat.x * around.x, flat.y, flat.x * around.y);
                mesh.positions.push(turned(point));
                mesh.normals.push(turned(normal));
                mesh.tangents.push(Vec3::new(around.y, 0.0, -around.x).extend(1.0));
                mesh.uvs[0].push(vec2(u, travelled / length.max(f32::MIN_POSITIVE)));
            }
            for low in (first..first + SEGMENTS).filter(|_| row > 0) {
                let high = low - SEGMENTS - 1;
                // On the axis a row has no width, and its triangle would have no area.
                if point.x != 0.0 {
                    mesh.indices.extend([high, low, low + 1]);
                }
                if above.x != 0.0 {
                    mesh.indices.extend([high, low + 1, high + 1]);
                }
            }
        }
    }
    mesh.into()
}
