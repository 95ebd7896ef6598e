//! Shows and edits the selected entity.

use durer::{LightKind, MorphWeights, egui::Ui, glam::EulerRot, hecs::Component, prelude::*};

use super::{Action, PanelContext, material, widgets::*};

const MOST_WEIGHTS: usize = 200;

pub fn show(ui: &mut Ui, PanelContext { document, actions, .. }: &mut PanelContext) {
    let Some(node) = document.outline.selection() else {
        ui.weak("Click a model in the view, or a node in the tree.");
        return;
    };
    let (entity, world) = (node.entity, &mut document.stage.world);
    ui.heading(&node.label);
    let was_visible = world.get::<&Visible>(entity).ok().is_none_or(|visible| visible.0);
    let mut visible = was_visible;
    switch(ui, "Visible", &mut visible);
    let mut edited = visible != was_visible && world.insert_one(entity, Visible(visible)).is_ok();

    edited |= edit(ui, world, entity, "Transform", transform);
    edited |= edit(ui, world, entity, "Light", light);
    edited |= edit(ui, world, entity, "Camera", camera);
    if let Ok(model) = world.get::<&Model>(entity) {
        section(ui, "Material", true, |ui| edited |= material::show(ui, &model.material));
    }
    edited |= edit(ui, world, entity, "Model", model);
    edited |= edit(ui, world, entity, "Morph weights", weights);
    actions.extend(edited.then_some(Action::Edited));
}

/// A section for a component, if the entity has it. Returns whether it changed.
fn edit<T: Component + Clone + PartialEq>(
    ui: &mut Ui,
    world: &World,
    entity: Entity,
    title: &str,
    controls: fn(&mut Ui, &mut T),
) -> bool {
    let Ok(mut value) = world.get::<&mut T>(entity) else { return false };
    let before = T::clone(&value);
    section(ui, title, true, |ui| controls(ui, &mut value));
    // A value with a NaN in it differs from itself, and would count as edited for ever.
    *value != before && before == before.clone()
}

fn transform(ui: &mut Ui, transform: &mut Transform) {
    let pace = |value: Vec3| (value.abs().max_element() * 0.003).max(0.003);
    let (place, size) = (pace(transform.translation), pace(transform.scale));
    vector(ui, "Translation", &mut transform.translation, place);
    let to_degrees = |rotation: Quat| {
        let (y, x, z) = rotation.to_euler(EulerRot::YXZ);
        // Adding 0 turns −0 into 0.
        Vec3::new(x, y, z).map(|radians| (radians.to_degrees() * 1e3).round() / 1e3 + 0.0)
    };
    let from_degrees = |degrees: Vec3| {
        let radians = degrees.map(f32::to_radians);
        Quat::from_euler(EulerRot::YXZ, radians.y, radians.x, radians.z)
    };
    through(&mut transform.rotation, to_degrees, from_degrees, |degrees| {
        vector(ui, "Rotation °", degrees, 0.5)
    });
    vector(ui, "Scale", &mut transform.scale, size);
    vector(ui, "Shear", &mut transform.shear, 0.003);
}

fn light(ui: &mut Ui, light: &mut Light) {
    use LightKind::*;
    let kinds = [
        ("directional", Directional),
        ("point", Point),
        ("spot", Spot),
        ("rectangle", Rectangle),
        ("disc", Disc),
        ("ambient", Ambient),
    ];
    let was_disc = light.kind == Disc;
    choice(ui, "Kind", &mut light.kind, &kinds);
    if light.kind == Disc && !was_disc && light.radius == 0.0 {
        // Or it would go dark.
        light.radius = 0.5;
    }
    color(ui, "Colour", &mut light.color);
    let is_lamp = !matches!(light.kind, Directional | Ambient);
    let unit = match light.kind {
        Point | Spot => " cd",
        Directional => " lx",
        _ => "",
    };
    amount(ui, "Intensity", &mut light.intensity, unit);
    if is_lamp {
        let (to, from) = (
            |range: f32| range.is_finite().then_some(range),
            |range: Option<f32>| range.unwrap_or(f32::INFINITY),
        );
        through(&mut light.range, to, from, |range| {
            optional(ui, "Range", range, 10.0, "endless", |ui, metres| {
                drop(ui.add(proportional(metres, 1e-6).suffix(" m")))
            });
        });
    }
    if light.kind == Spot {
        angle(ui, "Outer angle °", &mut light.outer_angle, 0.1..=89.9);
        angle(ui, "Inner angle °", &mut light.inner_angle, 0.0..=light.outer_angle.to_degrees());
    }
    if light.kind == Rectangle {
        amount(ui, "Width", &mut light.size.x, " m");
        amount(ui, "Height", &mut light.size.y, " m");
    } else if light.kind != Ambient {
        amount(ui, "Radius", &mut light.radius, if is_lamp { " m" } else { " rad" });
    }
    if light.kind != Ambient {
        switch(ui, "Casts shadows", &mut light.casts_shadows);
    }
}

fn camera(ui: &mut Ui, camera: &mut Camera) {
    match &mut camera.projection {
        Projection::Perspective { fov_y, .. } => angle(ui, "Field of view °", fov_y, 1.0..=170.0),
        Projection::Orthographic { half_height, .. } | Projection::Oblique { half_height, .. } => {
            row(ui, "Half height", |ui| ui.add(proportional(half_height, 1e-6).suffix(" m")));
        }
        _ => {}
    }
    amount(ui, "Aperture, traced", &mut camera.aperture, " m");
    row(ui, "Focus, traced", |ui| ui.add(proportional(&mut camera.focus_distance, 1e-6).suffix(" m")));
}

fn model(ui: &mut Ui, model: &mut Model) {
    let mesh = model.mesh.get();
    fact(ui, "Mesh", format!("{} vertices, {} triangles", mesh.positions.len(), mesh.triangles().len()));
    color(ui, "Tint", &mut model.tint);
    switch(ui, "Casts shadows", &mut model.casts_shadows);
    switch(ui, "Receives shadows", &mut model.receives_shadows);
}

fn weights(ui: &mut Ui, weights: &mut MorphWeights) {
    for (index, weight) in weights.0.iter_mut().enumerate().take(MOST_WEIGHTS) {
        slider(ui, &format!("Target {index}"), weight, 0.0..=1.0);
    }
}
