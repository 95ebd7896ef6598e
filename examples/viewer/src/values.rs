//! Reads the values of flags. What makes no sense is refused here, as bad usage.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use durer::prelude::*;

type Parsed<T> = Result<T, String>;

/// Beyond any scene, and small enough that a square of it is still a finite float.
const LARGEST: f32 = 1e15;

/// A value that is chosen by name from a list.
pub fn one_of<T: Copy + Send + Sync>(choices: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|(name, _)| *name)).try_map(|chosen| {
        let choice = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&chosen));
        choice.map(|(_, value)| *value).ok_or("it is not a choice")
    })
}

/// The name of a picture file that ends in one of `suffixes`.
pub fn picture_path(suffixes: &'static [&str]) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| {
        let known = suffixes.iter().any(|suffix| has_suffix(&path, suffix));
        known.then_some(path).ok_or_else(|| format!("the name must end in .{}", suffixes.join(" or .")))
    })
}

/// A panorama's path, or the name of a built-in environment in lower case.
pub fn environment() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| {
        let built_in =
            ["studio", "daylight"].into_iter().find(|name| path.as_os_str().eq_ignore_ascii_case(name));
        built_in.map_or(path, PathBuf::from)
    })
}

/// The index of the name that is `wanted`, or else of the only one that is so in another letter case.
pub fn find_name<'a>(names: impl Iterator<Item = &'a str> + Clone, wanted: &str) -> Option<usize> {
    let lowercase = wanted.to_lowercase();
    let mut alike = names.clone().enumerate().filter(|(_, name)| name.to_lowercase() == lowercase);
    let only = alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index);
    names.clone().position(|name| name == wanted).or(only)
}

pub fn has_suffix(path: &Path, suffix: &str) -> bool {
    path.extension().is_some_and(|actual| actual.eq_ignore_ascii_case(suffix))
}

pub fn number(text: &str) -> Parsed<f32> {
    number_where(text, |_| true, "a finite number")
}

pub fn positive(text: &str) -> Parsed<f32> {
    number_where(text, |value| value > 0.0, "a number above 0")
}

pub fn not_negative(text: &str) -> Parsed<f32> {
    number_where(text, |value| value >= 0.0, "a number from 0 up")
}

pub fn share(text: &str) -> Parsed<f32> {
    number_where(text, |value| (0.0..=1.0).contains(&value), "a number from 0 to 1")
}

pub fn bake_quality(text: &str) -> Parsed<f32> {
    number_where(text, |value| (0.125..=2.0).contains(&value), "a number from 0.125 to 2")
}

pub fn field_of_view(text: &str) -> Parsed<f32> {
    number_where(text, |degrees| (0.001..180.0).contains(&degrees), "an angle from 0.001 to below 180")
        .map(f32::to_radians)
}

pub fn exposure(text: &str) -> Parsed<Exposure> {
    if is_word(text, "auto") {
        return Ok(Exposure::auto(0.0));
    }
    number_where(text, |stops| stops.abs() <= 64.0, "auto or a number from -64 to 64").map(Exposure::Fixed)
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let size =
        text.split_once(['x', 'X', '×', '*']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "expected a width and a height above 0, as in 1280x720".into())
}

pub fn point(text: &str) -> Parsed<Vec3> {
    triple(text, number)
}

pub fn background(text: &str) -> Parsed<Color> {
    let named = [("transparent", Color::TRANSPARENT), ("black", Color::BLACK), ("white", Color::WHITE)];
    match named.into_iter().find(|(name, _)| is_word(text, name)) {
        Some((_, color)) => Ok(color),
        None if text.contains(',') => triple(text, not_negative).map(Color::from),
        None => hex_color(text.trim())
            .ok_or_else(|| "expected R,G,B, #rrggbb, black, white or transparent".into()),
    }
}

/// `#rrggbb` or `#rgb`, in sRGB. The long form may lack its `#`, which starts a comment in a shell.
fn hex_color(text: &str) -> Option<Color> {
    let digits = text.strip_prefix('#').unwrap_or(text).chars().map(|digit| Some(digit.to_digit(16)? as u8));
    match digits.collect::<Option<Vec<_>>>()?[..] {
        [r, g, b] if text.starts_with('#') => Some(Color::srgb(17 * r, 17 * g, 17 * b)),
        [r, r2, g, g2, b, b2] => Some(Color::srgb(16 * r + r2, 16 * g + g2, 16 * b + b2)),
        _ => None,
    }
}

/// A directional light from the command line.
#[derive(Clone, Copy, PartialEq)]
pub struct Sun {
    pub towards: Vec3,
    pub lux: f32,
}

pub fn sun(text: &str) -> Parsed<Sun> {
    let text = without_brackets(text);
    let (vector, lux) = match text.rsplit_once(',') {
        Some((vector, lux)) if vector.matches(',').count() == 2 => (vector, not_negative(lux)?),
        _ => (text, 3.0),
    };
    let towards = point(vector)?.try_normalize().ok_or("the vector must not be zero")?;
    Ok(Sun { towards, lux })
}

#[derive(Clone, Copy, PartialEq)]
pub enum CameraChoice {
    Fit,
    Index(usize),
}

pub fn camera(text: &str) -> Parsed<CameraChoice> {
    match text {
        _ if is_word(text, "fit") => Ok(CameraChoice::Fit),
        _ => text
            .trim()
            .parse()
            .map(CameraChoice::Index)
            .map_err(|_| "expected fit or a camera's index".into()),
    }
}

fn is_word(text: &str, word: &str) -> bool {
    text.trim().eq_ignore_ascii_case(word)
}

/// A list as it is copied from a log or from `durer info`, without its brackets.
fn without_brackets(text: &str) -> &str {
    let inside = |(open, close)| text.trim().strip_prefix(open)?.strip_suffix(close);
    [('(', ')'), ('[', ']')].into_iter().find_map(inside).unwrap_or(text)
}

fn number_where(text: &str, suits: impl Fn(f32) -> bool, expected: &str) -> Parsed<f32> {
    // Typeset text has a minus sign of its own.
    match text.trim().replace('−', "-").parse::<f32>() {
        Ok(value) if value.is_finite() && value.abs() > LARGEST => Err(format!("{LARGEST:e} is the limit")),
        Ok(value) if value.is_finite() && suits(value) => Ok(value),
        _ => Err(format!("expected {expected}")),
    }
}

fn triple(text: &str, each: fn(&str) -> Parsed<f32>) -> Parsed<Vec3> {
    match without_brackets(text).split(',').collect::<Vec<_>>()[..] {
        [x, y, z] => Ok(Vec3::new(each(x)?, each(y)?, each(z)?)),
        _ => Err("expected three numbers with commas between them".into()),
    }
}
