//! Reflection probes: pictures of all that a point sees, for the shiny surfaces around it.

mod map;
mod outlook;
mod parallax;
mod place;
mod render;

use std::sync::Arc;

use durer_scene::{Bounds, internal::ProbeTree};
use glam::{UVec4, Vec3};

pub use self::{place::ByHand, render::Lit};
use self::{place::Site, render::Signature};
use crate::{context::Context, layout::Layout};

#[derive(Default)]
pub struct Reflections {
    probes: Vec<Probe>,
    /// The layout's, with the reflection probe for each place.
    pub tree: Arc<ProbeTree>,
    /// Kept until a probe changes.
    texels: Option<Arc<Vec<UVec4>>>,
    turns: u64,
}

struct Probe {
    site: Site,
    /// Empty until it is rendered.
    map: Vec<UVec4>,
    /// Of the light that it was rendered in.
    signature: Signature,
    state: State,
    /// How many probes had been rendered when it last was.
    turn: u64,
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum State {
    Stale,
    /// With few rays, in light that had not converged.
    Draft,
    Finished,
}

impl Reflections {
    /// Places them anew, with those that a program has placed `by_hand`. `None` is for no reflections.
    pub fn place(&mut self, context: Context, layout: &Layout, by_hand: Option<&[ByHand]>) -> Option<()> {
        let outlooks = outlook::outlooks(context, layout)?;
        let sites =
            by_hand.map_or_else(Vec::new, |by_hand| place::sites(context, layout, &outlooks, by_hand));
        (self.tree, self.texels) =
            (Arc::new(layout.tree_with(&place::assign(layout, &outlooks, &sites))), None);
        let mut old = std::mem::take(&mut self.probes);
        self.probes.extend(sites.into_iter().map(
            |site| match old.iter().position(|probe| probe.site == site) {
                Some(index) => old.swap_remove(index),
                None => Probe {
                    site,
                    map: Vec::new(),
                    signature: Signature::default(),
                    state: State::Stale,
                    turn: 0,
                },
            },
        ));
        Some(())
    }

    /// Notes which of them see a change of light, or one of the `changed` boxes.
    pub fn relight(&mut self, context: Context, lit: Lit, changed: &[Bounds]) -> Option<()> {
        let signatures = context
            .map(self.probes.len(), |rays, index| Signature::new(rays, lit, &self.probes[index].site))?;
        for (probe, now) in self.probes.iter_mut().zip(signatures) {
            let position = probe.site.position;
            let is_seen =
                |bounds: &Bounds| position.max(bounds.min).min(bounds.max).distance(position) <= now.reach;
            if probe.state == State::Stale || probe.signature.differs(&now) || changed.iter().any(is_seen) {
                (probe.signature, probe.state) = (now, State::Stale);
            }
        }
        Some(())
    }

    /// Renders one that needs it, finished or as a draft. Returns whether there was one.
    pub fn step(&mut self, context: Context, lit: Lit, eye: Vec3, is_draft: bool) -> Option<bool> {
        let state = if is_draft { State::Draft } else { State::Finished };
        // The nearest, but every other draft goes to the oldest, which ceaseless changes nearby would starve.
        let takes_oldest = is_draft && self.turns % 2 == 1;
        let rank = |probe: &&mut Probe| {
            (probe.turn * u64::from(takes_oldest), probe.site.position.distance(eye).to_bits())
        };
        let Some(probe) = self.probes.iter_mut().filter(|probe| probe.state < state).min_by_key(rank) else {
            return Some(false);
        };
        (self.turns, self.texels) = (self.turns + 1, None);
        (probe.map, probe.state, probe.turn) =
            (render::render(context, lit, &probe.site, is_draft)?, state, self.turns);
        Some(true)
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        self.probes.iter().filter(|probe| probe.state == State::Finished).count() as f32
            / self.probes.len().max(1) as f32
    }

    /// As `reflection_probes.wgsl` reads them.
    pub fn texels(&mut self) -> Arc<Vec<UVec4>> {
        let pack = || {
            let mut texels = vec![UVec4::ZERO; self.probes.len()];
            for (index, Probe { site, map, .. }) in
                self.probes.iter().enumerate().filter(|(_, it)| !it.map.is_empty())
            {
                let [x, y, z] = site.position.to_array().map(f32::to_bits);
                texels[index] = UVec4::new(x, y, z, ((texels.len() - index) as u32) << 4 | site.side.ilog2());
                texels.extend(map);
            }
            Arc::new(texels)
        };
        self.texels.get_or_insert_with(pack).clone()
    }
}
