//! Chooses the format of a window's surface.

use durer_render::ColorSpace;
use wgpu::{SurfaceColorSpace, TextureFormat};

/// The best of the formats that a surface offers in a colour space.
pub(crate) fn choose_format(
    offered: &wgpu::SurfaceCapabilities,
    color_space: ColorSpace,
) -> Option<(TextureFormat, SurfaceColorSpace)> {
    use TextureFormat::*;
    const STANDARD_RANGE: &[TextureFormat] =
        &[Bgra8Unorm, Rgba8Unorm, Bgra8UnormSrgb, Rgba8UnormSrgb, Rgb10a2Unorm];
    let (space, formats): (_, &[_]) = match color_space {
        ColorSpace::Srgb => (SurfaceColorSpace::Srgb, STANDARD_RANGE),
        ColorSpace::DisplayP3 => (SurfaceColorSpace::DisplayP3, STANDARD_RANGE),
        ColorSpace::ScRgb => (SurfaceColorSpace::ExtendedSrgbLinear, &[Rgba16Float]),
        ColorSpace::Rec2020Pq => (SurfaceColorSpace::Bt2100Pq, &[Rgb10a2Unorm, Rgba16Float]),
        _ => return None,
    };
    let flag = space.to_color_spaces()?;
    let format = formats.iter().find(|&&format| offered.color_spaces(format).contains(flag))?;
    Some((*format, space))
}

#[cfg(test)]
mod tests {
    use wgpu::{SurfaceColorSpaces as Spaces, TextureFormat::*};

    use super::*;

    #[test]
    fn a_colour_space_is_used_only_with_a_format_that_holds_it() {
        let formats = [
            (Rgba16Float, Spaces::EXTENDED_SRGB_LINEAR),
            (Bgra8UnormSrgb, Spaces::SRGB | Spaces::BT2100_PQ),
            (Rgb10a2Unorm, Spaces::BT2100_PQ),
        ];
        let format_capabilities = formats
            .map(|(format, color_spaces)| wgpu::SurfaceFormatCapabilities { format, color_spaces })
            .into();
        let offered = wgpu::SurfaceCapabilities { format_capabilities, ..Default::default() };
        let chosen = |space| choose_format(&offered, space);
        assert_eq!(chosen(ColorSpace::Srgb), Some((Bgra8UnormSrgb, SurfaceColorSpace::Srgb)));
        assert_eq!(chosen(ColorSpace::ScRgb), Some((Rgba16Float, SurfaceColorSpace::ExtendedSrgbLinear)));
        assert_eq!(chosen(ColorSpace::Rec2020Pq), Some((Rgb10a2Unorm, SurfaceColorSpace::Bt2100Pq)));
        assert_eq!(chosen(ColorSpace::DisplayP3), None);
    }
}
