//! What a package's manifest promises: its cargo features, and the versions of the crates that it re-exports.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
    process::Command,
};

use serde::Deserialize;

use super::listing::Listing;

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    manifest_path: PathBuf,
    features: BTreeMap<String, Vec<String>>,
    dependencies: Vec<Dependency>,
}

#[derive(Deserialize)]
struct Dependency {
    name: String,
    req: String,
    /// Only the workspace's own crates have one.
    path: Option<PathBuf>,
}

/// The packages in `crates/`.
pub fn libraries() -> Vec<Package> {
    #[derive(Deserialize)]
    struct Metadata {
        packages: Vec<Package>,
    }
    let flags = ["metadata", "--no-deps", "--format-version", "1"];
    let output = Command::new(env!("CARGO")).args(flags).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let Metadata { mut packages } = serde_json::from_slice(&output.stdout).unwrap();
    let crates = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    packages.retain(|package| package.manifest_path.starts_with(crates));
    packages
}

impl Package {
    pub fn list(&self, reexported_crates: &BTreeSet<String>, listing: &mut Listing) {
        let package = &self.name;
        for feature in self.features.keys() {
            listing.add(format!("{package}/{feature}: feature"), []);
            let mut enabled = BTreeSet::new();
            self.gather_enabled(feature, &mut enabled);
            for other in enabled {
                listing.add(format!("{package}/{feature}: enables {other}"), []);
            }
        }
        for Dependency { name, req, path } in &self.dependencies {
            if path.is_none() && reexported_crates.contains(&name.replace('-', "_")) {
                listing.add(format!("{package}: re-exports {name} {}", compatible_part(req)), []);
            }
        }
    }

    /// Which third-party crates do a feature's work is no promise, so only the project's own features count.
    fn gather_enabled<'a>(&'a self, feature: &str, enabled: &mut BTreeSet<&'a str>) {
        for other in self.features.get(feature).into_iter().flatten() {
            if (self.features.contains_key(other) || other.starts_with("durer")) && enabled.insert(other) {
                self.gather_enabled(other, enabled);
            }
        }
    }
}

/// The part of a version requirement that all compatible versions share: 1 of ^1.24, and 0.34 of ^0.34.2.
fn compatible_part(requirement: &str) -> String {
    let parts = Vec::from_iter(requirement.trim_start_matches(['^', '=', '~']).split('.'));
    parts[..=parts.iter().position(|&part| part != "0").unwrap_or(0)].join(".")
}

#[test]
fn a_feature_or_a_reexported_version_cannot_go() {
    let list = |features: &str, glam: &str| {
        let dependencies = format!(r#"[{{"name": "glam", "req": "{glam}"}}]"#);
        let json = format!(
            r#"{{"name": "p", "manifest_path": "", "features": {{{features}}}, "dependencies": {dependencies}}}"#
        );
        let mut listing = Listing::default();
        serde_json::from_str::<Package>(&json).unwrap().list(&["glam".into()].into(), &mut listing);
        listing
    };
    let features = r#""default": ["a"], "a": ["dep:x"]"#;
    let lost = |features, glam| list(r#""default": ["a"], "a": []"#, "^0.34").lost_in(&list(features, glam));
    assert_eq!(lost(r#""default": ["b"], "b": ["a"], "a": ["dep:y"]"#, "^0.34.2"), [""; 0]);
    assert_eq!(lost(r#""default": [], "a": []"#, "^0.34"), ["p/default: enables a"]);
    assert_eq!(lost(r#""default": []"#, "^0.34"), ["p/a: feature", "p/default: enables a"]);
    assert_eq!(lost(features, "^0.35"), ["p: re-exports glam 0.34"]);
}
