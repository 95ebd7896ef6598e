//! What stops each kind of ray.

use std::ops::ControlFlow;

use durer_scene::{AlphaMode, Ray, Stencil};

use super::Sample;
use crate::{
    geometry::{Contact, Instance},
    sampling::{fraction, hash},
    sight::Sight,
};

/// Whether it is in the scene for rays other than the camera's, as what shows through a stencil mask is not.
fn is_tangible(instance: &Instance) -> bool {
    matches!(instance.paint.material.stencil, None | Some(Stencil::Outside(_)))
}

fn hides(instance: &Instance) -> bool {
    is_tangible(instance) && instance.paint.material.alpha_mode != AlphaMode::Additive
}

/// Whether a blended surface stops a ray, by chance.
fn stops(contact: &Contact, luck: u32) -> bool {
    let presence = contact.presence(Contact::spot);
    presence == 1.0
        || presence > fraction(hash(hash(luck, contact.instance.entity.id()), contact.triangle as u32))
}

impl<'a> Sample<'a> {
    pub(super) fn traverse(
        &mut self,
        ray: &Ray,
        wanted: impl Fn(&Instance) -> bool,
        visit: impl FnMut(Contact<'a>, &mut f32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.rays += 1;
        self.scene.geometry().traverse(ray, self.time, wanted, visit)
    }

    /// What the camera sees along a ray.
    pub(super) fn sight<'r>(&self, ray: &'r Ray) -> Sight<'r>
    where
        'a: 'r,
    {
        let sight = Sight::new(ray, &self.view.camera.clip_planes);
        if self.scene.has_masks {
            sight.through_masks(self.scene.geometry(), self.time, |_| true)
        } else {
            sight
        }
    }

    /// Whether a lamp's light is blocked. Either side of a surface casts, where its alpha is over a half.
    pub(super) fn is_shadowed(&mut self, ray: &Ray) -> bool {
        let casts =
            |instance: &Instance| instance.casts_shadows && hides(instance) && !instance.paint.transmits();
        self.meets(ray, casts, |contact| contact.presence(Contact::spot) > 0.5)
    }

    /// Whether a [scattered](Self::next_surface) ray would end before the sky.
    pub(super) fn is_covered(&mut self, ray: &Ray) -> bool {
        let luck = self.sequence.bits();
        self.meets(ray, hides, |contact| stops(contact, luck))
    }

    /// The surface that ends a scattered ray, if that is not one that only adds its light.
    pub(super) fn blocker(&mut self, ray: &Ray) -> Option<Contact<'a>> {
        let luck = self.sequence.bits();
        self.rays += 1;
        self.scene.geometry().nearest(ray, self.time, hides, |contact| stops(contact, luck))
    }

    /// The next surface of a path. A ray that carries an image, as from a mirror, leaves out what the
    /// camera would, apart from the inside of glass. A scattered one meets everything from either side.
    pub(super) fn next_surface(&mut self, ray: &Ray, carries_image: bool) -> Option<Contact<'a>> {
        let (sight, luck) = (Sight::new(ray, &self.view.camera.clip_planes), self.sequence.bits());
        let shows = |contact: &Contact| {
            let paint = &contact.instance.paint;
            sight.sees(contact)
                || (paint.transmits() && paint.material.thickness > 0.0 && sight.keeps(contact))
        };
        self.rays += 1;
        let counts = |contact: &Contact| (!carries_image || shows(contact)) && stops(contact, luck);
        self.scene.geometry().nearest(ray, self.time, is_tangible, counts)
    }

    fn meets(
        &mut self,
        ray: &Ray,
        wanted: impl Fn(&Instance) -> bool,
        counts: impl Fn(&Contact) -> bool,
    ) -> bool {
        let visit = |contact: Contact, _: &mut f32| {
            if counts(&contact) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.traverse(ray, wanted, visit).is_break()
    }
}
