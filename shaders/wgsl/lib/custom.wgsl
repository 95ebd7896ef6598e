// What a custom material's functions take. These are public: fields may be added, and none may change.

// In world space, after any skinning.
struct CustomVertex {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
    // The position before the entity's transform, and where that puts the origin.
    local_position: vec3f,
    origin: vec3f,
}

struct CustomSurface {
    position: vec3f,
    pixel: vec2f,
    // Towards the camera.
    view: vec3f,
    uv: vec2f,
    normal: vec3f,
    color: vec4f,
    emissive: vec3f,
    metallic: f32,
    roughness: f32,
}

struct CustomLight {
    // Towards the light.
    direction: vec3f,
    // In lux, with `shadow` applied.
    illuminance: vec3f,
    // The share that shadows let through.
    shadow: f32,
    // Towards the part of an area light that is nearest the mirror direction. For other lights, `direction`.
    highlight: vec3f,
}
