/// What the values in an [`Output`] mean to the display.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// The ordinary display.
    #[default]
    Srgb,
    /// P3 primaries with sRGB's curve.
    DisplayP3,
    /// Linear with sRGB's primaries, for a float texture. White is 1, and highlights reach 4.9.
    ScRgb,
    /// HDR10, for a 10-bit or float texture. White is 203 cd/m², and highlights reach 1000.
    Rec2020Pq,
}

/// A texture to draw into. Any colour format that can be rendered to will do, sRGB or not.
///
/// ```
/// # use durer_render::*;
/// # fn draw(renderer: &mut Renderer, world: &mut hecs::World, texture: &wgpu::Texture) -> Result<(), RenderError> {
/// let output = Output::new(texture).with_color_space(ColorSpace::DisplayP3).with_delta_seconds(1.0 / 60.0);
/// renderer.render(world, output)
/// # }
/// ```
#[derive(Clone, Copy, Debug)]
#[doc(alias = "render target", alias = "RenderTarget")]
pub struct Output<'a> {
    pub(crate) texture: &'a wgpu::Texture,
    /// `None` is exposed scene light, not tone mapped.
    pub(crate) color_space: Option<ColorSpace>,
    pub(crate) delta_seconds: Option<f32>,
}

impl<'a> Output<'a> {
    /// An sRGB picture that does not depend on earlier frames.
    pub fn new(texture: &'a wgpu::Texture) -> Self {
        Self { texture, color_space: Some(ColorSpace::Srgb), delta_seconds: None }
    }

    /// Exposed light that is not tone mapped, for a float texture.
    pub fn linear(texture: &'a wgpu::Texture) -> Self {
        Self { color_space: None, ..Self::new(texture) }
    }

    /// This output, encoded for another kind of display.
    #[must_use]
    pub fn with_color_space(self, color_space: ColorSpace) -> Self {
        Self { color_space: Some(color_space), ..self }
    }

    /// This output as a frame `seconds` after the last, so that automatic exposure adapts like an
    /// eye, within about two seconds, and not at once.
    #[must_use]
    pub fn with_delta_seconds(self, seconds: f32) -> Self {
        Self { delta_seconds: Some(seconds), ..self }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }
}
