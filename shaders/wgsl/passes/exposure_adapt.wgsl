// Turns the histogram into an exposure, and moves towards it.

struct Adaptation {
    // The stops that shading has applied already.
    applied: f32,
    // The stops that the camera adds.
    compensation: f32,
    // The share of the way to go in this frame.
    step: f32,
    unused: f32,
}

@group(0) @binding(0) var<storage> histogram: array<u32, 128>;
// What is left to multiply the scene by, and the whole exposure in stops.
@group(0) @binding(1) var<storage, read_write> metered: vec2f;
@group(0) @binding(2) var<uniform> adaptation: Adaptation;

// The darker half is shadow and the brightest twentieth is highlights. What lies between is the
// subject, which is shown a stop above middle grey.
const DARKEST = 0.5;
const BRIGHTEST = 0.95;
const SUBJECT = 0.36;

@compute @workgroup_size(1)
fn adapt() {
    var total = 0.0;
    for (var bin = 0; bin < 128; bin++) {
        total += f32(histogram[bin]);
    }
    var below = 0.0;
    var stops = 0.0;
    for (var bin = 0; bin < 128; bin++) {
        let share = f32(histogram[bin]) / max(total, 1.0);
        let counted = clamp(below + share, DARKEST, BRIGHTEST) - clamp(below, DARKEST, BRIGHTEST);
        stops += counted / (BRIGHTEST - DARKEST) * ((f32(bin) + 0.5) / 4.0 - 16.0);
        below += share;
    }
    let wanted = select(0.0, adaptation.applied + log2(SUBJECT) - stops, total > 0.0);
    let now = mix(metered.y, wanted, adaptation.step);
    metered = vec2f(exp2(now + adaptation.compensation - adaptation.applied), now);
}
