//! From exposed light to the range 0..1: the twin of `tone_curves.wgsl`, which names the sources.

use durer_scene::Tonemap;
use glam::Vec3;

pub fn tone_curve(curve: Tonemap, light: Vec3) -> Vec3 {
    let shown = match curve {
        Tonemap::Aces => aces(light),
        Tonemap::Agx => agx(light),
        Tonemap::Reinhard => light / (1.0 + light),
        Tonemap::None => light,
        _ => neutral(light),
    };
    shown.max(Vec3::ZERO).min(Vec3::ONE)
}

fn neutral(light: Vec3) -> Vec3 {
    const SHOULDER: f32 = 0.76;
    const ROOM: f32 = 1.0 - SHOULDER;
    let least = light.min_element();
    let color = light - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let highest = color.max_element();
    if highest < SHOULDER {
        return color;
    }
    let shown = 1.0 - ROOM * ROOM / (highest + ROOM - SHOULDER);
    Vec3::splat(shown).lerp(color * (shown / highest), (0.15 * (highest - shown) + 1.0).recip())
}

fn aces(light: Vec3) -> Vec3 {
    let c = by_rows(
        [[0.59719, 0.35458, 0.04823], [0.076, 0.90834, 0.01566], [0.0284, 0.13383, 0.83777]],
        light / 0.6,
    );
    let shown = (c * (c + 0.0245786) - 0.000090537) / (c * (0.983729 * c + 0.432951) + 0.238081);
    by_rows(
        [[1.60475, -0.53108, -0.07367], [-0.10208, 1.10813, -0.00605], [-0.00327, -0.07276, 1.07602]],
        shown,
    )
}

fn agx(light: Vec3) -> Vec3 {
    const INSET: [[f32; 3]; 3] =
        [[0.842479, 0.078434, 0.079224], [0.042328, 0.878469, 0.079166], [0.042376, 0.078434, 0.879143]];
    const OUTSET: [[f32; 3]; 3] =
        [[1.196879, -0.098021, -0.09903], [-0.052897, 1.151903, -0.098961], [-0.052972, -0.098043, 1.151074]];
    let x =
        by_rows(INSET, light).map(|level| (((level.max(1e-9) / 0.18).log2() + 10.0) / 16.5).clamp(0.0, 1.0));
    let curve = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
    by_rows(OUTSET, curve).max(Vec3::ZERO).powf(2.2)
}

fn by_rows(matrix: [[f32; 3]; 3], light: Vec3) -> Vec3 {
    matrix.map(|row| Vec3::from(row).dot(light)).into()
}
