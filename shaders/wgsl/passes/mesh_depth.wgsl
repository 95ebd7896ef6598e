// Depth alone, for shadows, the prepass and stencil masks. Only surfaces with holes need a fragment stage.

#include vertex

#if CUTS
#include material
#if CHANGES_SURFACE
#include surface
#endif

@fragment
#if ALPHA_TO_COVERAGE
fn cut(in: Fragment, @builtin(front_facing) is_front: bool) -> @builtin(sample_mask) u32 {
#else
fn cut(in: Fragment, @builtin(front_facing) is_front: bool) {
#endif
#if CHANGES_SURFACE
    let alpha = surface_at(in, is_front).color.a;
#else
    let alpha = base_color(in).a;
#endif
    var samples = 15u;
#if MASKED
    samples = coverage(alpha);
#endif
#if BLENDED
    samples = select(0u, 15u, alpha > 0.5);
#endif
#if CLIPPED
    samples = select(samples, 0u, is_clipped(in.world));
#endif
#if ALPHA_TO_COVERAGE
    return samples;
#else
    if samples == 0u {
        discard;
    }
#endif
}
#endif
