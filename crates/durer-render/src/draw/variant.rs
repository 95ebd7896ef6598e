//! Chooses the shader variant for one kind of draw in one kind of pass.

use durer_scene::{AlphaMode, Cull, Map, Shading, ViewMode};
use durer_shaders::Variant;

use super::key::{Blend, DrawKey, Job, PassStyle};
use crate::scene::{Attribute, Phase, Program, Shape, VertexLayout};

/// The shader, and the attributes that it reads.
pub fn choose(style: &PassStyle, key: &DrawKey, program: Option<&Program>) -> (Variant, VertexLayout) {
    let (variant, reads) = match program {
        Some(program) => with_material(style, key, program),
        None => (
            Variant::new("mesh_depth"),
            VertexLayout::matching(|attribute| attribute == Attribute::Size && key.shape.is_sprites()),
        ),
    };
    let variant =
        variant.flags(reads.attributes().map(Attribute::flag)).flag("IN_WORLD", key.traits.in_world);
    let Shape::Sprites { lines, in_metres } = key.shape else { return (variant, reads) };
    (variant.flag("WIDE_LINES", lines).flag("WIDTH_IN_METRES", in_metres), reads)
}

fn with_material(style: &PassStyle, key: &DrawKey, program: &Program) -> (Variant, VertexLayout) {
    let custom = program.custom.as_ref();
    let (mut variant, view, has_surface) = match &style.job {
        Job::Shade { view, shading, blend, lighting } => {
            let shaded = shaded(*view, *shading, lighting, key, program);
            (shaded.flag("ORDER_INDEPENDENT", *blend == Blend::OrderIndependent), *view, true)
        }
        _ => {
            let has_surface = program.has_holes() && program.has_hook("CHANGES_SURFACE");
            (
                Variant::new("mesh_depth").flag("CUTS", program.has_holes() || style.clipped),
                ViewMode::Lit,
                has_surface,
            )
        }
    };
    let alpha: &[_] = match program.alpha_mode {
        _ if matches!(view, ViewMode::Wireframe | ViewMode::Overdraw) => &[],
        AlphaMode::Opaque => &[],
        AlphaMode::Mask => mask_flags(style),
        AlphaMode::Premultiplied if view == ViewMode::Lit => &["BLENDED", "PREMULTIPLIED"],
        AlphaMode::Additive => &["BLENDED", "ADDITIVE"],
        _ => &["BLENDED"],
    };
    variant.generated = program.wgsl();
    let uses_tangents = has_surface && (program.tangent_map().is_some() || program.has("ANISOTROPY"));
    let sampled = || program.maps.iter().filter(|bound| has_surface || bound.map == Map::Color);
    let uses_uv =
        uses_tangents || custom.is_some() || view == ViewMode::Uv || sampled().any(|bound| !bound.second_uv);
    let reads = VertexLayout::matching(|attribute| {
        let is_wanted = match attribute {
            Attribute::Normal => has_surface || custom.is_some(),
            Attribute::Tangent => uses_tangents && !key.shape.is_sprites(),
            Attribute::Uv0 => uses_uv,
            Attribute::Uv1 => sampled().any(|bound| bound.second_uv),
            Attribute::Color | Attribute::Size => true,
        };
        is_wanted && key.layout.has(attribute)
    });
    if has_surface {
        variant = variant
            .flags(program.map_flags())
            .flag("SHADED", true)
            .flag("TWO_SIDED", key.traits.cull != Cull::Back);
    }
    let variant = variant
        .flags(alpha.iter().copied())
        .flag("TINTED", key.traits.tinted)
        .flag("CLIPPED", style.clipped)
        .flag("CORNER_UV", key.shape.is_sprites() && uses_uv && !reads.has(Attribute::Uv0))
        .flag("USES_TANGENTS", uses_tangents);
    let Some(custom) = custom else { return (variant, reads) };
    let mut variant = custom.joined(variant);
    if !has_surface {
        variant.flags.remove("CHANGES_SURFACE");
    }
    (variant, reads)
}

/// A `sample_mask` output would serve every pass, but naga turns it into invalid SPIR-V.
fn mask_flags(style: &PassStyle) -> &'static [&'static str] {
    match style.job {
        Job::Coverage | Job::Shade { blend: Blend::AfterPrepass, .. } if style.smooth_masks => {
            &["MASKED", "SMOOTH_MASK"]
        }
        Job::Shade { .. } if style.smooth_masks => &["MASKED", "SMOOTH_MASK", "EACH_SAMPLE"],
        _ => &["MASKED"],
    }
}

fn shaded(
    view: ViewMode,
    redrawn: Option<Shading>,
    lighting: &[&'static str],
    key: &DrawKey,
    program: &Program,
) -> Variant {
    let (has_faces, has_normals) = (key.shape == Shape::TRIANGLES, key.layout.has(Attribute::Normal));
    let shading = match view {
        ViewMode::Shadows => Shading::BlinnPhong,
        ViewMode::Lit if (has_faces || has_normals) && program.shading != Shading::Unlit => {
            redrawn.unwrap_or(program.shading)
        }
        _ => Shading::Unlit,
    };
    let mode = match view {
        ViewMode::Normals => "VIEW_NORMALS",
        ViewMode::Depth => "VIEW_DEPTH",
        ViewMode::Uv => "VIEW_UV",
        ViewMode::Wireframe => "VIEW_WIREFRAME",
        ViewMode::Shadows => "VIEW_SHADOWS",
        ViewMode::Overdraw => "VIEW_OVERDRAW",
        _ => "VIEW_LIT",
    };
    let variant = Variant::new("mesh").flag(mode, true);
    if shading == Shading::Unlit {
        // Lines and points without normals cannot be lit, and glTF has them show colour plus emission.
        let glows =
            view == ViewMode::Lit && program.shading != Shading::Unlit && redrawn != Some(Shading::Unlit);
        return variant.flag("FOG", lighting.contains(&"FOG")).flag("GLOWS", glows);
    }
    // Occlusion is measured on opaque surfaces, and belongs to those alone.
    let is_in_prepass = matches!(program.phase(), Phase::Opaque | Phase::Cut);
    let lighting = lighting.iter().copied().filter(|&flag| flag != "SSAO" || is_in_prepass);
    let variant = variant.flags(lighting).flag("RECEIVES_SHADOWS", key.traits.receives_shadows);
    if shading == Shading::MetallicRoughness {
        return variant.flag("METALLIC_ROUGHNESS", true).flags(program.layers.iter().copied());
    }
    let lights_itself = program.has_hook("LIGHTS_SURFACE");
    variant
        .flag("BLINN_PHONG", true)
        .flag("PHONG", shading == Shading::Phong)
        // Without normals at its vertices, a mesh is shaded flat.
        .flag("GOURAUD", shading == Shading::Gouraud && has_normals && !lights_itself)
        .flag("FLAT", shading == Shading::Flat && has_faces)
        .flag("FROM_METALLIC_ROUGHNESS", program.shading == Shading::MetallicRoughness)
        .flag("OWN_AMBIENT", program.has("OWN_AMBIENT"))
}
