//! The file's JSON as typed values.

mod lenient;
mod schema;

use serde::Deserialize;
use serde_json::Value;

pub use self::{lenient::*, schema::*};
use crate::{
    GltfError, GltfErrorKind, GltfLimits,
    error::Result,
    limits::{Budget, check},
};

/// The most memory that a parsed array or object takes, and each further element.
const BYTES_PER_CONTAINER: usize = 192;
const BYTES_PER_ELEMENT: usize = 16;

pub fn parse(text: &str, limits: &GltfLimits, memory: &Budget) -> Result<Root> {
    let stats = JsonStats::of(text.as_bytes());
    check(stats.depth, limits.json_depth, "levels of JSON nesting")?;
    memory.spend(stats.containers, BYTES_PER_CONTAINER)?;
    memory.spend(stats.commas, BYTES_PER_ELEMENT)?;
    let mut parsed = serde_json::from_str::<Root>(text);
    if parsed.as_ref().is_err_and(|error| cause(error).starts_with("duplicate field")) {
        // Of equal keys the last counts, says the specification, and so it does in a `Value`.
        memory.spend(stats.containers + stats.commas, BYTES_PER_CONTAINER)?;
        let once =
            serde_json::from_str::<Value>(text).and_then(|value| serde_json::from_str(&value.to_string()));
        parsed = once.or(parsed);
    }
    match parsed {
        Ok(root) if root.asset.is_none() && root.nodes.is_empty() && root.meshes.is_empty() => {
            Err(GltfError::invalid("it is JSON but not glTF: it has no `asset`"))
        }
        Ok(root) => check_version(root.asset.as_ref()).map(|()| root),
        Err(error) => {
            // Other versions have other schemas, and their number is the more useful cause.
            #[derive(Deserialize)]
            struct Header {
                asset: Option<Asset>,
            }
            if let Ok(header) = serde_json::from_str::<Header>(text) {
                check_version(header.asset.as_ref())?;
            }
            let place = format!("line {}, column {}", error.line(), error.column());
            let near = excerpt(text, &error).map_or(String::new(), |near| format!(", near `{near}`"));
            Err(GltfError::invalid(cause(&error) + &near).at(place))
        }
    }
}

/// The parser's message, without the position that it appends.
pub fn cause(error: &serde_json::Error) -> String {
    if error.is_eof() {
        return "the file is cut short".into();
    }
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).to_owned()
}

/// The text around an error, since a column is of little help in a file that is one long line.
fn excerpt<'a>(text: &'a str, error: &serde_json::Error) -> Option<&'a str> {
    let line = text.split('\n').nth(error.line().checked_sub(1)?).filter(|_| !error.is_eof())?;
    let ends = [error.column().saturating_sub(24), error.column() + 12];
    let [start, end] = ends.map(|end| line.floor_char_boundary(end));
    Some(line[start..end].trim())
}

fn check_version(asset: Option<&Asset>) -> Result<()> {
    let Some(asset) = asset else { return Ok(()) };
    let number = |version: &Value| version.as_str().map_or(version.to_string(), |text| text.trim().into());
    let refuse = |cause: String| Err(GltfError::new(GltfErrorKind::Unsupported, cause));
    match (asset.version.as_ref().map(number), asset.min_version.as_ref().map(number)) {
        (Some(version), _) if version.split('.').next() != Some("2") => {
            refuse(format!("it is glTF {version}, and only version 2 is supported"))
        }
        (_, Some(least)) if least.parse().is_ok_and(|least: f32| least > 2.0) => {
            refuse(format!("it needs glTF {least}, and only version 2.0 is supported"))
        }
        _ => Ok(()),
    }
}

/// The size of a JSON document, counted without allocating.
#[derive(Default)]
struct JsonStats {
    depth: u64,
    containers: usize,
    commas: usize,
}

impl JsonStats {
    fn of(text: &[u8]) -> Self {
        let (mut stats, mut depth, mut bytes) = (Self::default(), 0, text.iter());
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => {
                    while bytes.find(|byte| matches!(byte, b'"' | b'\\')) == Some(&b'\\') {
                        bytes.next();
                    }
                }
                b'{' | b'[' => {
                    depth += 1;
                    stats.depth = stats.depth.max(depth);
                    stats.containers += 1;
                }
                b'}' | b']' => depth = depth.saturating_sub(1),
                b',' => stats.commas += 1,
                _ => {}
            }
        }
        stats
    }
}
