// Integrates a lobe over a light that has an area, with no table.
//
// Lambert's formula gives the integral of a cosine over a polygon. Any other lobe is first warped into a cosine, and
// the light's outline with it. The warp bends edges, so they are cut into arcs, with a joint nearest the lobe's peak:
// that keeps the outline exact in a mirror.

#include constants
#include view

// A rectangle or a disc of even radiance, as a point sees it.
struct Area {
    // From the point, and from there to the middles of two sides, in any one unit.
    center: vec3f,
    right: vec3f,
    up: vec3f,
    is_round: bool,
}

// In axes whose z is the surface's normal.
struct Lobe {
    view: vec3f,
    // GGX's alpha along x and y, or twice the same exponent.
    shape: vec2f,
    is_matte: bool,
}

const MATTE = Lobe(vec3f(0.0, 0.0, 1.0), vec2f(1.0), true);

// The number of an outline's points, and the radius at which a polygon of as many has the unit circle's area.
const OUTLINE = 16u;
const EQUAL_AREA = 1.01300;

// Duff et al. 2017.
fn axes_around(normal: vec3f) -> mat3x3f {
    let side = select(1.0, -1.0, normal.z < 0.0);
    let leaning = vec3f(normal.xy * (side / (normal.z + side)), side);
    return mat3x3f(vec3f(1.0, 0.0, 0.0) - normal.x * leaning, side * (vec3f(0.0, 1.0, 0.0) - normal.y * leaning), normal);
}

fn in_axes(area: Area, axes: mat3x3f) -> Area {
    return Area(area.center * axes, area.right * axes, area.up * axes, area.is_round);
}

// A ball or a sun, by the sine of its angular radius. Radiance is its illuminance over π sine².
fn cone_area(light: vec3f, sine: f32) -> Area {
    let axes = axes_around(light);
    return Area(light * sqrt(1.0 - sine * sine), axes[0] * sine, axes[1] * sine, true);
}

// Below this, the points of an outline would be too close together for a float.
fn bounded_sine(sine: f32) -> f32 {
    return clamp(sine, 1e-3, 0.9999);
}

// Where a ray meets an area's plane, in units of `right` and `up`. Far out, if it runs away from the plane.
fn place_in_plane(area: Area, ray: vec3f) -> vec2f {
    let normal = safe_normalize(cross(area.right, area.up));
    let height = dot(normal, area.center);
    let offset = ray * abs(height) / max(dot(normal, ray) * sign(height), 1e-6) - area.center;
    return vec2f(dot(offset, area.right) / dot(area.right, area.right), dot(offset, area.up) / dot(area.up, area.up));
}

// Towards the point of an area that is nearest to where a ray passes (after Karis 2013).
fn nearest_direction(area: Area, ray: vec3f) -> vec3f {
    let place = place_in_plane(area, ray);
    let inside = select(clamp(place, vec2f(-1.0), vec2f(1.0)), place / max(length(place), 1.0), area.is_round);
    return safe_normalize(area.center + area.right * inside.x + area.up * inside.y);
}

#if BLINN_PHONG
// Moves a direction to where a cosine has as much of its weight nearer the pole as z^exponent had.
fn warp_power(direction: vec3f, exponent: f32) -> vec3f {
    // Near the pole, series keep the digits that a logarithm and an exponential would lose.
    let s = select(1.0, dot(direction.xy, direction.xy), direction.z > 0.0);
    let x = 0.5 * (exponent + 1.0) * select(-log(max(1.0 - s, 1e-20)), s * (1.0 + s * (0.5 + s / 3.0)), s < 0.02);
    let nearer = select(1.0 - exp(-x), x * (1.0 - x * (0.5 - x / 6.0)), x < 0.02);
    return safe_normalize(vec3f(direction.xy, 0.0)) * sqrt(nearer) + vec3f(0.0, 0.0, exp(-0.5 * x));
}
#endif

// Where the direction of a point lies once the lobe is a cosine.
fn warp(lobe: Lobe, point: vec3f) -> vec3f {
    let light = safe_normalize(point);
    if lobe.is_matte {
        return light;
    }
#if BLINN_PHONG && PHONG
    // Half a turn that takes the mirror direction to the pole.
    return warp_power(-reflect(light, normalize(vec3f(-lobe.view.xy, lobe.view.z + 1.0))), lobe.shape.x);
#endif
#if BLINN_PHONG && !PHONG
    return warp_power(safe_normalize(light + lobe.view), lobe.shape.x);
#endif
#if !BLINN_PHONG
    // GGX's normals are a cosine's, stretched (Heitz 2014).
    return safe_normalize((light + lobe.view) / vec3f(lobe.shape, 1.0));
#endif
}

fn peak_of(lobe: Lobe) -> vec3f {
    return vec3f(-lobe.view.xy, lobe.view.z);
}

// The first four of five points along an edge: the third is nearest the ray, and its neighbours halve the angles.
fn along_edge(start: vec3f, end: vec3f, ray: vec3f, index: u32) -> vec3f {
    let across = cross(end - start, ray);
    let nearest = clamp(-dot(cross(start, ray), across) / max(dot(across, across), 1e-30), 0.001, 0.999);
    let lengths = vec3f(length(start), length(start + (end - start) * nearest), length(end)) + 1e-20;
    let halves = lengths.xy / (lengths.xy + lengths.yz);
    return start + (end - start) * vec4f(0.0, nearest * halves.x, nearest, mix(nearest, 0.9995, halves.y))[index];
}

fn corner_of_area(area: Area, index: u32) -> vec3f {
    return area.center + area.right * select(-1.0, 1.0, ((index + 1u) & 2u) != 0u) + area.up * select(-1.0, 1.0, (index & 2u) != 0u);
}

// `aim` is the angle of a round one's first point.
fn outline_point(area: Area, ray: vec3f, aim: f32, index: u32) -> vec3f {
    if area.is_round {
        let angle = aim + f32(index) * (2.0 * PI / f32(OUTLINE));
        return area.center + (area.right * cos(angle) + area.up * sin(angle)) * EQUAL_AREA;
    }
    return along_edge(corner_of_area(area, index / 4u), corner_of_area(area, index / 4u + 1u), ray, index % 4u);
}

// An arc's term in Lambert's formula: its angle times its plane's normal. Around a closed outline, `near` adds up to
// nothing. Lying near the arc, it keeps a small light from being the difference of large terms.
fn arc(a: vec3f, b: vec3f, near: vec3f) -> vec3f {
    let normal = cross(a, b - a);
    let c = dot(b - a, b - a);
    let sine = max(length(normal), 1e-12);
    let excess = select(atan2(sine, 1.0 - 0.5 * c) / sine - 1.0, c * (1.0 / 6.0 + c * (1.0 / 30.0 + c / 140.0)), c < 0.25);
    return cross(a - near, b - near) + normal * excess;
}

// Over the part of an area that is above the horizon, z is the share of the lobe that it covers, and the whole points to
// its middle once warped. For a matte lobe that is the vector irradiance over π, for each unit of radiance.
fn integrate(area: Area, lobe: Lobe) -> vec3f {
    let ray = peak_of(lobe);
    let place = place_in_plane(area, ray);
    let aim = atan2(place.y, select(place.x, 1e-20, place.x == 0.0));
    let near = warp(lobe, vec3f(area.center.xy, max(area.center.z, 0.0)));
    // Only a warp bends straight edges.
    let stride = select(1u, 4u, lobe.is_matte && !area.is_round);
    let first = outline_point(area, ray, aim, 0u);

    var sum = vec3f(0.0);
    var start = first;
    var warped_start = warp(lobe, start);
    // Where the outline sets below the horizon and where it rises, each with its warped neighbour above.
    var setting: mat2x3f;
    var rising: mat2x3f;
    var horizon_points = 0u;
    for (var index = stride; index <= OUTLINE; index += stride) {
        let end = select(outline_point(area, ray, aim, index), first, index == OUTLINE);
        let warped_end = warp(lobe, end);
        if start.z > 0.0 && end.z > 0.0 {
            sum += arc(warped_start, warped_end, near);
        } else if start.z > 0.0 {
            setting = mat2x3f(mix(start, end, start.z / (start.z - end.z)), warped_start);
        } else if end.z > 0.0 {
            rising = mat2x3f(mix(start, end, start.z / (start.z - end.z)), warped_end);
            horizon_points = 6u;
        }
        start = end;
        warped_start = warped_end;
    }
    warped_start = setting[1];
    for (var index = 0u; index < horizon_points; index++) {
        let end = select(along_edge(setting[0], rising[0], ray, index % 4u), rising[0], index == 4u);
        let warped_end = select(warp(lobe, end), rising[1], index == 5u);
        sum += arc(warped_start, warped_end, near);
        warped_start = warped_end;
    }
    return sum * (select(0.5, -0.5, sum.z < 0.0) / PI);
}

// The same for a cosine around a normal, in the world's axes.
fn vector_irradiance(area: Area, normal: vec3f) -> vec3f {
    let axes = axes_around(normal);
    return axes * integrate(in_axes(area, axes), MATTE) * PI;
}
