use std::path::PathBuf;

use crate::RenderError;

/// Under a shadow budget of up to this, each lamp has a whole map.
pub const MAX_WHOLE_MAPS: usize = 16;

/// Under a higher one, a view's lamps share the memory of this many.
pub const LAMP_LAYERS: usize = 8;

/// How the renderer trades time for quality. They can change between any two frames.
///
/// The look of the picture, such as exposure and bloom, belongs to the [`Camera`](durer_scene::Camera).
///
/// ```
/// # fn cheapen(renderer: &mut durer_render::Renderer) {
/// renderer.settings.msaa = 1;
/// renderer.settings.fxaa = true;
/// renderer.settings.shadows.resolution = 1024;
/// # }
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderSettings {
    /// Samples for each pixel: 1, or the default of 4.
    pub msaa: u32,
    /// The most taps of anisotropic filtering, up to 16. `None` is 8, or 1 on a software adapter.
    pub anisotropy: Option<u16>,
    /// Draws depth first, so that each pixel is shaded once. On by default.
    #[doc(alias = "early-z")]
    pub prepass: bool,
    /// Hides the steps of an 8- or 10-bit output with fine noise. On by default.
    pub dither: bool,
    /// Widens highlights on tightly curved surfaces, so that they do not sparkle. On by default.
    pub specular_antialiasing: bool,
    /// Darkens indirect light in corners, judged from depth.
    #[doc(alias = "ambient occlusion")]
    pub ssao: bool,
    /// Smooths edges in the finished picture.
    pub fxaa: bool,
    /// Averages blended surfaces by opacity and depth instead of sorting them, for ones that cross.
    #[doc(alias = "OIT")]
    pub order_independent: bool,
    /// Measures each pass on the device, for [`RenderStats::pass_times`](crate::RenderStats::pass_times).
    pub time_passes: bool,
    /// Shows a part of the indirect light in place of the lit picture.
    pub indirect_view: IndirectView,
    /// Shadow maps.
    pub shadows: ShadowSettings,
    /// Gives point, spot and directional lights their [`radius`](durer_scene::Light::radius), as the ray tracer does,
    /// for highlights of that size and soft shadows. Rectangles and discs always have their size.
    #[doc(alias = "area lights")]
    pub light_radius: bool,
    /// Makes [`render`](crate::Renderer::render) build pipelines and decode images on other threads, and spread
    /// uploads over frames. Until it is ready, a new model is left out, and a changed model or setting draws as it
    /// was. [`RenderStats::is_complete`](crate::RenderStats::is_complete) says when all has arrived. Captures still
    /// wait.
    #[doc(alias = "async", alias = "stall", alias = "stutter")]
    pub never_wait: bool,
    /// About how many bytes of new meshes and images such a frame uploads. The default of 2 MiB takes a millisecond or two.
    pub upload_budget: usize,
    /// A folder in which the driver's compiled pipelines are kept between runs, on Vulkan. The other back ends'
    /// drivers keep their own. The driver trusts what it finds there, so it must be the program's or its user's own.
    pub pipeline_cache: Option<PathBuf>,
}

impl Default for RenderSettings {
    fn default() -> Self {
        Self {
            msaa: 4,
            anisotropy: None,
            prepass: true,
            dither: true,
            specular_antialiasing: true,
            ssao: false,
            fxaa: false,
            order_independent: false,
            time_passes: false,
            indirect_view: IndirectView::Off,
            shadows: ShadowSettings::default(),
            light_radius: false,
            never_wait: false,
            upload_budget: 2 << 20,
            pipeline_cache: None,
        }
    }
}

/// A way to inspect a world's [`IndirectLight`](durer_scene::IndirectLight).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndirectView {
    /// The lit picture.
    #[default]
    Off,
    /// That without the direct light of suns and lamps.
    Alone,
    /// The bounce light on grey surfaces, with the edges of the cells and the probes at their corners in orange.
    Probes,
}

/// How shadows are drawn. There is no bias to tune: it follows from the size of a texel.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[doc(alias = "CSM", alias = "cascades")]
pub struct ShadowSettings {
    /// Whether any light casts shadows. On by default.
    pub enabled: bool,
    /// How far from the camera, in metres, directional lights' shadows reach. `None` is as far as the scene.
    pub distance: Option<f32>,
    /// The lights' angular radius in radians, for shadows that widen with distance from the caster.
    /// The default of 0 gives evenly sharp ones, and is much cheaper.
    #[doc(alias = "PCSS", alias = "PCF")]
    pub softness: f32,
    /// The side of each cascade, spot light's map or point light's six faces together. 2048 by default.
    pub resolution: u32,
    /// How many lights cast at once. The rest still shine. The default of `usize::MAX` is all of them.
    ///
    /// Directional lights come first, at most four of them, and then the lights that are brightest
    /// at the camera. With a budget of up to 16, each point or spot light has a map of the whole
    /// `resolution`. With a higher one, those of a camera share the memory of eight such maps.
    pub budget: usize,
}

impl Default for ShadowSettings {
    fn default() -> Self {
        Self { enabled: true, distance: None, softness: 0.0, resolution: 2048, budget: usize::MAX }
    }
}

impl RenderSettings {
    pub(crate) fn check(&self, max_side: u32) -> Result<(), RenderError> {
        let ShadowSettings { distance, softness, resolution, .. } = self.shadows;
        let fault = if ![1, 4].contains(&self.msaa) {
            format!("msaa is {}, but must be 1 or 4", self.msaa)
        } else if !(512..=max_side).contains(&resolution) {
            format!("the shadow resolution is {resolution}, but must be from 512 to {max_side}")
        } else if !(0.0..1.0).contains(&softness) {
            format!("the shadow softness is {softness}, but must be at least 0 and below 1")
        } else if let Some(distance) = distance.filter(|distance| distance.is_nan() || *distance <= 0.0) {
            format!("the shadow distance is {distance}, but must be above 0")
        } else {
            return Ok(());
        };
        Err(RenderError::Invalid { cause: fault })
    }
}
