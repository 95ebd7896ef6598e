// Blinn-Phong at the vertices, interpolated across each triangle (Gouraud 1971).

#include blinn_phong
#include lighting

fn light_vertex(out: ptr<function, Fragment>) {
#if SUN_0
    add_to_vertex(out, frame.suns[0].towards.xyz, frame.suns[0].illuminance.rgb);
#endif
#if SUN_1
    // The unused ones have no light.
    for (var sun = 1; sun < 4; sun++) {
        add_to_vertex(out, frame.suns[sun].towards.xyz, frame.suns[sun].illuminance.rgb);
    }
#endif
#if LAMPS
    // A vertex outside the view is in no cluster.
    for (var lamp = 0u; lamp < frame.cluster_counts.w; lamp++) {
        let light = lamp_at(lamp, (*out).world);
#if AREA_LAMPS
        if lamps[lamp].shape != BALL {
            add_panel_to_vertex(out, area_light(lamp, (*out).world, light));
            continue;
        }
#endif
        add_to_vertex(out, light.xyz, lamps[lamp].intensity * light.w);
    }
#endif
}

fn add_to_vertex(out: ptr<function, Fragment>, light: vec3f, lux: vec3f) {
    let normal = safe_normalize((*out).normal);
    let view = towards_eye((*out).world);
    let front = lobes(normal, view, light, shininess_of(1.0));
    (*out).diffuse += front.x * lux;
    (*out).specular += front.y * lux;
#if TWO_SIDED
    let back = lobes(-normal, view, light, shininess_of(1.0));
    (*out).back_diffuse += back.x * lux;
    (*out).back_specular += back.y * lux;
#endif
}

#if AREA_LAMPS
fn add_panel_to_vertex(out: ptr<function, Fragment>, panel: AreaLight) {
    let normal = safe_normalize((*out).normal);
    let front = lobes_over(normal, towards_eye((*out).world), panel.area, shininess_of(1.0));
    (*out).diffuse += front.x * panel.radiance;
    (*out).specular += front.y * panel.radiance;
#if TWO_SIDED
    let back = lobes_over(-normal, towards_eye((*out).world), panel.area, shininess_of(1.0));
    (*out).back_diffuse += back.x * panel.radiance;
    (*out).back_specular += back.y * panel.radiance;
#endif
}
#endif

// The lights are summed by now, so shadows dim them all by the share that they take at this pixel.
fn interpolated_lights(in: Fragment, is_front: bool, surface: Surface, response: Response) -> vec3f {
    var radiance = response.diffuse * in.diffuse + response.specular * in.specular;
#if TWO_SIDED
    radiance = select(response.diffuse * in.back_diffuse + response.specular * in.back_specular, radiance, is_front);
#endif
#if RECEIVES_SHADOWS && SUN_0_CASTS || RECEIVES_SHADOWS && LAMPS_CAST
    let light = gather_lights(surface, response);
    radiance *= select(1.0, light.arrived / max(light.sent, 1e-20), light.sent > 0.0);
#endif
    return radiance;
}
