//! The program still does all that `released/program.txt` lists. `cargo xtask released` runs these tests.

use std::{collections::BTreeSet, env, process::Output};

use serde_json::{Value, json};

use crate::desk::Desk;

const LISTING: &str = include_str!("../../../../released/program.txt");

/// A line of the listing, under its heading.
enum Promise<'a> {
    /// The verb, which is empty for the viewer, takes these flags.
    Accepts {
        verb: &'a str,
        flags: String,
    },
    Exits {
        call: &'a str,
        code: i32,
    },
    /// The call prints JSON with these paths and types.
    Prints {
        call: &'a str,
        keys: Vec<&'a str>,
    },
}

fn parse(listing: &str) -> Vec<Promise<'_>> {
    let mut promises = Vec::new();
    for section in listing.split("\n[").skip(1) {
        let (heading, body) = section.split_once("]\n").unwrap();
        let lines = body.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        match heading.split_once(": ").unwrap() {
            ("flags", verbs) => {
                for line in lines {
                    let (start, choices) = line.rsplit_once(' ').unwrap_or(("", line));
                    for verb in verbs.split(' ').map(|verb| if verb == "viewer" { "" } else { verb }) {
                        let calls = choices.split('|').map(|choice| format!("{start} {choice}"));
                        promises.extend(calls.map(|flags| Promise::Accepts { verb, flags }));
                    }
                }
            }
            ("exit", code) => {
                promises.extend(lines.map(|call| Promise::Exits { call, code: code.parse().unwrap() }));
            }
            ("json", call) => promises.push(Promise::Prints { call, keys: lines.collect() }),
            _ => panic!("[{heading}] is no heading"),
        }
    }
    promises
}

/// The card with a variant and a warning, so that no list in its description is empty, and two pictures.
fn desk() -> Desk {
    let desk = Desk::with(|gltf| {
        gltf["extensionsUsed"] = json!(["KHR_materials_variants", "EXT_unheard_of"]);
        gltf["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "plain" }] } });
    });
    for (name, value) in [("black.png", 0), ("white.png", 255)] {
        durer::Picture::from_fn([8, 8], |_, _| [value, value, value, 255]).save(desk.path(name)).unwrap();
    }
    desk.write("broken.gltf", "{");
    desk
}

/// What the program does not do of a listing.
fn broken_promises(listing: &str) -> Vec<String> {
    let desk = desk();
    let expect_exit = |call: &str, output: Output, code| {
        let said = String::from_utf8_lossy(&output.stderr);
        let said = said.lines().next().unwrap_or_default();
        (output.status.code() != Some(code)).then(|| format!("durer {call}: {}: {said}", output.status))
    };
    let mut broken = Vec::new();
    for promise in parse(listing) {
        match promise {
            // Bad usage exits with 2. Good usage gets as far as the file, and wastes no time on a driver.
            Promise::Accepts { verb, flags } => {
                let rest = match verb {
                    "render" | "trace" => "-o out/",
                    "diff" => "absent.png",
                    _ => "",
                };
                let call = format!("{verb} absent.glb {rest} {flags}");
                let output = desk.command(&call).env("WGPU_BACKEND", "noop").output().unwrap();
                broken.extend(expect_exit(&call, output, 1));
            }
            Promise::Exits { call, code } => {
                broken.extend(expect_exit(call, desk.command(call).output().unwrap(), code));
            }
            Promise::Prints { call, keys } => {
                let printed = printed_keys(&desk, call);
                let lost = keys.into_iter().filter(|&key| !printed.contains(key));
                broken.extend(lost.map(|key| format!("durer {call}: no {key}")));
            }
        }
    }
    broken
}

/// Each value's path and type, such as `.clips[].name string`.
fn printed_keys(desk: &Desk, call: &str) -> BTreeSet<String> {
    fn keys(path: &str, value: &Value) -> Vec<String> {
        match value {
            // Which passes run, and whether they are timed, depends on the scene and the device.
            Value::Object(_) if path == ".pass_ms" => vec![format!("{path} object")],
            Value::Object(map) => {
                map.iter().flat_map(|(key, it)| keys(&format!("{path}.{key}"), it)).collect()
            }
            Value::Array(list) => list.iter().flat_map(|it| keys(&format!("{path}[]"), it)).collect(),
            Value::Number(number) if number.is_f64() => vec![format!("{path} number")],
            Value::Number(_) => vec![format!("{path} integer")],
            Value::String(_) => vec![format!("{path} string")],
            Value::Bool(_) => vec![format!("{path} boolean")],
            Value::Null => vec![format!("{path} null")],
        }
    }
    keys("", &serde_json::from_str(&desk.run(call, 0).0).unwrap()).into_iter().collect()
}

/// The verbs, flags and choices in the program's help, and the keys in its JSON, that a listing lacks.
fn unlisted(listing: &str) -> Vec<String> {
    let (desk, mut listed, mut unlisted) = (desk(), BTreeSet::new(), Vec::new());
    for promise in parse(listing) {
        match promise {
            Promise::Accepts { verb, flags } => {
                let words = Vec::from_iter(flags.split_whitespace());
                let runs = words.chunks(1).chain(words.windows(2));
                listed.extend(runs.map(|run| format!("{verb} {}", run.join(" "))));
            }
            Promise::Prints { call, keys } => {
                let new = printed_keys(&desk, call).into_iter().filter(|key| !keys.contains(&key.as_str()));
                unlisted.extend(new.map(|key| format!("{call}: {key}")));
            }
            Promise::Exits { .. } => {}
        }
    }
    let help = desk.run("-h", 0).0;
    let commands = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let verbs = commands.map_while(|line| line.split_whitespace().next()).filter(|&verb| verb != "help");
    for verb in verbs.chain([""]) {
        let offered = flags_in_help(&desk.run(&format!("{verb} -h"), 0).0);
        unlisted
            .extend(offered.iter().map(|flag| format!("{verb} {flag}")).filter(|it| !listed.contains(it)));
    }
    unlisted
}

/// Each flag by each of its names, and with each value that clap lists for it.
fn flags_in_help(help: &str) -> Vec<String> {
    let (mut found, mut flag) = (Vec::new(), "");
    for line in help.lines() {
        for name in line.split_whitespace().take_while(|word| word.starts_with('-')) {
            flag = name.trim_end_matches(',');
            found.push(flag.to_owned());
        }
        if let Some((values, _)) = line.split_once("[possible values: ").and_then(|it| it.1.split_once(']')) {
            found.extend(values.split(", ").map(|value| format!("{flag} {value}")));
        }
    }
    found.retain(|flag| !["-h", "--help", "-V", "--version"].contains(&flag.as_str()));
    found
}

#[test]
#[ignore = "cargo xtask released"]
fn the_program_has_lost_nothing() {
    let broken = broken_promises(LISTING);
    assert!(broken.is_empty(), "released, and now gone or changed:\n\n{}\n", broken.join("\n"));
    if env::var_os("DURER_RECORD_RELEASE").is_some() {
        let unlisted = unlisted(LISTING);
        assert!(unlisted.is_empty(), "add these to released/program.txt:\n\n{}\n", unlisted.join("\n"));
    }
}

#[test]
#[ignore = "cargo xtask released"]
fn a_lost_flag_value_exit_code_or_key_is_found() {
    let listing = "
[flags: viewer trace]
--no-such-flag
--tonemap aces|no-such-curve
[exit: 0]
info card.gltf
info broken.gltf
[json: info card.gltf --json]
.counts.nodes integer
.counts.nodes string
.no_such_key string
";
    let broken = broken_promises(listing);
    let causes = ["flag", "flag", "curve", "curve", "broken.gltf", "nodes string", "no_such_key"];
    assert_eq!(broken.len(), causes.len(), "{broken:#?}");
    assert!(broken.iter().zip(causes).all(|(line, cause)| line.contains(cause)), "{broken:#?}");

    let unlisted = unlisted(listing);
    let lacks = |wanted: &str| unlisted.iter().any(|line| line == wanted);
    assert!(lacks("trace --tonemap agx") && lacks("diff -o") && lacks("info card.gltf --json: .file string"));
    assert!(!lacks("trace --tonemap aces") && !lacks("trace --tonemap"));
}
