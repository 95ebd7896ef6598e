//! Samplers as curves. Those with the same accessors share their keys, so a clip samples them once.

use std::sync::Arc;

use durer_scene::{Curve, CurveError, Interpolation};
use foldhash::HashMap;

use crate::{
    GltfError,
    error::{At, Result},
    json::{AnimationSampler, Uint},
    load::Loader,
};

pub struct Curves<'a> {
    loader: &'a Loader<'a>,
    floats: HashMap<Uint, Arc<[f32]>>,
    curves: HashMap<(Uint, Uint, Interpolation), Result<Curve, CurveError>>,
}

impl<'a> Curves<'a> {
    pub fn new(loader: &'a Loader<'a>) -> Self {
        Self { loader, floats: HashMap::default(), curves: HashMap::default() }
    }

    /// The outer error is a broken file, and the inner one only keys that make no curve.
    pub fn get(&mut self, sampler: &AnimationSampler) -> Result<Result<Curve, CurveError>> {
        let interpolation = match sampler.interpolation.as_deref().unwrap_or("LINEAR") {
            name if name.eq_ignore_ascii_case("LINEAR") => Interpolation::Linear,
            name if name.eq_ignore_ascii_case("STEP") => Interpolation::Step,
            name if name.eq_ignore_ascii_case("CUBICSPLINE") => Interpolation::Cubic,
            name => return Err(GltfError::invalid(format_args!("{name} is not an interpolation"))),
        };
        let key = (sampler.input, sampler.output, interpolation);
        if let Some(curve) = self.curves.get(&key) {
            return Ok(curve.clone());
        }
        let times = self.floats(sampler.input).at("input")?;
        let values = self.floats(sampler.output).at("output")?;
        // Each new pair checks its times again, and a small file can make very many pairs.
        self.loader.memory.spend(times.len(), size_of::<f32>())?;
        Ok(self.curves.entry(key).or_insert(Curve::new(interpolation, times, values)).clone())
    }

    fn floats(&mut self, accessor: Uint) -> Result<Arc<[f32]>> {
        if let Some(floats) = self.floats.get(&accessor) {
            return Ok(floats.clone());
        }
        let floats = self.loader.accessor(accessor)?.floats(None)?;
        Ok(self.floats.entry(accessor).or_insert(floats.into()).clone())
    }
}
