//! Where each input's pictures go.

use std::{
    collections::{HashMap, HashSet},
    ffi::{OsStr, OsString},
    fs,
    ops::RangeInclusive,
    path::{self, Path, PathBuf},
};

use durer::{Error, Result, prelude::*};
use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use crate::{output, terminal, values::has_suffix};

pub const FORMATS: [&str; 3] = ["png", "exr", "hdr"];

pub enum Destination {
    /// The file that the user named.
    File(PathBuf),
    /// A name of our choosing.
    InFolder {
        input: PathBuf,
        /// The path without the frame's number and the suffix.
        stem: PathBuf,
        /// How many digits a frame's number has, if there are frames.
        digits: Option<usize>,
        format: String,
    },
}

impl Destination {
    /// One for each input, where `None` is the built-in scene. The error is one of usage.
    pub fn plan(
        output: &Path,
        format: Option<&str>,
        inputs: &[Option<PathBuf>],
        frames: Option<&RangeInclusive<u32>>,
    ) -> Result<Vec<Self>, String> {
        // A pattern such as *.glb may match a single file, and must then still fill its folder.
        let is_folder = output.is_dir() || output.to_string_lossy().ends_with(path::is_separator);
        let named_format = FORMATS.into_iter().find(|suffix| !is_folder && has_suffix(output, suffix));
        match (named_format, inputs.len() > 1 || frames.is_some()) {
            (Some(_), true) => return Err("--output must be a folder for several files or frames".into()),
            (Some(named), false) if format.is_some_and(|format| format != named) => {
                return Err(format!("--format does not match --output, which ends in .{named}"));
            }
            (Some(_), false) => return Ok(vec![Self::File(output.to_owned())]),
            (None, false) if !is_folder => {
                return Err("--output must end in .png, .exr or .hdr, or in / for a folder".into());
            }
            (None, _) => {}
        }
        let inputs: Vec<_> =
            inputs.iter().map(|input| input.as_deref().unwrap_or("robot-arm".as_ref())).collect();
        let in_folder = |(input, stem): (&&Path, OsString)| Self::InFolder {
            input: input.to_path_buf(),
            stem: output.join(stem),
            digits: frames.map(|frames| frames.end().to_string().len().max(4)),
            format: format.unwrap_or("png").to_owned(),
        };
        Ok(inputs.iter().zip(distinct_stems(&inputs)).map(in_folder).collect())
    }

    /// Whether the pictures hold light that is not tone mapped.
    pub fn is_linear(&self) -> bool {
        !has_suffix(&self.path(0), "png")
    }

    /// Fails if the file that the user named, or the folder, cannot be written.
    pub fn check(&self) -> Result {
        match self {
            Self::File(path) => output::check_file(path),
            Self::InFolder { stem, .. } => output::check_folder(stem.parent().unwrap_or(stem)),
        }
    }

    /// Fails if a frame's name in the folder is taken by a texture of the model, or by no regular file.
    pub fn check_frame(&self, frame: u32, world: &World) -> Result {
        match (self, self.path(frame)) {
            (Self::InFolder { input, .. }, path) if is_texture(&path, input, world) => {
                let (input, path) = (input.display(), path.display());
                Err(Error::new(format!("{input}: its picture would replace its texture {path}")))
            }
            (_, path) if path.exists() => output::check_file(&path),
            _ => Ok(()),
        }
    }

    pub fn save(&self, picture: &Picture, frame: u32) -> Result {
        let path = self.path(frame);
        if let (Self::InFolder { .. }, Some(folder)) = (self, path.parent()) {
            fs::create_dir_all(folder).map_err(|error| {
                Error::new(format!("{}: the folder cannot be made: {error}", folder.display()))
            })?;
        }
        output::save(picture, &path)
    }

    pub fn tell_if_renamed(&self) {
        if let Self::InFolder { input, stem, .. } = self
            && stem.file_name() != input.file_stem()
        {
            terminal::tell(
                "note",
                format!("{} is named {}, as its own name is taken", input.display(), stem.display()),
            );
        }
    }

    fn path(&self, frame: u32) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::InFolder { stem, digits, format, .. } => {
                let mut path = stem.clone().into_os_string();
                path.push(digits.map(|digits| format!("-{frame:0digits$}")).unwrap_or_default());
                path.push(format!(".{format}"));
                path.into()
            }
        }
    }
}

/// Each input's name without its suffix. A repeated one gets a number that makes it no other input's.
fn distinct_stems(inputs: &[&Path]) -> Vec<OsString> {
    // Windows and macOS ignore letter case, and macOS how accents are composed.
    let key = |stem: &OsStr| stem.to_string_lossy().nfd().flat_map(char::to_uppercase).collect::<String>();
    let stems = || inputs.iter().map(|input| input.file_stem().unwrap_or("picture".as_ref()));
    let natural: HashSet<_> = stems().map(key).collect();
    let mut last_numbers = HashMap::new();
    let numbered = |stem: &OsStr| {
        let number = last_numbers.entry(key(stem)).or_insert(0usize);
        loop {
            *number += 1;
            let mut name = stem.to_owned();
            if *number == 1 {
                return name;
            }
            name.push(format!("-{number}"));
            if !natural.contains(&key(&name)) {
                return name;
            }
        }
    };
    stems().map(numbered).collect()
}

/// A model's texture often has the model's name, and lies beside it.
fn is_texture(path: &Path, input: &Path, world: &World) -> bool {
    let Ok(path) = path.canonicalize() else { return false };
    let mut uris = HashSet::new();
    for model in &mut world.query::<&Model>() {
        uris.extend(model.material.get().maps.values().map(|texture| texture.image.get().name.clone()));
    }
    let mut with_and_without_query =
        uris.iter().flat_map(|uri| uri.match_indices(['?', '#']).map(|(end, _)| &uri[..end]).chain([&**uri]));
    with_and_without_query.any(|uri| {
        let file = input.with_file_name(&*percent_decode_str(uri).decode_utf8_lossy());
        file.canonicalize().is_ok_and(|file| file == path)
    })
}
