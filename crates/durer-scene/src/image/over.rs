//! One picture in front of another.

use super::picture::{Picture, Pixels, color_words, places};

impl Picture {
    /// This picture in front of `under`, with its top left pixel at `corner`: [`Color::over`](crate::Color::over)
    /// for each pixel.
    ///
    /// The result has the size of `under`, and the precision of the finer of the two.
    #[must_use]
    #[doc(alias = "composite", alias = "alpha blend")]
    pub fn over(&self, under: &Self, corner: [i32; 2]) -> Self {
        let front = |x: u32, y: u32| {
            let inside = |at: u32, axis: usize| {
                u32::try_from(i64::from(at) - i64::from(corner[axis])).ok().filter(|&at| at < self.size[axis])
            };
            Some(self.color(inside(x, 0)?, inside(y, 1)?))
        };
        let mixed = |(x, y)| front(x, y).map(|front| front.over(under.color(x, y)));
        let places = places(under.size);
        let color = |(x, y)| mixed((x, y)).unwrap_or_else(|| under.color(x, y));
        let pixels = match (&self.pixels, &under.pixels) {
            (Pixels::Floats(_), _) | (_, Pixels::Floats(_)) => Pixels::Floats(places.map(color).collect()),
            (Pixels::Words(_), _) | (_, Pixels::Words(_)) => {
                Pixels::Words(places.map(color).map(color_words).collect())
            }
            _ => {
                let bytes = |(x, y)| mixed((x, y)).map_or_else(|| under.rgba(x, y), |color| color.to_srgb());
                Pixels::Bytes(places.flat_map(bytes).collect())
            }
        };
        Self { size: under.size, pixels }
    }
}
