//! Encoded sRGB, and the models that rearrange it. None of them is linear in light.

use glam::{Mat3, Vec3};

use super::{Color, Transfer};

triple! {
    /// Encoded sRGB from 0 to 1, as in CSS and colour pickers.
    Srgb {
        /// Red.
        r,
        /// Green.
        g,
        /// Blue.
        b,
    }
}

triple! {
    /// Smith's hexcone of [`Srgb`], also called HSB.
    Hsv {
        /// Red is 0, green 120 and blue 240. Greys have 0.
        hue_degrees,
        /// From 0 for grey to 1.
        saturation,
        /// The largest component.
        value,
    }
}

triple! {
    /// The double hexcone of [`Srgb`], also called HSL.
    Hls {
        /// As in [`Hsv`].
        hue_degrees,
        /// The mean of the largest and the smallest component.
        lightness,
        /// From 0 for grey to 1.
        saturation,
    }
}

triple! {
    /// The HSI of image analysis, for [`Srgb`]. Bright, saturated values lie outside the RGB cube.
    Hsi {
        /// The true angle about the grey axis, which is within 1.2° of [`Hsv`]'s hue.
        hue_degrees,
        /// 1 − the smallest component / the intensity.
        saturation,
        /// The mean of the components.
        intensity,
    }
}

triple! {
    /// Ideal inks: 1 − [`Srgb`].
    Cmy {
        /// Cyan.
        c,
        /// Magenta.
        m,
        /// Yellow.
        y,
    }
}

triple! {
    /// NTSC's luma and chrominance, of [`Srgb`] values.
    Yiq {
        /// Luma, by the weights of Rec. 601.
        y,
        /// From blue to orange, within ±0.596.
        i,
        /// From green to purple, within ±0.523.
        q,
    }
}

impl Srgb {
    /// Rec. 709's weighted sum of the encoded values. It equals the encoded
    /// [`luminance`](Color::luminance) for greys alone.
    pub fn luma(self) -> f32 {
        self.vector().dot(Vec3::new(0.2126, 0.7152, 0.0722))
    }

    const fn vector(self) -> Vec3 {
        Vec3::new(self.r, self.g, self.b)
    }

    const fn from_vector(vector: Vec3) -> Self {
        Self::new(vector.x, vector.y, vector.z)
    }

    /// The place on the hexagon of hues, and the smallest and largest components.
    fn hexagon(self) -> (f32, f32, f32) {
        let Self { r, g, b } = self;
        let (low, high) = (self.vector().min_element(), self.vector().max_element());
        let (nearest, lean) = match self.vector().max_position() {
            0 => (0.0, g - b),
            1 => (120.0, b - r),
            _ => (240.0, r - g),
        };
        (wrap(nearest + 60.0 * ratio(lean, high - low)), low, high)
    }

    /// The inverse of [`hexagon`](Self::hexagon).
    fn from_hexagon(hue: f32, low: f32, high: f32) -> Self {
        let share = |primary: f32| ((wrap(hue - primary) - 180.0).abs() / 60.0 - 1.0).clamp(0.0, 1.0);
        Self::from_vector(PRIMARY_HUES.map(share) * (high - low) + low)
    }
}

const PRIMARY_HUES: Vec3 = Vec3::new(0.0, 120.0, 240.0);

/// From 0 up to 360. The second remainder is for a tiny negative angle, which rounds to 360.
fn wrap(degrees: f32) -> f32 {
    degrees.rem_euclid(360.0) % 360.0
}

fn ratio(part: f32, whole: f32) -> f32 {
    if whole == 0.0 { 0.0 } else { part / whole }
}

impl From<Color> for Srgb {
    fn from(color: Color) -> Self {
        Self::from_vector(color.rgb().map(|light| Transfer::Srgb.encode(light)))
    }
}

impl From<Srgb> for Color {
    fn from(color: Srgb) -> Self {
        color.vector().map(|value| Transfer::Srgb.decode(value)).into()
    }
}

impl From<Srgb> for Hsv {
    fn from(color: Srgb) -> Self {
        let (hue, low, high) = color.hexagon();
        Self::new(hue, ratio(high - low, high), high)
    }
}

impl From<Hsv> for Srgb {
    fn from(Hsv { hue_degrees, saturation, value }: Hsv) -> Self {
        Self::from_hexagon(hue_degrees, value * (1.0 - saturation), value)
    }
}

impl From<Srgb> for Hls {
    fn from(color: Srgb) -> Self {
        let (hue, low, high) = color.hexagon();
        Self::new(hue, (high + low) / 2.0, ratio(high - low, (high + low).min(2.0 - high - low)))
    }
}

impl From<Hls> for Srgb {
    fn from(Hls { hue_degrees, lightness, saturation }: Hls) -> Self {
        let reach = saturation * lightness.min(1.0 - lightness);
        Self::from_hexagon(hue_degrees, lightness - reach, lightness + reach)
    }
}

impl From<Srgb> for Hsi {
    fn from(color: Srgb) -> Self {
        let (Srgb { r, g, b }, intensity) = (color, color.vector().element_sum() / 3.0);
        let hue = (3f32.sqrt() * (g - b)).atan2(2.0 * r - g - b).to_degrees();
        Self::new(wrap(hue), ratio(intensity - color.vector().min_element(), intensity), intensity)
    }
}

impl From<Hsi> for Srgb {
    fn from(Hsi { hue_degrees, saturation, intensity }: Hsi) -> Self {
        let away = PRIMARY_HUES.map(|primary| (wrap(hue_degrees) - primary).to_radians().cos());
        Self::from_vector(intensity * (1.0 - saturation * away / away.min_element()))
    }
}

impl From<Srgb> for Cmy {
    fn from(Srgb { r, g, b }: Srgb) -> Self {
        Self::new(1.0 - r, 1.0 - g, 1.0 - b)
    }
}

impl From<Cmy> for Srgb {
    fn from(Cmy { c, m, y }: Cmy) -> Self {
        Self::new(1.0 - c, 1.0 - m, 1.0 - y)
    }
}

const YIQ_FROM_RGB: Mat3 = Mat3::from_cols(
    Vec3::new(0.299, 0.5959, 0.2115),
    Vec3::new(0.587, -0.2746, -0.5227),
    Vec3::new(0.114, -0.3213, 0.3112),
);

impl From<Srgb> for Yiq {
    fn from(color: Srgb) -> Self {
        let [y, i, q] = (YIQ_FROM_RGB * color.vector()).to_array();
        Self::new(y, i, q)
    }
}

impl From<Yiq> for Srgb {
    fn from(color: Yiq) -> Self {
        Self::from_vector(YIQ_FROM_RGB.inverse() * Vec3::from(color.to_array()))
    }
}
