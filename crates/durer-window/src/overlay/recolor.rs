//! egui writes sRGB values as they are. On an HDR10 display its white would be 10,000 cd/m².

use std::{borrow::Cow, sync::Arc};

use durer_render::ColorSpace;
use durer_scene::{
    Color,
    color::{Gamut, LinearRgb, Transfer},
};
use egui::{
    ClippedPrimitive, Color32, ImageData, TextureId,
    epaint::{ImageDelta, Primitive},
};

/// Shapes and text have their colour in their vertices, and only coverage in the font's texture.
pub(super) fn recolor_shapes(
    primitives: &[ClippedPrimitive],
    space: ColorSpace,
) -> Cow<'_, [ClippedPrimitive]> {
    let mut primitives = Cow::Borrowed(primitives);
    if space != ColorSpace::Srgb {
        for clipped in primitives.to_mut() {
            if let Primitive::Mesh(mesh) = &mut clipped.primitive
                && mesh.texture_id == TextureId::default()
            {
                mesh.vertices.iter_mut().for_each(|vertex| vertex.color = recolor(vertex.color, space));
            }
        }
    }
    primitives
}

pub(super) fn recolor_image(id: TextureId, delta: &mut ImageDelta, space: ColorSpace) {
    if space != ColorSpace::Srgb && id != TextureId::default() {
        let ImageData::Color(image) = &mut delta.image;
        Arc::make_mut(image).pixels_mut().iter_mut().for_each(|pixel| *pixel = recolor(*pixel, space));
    }
}

fn recolor(color: Color32, space: ColorSpace) -> Color32 {
    let [r, g, b, alpha] = color.to_srgba_unmultiplied();
    let light = Color::srgb(r, g, b).rgb();
    let encode = |gamut, transfer| {
        LinearRgb::new(light.into(), Gamut::REC_709).to_gamut(gamut).encode(transfer).to_array()
    };
    let values = match space {
        ColorSpace::DisplayP3 => encode(Gamut::DISPLAY_P3, Transfer::Srgb),
        ColorSpace::Rec2020Pq => encode(Gamut::REC_2020, Transfer::Pq),
        _ => light.into(),
    };
    // With an alpha of 0 egui adds the colour, so there is nothing to multiply by.
    let coverage = f32::from(if alpha == 0 { 255 } else { alpha });
    let [r, g, b] = values.map(|value| (value * coverage).round() as u8);
    Color32::from_rgba_premultiplied(r, g, b, alpha)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interface_looks_the_same_in_each_colour_space() {
        // BT.2408 puts white at 58% of the PQ signal, and CSS Color 4 gives sRGB's red in P3.
        assert_eq!(recolor(Color32::WHITE, ColorSpace::Rec2020Pq), Color32::from_gray(148));
        assert_eq!(recolor(Color32::RED, ColorSpace::DisplayP3), Color32::from_rgb(234, 51, 35));
        assert_eq!(recolor(Color32::from_gray(188), ColorSpace::ScRgb), Color32::from_gray(128));
        assert_eq!(recolor(Color32::TRANSPARENT, ColorSpace::Rec2020Pq), Color32::TRANSPARENT);
    }
}
