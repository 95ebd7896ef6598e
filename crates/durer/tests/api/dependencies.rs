//! The crates that need no GPU stay free of it.

use std::process::Command;

/// The names of all that a package needs on this system, with all its features.
fn needs(package: &str) -> Vec<String> {
    let flags = "tree --locked --all-features --edges normal,build --prefix none --package";
    let output = Command::new(env!("CARGO")).args(flags.split(' ')).arg(package).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    tree.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
}

#[test]
fn scenes_files_rays_and_picture_tests_need_neither_wgpu_nor_winit() {
    let is_graphical = |name: &String| name.starts_with("wgpu") || name == "winit";
    for package in ["durer-scene", "durer-gltf", "durer-trace", "durer-bake", "durer-testing"] {
        assert_eq!(needs(package).into_iter().find(is_graphical), None, "in {package}");
    }
    assert!(needs("durer-window").iter().any(is_graphical));
}
