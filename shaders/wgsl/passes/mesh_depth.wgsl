// Depth alone, for shadows and the prepass. Only surfaces with holes need a fragment stage.

#include vertex

#if MASKED || BLENDED
#include material

#if ALPHA_TO_COVERAGE
@fragment
fn cut(in: Fragment) -> @builtin(sample_mask) u32 {
    return coverage(base_color(in).a);
}
#else
@fragment
fn cut(in: Fragment) {
#if BLENDED
    let is_solid = base_color(in).a > 0.5;
#else
    let is_solid = coverage(base_color(in).a) != 0u;
#endif
    if !is_solid {
        discard;
    }
}
#endif
#endif
