//! A rectangle or a disc that shines to one side, and how to aim at it.

use durer_scene::internal as extracted;
use glam::{Mat3, Vec2, Vec3};

use super::Incident;
use crate::sampling::sample_disc;

/// From farther than this many radii, a rectangle's points all look about as large, and are sampled by area.
const NEAR_RECTANGLE: f32 = 3.0;

/// A disc's are sooner, as a fifth of the directions in its box would miss it.
const NEAR_DISC: f32 = 1.5;

pub struct Panel {
    center: Vec3,
    /// It shines along −z.
    axes: Mat3,
    shape: extracted::Panel,
}

/// A panel as a point before it sees it.
pub struct Aspect<'a> {
    panel: &'a Panel,
    /// From the point to the panel's middle, in the panel's axes.
    offset: Vec3,
    radiance: Vec3,
    /// Where it is near: the solid angles from the point's foot to the left and right sides of the box around it.
    sweep: Option<[f64; 2]>,
}

impl Panel {
    pub fn of(lamp: &extracted::Lamp) -> Option<Self> {
        Some(Self { center: lamp.position(), axes: lamp.world_from_lamp.matrix3.into(), shape: lamp.panel? })
    }

    /// `candela` is what it sends along its axis, as far as that reaches the point.
    pub fn seen_from(&self, point: Vec3, candela: Vec3) -> Option<Aspect<'_>> {
        let (offset, half) = (self.axes.transpose() * (self.center - point), self.shape.half_size);
        let mut aspect = Aspect { panel: self, offset, radiance: candela / self.shape.area(), sweep: None };
        if offset.length()
            < if self.shape.is_round { NEAR_DISC * half.x } else { NEAR_RECTANGLE * half.length() }
        {
            let [low, high] = aspect.row_sines(offset.z.into());
            aspect.sweep = Some([-half.x, half.x].map(|side| {
                let across = sine(f64::from(offset.x) + f64::from(side), offset.z.into());
                (across * high).asin() - (across * low).asin()
            }));
        }
        (offset.z > 0.0 && candela != Vec3::ZERO).then_some(aspect)
    }
}

/// Of the angle whose tangent is `aside` over `ahead`.
fn sine(aside: f64, ahead: f64) -> f64 {
    aside / aside.hypot(ahead)
}

/// The inverse of [`sine`].
fn aside(sine: f64, ahead: f64) -> f64 {
    ahead * sine / (1.0 - sine * sine).max(1e-30).sqrt()
}

impl Aspect<'_> {
    /// Those of the angles to its lower and upper sides, in a column at this distance.
    fn row_sines(&self, distance: f64) -> [f64; 2] {
        [-1.0, 1.0].map(|side| {
            sine(f64::from(self.offset.y) + side * f64::from(self.panel.shape.half_size.y), distance)
        })
    }

    /// The sine of its angular radius, at most.
    pub fn width(&self) -> f32 {
        (self.panel.shape.half_size.length() / self.offset.length()).min(1.0)
    }

    /// One direction, whose illuminance is on average the panel's. `None` stands for one that misses.
    pub fn sample(&self, random: Vec2) -> Option<Incident> {
        let extracted::Panel { half_size, is_round } = self.panel.shape;
        let Some([left, right]) = self.sweep else {
            let place = if is_round { sample_disc(random) } else { 2.0 * random - 1.0 };
            return self.towards(self.offset + (place * half_size).extend(0.0));
        };
        // Evenly over the box's solid angle (Ureña et al. 2013): first the column, and then the place in it.
        let (ahead, swept) = (f64::from(self.offset.z), left + (right - left) * f64::from(random.x));
        let [low, high] = self.row_sines(ahead);
        let x = aside(swept.sin() / (low * low + high * high - 2.0 * low * high * swept.cos()).sqrt(), ahead);
        let [low, high] = self.row_sines(x.hypot(ahead));
        let y = aside(low + (high - low) * f64::from(random.y), x.hypot(ahead));
        let target = Vec3::new(x as f32, y as f32, self.offset.z);
        self.towards(target).filter(|_| !is_round || self.holds(target))
    }

    /// What [`sample`](Self::sample) would give if it chose this direction.
    pub fn along(&self, light: Vec3) -> Option<Incident> {
        let local = self.panel.axes.transpose() * light;
        let target = local * (self.offset.z / local.z);
        self.towards(target).filter(|_| local.z > 0.0 && self.holds(target))
    }

    /// The density of a direction that `sample` or `along` gave.
    pub fn pdf(&self, distance: f32) -> f32 {
        match self.sweep {
            Some([left, right]) => (right - left).recip() as f32,
            None => distance * distance * (distance / self.offset.z) / self.panel.shape.area(),
        }
    }

    fn holds(&self, target: Vec3) -> bool {
        let place = (target - self.offset).truncate() / self.panel.shape.half_size;
        if self.panel.shape.is_round {
            place.length_squared() <= 1.0
        } else {
            place.abs().max_element() <= 1.0
        }
    }

    fn towards(&self, target: Vec3) -> Option<Incident> {
        let distance = target.length();
        let (towards, lux) = (self.panel.axes * target / distance, self.radiance / self.pdf(distance));
        (towards.is_finite() && lux.is_finite()).then_some(Incident { towards, distance, lux, sine: 0.0 })
    }
}
