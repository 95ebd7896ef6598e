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
    first_moved: Option<Instant>,
    last_changed: Instant,
    is_left_out: bool,
}

impl Movers {
    /// Takes a frame's changes. `keep` gets each slot that is now to be baked as it is, or to be left out.
    pub fn update(&mut self, changes: Vec<(u32, Change)>, now: Instant, mut keep: impl FnMut(u32, bool)) {
        for (slot, change) in changes {
            if change == Change::Removed {
                self.unsettled.remove(&slot);
                self.times_left_out.remove(&slot);
                keep(slot, false);
                continue;
            }
            let mover = self.unsettled.entry(slot).or_insert(Mover {
                first_moved: None,
                last_changed: now,
                is_left_out: false,
            });
            mover.last_changed = now;
            if change == Change::Moved
                && now - *mover.first_moved.get_or_insert(now) > PATIENCE
                && !mover.is_left_out
            {
                mover.is_left_out = true;
                *self.times_left_out.entry(slot).or_default() += 1;
                keep(slot, false);
            }
        }
        self.unsettled.retain(|&slot, mover| {
            let doublings = self.times_left_out.get(&slot).map_or(0, |&times| times.min(MOST_DOUBLINGS));
            let is_still = now - mover.last_changed > SETTLING * (1 << doublings);
            if is_still {
                keep(slot, true);
            }
            !is_still
        });
    }

    /// Has every model baked as it is.
    pub fn settle(&mut self, mut keep: impl FnMut(u32, bool)) {
        self.unsettled.drain().for_each(|(slot, _)| keep(slot, true));
    }

    /// Whether some model will be baked soon, unless it moves again. `now` is that of the last update.
    pub fn are_settling(&self, now: Instant) -> bool {
        self.unsettled.values().any(|mover| !mover.is_left_out || mover.last_changed < now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is kept or left out, with its frame, for a model that moves in some of 100 frames of a tenth of a second.
    fn verdicts(change: Change, moves: impl Fn(u32) -> bool) -> Vec<(u32, bool)> {
        let (mut movers, start, mut verdicts) = (Movers::default(), Instant::now(), Vec::new());
        for frame in 0..100 {
            let changes = Vec::from_iter(moves(frame).then_some((7, change)));
            movers.update(changes, start + Duration::from_millis(100) * frame, |_, is_kept| {
                verdicts.push((frame, is_kept))
            });
        }
        verdicts
    }

    #[test]
    fn a_door_is_baked_once_where_it_stops() {
        assert_eq!(verdicts(Change::Moved, |frame| frame < 10), [(12, true)]);
    }

    #[test]
    fn what_keeps_moving_is_left_out_once_and_short_rests_do_not_bring_it_back() {
        assert_eq!(verdicts(Change::Moved, |_| true), [(16, false)]);
        assert_eq!(verdicts(Change::Moved, |frame| frame < 20 || frame % 4 == 0), [(16, false)]);
    }

    #[test]
    fn a_wall_whose_colour_keeps_changing_still_blocks_light() {
        assert_eq!(verdicts(Change::Repainted, |_| true), []);
    }
}
