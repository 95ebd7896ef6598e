//! Decides which models count as still. A door is baked where it comes to rest, and a ball that rolls on is left out.

use std::time::{Duration, Instant};

use durer_trace::internal::Change;
use foldhash::HashMap;

/// A model is still after this long without a change, and twice as long for each time that it kept moving.
const SETTLING: Duration = Duration::from_millis(250);
const MOST_DOUBLINGS: u32 = 5;

/// Its old place stays in the light for this long, which covers the swing of a door.
const PATIENCE: Duration = Duration::from_millis(1500);

#[derive(Default)]
pub struct Movers {
    /// By slot.
    unsettled: HashMap<u32, Mover>,
    times_left_out: HashMap<u32, u32>,
}

struct Mover {
    /// When it began to change, and when it last did.
    first_changed: Instant,
    last_changed: Instant,
    /// The same for its place and shape, while those are not the baked ones.
    moved: Option<[Instant; 2]>,
    is_left_out: bool,
    /// Whether a clip was moving it when it was last due.
    is_animated: bool,
}

/// Slots, each with whether its model is now to be baked as it is, or to be left out.
pub type Verdicts = Vec<(u32, bool)>;

impl Movers {
    /// Takes a frame's changes.
    pub fn note(&mut self, changes: Vec<(u32, Change)>, now: Instant) -> Verdicts {
        let mut verdicts = Vec::new();
        for (slot, change) in changes {
            if change == Change::Removed {
                self.unsettled.remove(&slot);
                self.times_left_out.remove(&slot);
                verdicts.push((slot, false));
                continue;
            }
            let new = Mover {
                first_changed: now,
                last_changed: now,
                moved: None,
                is_left_out: false,
                is_animated: false,
            };
            let mover = self.unsettled.entry(slot).or_insert(new);
            (mover.last_changed, mover.is_animated) = (now, false);
            if change == Change::Moved {
                let [first, last] = mover.moved.get_or_insert([now; 2]);
                *last = now;
                if now - *first > PATIENCE && !std::mem::replace(&mut mover.is_left_out, true) {
                    *self.times_left_out.entry(slot).or_default() += 1;
                    verdicts.push((slot, false));
                }
            }
        }
        verdicts
    }

    /// Has those baked that have been still for long enough by `now`, or with no time all, unless a clip moves them.
    pub fn settle(&mut self, now: Option<Instant>, is_animated: impl Fn(u32) -> bool) -> Verdicts {
        let mut verdicts = Vec::new();
        self.unsettled.retain(|&slot, mover| {
            let doublings = self.times_left_out.get(&slot).map_or(0, |&times| times.min(MOST_DOUBLINGS));
            let has_rested = |since| now.is_none_or(|now| now - since > SETTLING * (1 << doublings));
            // Paint that keeps changing is baked as it is when the model comes to rest, and again when it stops.
            if mover.is_animated || has_rested(mover.moved.map_or(mover.last_changed, |[_, last]| last)) {
                mover.is_animated = is_animated(slot);
                mover.is_left_out = mover.is_animated;
                mover.moved.take_if(|_| !mover.is_animated);
                verdicts.push((slot, !mover.is_animated));
            }
            mover.is_animated || !has_rested(mover.last_changed)
        });
        verdicts
    }

    /// Whether some model will be baked soon, unless it moves again. `now` is that of the last changes.
    pub fn are_settling(&self, now: Instant) -> bool {
        let keeps_changing =
            |mover: &Mover| mover.last_changed == now && now - mover.first_changed > PATIENCE;
        self.unsettled.values().any(|mover| !mover.is_animated && !keeps_changing(mover))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is kept or left out, with its frame, for a model that changes in some of 100 frames of a tenth of a second.
    fn verdicts(change: impl Fn(u32) -> Option<Change>) -> Vec<(u32, bool)> {
        let (mut movers, start) = (Movers::default(), Instant::now());
        let of_frame = |frame| {
            let now = start + Duration::from_millis(100) * frame;
            let noted = movers.note(Vec::from_iter(change(frame).map(|change| (7, change))), now);
            noted
                .into_iter()
                .chain(movers.settle(Some(now), |_| false))
                .map(move |(_, is_kept)| (frame, is_kept))
        };
        (0..100).flat_map(of_frame).collect()
    }

    #[test]
    fn a_door_is_baked_once_where_it_stops() {
        assert_eq!(verdicts(|frame| (frame < 10).then_some(Change::Moved)), [(12, true)]);
    }

    #[test]
    fn what_keeps_moving_is_left_out_once_and_short_rests_do_not_bring_it_back() {
        assert_eq!(verdicts(|_| Some(Change::Moved)), [(16, false)]);
        assert_eq!(verdicts(|frame| (frame < 20 || frame % 4 == 0).then_some(Change::Moved)), [(16, false)]);
    }

    #[test]
    fn a_wall_whose_colour_keeps_changing_is_baked_once_where_it_stands() {
        assert_eq!(
            verdicts(|frame| Some(if frame == 0 { Change::Moved } else { Change::Repainted })),
            [(3, true)]
        );
    }
}
