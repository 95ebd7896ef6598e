//! `durer diff`.

use std::path::PathBuf;

use durer::{Error, Picture, Result, testing::Difference};

use crate::{output, terminal, values};

#[derive(clap::Args)]
pub struct Diff {
    /// A picture
    a: PathBuf,
    /// Another of the same size
    b: PathBuf,
    /// Writes a map of the difference
    #[arg(short, long, value_name = "MAP", value_parser = values::picture_path(&["png"]))]
    output: Option<PathBuf>,
    /// The highest score at which the pictures count as the same
    #[arg(long, value_name = "T", default_value_t = Difference::THRESHOLD, allow_hyphen_values = true, value_parser = values::not_negative)]
    threshold: f32,
}

impl Diff {
    pub fn run(&self) -> Result {
        self.output.as_deref().map(output::check_file).transpose()?;
        let both = format!("{} and {}", self.a.display(), self.b.display());
        let difference = Difference::between(&Picture::open(&self.a)?, &Picture::open(&self.b)?)
            .map_err(|error| Error::new(format!("{both}: {error}")))?;
        if let Some(path) = &self.output {
            output::save(difference.map(), path)?;
        }
        let (score, [x, y], threshold) = (difference.score(), difference.place(), self.threshold);
        terminal::print([format!("{score:.2}")])?;
        match score <= threshold {
            true => Ok(()),
            false => Err(Error::new(format!("{both} differ by {score:.2} at ({x}, {y}), above {threshold}"))),
        }
    }
}
