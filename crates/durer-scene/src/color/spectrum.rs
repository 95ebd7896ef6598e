//! From light's wavelengths to its colour, by the CIE 1931 2° observer.

use std::{ops::RangeInclusive, sync::LazyLock};

use glam::Vec3;

use super::{Color, Xyz};

const VISIBLE_NANOMETRES: RangeInclusive<u16> = 380..=780;

/// The colour-matching functions as a sum of lopsided Gaussians: each one's peak and its widths below
/// and above that, in nanometres, and its XYZ.
///
/// The form is that of Wyman, Sloan and Shirley (2013). Here the three functions share their lobes,
/// and the least-squares fit to the CIE's table weighs chromaticity too, so that the faint ends of
/// the spectrum keep their colour.
const LOBES: [(f32, [f32; 2], [f32; 3]); 12] = [
    (378.3, [59.2, 4.0], [0.00037, 0.00001, 0.0017]),
    (425.1, [16.4, 3.5], [0.02001, 0.00024, 0.08834]),
    (435.6, [10.4, 16.6], [0.22889, 0.00626, 1.08998]),
    (458.7, [23.5, 11.3], [0.15359, 0.006, 0.7699]),
    (472.1, [17.6, 14.7], [0.07908, 0.05895, 0.68058]),
    (500.7, [15.4, 10.3], [-0.01628, 0.20536, 0.1488]),
    (518.8, [10.1, 12.3], [-0.0393, 0.25032, 0.04383]),
    (537.0, [17.1, 16.4], [0.14045, 0.64828, 0.01068]),
    (563.9, [17.1, 19.7], [0.18403, 0.52923, -0.00098]),
    (585.3, [23.2, 23.1], [0.6168, 0.41617, 0.00163]),
    (611.5, [20.0, 26.9], [0.61355, 0.22356, -0.0002]),
    (620.9, [8.7, 39.1], [0.06773, 0.02444, 0.0]),
];

/// Each visible nanometre and its XYZ, scaled so that the Ys add up to 1.
static OBSERVER: LazyLock<Vec<(f32, Vec3)>> = LazyLock::new(|| {
    let samples = VISIBLE_NANOMETRES.map(f32::from).map(|at| (at, Xyz::from_wavelength(at).vector()));
    let luminance: f32 = samples.clone().map(|(_, color)| color.y).sum();
    samples.map(|(at, color)| (at, color / luminance)).collect()
});

/// Planck's second radiation constant, hc / k, in nanometre kelvins.
const C2: f32 = 1.438_777e7;

impl Xyz {
    /// The colour-matching functions x̄, ȳ and z̄. Black outside 380 to 780 nm.
    pub fn from_wavelength(nanometres: f32) -> Self {
        if !VISIBLE_NANOMETRES.contains(&(nanometres.round() as u16)) {
            return Self::default();
        }
        let lobes = LOBES.iter().map(|&(peak, widths, color)| {
            let distance = (nanometres - peak) / widths[usize::from(nanometres > peak)];
            Vec3::from(color) * (-0.5 * distance * distance).exp()
        });
        Self::from_vector(lobes.sum::<Vec3>().max(Vec3::ZERO))
    }

    /// The colour of light whose `power` is given for each nanometre from 380 to 780.
    ///
    /// A power of 1 throughout has a luminance of 1. A power that is not finite counts as 0.
    pub fn from_spectrum(mut power: impl FnMut(f32) -> f32) -> Self {
        let parts = OBSERVER.iter().map(|&(nanometres, color)| color * power(nanometres));
        Self::from_vector(parts.filter(|part| part.is_finite()).sum())
    }

    /// The colour of a black body by Planck's law, at a luminance of 1.
    ///
    /// The temperature is clamped to 500 to 1,000,000 K, and NaN counts as 500.
    pub fn from_temperature(kelvin: f32) -> Self {
        let kelvin = if kelvin > 500.0 { kelvin.min(1e6) } else { 500.0 };
        let planck = |nanometres: f32| (nanometres / 560.0).powi(-5) / (C2 / (nanometres * kelvin)).exp_m1();
        let color = Self::from_spectrum(planck);
        Self::from_vector(color.vector() / color.y)
    }
}

impl Color {
    /// The [brightest](Xyz::brightest_color) colour of a [black body](Xyz::from_temperature), for a lamp.
    pub fn from_temperature(kelvin: f32) -> Self {
        Xyz::from_temperature(kelvin).brightest_color()
    }
}
