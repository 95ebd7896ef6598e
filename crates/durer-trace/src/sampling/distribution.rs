/// Chooses among items in proportion to their weights.
pub struct Distribution {
    /// The share of each item and of those before it.
    ends: Vec<f32>,
    total: f32,
}

impl Distribution {
    /// Weights that are not positive and finite count as 0.
    pub fn new(weights: impl IntoIterator<Item = f32>) -> Self {
        let mut total = 0.0;
        let sums = Vec::from_iter(weights.into_iter().map(|weight| {
            total += if weight > 0.0 && weight.is_finite() { f64::from(weight) } else { 0.0 };
            total
        }));
        let share = |sum: f64| if total > 0.0 { (sum / total) as f32 } else { 0.0 };
        Self { ends: sums.into_iter().map(share).collect(), total: total as f32 }
    }

    pub fn total(&self) -> f32 {
        self.total
    }

    /// The item for a number in 0..1, and what is left of that number's randomness. `None` if all weigh 0.
    #[inline]
    pub fn choose(&self, random: f32) -> Option<(usize, f32)> {
        let item = self.ends.partition_point(|&end| end <= random);
        let beyond = random - self.start(item);
        (item < self.ends.len()).then(|| (item, (beyond / self.chance(item)).min(1f32.next_down())))
    }

    #[inline]
    pub fn chance(&self, item: usize) -> f32 {
        self.ends[item] - self.start(item)
    }

    fn start(&self, item: usize) -> f32 {
        item.checked_sub(1).map_or(0.0, |before| self.ends[before])
    }
}
