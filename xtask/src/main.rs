//! The project's commands. They build in the profile that this program was built in, unless they measure. So
//! `cargo run --release -p xtask -- test` tests the release profile.

#![allow(clippy::print_stderr, reason = "this program's job is to report what it does")]

mod checks;
mod mesa;
mod released;

use std::{
    env,
    ffi::{OsStr, OsString},
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode, ExitStatus},
};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  run [ARGS]      Builds and runs the durer program: with no arguments, the viewer
  test [FILTER]   Runs the unit, doc and headless GPU tests whose names contain FILTER
  test-window     Drives the viewer in a real window, on Linux with Xvfb, xdotool and Openbox
  bench [NAMES]   Runs the benchmarks in a release build: growth, still, churn, stall, day, tracer, bake and soak
  soak            Only the last of those: 10,000 frames of random edits, in which memory stays flat
  features        Checks durer with no cargo feature, and with each alone
  platforms       Checks the workspace for Windows and macOS, adding their targets with rustup
  released        Checks that the API and the program have all that released/ lists. --record adds to that
  assets          Writes assets/: the robot arm and the game's hero
  gallery [NAMES] Draws docs/pictures/ from the demos' scenes";

fn main() -> ExitCode {
    let mut arguments = env::args_os().skip(1);
    let command = arguments.next().unwrap_or_default();
    let rest: Vec<_> = arguments.collect();
    let done = match command.to_str() {
        _ if released::is_called_as_rustdoc() => released::rustdoc(),
        Some("run") => run(&rest),
        Some("test") => test(&rest),
        Some("test-window") if rest.is_empty() => test_window(),
        Some("bench") => bench(&rest),
        Some("soak") if rest.is_empty() => bench(std::slice::from_ref(&command)),
        Some("features") if rest.is_empty() => checks::features(),
        Some("platforms") if rest.is_empty() => checks::platforms(),
        Some("released") if rest.is_empty() || rest == ["--record"] => released::check(!rest.is_empty()),
        Some("assets") if rest.is_empty() => export("assets", &[]),
        Some("gallery") => export("gallery", &rest),
        asked => {
            eprintln!("{USAGE}");
            return ExitCode::from(if matches!(asked, Some("help" | "--help" | "-h")) { 0 } else { 2 });
        }
    };
    match done {
        Ok(status) => ExitCode::from(status.code().and_then(|code| code.try_into().ok()).unwrap_or(1)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[OsString]) -> Result<ExitStatus> {
    let durer = build_durer()?;
    // `--help` and `info FILE` need no adapter, and the program itself says when it does.
    let driver = mesa::driver_variables(&durer).inspect_err(|error| eprintln!("warning: {error}"));
    status(Command::new(&durer).args(arguments).envs(driver.unwrap_or_default()))
}

fn test(arguments: &[OsString]) -> Result<ExitStatus> {
    let driver = mesa::driver_variables(&build_durer()?)?;
    let mut tests = cargo("test")?;
    tests.arg("--no-fail-fast").arg("--").args(arguments).envs(driver);
    // A filter may leave no test that draws.
    if arguments.is_empty() { run_and_translate(&mut tests) } else { status(&mut tests) }
}

/// Runs tests, and then puts each shader variant that they used through all of naga's back ends.
fn run_and_translate(tests: &mut Command) -> Result<ExitStatus> {
    let folder = profile_folder()?.join("shader-variants");
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    fs::create_dir(&folder)?;
    let recorded = [("DURER_SHADER_FOLDER", &folder)];
    let tested = status(tests.envs(recorded))?;
    if !tested.success() {
        return Ok(tested);
    }
    status(cargo("test")?.args(["--test", "gpu", "--", "--ignored", "every_recorded_variant"]).envs(recorded))
}

fn test_window() -> Result<ExitStatus> {
    if !cfg!(target_os = "linux") {
        return Err("test-window needs Linux, with Xvfb, xdotool and Openbox".into());
    }
    let driver = mesa::driver_variables(&build_durer()?)?;
    let examples = ["own_loop", "lose_device", "switches", "fault_layer"];
    succeed(cargo("build")?.args(examples.iter().flat_map(|&name| ["--example", name])))?;
    run_and_translate(
        cargo("test")?.args(["--test", "program", "--", "--ignored", "real_window"]).envs(driver),
    )
}

fn bench(names: &[OsString]) -> Result<ExitStatus> {
    succeed(cargo_in("build", "release".as_ref()).args(["--bin", "durer", "--bin", "durer-bench"]))?;
    let folder = profile_folder()?.with_file_name("release");
    let driver = mesa::driver_variables(&program_in(&folder, "durer"))?;
    status(Command::new(program_in(&folder, "durer-bench")).args(names).envs(driver))
}

fn export(what: &str, names: &[OsString]) -> Result<ExitStatus> {
    let driver = if what == "gallery" { mesa::driver_variables(&build_durer()?)? } else { Vec::new() };
    succeed(cargo("build")?.args(["--example", "export"]))?;
    let program = program_in(&profile_folder()?.join("examples"), "export");
    status(Command::new(program).arg(what).args(names).current_dir(checkout()).envs(driver))
}

/// Builds the `durer` program, and returns its path.
fn build_durer() -> Result<PathBuf> {
    // Naming an example makes Cargo pick the features that it picks for tests. Otherwise `run` and
    // `test` would each compile their own wgpu.
    succeed(cargo("build")?.args(["--bin", "durer", "--example", "robot_arm"]))?;
    Ok(program_in(&profile_folder()?, "durer"))
}

fn program_in(folder: &Path, name: &str) -> PathBuf {
    folder.join(name).with_extension(env::consts::EXE_EXTENSION)
}

/// A Cargo command for the whole workspace, so that every command unifies the same features.
fn cargo(verb: &str) -> Result<Command> {
    let folder = profile_folder()?;
    let profile = folder.file_name().filter(|&name| name != "debug").unwrap_or("dev".as_ref());
    Ok(cargo_in(verb, profile))
}

fn cargo_in(verb: &str, profile: &OsStr) -> Command {
    let mut command = plain_cargo(verb);
    command.args(["--workspace", "--profile"]).arg(profile);
    command
}

fn plain_cargo(verb: &str) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(checkout()).arg(verb);
    command
}

/// Such as `target/debug`, wherever Cargo has been told to put it.
fn profile_folder() -> Result<PathBuf> {
    Ok(env::current_exe()?.parent().ok_or("xtask lies in no folder")?.to_owned())
}

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn status(command: &mut Command) -> Result<ExitStatus> {
    Ok(command
        .status()
        .map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))?)
}

fn succeed(command: &mut Command) -> Result {
    match status(command)? {
        status if status.success() => Ok(()),
        status => Err(format!("{} failed ({status})", command.get_program().display()).into()),
    }
}
