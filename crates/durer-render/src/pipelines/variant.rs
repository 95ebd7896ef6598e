//! Chooses the shader variant for a pipeline.

use durer_scene::{AlphaMode, Cull, Map, Shading, ViewMode};
use durer_shaders::{Flag, Flags, Variant};

use super::{MaterialKey, MeshPass, PipelineKey, Primitive, VertexLayout, vertex_layout::Attribute};

/// The shader, and the attributes that it reads.
pub fn choose(key: &PipelineKey, material: Option<&MaterialKey>) -> (Variant, VertexLayout) {
    let (variant, reads) = match material {
        _ if key.pass.clears() => (Variant::new("shadow_clear"), VertexLayout::default()),
        Some(material) => with_material(key, material),
        None => (
            Variant::new("mesh_depth"),
            VertexLayout::matching(|attribute| attribute == Attribute::Size && key.primitive.is_sprites()),
        ),
    };
    let variant = variant.flags(reads.flags()).flag(Flag::IN_WORLD, key.object.in_world);
    let Primitive::Sprites { lines, in_metres } = key.primitive else { return (variant, reads) };
    (variant.flag(Flag::WIDE_LINES, lines).flag(Flag::WIDTH_IN_METRES, in_metres), reads)
}

fn with_material(key: &PipelineKey, material: &MaterialKey) -> (Variant, VertexLayout) {
    let (custom, view, is_sprites) = (material.custom.as_ref(), key.config.view, key.primitive.is_sprites());
    let (mut variant, has_surface) = match key.pass {
        MeshPass::OpaqueGlassShadow | MeshPass::ShadowTint => {
            let variant = Variant::new("shadow_tint").flag(Flag::VOLUME, material.layers.has(Flag::VOLUME));
            (variant.flag(Flag::DISCARDS, key.pass == MeshPass::OpaqueGlassShadow), true)
        }
        pass if pass.is_shaded() => (
            shaded(key, material)
                .flag(Flag::ORDER_INDEPENDENT, pass == MeshPass::OrderIndependent)
                .flag(Flag::TRANSMITTANCE, pass == MeshPass::Transmittance),
            true,
        ),
        _ => (
            Variant::new("mesh_depth").flag(Flag::DISCARDS, material.has_holes() || key.config.clipped),
            material.has_holes() && material.has_hook(Flag::CHANGES_SURFACE),
        ),
    };
    variant.generated = material.maps.wgsl();
    let uses_tangents =
        has_surface && (material.maps.tangent_map().is_some() || material.layers.has(Flag::ANISOTROPY));
    let sampled = || material.maps.bound.iter().filter(|bound| has_surface || bound.map == Map::Color);
    let uses_uv =
        uses_tangents || custom.is_some() || view == ViewMode::Uv || sampled().any(|bound| !bound.second_uv);
    let reads = VertexLayout::matching(|attribute| {
        let is_wanted = match attribute {
            Attribute::Normal => has_surface || custom.is_some(),
            Attribute::Tangent => uses_tangents && !is_sprites,
            Attribute::Uv0 => uses_uv,
            Attribute::Uv1 => sampled().any(|bound| bound.second_uv),
            Attribute::Color | Attribute::Size => true,
        };
        is_wanted && key.layout.has(attribute)
    });
    let variant = variant
        .flags(material.maps.flags())
        .flags(alpha_flags(key, material))
        .flag(Flag::SHADED, has_surface)
        .flag(Flag::TWO_SIDED, has_surface && key.object.cull != Cull::Back)
        .flag(Flag::MULTISAMPLED, key.config.samples > 1)
        .flag(Flag::TINTED, key.object.tinted)
        .flag(Flag::CLIPPED, key.config.clipped)
        .flag(Flag::CORNER_UV, is_sprites && uses_uv && !reads.has(Attribute::Uv0))
        .flag(Flag::USES_TANGENTS, uses_tangents);
    let Some(custom) = custom else { return (variant, reads) };
    let mut variant = custom.joined(variant);
    if !has_surface {
        variant.flags = variant.flags.without(Flag::CHANGES_SURFACE);
    }
    (variant, reads)
}

fn alpha_flags(key: &PipelineKey, material: &MaterialKey) -> Flags {
    match material.alpha_mode {
        _ if !key.config.hides_surfaces() => Flags::default(),
        AlphaMode::Opaque => Flags::default(),
        AlphaMode::Mask if !key.config.alpha_to_coverage => Flag::MASKED.into(),
        // After the prepass has chosen the samples, the depth test finds them again.
        AlphaMode::Mask if key.pass == MeshPass::AlphaToCoverage || key.config.prepass => {
            Flag::MASKED | Flag::ALPHA_TO_COVERAGE
        }
        // A `sample_mask` output would serve every pass, but naga turns it into invalid SPIR-V.
        AlphaMode::Mask if key.pass.is_shaded() => Flag::MASKED | Flag::ALPHA_TO_COVERAGE | Flag::EACH_SAMPLE,
        AlphaMode::Mask => Flag::MASKED.into(),
        AlphaMode::Premultiplied if key.config.view == ViewMode::Lit => Flag::BLENDED | Flag::PREMULTIPLIED,
        AlphaMode::Additive => Flag::BLENDED | Flag::ADDITIVE,
        _ => Flag::BLENDED.into(),
    }
}

fn shaded(key: &PipelineKey, material: &MaterialKey) -> Variant {
    let (view, redrawn, lighting) = (key.config.view, key.config.shading, key.config.lighting);
    let (has_faces, has_normals) = (key.primitive == Primitive::TRIANGLES, key.layout.has(Attribute::Normal));
    let shading = match view {
        ViewMode::Shadows => Shading::BlinnPhong,
        ViewMode::Lit if (has_faces || has_normals) && material.shading != Shading::Unlit => {
            redrawn.unwrap_or(material.shading)
        }
        _ => Shading::Unlit,
    };
    let variant = Variant::new("mesh").flags(match view {
        ViewMode::Normals => Flag::VIEW_NORMALS,
        ViewMode::Depth => Flag::VIEW_DEPTH,
        ViewMode::Uv => Flag::VIEW_UV,
        ViewMode::Wireframe => Flag::VIEW_WIREFRAME,
        ViewMode::Shadows => Flag::VIEW_SHADOWS,
        ViewMode::Overdraw => Flag::VIEW_OVERDRAW,
        _ => Flag::VIEW_LIT,
    });
    if shading == Shading::Unlit {
        // Lines and points without normals cannot be lit, and glTF has them show colour plus emission.
        let emits =
            view == ViewMode::Lit && material.shading != Shading::Unlit && redrawn != Some(Shading::Unlit);
        return variant.flags(key.config.fog()).flag(Flag::EMISSIVE, emits);
    }
    let variant = variant.flags(lighting).flag(Flag::RECEIVES_SHADOWS, key.object.receives_shadows);
    if shading == Shading::MetallicRoughness {
        return variant.flags(Flag::METALLIC_ROUGHNESS).flags(material.layers);
    }
    // Without normals at its vertices, a mesh is shaded flat.
    let can_light_vertices = has_normals
        && !material.has_hook(Flag::LIGHTS_SURFACE)
        && (key.config.has_vertex_storage || !lighting.has(Flag::LAMPS));
    variant
        .flags(Flag::BLINN_PHONG)
        .flag(Flag::PHONG, shading == Shading::Phong)
        .flag(Flag::GOURAUD, shading == Shading::Gouraud && can_light_vertices)
        .flag(Flag::FLAT, shading == Shading::Flat && has_faces)
        .flag(Flag::FROM_METALLIC_ROUGHNESS, material.shading == Shading::MetallicRoughness)
        .flag(Flag::OWN_AMBIENT, material.layers.has(Flag::OWN_AMBIENT))
}
