//! `durer bake`.

use std::path::{Path, PathBuf};

use durer::{Error, Result};

use crate::{batch::SeriesFlags, flags::Flags, indirect, output, stage::Stage};

/// It has all of `render`'s flags, so that a script can pass the same to both.
#[derive(clap::Args)]
pub struct Bake {
    /// The file to write, for --baked
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    series: SeriesFlags,
    #[command(flatten)]
    pub flags: Flags,
}

impl Bake {
    pub fn run(self) -> Result {
        let Self { output, series, mut flags } = self;
        output::check_file(&output)?;
        if [&flags.file, &flags.light.env].into_iter().flatten().any(|input| are_same_file(input, &output)) {
            return Err(Error::new(format!("{}: it is an input, and would be replaced", output.display())));
        }
        series.choose_pose(&mut flags.pose);
        flags.camera = Default::default();
        flags.indirect.reset(true);
        let mut stage = Stage::open(&flags)?;
        stage.finish(&flags)?;
        let baked = indirect::wait_with_bar(&stage)?.expect("the flags ask for light");
        Ok(output::uninterrupted(|| baked.save(&output))?)
    }
}

fn are_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}
