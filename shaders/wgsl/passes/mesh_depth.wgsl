// Depth alone, for shadows, the prepass and stencil masks. Only surfaces with holes need a fragment stage.

#include vertex

#if DISCARDS
#include material
#if CHANGES_SURFACE
#include surface
#endif

@fragment
#if ALPHA_TO_COVERAGE
fn cut(interpolated: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
#else
fn cut(interpolated: Fragment, @builtin(front_facing) is_front: bool) {
#endif
    let in = at_centroid(interpolated);
#if CHANGES_SURFACE
    let alpha = surface_at(in, is_front).color.a;
#else
    let alpha = base_color(in).a;
#endif
    var share = 1.0;
#if MASKED
    share = coverage(in, alpha);
#endif
#if BLENDED
    share = select(0.0, 1.0, alpha > 0.5);
#endif
#if CLIPPED
    share = select(share, 0.0, is_clipped(in.world));
#endif
#if ALPHA_TO_COVERAGE
    return vec4f(share);
#else
    if share == 0.0 {
        discard;
    }
#endif
}
#endif
