use std::{cell::RefCell, collections::hash_map, sync::Arc};

use durer_scene::{CustomShader, ShaderData, ShaderError, internal::Watch};
use durer_shaders::{Outline, Variant};
use foldhash::HashMap;

use super::compile::{Compiled, Declarations, Role};
use crate::warnings::Warnings;

/// The last good version of each custom shader.
#[derive(Default)]
pub struct CustomShaders {
    /// By the shader's id. Passes ask for theirs while the frame is declared, when the scene is shared.
    entries: RefCell<HashMap<(usize, Declarations, Role), Entry>>,
    /// The names of shaders and of their uniforms that they never read, until [`warn`](Self::warn) takes them.
    unread: RefCell<Vec<(String, String)>>,
}

struct Entry {
    watch: Watch<ShaderData>,
    good: Arc<Compiled>,
}

impl CustomShaders {
    pub fn get(&self, custom: &CustomShader, role: Role) -> Result<Arc<Compiled>, ShaderError> {
        let key = (custom.shader.id(), Declarations::of(custom, role)?, role);
        match self.entries.borrow_mut().entry(key) {
            hash_map::Entry::Occupied(entry) => Ok(entry.get().good.clone()),
            hash_map::Entry::Vacant(entry) => {
                // So that a file which has been mended gets another try.
                custom.shader.reload_if_saved()?;
                let mut watch = Watch::new(&custom.shader);
                let source = watch.changed().unwrap_or_else(|| custom.shader.get());
                let good = Arc::new(Compiled::new(&source, &entry.key().1, role)?);
                let outline = Outline::of(&source.wgsl);
                let unread = custom.uniforms.keys().filter(|name| !outline.mentions(name));
                self.unread.borrow_mut().extend(unread.map(|name| (source.name.clone(), name.clone())));
                Ok(entry.insert(Entry { watch, good }).good.clone())
            }
        }
    }

    /// Warns of the uniforms that newly compiled shaders never read. Most are misspelt.
    pub fn warn(&mut self, warnings: &mut Warnings) {
        for (shader, uniform) in self.unread.get_mut().drain(..) {
            warnings.add("shader", &shader, format_args!("it never reads the uniform `{uniform}`"));
        }
    }

    /// Whether `variant` was made from the present version of a shader.
    pub fn has_source_of(&self, variant: &Variant) -> bool {
        self.entries.borrow().values().any(|entry| entry.good.is_in(variant))
    }

    /// Reads saved files and compiles edited shaders. Returns whether any has a new good version.
    pub fn refresh(&mut self, warnings: &mut Warnings) -> bool {
        let mut recompiled = false;
        self.entries.get_mut().retain(|(_, declarations, role), entry| {
            let Some(shader) = entry.watch.upgrade() else { return false };
            let edited = shader.reload_if_saved().map(|()| entry.watch.changed());
            let compile = |source: Arc<_>| Compiled::new(&source, declarations, *role);
            match edited.and_then(|source| source.map(compile).transpose()) {
                Ok(Some(compiled)) => (entry.good, recompiled) = (Arc::new(compiled), true),
                Ok(None) => {}
                Err(error) => {
                    warnings.add("shader", "", format_args!("{error}; its last good version keeps drawing"))
                }
            }
            true
        });
        recompiled
    }
}
