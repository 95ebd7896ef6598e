//! The benchmarks behind `cargo xtask bench`. `docs/speed.md` has the method and the figures.

#![allow(clippy::print_stdout, reason = "the figures are its output")]

mod bake;
mod buildings;
mod entities;
mod growth;
mod measure;
mod scenes;
mod soak;
mod stall;
mod tracer;

use std::process::ExitCode;

use durer::{Error, Result};

type Benchmark = fn(&mut Targets) -> Result;

const BENCHMARKS: [(&str, Benchmark); 13] = [
    ("growth", growth::run),
    ("still", entities::still),
    ("churn", entities::churn),
    ("stall", stall::stall),
    ("day", stall::day),
    ("tracer", tracer::run),
    ("bake-room", bake::room),
    ("bake-frame", bake::frame),
    ("bake-flat", bake::flat),
    ("bake-hotel", bake::hotel),
    ("bake-growth", bake::growth),
    ("bake-ground", bake::ground),
    ("soak", soak::run),
];

fn main() -> Result<ExitCode> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let arguments = Vec::from_iter(arguments.iter().map(String::as_str));
    match arguments[..] {
        ["scene", scene, scale] => return growth::one(scene, scale.parse()?).map(|()| ExitCode::SUCCESS),
        ["rooms", columns, rows] => {
            return bake::one([columns.parse()?, rows.parse()?]).map(|()| ExitCode::SUCCESS);
        }
        _ => {}
    }
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = arguments.iter().find(|wanted| !names.iter().any(|name| selects(wanted, name))) {
        return Err(Error::new(format!("there is no benchmark {unknown:?}, only {names:?}")));
    }
    let mut targets = Targets::default();
    for (name, run) in BENCHMARKS {
        if arguments.is_empty() || arguments.iter().any(|wanted| selects(wanted, name)) {
            println!("\n# {name}\n");
            run(&mut targets)?;
        }
    }
    Ok(if targets.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// A benchmark's name selects all its parts, which follow a hyphen.
fn selects(wanted: &str, name: &str) -> bool {
    name == wanted || name.split('-').next() == Some(wanted)
}

/// Prints figures beside their targets, and counts the misses.
#[derive(Default)]
struct Targets {
    missed: usize,
}

impl Targets {
    fn at_most(&mut self, what: &str, figure: f64, target: f64) {
        self.judge(what, figure, format_args!("at most {target}"), figure <= target);
    }

    fn at_least(&mut self, what: &str, figure: f64, target: f64) {
        self.judge(what, figure, format_args!("at least {target}"), figure >= target);
    }

    fn judge(&mut self, what: &str, figure: f64, target: std::fmt::Arguments, is_met: bool) {
        println!("{what}: {figure:.2} ({}: {target})", if is_met { "met" } else { "MISSED" });
        self.missed += usize::from(!is_met);
    }
}
