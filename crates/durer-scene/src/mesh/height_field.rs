//! Ground from a function of place.

use glam::{Vec2, Vec3, vec2};

use super::{GeometryError, Mesh, MeshData, geometry::check_size};

impl Mesh {
    /// A [`plane`](Self::plane) of `cells` along x and z, with two triangles each, and each vertex
    /// raised to the `height` of its UV. It has smooth normals, tangents and UVs.
    ///
    /// ```
    /// # use durer_scene::{glam::Vec2, *};
    /// # let map = Picture::from_fn([4, 4], |x, _| [x as u8; 4]);
    /// let hills = Mesh::height_field([64, 64], Vec2::splat(100.0), |uv| 20.0 * map.sample_data(uv).x)?;
    /// # Ok::<(), GeometryError>(())
    /// ```
    ///
    /// # Errors
    /// If there are no cells or too many, or a height is not finite.
    pub fn height_field(
        cells: [u32; 2],
        size: Vec2,
        mut height: impl FnMut(Vec2) -> f32,
    ) -> Result<Self, GeometryError> {
        if !size.is_finite() {
            return Err(GeometryError::NotFinite { what: "the size" });
        }
        if cells.contains(&0) || size.min_element() <= 0.0 {
            return Err(GeometryError::NoCells);
        }
        let [columns, rows] = cells.map(u64::from);
        let vertex_bytes = size_of::<[f32; 3 + 3 + 4 + 2]>();
        check_size((columns + 1).saturating_mul(rows + 1), vertex_bytes, (columns * rows).saturating_mul(2))?;

        let [columns, rows] = cells;
        let places = || (0..=rows).flat_map(|row| (0..=columns).map(move |column| (column, row)));
        let index = |column: u32, row: u32| row.min(rows) * (columns + 1) + column.min(columns);
        let mut mesh = MeshData::default();
        for (column, row) in places() {
            let uv = vec2(column as f32 / columns as f32, row as f32 / rows as f32);
            let ground = (uv - 0.5) * size;
            mesh.positions.push(Vec3::new(ground.x, height(uv), ground.y));
            mesh.uvs[0].push(uv);
        }
        if !mesh.positions.iter().copied().all(Vec3::is_finite) {
            return Err(GeometryError::NotFinite { what: "a height" });
        }
        for (column, row) in places() {
            let at = |column, row| mesh.positions[index(column, row) as usize];
            let along_x = (at(column + 1, row) - at(column.saturating_sub(1), row)).normalize_or(Vec3::X);
            let along_z = (at(column, row + 1) - at(column, row.saturating_sub(1))).normalize_or(Vec3::Z);
            mesh.normals.push(along_z.cross(along_x).normalize_or(Vec3::Y));
            mesh.tangents.push(along_x.extend(1.0));
            if column < columns && row < rows {
                let corners = [(0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0)];
                mesh.indices.extend(corners.map(|(x, z)| index(column + x, row + z)));
            }
        }
        Ok(mesh.into())
    }
}
