//! Joins curves for single morph weights into one for all of a node's weights.

use std::collections::BTreeMap;

use durer_scene::{Curve, Interpolation};

use crate::{GltfError, error::Result, limits::Budget};

/// The weights that `parts` has no curve for stay at `rest`.
///
/// It is exact whatever the parts' times and interpolations: a cubic can follow any piece of them,
/// and two keys at one time make a step.
pub fn join(rest: &[f32], parts: &BTreeMap<usize, Curve>, memory: &Budget) -> Result<Curve> {
    let key_count = parts.values().map(|curve| curve.times().len()).sum();
    memory.spend(key_count, 2 * (3 * size_of_val(rest) + 4))?;
    let mut moments: Vec<f32> = parts.values().flat_map(Curve::times).copied().collect();
    moments.sort_unstable_by(f32::total_cmp);
    moments.dedup();
    let (mut times, mut floats) = (Vec::new(), Vec::new());
    for (time, after) in moments.into_iter().flat_map(|time| [(time, false), (time, true)]) {
        let (mut values, mut slopes) = (rest.to_vec(), vec![0.0; rest.len()]);
        for (&weight, curve) in parts {
            (values[weight], slopes[weight]) = value_and_slope(curve, time, after);
        }
        times.push(time);
        floats.extend(slopes.iter().chain(&values).chain(&slopes));
    }
    Curve::new(Interpolation::Cubic, times, floats).map_err(GltfError::invalid)
}

/// The value and slope of a curve of single floats, just before or just after `time`.
fn value_and_slope(curve: &Curve, time: f32, after: bool) -> (f32, f32) {
    let (times, floats, interpolation) = (curve.times(), curve.values(), curve.interpolation());
    let is_cubic = interpolation == Interpolation::Cubic;
    let value = |key: usize| floats[if is_cubic { 3 * key + 1 } else { key }];
    let next = times.partition_point(|&key| key < time || after && key == time);
    let last = next.saturating_sub(1);
    if next == 0 || next == times.len() || interpolation == Interpolation::Step {
        return (value(last), 0.0);
    }
    let span = times[next] - times[last];
    let (t, mean) = ((time - times[last]) / span, (value(next) - value(last)) / span);
    let (leaving, arriving) = if is_cubic { (floats[3 * last + 2], floats[3 * next]) } else { (mean, mean) };
    let (square, cube) = (3.0 * mean - 2.0 * leaving - arriving, leaving + arriving - 2.0 * mean);
    (
        value(last) + span * t * (leaving + t * (square + t * cube)),
        leaving + t * (2.0 * square + 3.0 * t * cube),
    )
}
