#include frame

// The share of light that crosses `distance` of fog from a camera at height `start`, along a
// direction whose y is `rise`. The density falls off exponentially with height, so this has a closed form.
fn fog_transmittance(start: f32, rise: f32, distance: f32) -> f32 {
    let thinning = frame.fog_falloff * rise * distance;
    let at_start = -frame.fog_falloff * (start - frame.fog_height);
    // From the denser end, and bounded, so that no exponential overflows.
    let densest = frame.fog_density * exp(min(at_start - min(thinning, 0.0), 40.0));
    let span = abs(thinning);
    let mean = select((1.0 - exp(-span)) / max(span, 1e-3), 1.0 - 0.5 * span, span < 1e-3);
    return exp(-densest * mean * distance);
}
