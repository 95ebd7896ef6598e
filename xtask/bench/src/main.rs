//! The benchmarks behind `cargo xtask bench`. `docs/speed.md` has the method and the figures.

#![allow(clippy::print_stdout, reason = "the figures are its output")]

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

const BENCHMARKS: [(&str, Benchmark); 7] = [
    ("growth", growth::run),
    ("still", entities::still),
    ("churn", entities::churn),
    ("stall", stall::stall),
    ("day", stall::day),
    ("tracer", tracer::run),
    ("soak", soak::run),
];

fn main() -> Result<ExitCode> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [verb, scene, scale] = &arguments[..]
        && verb == "scene"
    {
        return growth::one(scene, scale.parse()?).map(|()| ExitCode::SUCCESS);
    }
    let names = BENCHMARKS.map(|(name, _)| name);
    if let Some(unknown) = arguments.iter().find(|name| !names.contains(&name.as_str())) {
        return Err(Error::new(format!("there is no benchmark {unknown:?}, only {names:?}")));
    }
    let mut targets = Targets::default();
    for (name, run) in BENCHMARKS {
        if arguments.is_empty() || arguments.iter().any(|wanted| wanted == name) {
            println!("\n# {name}\n");
            run(&mut targets)?;
        }
    }
    Ok(if targets.missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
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
