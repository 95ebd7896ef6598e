//! CIE 1931's tristimulus values and chromaticities.

use glam::{Vec2, Vec3};

use super::{Color, Gamut, LinearRgb};

triple! {
    /// CIE 1931 XYZ, which holds every visible colour. It is linear, and white has a Y of 1.
    Xyz {
        /// X.
        x,
        /// Y, the relative luminance.
        y,
        /// Z.
        z,
    }
}

triple! {
    /// CIE xyY: a place on the chromaticity diagram, and a luminance. Black has D65's place.
    Xyy {
        /// X / (X + Y + Z).
        x,
        /// Y / (X + Y + Z). At 0 the colour is black.
        y,
        /// Y.
        luminance,
    }
}

impl Xyz {
    pub(super) const fn from_vector(vector: Vec3) -> Self {
        Self::new(vector.x, vector.y, vector.z)
    }

    pub(super) const fn vector(self) -> Vec3 {
        Vec3::new(self.x, self.y, self.z)
    }

    /// The x and y of [`Xyy`].
    pub fn chromaticity(self) -> Vec2 {
        let place = self.vector().truncate() / self.vector().element_sum();
        if place.is_finite() { place } else { Xyy::D65.chromaticity() }
    }

    /// The brightest colour of this chromaticity that an sRGB display shows, with white added where
    /// that lies beyond its gamut. Black stays black.
    pub fn brightest_color(self) -> Color {
        let light = Color::from(self).rgb();
        let light = light - light.min_element().min(0.0);
        let scaled = light / light.max_element();
        if scaled.is_finite() { scaled.into() } else { Color::BLACK }
    }
}

impl Xyy {
    /// Daylight: the white of sRGB, and of every [`Gamut`] here but CIE RGB.
    pub const D65: Self = Self::new(0.3127, 0.3290, 1.0);
    /// Equal energy at each wavelength: the white of CIE RGB.
    pub const E: Self = Self::new(1.0 / 3.0, 1.0 / 3.0, 1.0);

    /// x and y.
    pub const fn chromaticity(self) -> Vec2 {
        Vec2::new(self.x, self.y)
    }
}

impl From<Xyz> for Xyy {
    fn from(color: Xyz) -> Self {
        let place = color.chromaticity();
        Self::new(place.x, place.y, color.y)
    }
}

impl From<Xyy> for Xyz {
    fn from(Xyy { x, y, luminance }: Xyy) -> Self {
        let sum = luminance / y;
        if sum.is_finite() { Self::new(x * sum, luminance, (1.0 - x - y) * sum) } else { Self::default() }
    }
}

impl From<Color> for Xyz {
    fn from(color: Color) -> Self {
        LinearRgb::from(color).into()
    }
}

/// A colour beyond sRGB's gamut has a negative component.
impl From<Xyz> for Color {
    fn from(color: Xyz) -> Self {
        Vec3::from(color.to_rgb(Gamut::REC_709).to_array()).into()
    }
}
