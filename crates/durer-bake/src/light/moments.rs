use std::ops::{Add, Mul, Sub};

use glam::{Vec3, Vec4};

/// For red, green and blue, four numbers that go with a direction and 1. As gathered, they are the means of the
/// radiance times those. As fitted, their sum is the root of a probe's light.
#[derive(Clone, Copy, Default)]
pub struct Moments(pub [Vec4; 3]);

impl Moments {
    /// Of one ray.
    #[inline(always)]
    pub fn of(direction: Vec3, radiance: Vec3) -> Self {
        Self(radiance.to_array().map(|channel| direction.extend(1.0) * channel))
    }

    #[inline(always)]
    pub fn mean(&self) -> Vec3 {
        Vec3::from(self.0.map(|channel| channel.w))
    }

    #[inline(always)]
    pub fn dot(&self, other: Vec4) -> Vec3 {
        Vec3::from(self.0.map(|channel| channel.dot(other)))
    }
}

impl Add for Moments {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel] + other.0[channel]))
    }
}

impl Sub for Moments {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self([0, 1, 2].map(|channel| self.0[channel] - other.0[channel]))
    }
}

impl Mul<f32> for Moments {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self(self.0.map(|channel| channel * factor))
    }
}
