//! From a file's bytes to its JSON text and binary chunk. The content decides the type.

use std::{borrow::Cow, str::Utf8Error};

use crate::{GltfError, GltfErrorKind, error::Result, warning::Warnings};

pub struct Container<'a> {
    text: Cow<'a, str>,
    /// Whether the text is in an unknown code page.
    is_guessed: bool,
    pub binary: Option<&'a [u8]>,
}

impl<'a> Container<'a> {
    pub fn split(bytes: &'a [u8], warnings: &Warnings) -> Result<Self> {
        let (json, binary) =
            if bytes.starts_with(b"glTF") { chunks(bytes, warnings)? } else { (bytes, None) };
        if let Some(error) = other_format(json) {
            return Err(error);
        }
        let unicode = decode_unicode(json);
        let is_guessed = unicode.is_err();
        let text = unicode.unwrap_or_else(|error| guess_text(json, error, warnings).into());
        let container = Self { text, is_guessed, binary };
        match container.json().trim_start().as_bytes() {
            [b'{', ..] => Ok(container),
            [] => Err(GltfError::invalid("the file is empty")),
            text => Err(other_format(text).unwrap_or_else(|| {
                GltfError::invalid("it is not glTF: it starts with neither `glTF` nor a JSON object")
            })),
        }
    }

    /// Adds the likely reason to a failure to parse. Some code pages have a backslash inside their letters.
    pub fn explain(&self, error: GltfError) -> GltfError {
        match error.place().filter(|_| self.is_guessed) {
            Some(place) => {
                GltfError::invalid(format_args!("{}; the file is not UTF-8", error.cause())).at(place)
            }
            None => error,
        }
    }

    /// The text, without the marks and padding that editors and exporters put around it.
    pub fn json(&self) -> &str {
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\0' | '\u{1a}');
        self.text.trim_start_matches('\u{feff}').trim_end_matches(is_padding)
    }
}

/// Names what people mistake for a model.
pub fn other_format(bytes: &[u8]) -> Option<GltfError> {
    const SIGNATURES: &[(&[u8], &str)] = &[
        (b"version https://git-lfs", "a Git LFS pointer, not the file itself: run `git lfs pull`"),
        (b"<!doctype html", "a web page, not the file itself: download the raw file"),
        (b"<html", "a web page, not the file itself: download the raw file"),
        (b"<?xml", "XML, not glTF"),
        (b"PK\x03\x04", "a zip archive: unpack it first"),
        (b"\x1f\x8b\x08", "compressed with gzip: unpack it first"),
        (b"Kaydara FBX", "an FBX file: export it as glTF"),
        (b"BLENDER", "a Blender file: export it as glTF"),
    ];
    let (_, what) = SIGNATURES.iter().find(|(signature, _)| {
        bytes.get(..signature.len()).is_some_and(|start| start.eq_ignore_ascii_case(signature))
    })?;
    Some(GltfError::invalid(format_args!("it is {what}")))
}

fn chunks<'a>(bytes: &'a [u8], warnings: &Warnings) -> Result<(&'a [u8], Option<&'a [u8]>)> {
    let cut_short = |needed: usize| {
        GltfError::invalid(format_args!("the file is cut short: it has {} of {needed} bytes", bytes.len()))
    };
    let word = |at: usize| match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(word) => Ok(u32::from_le_bytes(*word) as usize),
        None => Err(cut_short(at + 4)),
    };
    let (version, stated) = (word(4)?, word(8)?);
    if version != 2 {
        let cause = format!("it is glTF {version}, and only version 2 is supported");
        return Err(GltfError::new(GltfErrorKind::Unsupported, cause));
    }
    let chunk = |at: usize| {
        let end = (at + 8).saturating_add(word(at)?);
        bytes.get(at + 8..end).ok_or_else(|| cut_short(end.max(stated)))
    };
    let json = chunk(12)?;
    if &bytes[16..20] != b"JSON" {
        return Err(GltfError::invalid("the first chunk is not JSON"));
    }
    let mut at = 20 + json.len();
    // Some writers leave the padding out of the chunk's length.
    if bytes.get(at.next_multiple_of(4) + 4..).is_some_and(|rest| rest.starts_with(b"BIN")) {
        at = at.next_multiple_of(4);
    }
    let mut binary = None;
    while let Some(header) = bytes.get(at..at + 8).filter(|_| binary.is_none()) {
        let is_binary = header[4..].starts_with(b"BIN");
        if !is_binary && at >= stated {
            break;
        }
        let content = chunk(at)?;
        binary = is_binary.then_some(content);
        at += 8 + content.len();
    }
    if stated > bytes.len() {
        if binary.is_none() && stated > bytes.len() + 3 {
            return Err(cut_short(stated));
        }
        warnings
            .add(None, format_args!("the header states {stated} bytes, but the file has {}", bytes.len()));
    }
    Ok((json, binary))
}

fn decode_unicode(bytes: &[u8]) -> Result<Cow<'_, str>, Utf8Error> {
    let utf16 = |unit: fn([u8; 2]) -> u16| -> String {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    // JSON starts with an ASCII character, so without a byte-order mark its zeros tell the encoding.
    Ok(Cow::Owned(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes),
        _ => return str::from_utf8(bytes).map(Cow::Borrowed),
    }))
}

fn guess_text(bytes: &[u8], error: Utf8Error, warnings: &Warnings) -> String {
    let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
    warnings.add(
        None,
        format_args!("line {line} is not UTF-8, so it is read as Latin-1 and names may be garbled"),
    );
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    text
}
