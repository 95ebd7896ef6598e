//! Baked light as shaders read it: `probes.wgsl` is the twin of this file, and `docs/baked-light.md` gives each bit.

use std::sync::Arc;

use glam::{Mat3, UVec3, UVec4, Vec3, Vec4};

/// Each part is shared with the next volume for as long as it does not change.
#[derive(Debug, Default)]
pub struct LightVolume {
    /// Finds the eight probes around a point.
    pub tree: Arc<ProbeTree>,
    /// A texel for each probe's irradiance.
    pub probes: Arc<Vec<UVec4>>,
    /// A texel for each reflection probe, and then their maps.
    pub reflections: Arc<Vec<UVec4>>,
}

/// Where the cells lie. A cell of level n is 2ⁿ units wide.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ProbeGrid {
    /// The lowest corner, in the world.
    pub origin: Vec3,
    /// A rotation from the grid to the world.
    pub axes: Mat3,
    /// The unit, in metres.
    pub spacing: f32,
    /// The level of the roots, which is even.
    pub root_level: u32,
    /// How many roots there are along each axis. 0 where nothing was baked.
    pub roots: UVec3,
}

impl ProbeGrid {
    /// A point of the world in the grid's units.
    #[inline]
    pub fn to_grid(&self, point: Vec3) -> Vec3 {
        self.axes.transpose_mul_vec3(point - self.origin) * self.spacing.recip()
    }

    /// The inverse of [`to_grid`](Self::to_grid).
    #[inline]
    pub fn to_world(&self, point: Vec3) -> Vec3 {
        self.origin + self.axes * (point * self.spacing)
    }
}

/// A tree of cells, 4 × 4 × 4 to a branch. Planes cut a cell into the regions that walls keep apart.
#[derive(Debug, Default)]
pub struct ProbeTree {
    /// Where it lies.
    pub grid: ProbeGrid,
    /// The roots' entries come first.
    pub texels: Arc<Vec<UVec4>>,
}

/// A word that points to a texel of the tree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry(pub u32);

impl Entry {
    /// The kind that points to two texels with the indices of eight probes.
    pub const REGION: u32 = 0;
    /// The kind that points to a [`Plane`] and an entry for each of its sides.
    pub const PLANE: u32 = 1;
    /// The kind that points to 64 entries.
    pub const BRANCH: u32 = 2;

    /// `level` is that of a cell. Below a plane, it is the plane's [`thickness`](Plane::thickness) instead.
    pub fn new(kind: u32, level: u32, texel: u32) -> Self {
        Self(kind << 30 | level << 25 | texel)
    }

    #[inline]
    fn kind(self) -> u32 {
        self.0 >> 30
    }

    #[inline]
    fn level(self) -> u32 {
        self.0 >> 25 & 31
    }

    #[inline]
    fn texel(self) -> usize {
        (self.0 & ((1 << 25) - 1)) as usize
    }
}

/// A wall within a cell, in coordinates that run from −½ to ½ over the cell.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// Its unit normal, and its height at the cell's middle.
    pub equation: Vec4,
    /// How far the wall may lie from it, in steps of [`STEP`](Self::STEP) less one. A surface counts as that much
    /// further along its own normal.
    pub thickness: u32,
}

impl Plane {
    /// The unit of thickness.
    pub const STEP: f32 = 1.0 / 256.0;

    /// With the entries below it and above it.
    pub fn to_texel(self, [below, above]: [Entry; 2]) -> UVec4 {
        let [x, y, z, w] =
            self.equation.to_array().map(|part| u32::from((part * 32767.0).round() as i16 as u16));
        let below = Entry::new(below.kind(), self.thickness, below.texel() as u32);
        UVec4::new(x | y << 16, z | w << 16, below.0, above.0)
    }

    #[inline]
    fn of(texel: UVec4) -> Self {
        let parts = [texel.x, texel.x >> 16, texel.y, texel.y >> 16].map(|bits| f32::from(bits as i16));
        Self { equation: Vec4::from(parts) / 32767.0, thickness: Entry(texel.z).level() }
    }

    /// How far above it a point of a surface counts.
    #[inline]
    pub fn height(&self, point: Vec3, normal: Vec3) -> f32 {
        self.equation.dot((point + normal * ((self.thickness + 1) as f32 * Self::STEP)).extend(1.0))
    }
}

/// A point's place in a [`ProbeTree`].
#[derive(Clone, Copy, Debug)]
pub struct Located {
    /// The first of its region's two texels.
    pub texel: usize,
    /// From −½ to ½ over its cell.
    pub in_cell: Vec3,
}

impl ProbeTree {
    /// The place of a point with a normal, both in the grid's space. The tree must be as a baker makes it.
    #[inline]
    pub fn locate(&self, point: Vec3, normal: Vec3) -> Located {
        let (ProbeGrid { roots, root_level: mut level, .. }, texels) = (self.grid, self.texels.as_slice());
        let point = point.max(Vec3::ZERO).min((roots << level).as_ivec3().as_vec3() * 0.999_999);
        // Adding 2²³ leaves a float's whole part in its lowest bits, which is several times as fast as a cast.
        let whole = UVec3::from(
            (point + 8_388_607.5).to_array().map(|part| part.max(8_388_608.0).to_bits() & 0x7f_ffff),
        );
        let words = bytemuck::cast_slice::<_, u32>(texels);
        let root = whole >> level;
        let mut entry = Entry(words[((root.z * roots.y + root.y) * roots.x + root.x) as usize]);
        while entry.kind() == Entry::BRANCH {
            level -= 2;
            let child = (whole >> level) & 3;
            entry = Entry(words[4 * entry.texel() + (16 * child.z + 4 * child.y + child.x) as usize]);
        }
        let level = entry.level();
        let in_cell = (point - (whole >> level << level).as_ivec3().as_vec3())
            * f32::from_bits((127 - level) << 23)
            - 0.5;
        while entry.kind() == Entry::PLANE {
            let texel = texels[entry.texel()];
            entry = Entry(if Plane::of(texel).height(in_cell, normal) < 0.0 { texel.z } else { texel.w });
        }
        Located { texel: entry.texel(), in_cell }
    }
}
