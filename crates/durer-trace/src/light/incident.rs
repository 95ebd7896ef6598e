use glam::{Vec2, Vec3};

use crate::sampling::on_circle;

/// The light of a lamp at a point, before shadows.
#[derive(Clone, Copy)]
pub struct Incident {
    pub towards: Vec3,
    pub distance: f32,
    /// On a surface that faces the lamp.
    pub lux: Vec3,
    /// The sine of the lamp's angular radius.
    pub sine: f32,
}

/// A lamp with a radius, as the cone of directions that it fills.
impl Incident {
    /// 1 minus the cosine of the cone's half angle, without the loss of digits.
    pub fn cap(&self) -> f32 {
        self.sine * self.sine / (1.0 + (1.0 - self.sine * self.sine).sqrt())
    }

    pub fn covers(&self, light: Vec3) -> bool {
        light.distance_squared(self.towards) <= 2.0 * self.cap()
    }

    pub fn sample(&self, random: Vec2) -> Vec3 {
        let (drop, (right, up)) = (random.x * self.cap(), self.towards.any_orthonormal_pair());
        let aside = on_circle(random.y) * (drop * (2.0 - drop)).sqrt();
        self.towards * (1.0 - drop) + right * aside.x + up * aside.y
    }

    /// To the ball's surface.
    #[inline]
    pub fn distance_along(&self, light: Vec3) -> f32 {
        if self.sine == 0.0 || self.distance.is_infinite() {
            return self.distance;
        }
        let inside = self.sine * self.sine - light.cross(self.towards).length_squared();
        self.distance * (light.dot(self.towards) - inside.max(0.0).sqrt())
    }
}
