//! Puts shader variants through naga's validator and all four back ends. The demos' tests use this file too.

use std::{
    collections::BTreeSet,
    sync::{Mutex, PoisonError},
};

use naga::back::{glsl, hlsl, msl, spv};

pub fn translate_all(sources: Vec<(&str, String)>) {
    static DONE: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    for (name, wgsl) in sources {
        if DONE.lock().unwrap_or_else(PoisonError::into_inner).insert(wgsl.clone()) {
            translate(&wgsl).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
    }
}

fn translate(wgsl: &str) -> Result<(), Box<dyn std::error::Error>> {
    let module = naga::front::wgsl::parse_str(wgsl)?;
    let info = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default())
        .validate(&module)?;
    if wgsl.contains("@builtin(sample_mask)") {
        return Err("naga declares a sample mask as a number, where Vulkan needs an array".into());
    }
    spv::write_vec(&module, &info, &Default::default(), None)?;
    let options = msl::Options { lang_version: (2, 1), ..Default::default() };
    for entry in msl::write_string(&module, &info, &options, &Default::default())?.1.entry_point_names {
        entry?;
    }
    let mut text = String::new();
    for entry in hlsl::Writer::new(&mut text, &Default::default(), &Default::default())
        .write(&module, &info, None)?
        .entry_point_names
    {
        entry?;
    }
    // GL gets a variant that does not load depths.
    for entry in module.entry_points.iter().filter(|_| !wgsl.contains("textureLoad(shadow_maps")) {
        let options = glsl::Options { version: glsl::Version::new_gles(320), ..Default::default() };
        let stage = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        glsl::Writer::new(&mut text, &module, &info, &options, &stage, Default::default())?.write()?;
    }
    Ok(())
}
