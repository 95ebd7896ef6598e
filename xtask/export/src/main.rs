//! Writes the project's assets and pictures, below the present folder. `cargo xtask` runs it.

mod gallery;
mod gltf;
#[path = "../../../examples/viewer/src/robot_arm.rs"]
mod robot_arm;
mod runner;

use std::{fs, path::Path};

use durer::{Error, Result, hecs::World};

type Scene = fn() -> Result<World>;

const ASSETS: [(&str, Scene); 2] =
    [("assets/robot-arm.gltf", robot_arm::scene), ("assets/runner.gltf", runner::scene)];

fn main() -> Result {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match &Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["assets"] => ASSETS.iter().try_for_each(|(path, scene)| {
            write(path, format!("{:#}\n", gltf::document(&scene()?)?).as_bytes())
        }),
        ["gallery", names @ ..] => {
            gallery::draw(names, |name, png| write(&format!("docs/pictures/{name}.png"), png))
        }
        _ => Err(Error::new("expected assets or gallery")),
    }
}

#[expect(clippy::print_stderr, reason = "the user wants to know which files changed")]
fn write(path: &str, bytes: &[u8]) -> Result {
    let folder = Path::new(path).parent().map_or(Ok(()), fs::create_dir_all);
    folder.and_then(|()| fs::write(path, bytes)).map_err(|error| Error::new(format!("{path}: {error}")))?;
    eprintln!("wrote {path} ({} kB)", bytes.len() / 1000);
    Ok(())
}

#[cfg(test)]
mod tests {
    use base64::prelude::*;
    use serde_json::Value;

    use super::*;

    /// Equality, but for the last digits of floats: sines differ from one C library to the next.
    fn alike(a: &Value, b: &Value) -> bool {
        let floats = |buffer: &Value| {
            let bytes = BASE64_STANDARD.decode(buffer["uri"].as_str()?.strip_prefix(gltf::DATA_URI)?).ok()?;
            Some(Value::from_iter(bytes.as_chunks().0.iter().map(|&float| f32::from_le_bytes(float))))
        };
        match (a, b) {
            _ if a["name"] == "floats" => floats(a).zip(floats(b)).is_some_and(|(a, b)| alike(&a, &b)),
            (Value::Object(a), Value::Object(b)) => {
                a.keys().eq(b.keys()) && a.iter().all(|(key, value)| alike(value, &b[key]))
            }
            (Value::Array(a), Value::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| alike(a, b))
            }
            _ => a.as_f64().zip(b.as_f64()).map_or(a == b, |(a, b)| (a - b).abs() < 1e-4),
        }
    }

    #[test]
    fn the_assets_are_up_to_date() -> Result {
        for (path, scene) in ASSETS {
            let stored = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path))?;
            let written = gltf::document(&scene()?)?;
            assert!(alike(&serde_json::from_slice(&stored)?, &written), "{path}: run `cargo xtask assets`");
        }
        Ok(())
    }
}
