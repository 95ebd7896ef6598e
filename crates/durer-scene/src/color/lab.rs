//! The CIE's two spaces of 1976, in which distance follows what the eye sees.

use glam::{Vec2, Vec3, vec2};

use super::{Xyy, Xyz};

triple! {
    /// CIELAB, relative to a white of D65.
    Lab {
        /// L*, from 0 for black to 100 for white.
        l,
        /// a*, from green to red.
        a,
        /// b*, from blue to yellow.
        b,
    }
}

triple! {
    /// CIELUV, relative to a white of D65.
    Luv {
        /// L*, from 0 for black to 100 for white.
        l,
        /// u*, from green to red.
        u,
        /// v*, from blue to yellow.
        v,
    }
}

/// Where the cube root gives way to a straight line.
const KNEE: f32 = 6.0 / 29.0;

fn compress(ratio: f32) -> f32 {
    if ratio > KNEE.powi(3) { ratio.cbrt() } else { ratio / (3.0 * KNEE * KNEE) + 4.0 / 29.0 }
}

fn expand(root: f32) -> f32 {
    if root > KNEE { root.powi(3) } else { 3.0 * KNEE * KNEE * (root - 4.0 / 29.0) }
}

impl From<Xyz> for Lab {
    fn from(color: Xyz) -> Self {
        let Vec3 { x, y, z } = (color.vector() / Xyz::from(Xyy::D65).vector()).map(compress);
        Self::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
    }
}

impl From<Lab> for Xyz {
    fn from(Lab { l, a, b }: Lab) -> Self {
        let roots = Vec3::new(a / 500.0, 0.0, -b / 200.0) + (l + 16.0) / 116.0;
        Self::from_vector(roots.map(expand) * Xyz::from(Xyy::D65).vector())
    }
}

/// The u′ and v′ of a chromaticity.
fn uniform(Vec2 { x, y }: Vec2) -> Vec2 {
    vec2(4.0 * x, 9.0 * y) / (12.0 * y - 2.0 * x + 3.0)
}

impl From<Xyz> for Luv {
    fn from(color: Xyz) -> Self {
        let l = Lab::from(color).l;
        let away = 13.0 * l * (uniform(color.chromaticity()) - uniform(Xyy::D65.chromaticity()));
        Self::new(l, away.x, away.y)
    }
}

impl From<Luv> for Xyz {
    fn from(Luv { l, u, v }: Luv) -> Self {
        let Vec2 { x: u, y: v } = vec2(u, v) / (13.0 * l) + uniform(Xyy::D65.chromaticity());
        let ratios = Vec3::new(9.0 * u, 4.0 * v, 12.0 - 3.0 * u - 20.0 * v) / (4.0 * v);
        let color = ratios * expand((l + 16.0) / 116.0);
        if color.is_finite() { Self::from_vector(color) } else { Self::default() }
    }
}

impl Luv {
    /// The colour difference ΔE*uv: the straight distance.
    pub fn delta_e(self, other: Self) -> f32 {
        Vec3::from(self.to_array()).distance(other.to_array().into())
    }
}

impl Lab {
    /// The colour difference ΔE*ab of 1976: the straight distance.
    pub fn delta_e(self, other: Self) -> f32 {
        Vec3::from(self.to_array()).distance(other.to_array().into())
    }

    /// The colour difference CIEDE2000, after Sharma, Wu and Dalal (2005). About 1 is just visible.
    pub fn delta_e_2000(self, other: Self) -> f32 {
        let [[l1, a1, b1], [l2, a2, b2]] = [self, other].map(|color| color.to_array().map(f64::from));
        let vividness = |chroma: f64| (chroma.powi(7) / (chroma.powi(7) + 25f64.powi(7))).sqrt();
        let stretch = 1.5 - 0.5 * vividness((a1.hypot(b1) + a2.hypot(b2)) / 2.0);
        let polar =
            |a: f64, b: f64| (b.hypot(a * stretch), b.atan2(a * stretch).to_degrees().rem_euclid(360.0));
        let ((c1, h1), (c2, h2)) = (polar(a1, b1), polar(a2, b2));

        // Hues are compared the short way round. Opposite ones must not flip by rounding.
        let turn = if (h2 - h1).abs() > 180.0 + 1e-9 { h2 - h1 - 360f64.copysign(h2 - h1) } else { h2 - h1 };
        let (l, c, h) = ((l1 + l2) / 2.0 - 50.0, (c1 + c2) / 2.0, (h1 + turn / 2.0).rem_euclid(360.0));
        let cos = |degrees: f64| degrees.to_radians().cos();
        let t = 1.0 - 0.17 * cos(h - 30.0) + 0.24 * cos(2.0 * h) + 0.32 * cos(3.0 * h + 6.0)
            - 0.2 * cos(4.0 * h - 63.0);

        let lightness = (l2 - l1) / (1.0 + 0.015 * l * l / (20.0 + l * l).sqrt());
        let chroma = (c2 - c1) / (1.0 + 0.045 * c);
        let hue = 2.0 * (c1 * c2).sqrt() * (turn / 2.0).to_radians().sin() / (1.0 + 0.015 * c * t);
        let blueness = (-((h - 275.0) / 25.0).powi(2)).exp();
        let rotation = -2.0 * vividness(c) * (60.0 * blueness).to_radians().sin();
        (lightness * lightness + chroma * chroma + hue * hue + rotation * chroma * hue).sqrt() as f32
    }
}
