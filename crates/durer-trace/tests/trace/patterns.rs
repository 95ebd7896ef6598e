use crate::stage::*;

const PATTERNS: [SamplePattern; 4] =
    [SamplePattern::Grid, SamplePattern::Random, SamplePattern::Poisson, SamplePattern::Jittered];

/// In a square whose edges join.
fn least_distance(points: &[Vec2]) -> f32 {
    let pairs = points.iter().enumerate().flat_map(|(index, a)| points[..index].iter().map(move |b| a - b));
    pairs.map(|apart| (apart - apart.round()).length()).fold(1.0, f32::min)
}

#[test]
fn each_pattern_is_what_its_name_says() {
    let [grid, random, poisson, jittered] = PATTERNS.map(|pattern| pattern.points(64, 5));
    let filled = |points: &[Vec2]| {
        points.iter().fold(0u64, |filled, at| filled | 1 << ((at.y * 8.0) as u32 * 8 + (at.x * 8.0) as u32))
    };
    assert_eq!([&grid, &jittered].map(|points| filled(points)), [u64::MAX; 2]);
    assert!(grid.iter().all(|point| (point * 8.0).fract() == Vec2::splat(0.5)));
    assert!(filled(&random).count_ones() < 52 && least_distance(&random) < 0.03);
    assert!(least_distance(&poisson) > 0.7 / 8.0 && least_distance(&jittered) < 0.5 / 8.0);
}

#[test]
fn any_count_stays_in_the_pixel_and_is_balanced() {
    for count in [0, 1, 2, 3, 7, 50, 1000] {
        for points in PATTERNS.map(|pattern| pattern.points(count, 9)) {
            assert_eq!(points.len(), count as usize);
            assert!(points.iter().all(|point| point.min_element() >= 0.0 && point.max_element() <= 1.0));
        }
        let off_centre = SamplePattern::Grid.points(count, 0).iter().map(|point| point - 0.5).sum::<Vec2>();
        assert!(off_centre.length() < 1e-3, "{count}");
    }
}

#[test]
fn even_patterns_measure_an_edge_with_less_noise_than_the_random_one() {
    let [_, random, poisson, jittered] = PATTERNS.map(|pattern| {
        let mut stage = Stage::new(32, 0);
        stage.settings.pattern = pattern;
        // Its edge leaves 0.4 of each pixel of a column.
        stage.card(vec3(-2.95, 0.0, 0.0), 3.0, Material::unlit(Color::WHITE));
        let picture = stage.radiance();
        ((0..32).map(|y| (picture.color(16, y).g - 0.4).powi(2)).sum::<f32>() / 32.0).sqrt()
    });
    let binomial = (0.4 * 0.6 / 32f32).sqrt();
    assert!(
        (0.7..1.3).contains(&(random / binomial)) && poisson.max(jittered) < 0.6 * binomial,
        "{random} {poisson} {jittered}"
    );
}
