//! How different two pictures look.

use std::ops::Range;

use durer_scene::{
    Color, Picture,
    color::{Lab, Xyz},
};
use glam::{Vec3, Vec4};

use crate::plane::Plane;

/// The side of the patches in which a small fault shows.
const SMALL: usize = 5;
/// The side of the patches in which a faint one shows. Stray pixels thin out there, so they count double.
const LARGE: usize = 15;
/// How far the blur, the slack at edges and a large patch reach together.
const REACH: u32 = 2 + LARGE as u32 / 2;
/// Rows that are compared at once, so that a large picture takes little more memory than its map.
const BAND: u32 = 128;

/// How different two pictures look where they differ most.
///
/// Pixels are compared in CIELAB after a slight blur, which hides dither. A pixel counts only as far as
/// it lies outside the range of the other picture's 3 × 3 pixels there, which forgives the placing and
/// smoothing of edges. The score is that of the worst patch, so a small fault does not drown in a large picture.
///
/// ```
/// # use {durer_scene::Picture, durer_testing::Difference};
/// let floor = Picture::from_fn([640, 360], |_, _| [180, 180, 180, 255]);
/// let shaded = Picture::from_fn([640, 360], |x, y| if x / 4 == 9 && y / 4 == 9 { [110, 110, 110, 255] } else { floor.rgba(x, y) });
/// assert!(Difference::between(&floor, &shaded)?.score() > Difference::THRESHOLD);
/// # Ok::<(), durer_testing::SizeMismatch>(())
/// ```
#[derive(Clone, Debug)]
pub struct Difference {
    score: f32,
    place: [u32; 2],
    map: Picture,
}

/// Two pictures that cannot be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the sizes differ: {} × {} and {} × {}", .0[0], .0[1], .1[0], .1[1])]
pub struct SizeMismatch([u32; 2], [u32; 2]);

impl SizeMismatch {
    /// The two pictures' sizes, in the order that they were given.
    pub fn sizes(&self) -> [[u32; 2]; 2] {
        [self.0, self.1]
    }
}

impl Difference {
    /// The highest score at which pictures count as the same, unless a test says otherwise.
    pub const THRESHOLD: f32 = 5.0;

    /// Compares two pictures of one size. Their order changes only the background of the map.
    pub fn between(a: &Picture, b: &Picture) -> Result<Self, SizeMismatch> {
        if a.size() != b.size() {
            return Err(SizeMismatch(a.size(), b.size()));
        }
        let [width, height] = a.size();
        let (mut score, mut place) = (0.0, [0, 0]);
        // The scores of the band that holds the present row, from the row `top` down.
        let (mut top, mut band) = (0, Vec::new());
        let map = Picture::from_fn(a.size(), |x, y| {
            if x == 0 && y % BAND == 0 {
                let rows = y.saturating_sub(REACH)..y.saturating_add(BAND + REACH).min(height);
                top = rows.start;
                band = scores(&seen(a, rows.clone()), &seen(b, rows)).values;
            }
            let here = band[(y - top) as usize * width as usize + x as usize];
            if here > score {
                (score, place) = (here, [x, y]);
            }
            heat(here, a.rgba(x, y))
        });
        Ok(Self { score, place, map })
    }

    /// The mean colour difference ΔE*ab in the worst 5 × 5 pixels, or twice that in the worst 15 × 15 if
    /// that is more. Equal pictures score 0.
    pub fn score(&self) -> f32 {
        self.score
    }

    /// The middle of that patch, from the top left.
    pub fn place(&self) -> [u32; 2] {
        self.place
    }

    /// The first picture in dim grey, with differences in blue up to the [`THRESHOLD`](Self::THRESHOLD),
    /// and from red to yellow beyond it.
    pub fn map(&self) -> &Picture {
        &self.map
    }
}

/// The score of the patches around each pixel.
fn scores(a: &Plane<Vec4>, b: &Plane<Vec4>) -> Plane<f32> {
    let excess = outside(a, b).zip(&outside(b, a), f32::max);
    excess.means::<SMALL>().zip(&excess.means::<LARGE>(), |small, large| small.max(2.0 * large))
}

/// How far each value of `a` lies outside the range of those around it in `b`.
fn outside(a: &Plane<Vec4>, b: &Plane<Vec4>) -> Plane<f32> {
    let (lowest, highest) = (b.filter(|[a, b, c]| a.min(b).min(c)), b.filter(|[a, b, c]| a.max(b).max(c)));
    let (below, above) = (lowest.zip(a, |low, a| low - a), highest.zip(a, |high, a| a - high));
    below.zip(&above, |below, above| below.max(above).max(Vec4::ZERO).length())
}

/// Some rows, slightly blurred, as L*, a* and b* over black and as opacity from 0 to 100.
fn seen(picture: &Picture, rows: Range<u32>) -> Plane<Vec4> {
    let width = picture.size()[0];
    let colors = rows.flat_map(|y| (0..width).map(move |x| picture.color(x, y)));
    let plane = Plane { width: width as usize, values: colors.map(lab_and_opacity).collect() };
    plane.filter(|[before, here, after]| (before + 2.0 * here + after) / 4.0)
}

fn lab_and_opacity(color: Color) -> Vec4 {
    /// Far from every real colour, so that even one such pixel fails a test.
    const NOT_FINITE: Vec4 = Vec4::new(0.0, 0.0, 0.0, -1e4);
    let Lab { l, a, b } = Xyz::from(color * color.a).into();
    let value = Vec4::new(l, a, b, 100.0 * color.a);
    if value.length_squared().is_finite() { value } else { NOT_FINITE }
}

fn heat(score: f32, [_, green, _, alpha]: [u8; 4]) -> [u8; 4] {
    let (grey, share) = (f32::from(green) * f32::from(alpha) / 255.0 * 0.3, score / Difference::THRESHOLD);
    let color = match share <= 1.0 {
        true => Vec3::splat(grey).lerp(Vec3::new(40.0, 90.0, 255.0), share),
        false => Vec3::new(255.0, (share - 1.0) * 50.0, 0.0),
    };
    [color.x as u8, color.y as u8, color.z as u8, 255]
}
