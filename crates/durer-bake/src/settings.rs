use durer_scene::Layers;

/// What [`bake`](crate::bake) takes in, and how much it may spend.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BakeSettings {
    /// Trades time and memory for finer probes and less noise. It is 1 by default, and is clamped to ⅛ to 2. Memory
    /// grows with its square, and time a little faster.
    pub quality: f32,
    /// The models that block and reflect light. All others still receive it. All layers by default.
    pub layers: Layers,
    /// How many threads bake. The default of 0 is one for each core, less one for the frame where there are over two.
    pub threads: usize,
}

impl BakeSettings {
    /// The defaults, with another [`quality`](Self::quality).
    pub fn new(quality: f32) -> Self {
        Self { quality, layers: Layers::ALL, threads: 0 }
    }

    pub(crate) fn clamped_quality(&self) -> f32 {
        if self.quality.is_nan() { 1.0 } else { self.quality.clamp(0.125, 2.0) }
    }

    pub(crate) fn thread_count(&self) -> usize {
        match (self.threads, std::thread::available_parallelism().map_or(1, usize::from)) {
            (0, cores @ 3..) => cores - 1,
            (0, cores) => cores,
            (threads, _) => threads,
        }
    }
}

impl Default for BakeSettings {
    fn default() -> Self {
        Self::new(1.0)
    }
}
