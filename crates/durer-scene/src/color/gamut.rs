//! RGB spaces by their primaries, and ways to bring a colour inside one.

use glam::{Mat3, Vec2, Vec3, vec2};

use super::{Color, Xyy, Xyz};

/// Three primaries and a white, as CIE 1931 chromaticities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamut {
    primaries: [Vec2; 3],
    white: Vec2,
}

impl Gamut {
    /// CIE 1931 RGB: light of 700, 546.1 and 435.8 nm, and an equal-energy white.
    pub const CIE_RGB: Self = Self {
        primaries: [vec2(0.73474, 0.26526), vec2(0.27378, 0.71748), vec2(0.16656, 0.00891)],
        white: Xyy::E.chromaticity(),
    };
    /// ITU-R BT.709, which sRGB and [`Color`] share.
    pub const REC_709: Self = Self::daylight([vec2(0.64, 0.33), vec2(0.3, 0.6), vec2(0.15, 0.06)]);
    /// ITU-R BT.2020.
    pub const REC_2020: Self = Self::daylight([vec2(0.708, 0.292), vec2(0.17, 0.797), vec2(0.131, 0.046)]);
    /// The primaries of DCI-P3, with a white of D65.
    pub const DISPLAY_P3: Self = Self::daylight([vec2(0.68, 0.32), vec2(0.265, 0.69), vec2(0.15, 0.06)]);
    /// Adobe RGB (1998).
    pub const ADOBE_RGB: Self = Self::daylight([vec2(0.64, 0.33), vec2(0.21, 0.71), vec2(0.15, 0.06)]);

    const fn daylight(primaries: [Vec2; 3]) -> Self {
        Self { primaries, white: Xyy::D65.chromaticity() }
    }

    /// Any other gamut. `None` unless `white` lies inside the triangle of red, green and blue.
    pub fn new(primaries: [Vec2; 3], white: Vec2) -> Option<Self> {
        let gamut = Self { primaries, white };
        let has_area = gamut.directions().determinant().abs() > 1e-6;
        (has_area && white.y > 0.0 && gamut.strengths().cmpgt(Vec3::splat(1e-6)).all()).then_some(gamut)
    }

    /// The chromaticities of red, green and blue.
    pub const fn primaries(self) -> [Vec2; 3] {
        self.primaries
    }

    /// The chromaticity of equal parts of each.
    pub const fn white(self) -> Vec2 {
        self.white
    }

    /// The matrix from linear RGB to XYZ. Its middle row is each primary's luminance.
    pub fn xyz_from_rgb(self) -> Mat3 {
        self.directions() * Mat3::from_diagonal(self.strengths())
    }

    fn directions(self) -> Mat3 {
        let [red, green, blue] = self.primaries.map(|place| place.extend(1.0 - place.x - place.y));
        Mat3::from_cols(red, green, blue)
    }

    /// How much of each primary makes white.
    fn strengths(self) -> Vec3 {
        self.directions().inverse() * Xyz::from(Xyy::new(self.white.x, self.white.y, 1.0)).vector()
    }
}

/// Linear light as amounts of some gamut's primaries.
///
/// Conversions keep XYZ, and do not adapt one white to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinearRgb {
    light: Vec3,
    gamut: Gamut,
}

impl LinearRgb {
    /// Red, green and blue light. Each is 1 in the gamut's white.
    pub const fn new(light: [f32; 3], gamut: Gamut) -> Self {
        Self { light: Vec3::from_array(light), gamut }
    }

    /// The linear red, green and blue.
    pub const fn to_array(self) -> [f32; 3] {
        self.light.to_array()
    }

    /// The primaries.
    pub const fn gamut(self) -> Gamut {
        self.gamut
    }

    /// The same colour from other primaries.
    #[must_use]
    pub fn to_gamut(self, gamut: Gamut) -> Self {
        if gamut == self.gamut { self } else { Xyz::from(self).to_rgb(gamut) }
    }

    /// Whether each component is from 0 to 1, give or take rounding.
    pub fn is_in_gamut(self) -> bool {
        self.light.abs_diff_eq(Vec3::splat(0.5), 0.5 + 1e-5)
    }

    /// Gamut mapping that clamps each component. Hue and luminance may shift.
    #[must_use]
    pub fn clipped(self) -> Self {
        Self { light: self.light.map(|part| if part > 0.0 { part.min(1.0) } else { 0.0 }), ..self }
    }

    /// Gamut mapping that mixes in as little grey as will do, and so keeps the luminance and the
    /// dominant wavelength. What is brighter than white becomes white.
    #[must_use]
    pub fn desaturated(self) -> Self {
        let grey = Xyz::from(self).y.clamp(0.0, 1.0);
        let share = |part: f32| match part {
            ..0.0 => grey / (grey - part),
            0.0..=1.0 => 1.0,
            _ => (1.0 - grey) / (part - grey),
        };
        let kept = self.light.map(share).min_element();
        Self { light: self.light * kept + grey * (1.0 - kept), ..self }.clipped()
    }
}

impl Xyz {
    /// The amounts of a gamut's primaries that match this colour. Beyond the gamut, some are negative.
    pub fn to_rgb(self, gamut: Gamut) -> LinearRgb {
        LinearRgb { light: gamut.xyz_from_rgb().inverse() * self.vector(), gamut }
    }
}

impl From<LinearRgb> for Xyz {
    fn from(color: LinearRgb) -> Self {
        Self::from_vector(color.gamut.xyz_from_rgb() * color.light)
    }
}

impl From<Color> for LinearRgb {
    fn from(color: Color) -> Self {
        Self { light: color.rgb(), gamut: Gamut::REC_709 }
    }
}

/// A colour beyond sRGB's gamut has a negative component.
impl From<LinearRgb> for Color {
    fn from(color: LinearRgb) -> Self {
        color.to_gamut(Gamut::REC_709).light.into()
    }
}
