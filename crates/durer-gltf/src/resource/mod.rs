//! The bytes that a URI stands for.

mod folder;

use std::{
    borrow::Cow,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use base64::{
    Engine,
    alphabet::STANDARD,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use durer_scene::internal::read_regular_file;
use percent_encoding::percent_decode_str;

use self::folder::Folder;
use crate::{
    GltfError, GltfOptions, ResourceReader,
    error::{At, Result},
    limits::{Budget, check},
    warning::Warnings,
};

/// A resolved URI. URIs that lead to one file on disk have one location.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    Disk(PathBuf),
    /// The spellings to ask the [`ResourceReader`] for.
    Reader(Vec<String>),
}

pub struct Resources<'a> {
    options: &'a GltfOptions,
    folder: Option<Folder>,
    memory: &'a Budget,
    warnings: &'a Warnings,
}

impl<'a> Resources<'a> {
    pub fn new(
        model: Option<&Path>,
        options: &'a GltfOptions,
        memory: &'a Budget,
        warnings: &'a Warnings,
    ) -> Self {
        let folder = options.folder.as_deref().or(model.and_then(Path::parent));
        Self { options, folder: folder.map(|path| Folder::new(path, options.confine)), memory, warnings }
    }

    pub fn read(&self, uri: &str) -> Result<Vec<u8>> {
        match after_scheme(uri, "data:") {
            Some(content) => self.memory.spend(content.len(), 1).and_then(|()| decode_data(content)),
            None => self.locate(uri).and_then(|location| self.read_at(&location)).at(uri),
        }
    }

    /// Finds the file of a URI that is not a data URI.
    pub fn locate(&self, uri: &str) -> Result<Location> {
        let spellings = spellings(uri, self.options.confine)?;
        if self.options.reader.is_some() {
            return Ok(Location::Reader(spellings));
        }
        let Some(folder) = &self.folder else {
            return Err(GltfError::unreadable("a model loaded from bytes needs a `folder` or a `reader`"));
        };
        let path = folder.find(&spellings, self.warnings)?;
        path.map(Location::Disk).ok_or_else(|| match self.options.confine && is_absolute(uri) {
            true => folder::outside(),
            false => GltfError::reading(ErrorKind::NotFound.into()),
        })
    }

    pub fn read_at(&self, location: &Location) -> Result<Vec<u8>> {
        let max_bytes = self.options.limits.file_bytes;
        match location {
            Location::Reader(spellings) => {
                let bytes =
                    ask(self.options.reader.as_deref(), spellings, max_bytes.min(self.memory.left()))?;
                check(bytes.len() as u64, max_bytes, "bytes in a file")?;
                self.memory.spend(bytes.len(), 1).map(|()| bytes)
            }
            Location::Disk(path) => {
                let length = path.metadata().map_err(GltfError::reading)?.len();
                check(length, max_bytes, "bytes in a file")?;
                self.memory.spend(length.try_into().unwrap_or(usize::MAX), 1)?;
                read_regular_file(path, length).map_err(GltfError::reading)
            }
        }
    }
}

pub fn is_data(uri: &str) -> bool {
    after_scheme(uri, "data:").is_some()
}

fn after_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    let (start, rest) = uri.trim_start().split_at_checked(scheme.len())?;
    start.eq_ignore_ascii_case(scheme).then_some(rest)
}

fn decode_data(uri: &str) -> Result<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let (header, content) =
        uri.split_once(',').ok_or_else(|| GltfError::invalid("the data URI has no comma"))?;
    if !header.to_ascii_lowercase().contains("base64") {
        return Ok(percent_decode_str(content).collect());
    }
    let tidied = || -> Vec<u8> {
        let symbols = percent_decode_str(content).filter(|symbol| !symbol.is_ascii_whitespace());
        let standard = symbols.map(|symbol| match symbol {
            b'-' => b'+',
            b'_' => b'/',
            other => other,
        });
        standard.collect()
    };
    let bytes = BASE64.decode(content).or_else(|_| BASE64.decode(tidied()));
    bytes.map_err(|error| GltfError::invalid(format_args!("the data URI is not base64: {error}")))
}

/// The paths that a URI may mean, the most likely first. Each is joined by `/`, with `..` only at its start.
fn spellings(uri: &str, confine: bool) -> Result<Vec<String>> {
    if uri.len() > 4096 {
        return Err(GltfError::unreadable("it is too long to be a path"));
    }
    let uri = after_scheme(uri, "file://").filter(|path| path.starts_with('/')).unwrap_or(uri);
    let mut paths = Vec::new();
    for text in [Some(uri), without_query(uri)].into_iter().flatten().flat_map(decoded_and_literal) {
        let text = text.replace('\\', "/");
        let has_scheme = text.split('?').next().is_some_and(|start| start.contains("://"));
        if text.starts_with("//") || !is_absolute(&text) && has_scheme {
            return Err(GltfError::unreadable("it is on a network, and only local files are read"));
        }
        let path = without_dots(&text);
        if confine && path.split('/').next() == Some("..") {
            return Err(folder::outside());
        }
        if !(confine && is_absolute(&path)) {
            paths.push(path.clone());
        }
        if is_absolute(&path) {
            // A path on the author's machine: the file has usually travelled beside the model.
            paths.extend(path.rsplit('/').next().filter(|name| *name != "..").map(str::to_owned));
        }
    }
    let first_times = paths.iter().enumerate().filter(|(index, path)| !paths[..*index].contains(path));
    Ok(first_times.map(|(_, path)| path.clone()).collect())
}

fn decoded_and_literal(uri: &str) -> [Cow<'_, str>; 2] {
    let as_latin_1 = |_| percent_decode_str(uri).map(char::from).collect();
    [percent_decode_str(uri).decode_utf8().unwrap_or_else(as_latin_1), uri.into()]
}

/// `texture.png` for `texture.png?v=3` or `texture.png#top`, as a model saved from the web has them.
fn without_query(uri: &str) -> Option<&str> {
    // Before the suffix, these characters are part of the name, as in `part#1.png`.
    let mut paths = uri.match_indices(['?', '#']).map(|(end, _)| &uri[..end]);
    paths.find(|path| Path::new(path).extension().is_some())
}

/// Whether a path is absolute on any system.
fn is_absolute(path: &str) -> bool {
    matches!(path.as_bytes(), [b'/' | b'\\', ..] | [b'a'..=b'z' | b'A'..=b'Z', b':', ..])
}

fn without_dots(path: &str) -> String {
    let mut names = Vec::new();
    for name in path.split('/').filter(|name| !matches!(*name, "" | ".")) {
        if name == ".." && names.last().is_some_and(|last| *last != "..") {
            names.pop();
        } else {
            names.push(name);
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, names.join("/"))
}

fn ask(reader: Option<&dyn ResourceReader>, spellings: &[String], max_bytes: u64) -> Result<Vec<u8>> {
    let mut answers = spellings.iter().filter_map(|path| Some(reader?.read(path, max_bytes)));
    // Windows has no names with a question mark.
    let is_absent = |kind| matches!(kind, ErrorKind::NotFound | ErrorKind::InvalidFilename);
    let answer = answers.find(|answer| !answer.as_ref().is_err_and(|error| is_absent(error.kind())));
    answer.unwrap_or_else(|| Err(ErrorKind::NotFound.into())).map_err(GltfError::reading)
}
