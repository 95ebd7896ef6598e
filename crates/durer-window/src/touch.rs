use glam::Vec2;

/// A finger on the screen, or one that has left it since the last frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Touch {
    /// An identifier that stays the same from the finger's landing until it lifts.
    pub id: u64,
    /// Where it is, in physical pixels.
    pub position: Vec2,
    /// How far it has moved since the last frame.
    pub motion: Vec2,
    /// Whether it landed since the last frame.
    pub began: bool,
    /// Whether it lifted since the last frame, or the system took it away.
    pub ended: bool,
}

/// What the fingers did in one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gesture {
    /// The motion of a lone finger.
    pub swipe: Vec2,
    /// The motion of the point between two fingers.
    pub slide: Vec2,
    /// The ratio of two fingers' distance to that of the last frame.
    pub spread: f32,
}

impl Gesture {
    pub const NONE: Self = Self { swipe: Vec2::ZERO, slide: Vec2::ZERO, spread: 1.0 };

    pub fn of(touches: &[Touch]) -> Self {
        match touches {
            [only] => Self { swipe: only.motion, ..Self::NONE },
            [a, b] => {
                let apart = a.position - b.position;
                let [now, before] = [apart, apart - (a.motion - b.motion)].map(|gap| gap.length().max(1.0));
                Self { slide: a.motion.midpoint(b.motion), spread: now / before, ..Self::NONE }
            }
            _ => Self::NONE,
        }
    }
}
