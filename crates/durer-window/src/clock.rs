use std::time::Duration;

/// A frame's time, and the fixed steps that fall due in it. Whole nanoseconds, so that nothing drifts.
#[derive(Debug, Default)]
pub(crate) struct Clock {
    pub delta: Duration,
    pub elapsed: Duration,
    fixed_step: Option<Duration>,
    due: u32,
    /// The time that no step has covered yet.
    left_over: Duration,
}

impl Clock {
    pub fn new(fixed_step: Option<f32>) -> Self {
        let bounded = |seconds| duration(seconds).clamp(Duration::from_micros(100), Duration::from_secs(1));
        Self { fixed_step: fixed_step.map(bounded), ..Self::default() }
    }

    pub fn advance(&mut self, delta: Duration) {
        self.delta = delta;
        self.elapsed += delta;
        if let Some(step) = self.fixed_step {
            self.left_over += delta;
            // A frame of 1/30 s holds two steps of 1/60 s, however each was rounded.
            let slack = step / 10_000;
            self.due = ((self.left_over + slack).as_nanos() / step.as_nanos()) as u32;
            self.left_over = self.left_over.saturating_sub(step * self.due);
        }
    }

    /// The length of a step in seconds, and how many are due.
    pub fn steps(&self) -> (f32, u32) {
        let (step, count) = self.fixed_step.map_or((self.delta, 1), |step| (step, self.due));
        (step.as_secs_f32(), count)
    }

    pub fn blend(&self) -> f32 {
        self.fixed_step.map_or(1.0, |step| self.left_over.div_duration_f32(step))
    }
}

/// Seconds as a duration: zero for a negative number or NaN, and at most an hour.
pub(crate) fn duration(seconds: f32) -> Duration {
    Duration::try_from_secs_f32(seconds.clamp(0.0, 3600.0)).unwrap_or_default()
}
