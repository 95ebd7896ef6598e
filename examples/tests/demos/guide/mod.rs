//! The two programs of `docs/guide.md`.

#![allow(dead_code, reason = "their `main` functions open windows")]

mod coins;
mod first;

#[test]
fn the_guide_s_code_is_these_programs() {
    let guide = include_str!("../../../../docs/guide.md");
    let blocks = guide.split("```rust").skip(1).flat_map(|block| block.split("```").next().unwrap().lines());
    let programs = include_str!("first.rs").lines().chain(include_str!("coins.rs").lines());
    let has_text = |line: &&str| !line.is_empty();
    assert_eq!(Vec::from_iter(blocks.filter(has_text)), Vec::from_iter(programs.filter(has_text)));
}
