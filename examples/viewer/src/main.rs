//! The `durer` program: views, draws, times and describes glTF files.
//!
//! It exits with 0 on success, 1 on bad input and 2 on bad usage.

mod bake;
mod batch;
mod bench;
mod destination;
mod diff;
mod flags;
mod framing;
mod indirect;
mod info;
mod lighting;
mod output;
mod progress;
mod render;
mod robot_arm;
mod stage;
mod terminal;
mod trace;
mod usage;
mod values;
mod viewer;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Views, draws, times and describes glTF files. With no verb, opens a window.
#[derive(Parser)]
#[command(name = "durer", version, args_conflicts_with_subcommands = true, args_override_self = true)]
struct Program {
    #[command(subcommand)]
    verb: Option<Verb>,
    #[command(flatten)]
    viewer: viewer::Viewer,
}

#[derive(Subcommand)]
enum Verb {
    /// Draws pictures without a window
    Render(batch::Batch),
    /// Draws the same pictures with the ray tracer, which needs no adapter
    Trace(trace::Trace),
    /// Saves bounce light and reflections for --baked. Takes the flags of render, and needs no adapter
    Bake(bake::Bake),
    /// Draws many frames, and prints their median time as JSON
    Bench(bench::Bench),
    /// Describes a file; with no file, lists the adapters
    Info(info::Info),
    /// Prints how different two pictures look, and exits with 1 above a threshold
    Diff(diff::Diff),
}

impl Program {
    fn flags(&self) -> Option<&flags::Flags> {
        match &self.verb {
            None => Some(&self.viewer.flags),
            Some(Verb::Render(render)) => Some(&render.flags),
            Some(Verb::Trace(trace)) => Some(&trace.batch.flags),
            Some(Verb::Bake(bake)) => Some(&bake.flags),
            Some(Verb::Bench(bench)) => Some(&bench.flags),
            Some(Verb::Info(_) | Verb::Diff(_)) => None,
        }
    }
}

fn main() -> ExitCode {
    let program: Program = usage::parse();
    let camera = program.flags().map(|flags| &flags.camera);
    if camera.is_some_and(|camera| camera.eye.is_some() && camera.eye == camera.target) {
        usage::exit("--eye and --target must differ");
    }
    terminal::show_logged_warnings();
    let done = match program.verb {
        None => program.viewer.run(),
        Some(Verb::Render(batch)) => render::run(batch),
        Some(Verb::Trace(trace)) => trace.run(),
        Some(Verb::Bake(bake)) => bake.run(),
        Some(Verb::Bench(bench)) => bench.run(),
        Some(Verb::Info(info)) => info.run(),
        Some(Verb::Diff(diff)) => diff.run(),
    };
    match done {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::tell("error", error);
            ExitCode::FAILURE
        }
    }
}
