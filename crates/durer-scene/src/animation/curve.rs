use std::sync::Arc;

use glam::{Quat, Vec3, Vec4};

/// How a [`Curve`] moves between its keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Interpolation {
    /// Each value holds until the next key.
    Step,
    /// At an even speed. Rotations take the shorter arc.
    #[default]
    Linear,
    /// A Hermite spline. Each key has three values: the slope in, the value, and the slope out.
    Cubic,
}

/// Values over time. Before the first key and after the last, the value holds. Cheap to clone.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "keyframes", alias = "AnimationSampler", alias = "spline")]
pub struct Curve {
    interpolation: Interpolation,
    times: Arc<[f32]>,
    values: Arc<[f32]>,
}

/// Why keys do not make a [`Curve`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CurveError {
    /// There are no keys, or the values do not divide among them.
    #[error("{values} values do not divide among {keys} keys")]
    #[non_exhaustive]
    Length {
        /// The number of times.
        keys: usize,
        /// The number of floats.
        values: usize,
    },
    /// The time of a key is not finite, or is earlier than the one before.
    #[error("the time of key {key} is out of order or not a finite number")]
    #[non_exhaustive]
    Time {
        /// The key's index.
        key: usize,
    },
}

impl Curve {
    /// A curve from times in seconds, and the floats of all its values in a row.
    ///
    /// # Errors
    /// If there are no keys, the values do not divide among them, or a time is out of order or not finite.
    pub fn new(
        interpolation: Interpolation,
        times: impl Into<Arc<[f32]>>,
        values: impl Into<Arc<[f32]>>,
    ) -> Result<Self, CurveError> {
        let curve = Self { interpolation, times: times.into(), values: values.into() };
        let (times, values) = (&curve.times, curve.values.len());
        if values == 0 || !values.is_multiple_of(times.len() * curve.values_per_key()) {
            return Err(CurveError::Length { keys: times.len(), values });
        }
        let in_order = |key: usize| times[key].is_finite() && times[key] >= times[key.saturating_sub(1)];
        match (0..times.len()).find(|&key| !in_order(key)) {
            Some(key) => Err(CurveError::Time { key }),
            None => Ok(curve),
        }
    }

    /// A linear curve through translations or scales, each with its time.
    pub fn vectors(keys: impl IntoIterator<Item = (f32, Vec3)>) -> Result<Self, CurveError> {
        let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().unzip();
        Self::new(Interpolation::Linear, times, bytemuck::cast_slice(&values))
    }

    /// A linear curve through rotations, each with its time.
    pub fn rotations(keys: impl IntoIterator<Item = (f32, Quat)>) -> Result<Self, CurveError> {
        let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().unzip();
        Self::new(Interpolation::Linear, times, bytemuck::cast_slice(&values))
    }

    /// The interpolation between keyframes.
    pub fn interpolation(&self) -> Interpolation {
        self.interpolation
    }

    /// The keys' times, in seconds.
    pub fn times(&self) -> &[f32] {
        &self.times
    }

    /// The floats of all values in a row.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The number of floats in one value.
    pub fn width(&self) -> usize {
        self.values.len() / (self.times.len() * self.values_per_key())
    }

    fn values_per_key(&self) -> usize {
        if self.interpolation == Interpolation::Cubic { 3 } else { 1 }
    }

    /// Whether the value is on its way to another at `time`.
    pub(super) fn is_changing(&self, time: f32) -> bool {
        let next = self.times.partition_point(|&key| key <= time);
        let mut keys = self.values.chunks(self.values.len() / self.times.len()).skip(next.saturating_sub(1));
        self.interpolation != Interpolation::Step
            && time > self.times[0]
            && next < self.times.len()
            && keys.next() != keys.next()
    }

    /// A hash key that is equal for curves that share their keyframes.
    pub(super) fn identity(&self) -> impl std::hash::Hash + Eq + use<> {
        (self.interpolation, self.times.as_ptr(), self.values.as_ptr())
    }

    /// Writes the value at `time` to `out`, which is [`width`](Self::width) long.
    pub(super) fn sample(&self, time: f32, is_rotation: bool, out: &mut [f32]) {
        let (width, per_key) = (out.len(), self.values_per_key());
        let part = |key: usize, part: usize| &self.values[(key * per_key + part) * width..][..width];
        let value = |key| part(key, per_key / 2);
        let next = self.times.partition_point(|&key| key <= time);
        let last = next.saturating_sub(1);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return out.copy_from_slice(value(last));
        }
        let span = self.times[next] - self.times[last];
        let t = (time - self.times[last]) / span;
        let (from, to) = (value(last), value(next));
        if self.interpolation == Interpolation::Cubic {
            let (leaving, arriving, u) = (part(last, 2), part(next, 0), 1.0 - t);
            for (i, out) in out.iter_mut().enumerate() {
                let slopes = span * t * u * (u * leaving[i] - t * arriving[i]);
                *out = from[i] + (to[i] - from[i]) * t * t * (3.0 - 2.0 * t) + slopes;
            }
        } else if is_rotation && width == 4 {
            unit_rotation(from).slerp(unit_rotation(to), t).write_to_slice(out);
        } else {
            out.iter_mut().enumerate().for_each(|(i, out)| *out = from[i] + (to[i] - from[i]) * t);
        }
    }
}

pub(super) fn unit_rotation(xyzw: &[f32]) -> Quat {
    Quat::from_vec4(Vec4::from_slice(xyzw).normalize_or(Vec4::W))
}
