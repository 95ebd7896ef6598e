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
            let new = Mover { first_moved: None, last_changed: now, is_left_out: false, is_animated: false };
            let mover = self.unsettled.entry(slot).or_insert(new);
            (mover.last_changed, mover.is_animated) = (now, false);
            if change == Change::Moved
                && now - *mover.first_moved.get_or_insert(now) > PATIENCE
                && !mover.is_left_out
            {
                mover.is_left_out = true;
                *self.times_left_out.entry(slot).or_default() += 1;
                verdicts.push((slot, false));
            }
        }
        verdicts
    }

    /// Has those baked that have been still for long enough by `now`, or with no time all, unless a clip moves them.
    pub fn settle(&mut self, now: Option<Instant>, is_animated: impl Fn(u32) -> bool) -> Verdicts {
        let mut verdicts = Vec::new();
        self.unsettled.retain(|&slot, mover| {
            let doublings = self.times_left_out.get(&slot).map_or(0, |&times| times.min(MOST_DOUBLINGS));
            if !mover.is_animated
                && now.is_some_and(|now| now - mover.last_changed <= SETTLING * (1 << doublings))
            {
                return true;
            }
            mover.is_animated = is_animated(slot);
            mover.is_left_out |= mover.is_animated;
            verdicts.push((slot, !mover.is_animated));
            mover.is_animated
        });
        verdicts
    }

    /// Whether some model will be baked soon, unless it moves again. `now` is that of the last changes.
    pub fn are_settling(&self, now: Instant) -> bool {
        self.unsettled
            .values()
            .any(|mover| !mover.is_left_out || mover.last_changed < now && !mover.is_animated)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What is kept or left out, with its frame, for a model that moves in some of 100 frames of a tenth of a second.
    fn verdicts(change: Change, moves: impl Fn(u32) -> bool) -> Vec<(u32, bool)> {
        let (mut movers, start) = (Movers::default(), Instant::now());
        let of_frame = |frame| {
            let now = start + Duration::from_millis(100) * frame;
            let noted = movers.note(Vec::from_iter(moves(frame).then_some((7, change))), now);
            noted
                .into_iter()
                .chain(movers.settle(Some(now), |_| false))
                .map(move |(_, is_kept)| (frame, is_kept))
        };
        (0..100).flat_map(of_frame).collect()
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
