use std::{ops::Range, sync::Arc};

use foldhash::HashMap;

use super::{Curve, Property};

/// One property of one target, over time.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[doc(alias = "track")]
pub struct Channel {
    /// An index into the targets of whichever [`AnimationPlayer`](super::AnimationPlayer) plays it.
    pub target: usize,
    /// The animated property.
    pub property: Property,
    /// Its keyframes.
    pub curve: Curve,
}

impl Channel {
    /// A channel from its three parts.
    pub fn new(target: usize, property: Property, curve: Curve) -> Self {
        Self { target, property, curve }
    }
}

/// Channels that play together, such as a walk. Cheap to clone, and many players can share one.
#[derive(Clone, Debug)]
#[doc(alias = "AnimationClip", alias = "action")]
pub struct Clip(Arc<ClipData>);

#[derive(Debug)]
struct ClipData {
    name: String,
    duration: f32,
    channels: Vec<Channel>,
    /// Where each channel's value lies among the sampled floats. Channels with one curve share a range.
    ranges: Vec<Range<usize>>,
    /// The first channel to use each range.
    distinct: Vec<usize>,
}

impl Clip {
    /// A clip that lasts from 0 until the last key of its channels.
    pub fn new(name: impl Into<String>, channels: impl IntoIterator<Item = Channel>) -> Self {
        let channels: Vec<_> = channels.into_iter().collect();
        let (mut known, mut distinct, mut end) = (HashMap::default(), Vec::new(), 0);
        let ranges = channels.iter().enumerate().map(|(index, channel)| {
            let range = known.entry((channel.curve.identity(), channel.property.is_rotation()));
            let range = range.or_insert_with(|| {
                distinct.push(index);
                end += channel.curve.width();
                end - channel.curve.width()..end
            });
            range.clone()
        });
        let ranges = ranges.collect();
        let duration = channels.iter().filter_map(|c| c.curve.times().last().copied()).fold(0.0, f32::max);
        Self(Arc::new(ClipData { name: name.into(), duration, channels, ranges, distinct }))
    }

    /// The label to play it by.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// In seconds.
    pub fn duration(&self) -> f32 {
        self.0.duration
    }

    /// One channel for each animated property.
    pub fn channels(&self) -> &[Channel] {
        &self.0.channels
    }

    /// Each channel with its value at `time`.
    pub(super) fn sample<'a>(
        &'a self,
        time: f32,
        floats: &'a mut Vec<f32>,
    ) -> impl Iterator<Item = (&'a Channel, &'a [f32])> {
        let ClipData { channels, ranges, distinct, .. } = &*self.0;
        floats.resize(distinct.last().map_or(0, |&last| ranges[last].end), 0.0);
        for &index in distinct {
            let Channel { curve, property, .. } = &channels[index];
            curve.sample(time, property.is_rotation(), &mut floats[ranges[index].clone()]);
        }
        channels.iter().zip(ranges.iter().map(|range| &floats[range.clone()]))
    }
}
