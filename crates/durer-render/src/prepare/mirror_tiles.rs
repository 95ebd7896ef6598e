//! How much of the screen a mirror's pictures cover, how fine they are, and where they lie in the view's atlas.

use durer_scene::Bounds;
use glam::{UVec2, Vec2, Vec3Swizzles};

use super::mirror_search::MirrorPlane;

/// Up to this roughness a reflection is sharp. `mirror.wgsl` has the same.
const SHARP: f32 = 0.05;

/// The sides that a texel may have, in pixels. Rectangles move in steps of the last, so that texels keep their places
/// on the screen and most frames can keep their textures.
const STEPS: [f32; 8] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 24.0];
const GRID: f32 = 24.0;

/// How far bumps are taken to turn a reflection, in radians.
const BUMPS: f32 = 0.08;

/// One picture of a mirror, laid over the screen.
#[derive(Clone, Copy)]
pub struct Tile {
    /// The least and greatest pixel coordinates in the camera's viewport. They may lie outside it.
    pub covers: [Vec2; 2],
    /// In the atlas.
    pub corner: UVec2,
    pub size: UVec2,
    pub roughness: f32,
}

impl Tile {
    /// The height of a texel, in pixels.
    pub fn step(&self) -> f32 {
        (self.covers[1].y - self.covers[0].y) / self.size.y as f32
    }
}

/// One texture for all of a view's mirrors, with a row of tiles for each.
#[derive(Default)]
pub struct MirrorAtlas {
    pub size: UVec2,
}

impl MirrorAtlas {
    /// Adds a mirror's view as it is drawn, and then up to two blurred copies. They are made coarser if that keeps the
    /// atlas's sides within `limit`. `None` if it does not.
    pub fn add(
        &mut self,
        mirror: &MirrorPlane,
        screen: Vec2,
        pixel_angle: f32,
        limit: u32,
    ) -> Option<Vec<Tile>> {
        let ndc = Bounds::of_points(mirror.polygons.iter().flatten().copied());
        let pixel = |ndc: Vec2| (ndc * Vec2::new(0.5, -0.5) + 0.5) * screen;
        let (a, b) = (pixel(ndc.min.xy()), pixel(ndc.max.xy()));
        let seen = [((a.min(b) - 1.0) / GRID).floor(), ((a.max(b) + 1.0) / GRID).ceil()]
            .map(|cells| (cells * GRID).clamp(Vec2::ZERO, screen));

        let [least, most] =
            mirror.gloss.roughness.map(|roughness| if roughness > SHARP { roughness } else { 0.0 });
        // Rays leave the line of sight by twice the slope of a facet, and four fifths of the slopes are under 2α.
        let spread = 4.0 * most * most + if mirror.gloss.is_bumpy { BUMPS } else { 0.0 };
        let margin = ((spread / pixel_angle).min(screen.y / 4.0) / GRID).ceil() * GRID;
        // Blur hides coarse texels, but not where things touch the plane.
        let step = (0.4 * least * least / pixel_angle).min(screen.y / 240.0);
        let mut wanted = vec![([seen[0] - margin, seen[1] + margin], step, 0.0)];
        let between = if least > 0.0 { least } else { most / 2.0 };
        let blurs = [between].into_iter().filter(|&between| between > SHARP && between < most - 0.02);
        wanted.extend(blurs.chain((most > 0.0).then_some(most)).map(|roughness| {
            let step = (roughness * roughness / 4.0).max(0.005) / pixel_angle;
            (seen, step.clamp(screen.y / 270.0, screen.y / 90.0), roughness)
        }));

        let mut rows = [1.0, 2.0, 4.0].into_iter().map(|coarser| {
            let mut corner = self.size.with_x(0);
            let tiles = Vec::from_iter(wanted.iter().map(|&(covers, step, roughness)| {
                let step = coarser * STEPS.into_iter().rfind(|&allowed| allowed <= step).unwrap_or(1.0);
                let size = ((covers[1] - covers[0]) / step).ceil().as_uvec2().max(UVec2::ONE);
                corner.x += size.x;
                Tile { covers, corner: corner - size.with_y(0), size, roughness }
            }));
            (tiles.iter().fold(self.size, |size, tile| size.max(tile.corner + tile.size)), tiles)
        });
        let (size, tiles) = rows.find(|(size, _)| size.max_element() <= limit)?;
        self.size = size;
        Some(tiles)
    }
}
