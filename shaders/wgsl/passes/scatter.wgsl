// Copies a few changed values to their places in a large table.

#include table

// The number of changes, and of texels in a value.
@group(0) @binding(0) var<uniform> counts: vec4u;
// For each change: its place, and then its value.
@group(0) @binding(1) var<storage> changes: array<vec4u>;
@group(0) @binding(2) var values: texture_storage_2d<rgba32uint, write>;

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
    for (var change = id.x; change < counts.x; change += 64u * groups.x) {
        let first = change * (1u + counts.y);
        for (var i = 0u; i < counts.y; i++) {
            textureStore(values, table_place(changes[first].x + i), changes[first + 1u + i]);
        }
    }
}
