// A lamp that has a size, as a point sees it.

#include area
#include lamp

// `shape` in `Lamp`.
const BALL = 0u;
const RECTANGLE = 2u;

struct AreaLight {
    area: Area,
    radiance: vec3f,
}

// `light` is what `lamp_at` gives for its middle.
fn area_light(lamp: u32, position: vec3f, light: vec4f) -> AreaLight {
    let distance = max(length(lamps[lamp].position - position), 1e-6);
    let lux = lamps[lamp].intensity * light.w;
    if lamps[lamp].shape == BALL {
        let size = lamps[lamp].radius / distance;
        let sine = bounded_sine(size);
        return AreaLight(cone_area(light.xyz, sine), lux / (PI * sine * sine * max(size * size, 1.0)));
    }
    // A panel that looks very thin is widened, and dimmed by as much.
    let sides = vec2f(length(lamps[lamp].right), length(lamps[lamp].up));
    let seen = max(sides / distance, vec2f(3e-4));
    let is_round = lamps[lamp].shape != RECTANGLE;
    let area = Area(light.xyz, lamps[lamp].right * (seen.x / sides.x), lamps[lamp].up * (seen.y / sides.y), is_round);
    let is_in_front = dot(cross(area.right, area.up), light.xyz) > 0.0;
    return AreaLight(area, lux * select(0.0, 1.0 / (select(4.0, PI, is_round) * seen.x * seen.y), is_in_front));
}
