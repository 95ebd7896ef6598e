//! A value for each pixel, and filters over squares of them.

pub struct Plane<T> {
    pub width: usize,
    pub values: Vec<T>,
}

impl<T: Copy> Plane<T> {
    pub fn zip<U: Copy, V>(&self, other: &Plane<U>, join: impl Fn(T, U) -> V) -> Plane<V> {
        let values = self.values.iter().zip(&other.values).map(|(&a, &b)| join(a, b)).collect();
        Plane { width: self.width, values }
    }

    /// Replaces each value by `join` of the `N` around it, across and then down. The edges repeat.
    pub fn filter<const N: usize>(&self, join: impl Fn([T; N]) -> T) -> Self {
        let (width, height) = (self.width, self.values.len() / self.width);
        let near = |at: usize, tap: usize, length: usize| (at + tap).saturating_sub(N / 2).min(length - 1);
        let pass = |values: &[T], is_across: bool| {
            let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
            let joined = places.map(|(x, y)| {
                join(std::array::from_fn(|tap| match is_across {
                    true => values[y * width + near(x, tap, width)],
                    false => values[near(y, tap, height) * width + x],
                }))
            });
            joined.collect::<Vec<_>>()
        };
        Self { width, values: pass(&pass(&self.values, true), false) }
    }
}

impl Plane<f32> {
    /// The mean of each square of `N` × `N`.
    pub fn means<const N: usize>(&self) -> Self {
        self.filter(|values: [f32; N]| values.iter().sum::<f32>() / N as f32)
    }
}
