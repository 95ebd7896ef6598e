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
        choices.iter().find(|(name, _)| *name == chosen).map(|(_, value)| *value).ok_or("it is not a choice")
    })
}

/// The name of a picture file that ends in one of `suffixes`.
pub fn picture_path(suffixes: &'static [&str]) -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().try_map(move |path| {
        let known = suffixes.iter().any(|suffix| has_suffix(&path, suffix));
        known.then_some(path).ok_or_else(|| format!("the name must end in .{}", suffixes.join(" or .")))
    })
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

pub fn field_of_view(text: &str) -> Parsed<f32> {
    number_where(text, |degrees| (0.001..180.0).contains(&degrees), "an angle from 0.001 to below 180")
        .map(f32::to_radians)
}

pub fn exposure(text: &str) -> Parsed<Exposure> {
    if text == "auto" {
        return Ok(Exposure::auto(0.0));
    }
    number_where(text, |stops| stops.abs() <= 64.0, "auto or a number from -64 to 64").map(Exposure::Fixed)
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let side = |text: &str| text.parse().ok().filter(|&pixels| pixels > 0);
    let size = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or_else(|| "expected a width and a height above 0, as in 1280x720".into())
}

pub fn point(text: &str) -> Parsed<Vec3> {
    triple(text, number)
}

pub fn background(text: &str) -> Parsed<Color> {
    if text == "transparent" { Ok(Color::TRANSPARENT) } else { triple(text, not_negative).map(Color::from) }
}

/// A directional light from the command line.
#[derive(Clone, Copy, PartialEq)]
pub struct Sun {
    pub towards: Vec3,
    pub lux: f32,
}

pub fn sun(text: &str) -> Parsed<Sun> {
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
        "fit" => Ok(CameraChoice::Fit),
        _ => text.parse().map(CameraChoice::Index).map_err(|_| "expected fit or a camera's index".into()),
    }
}

fn number_where(text: &str, suits: impl Fn(f32) -> bool, expected: &str) -> Parsed<f32> {
    match text.trim().parse::<f32>() {
        Ok(value) if value.is_finite() && value.abs() > LARGEST => Err(format!("{LARGEST:e} is the limit")),
        Ok(value) if value.is_finite() && suits(value) => Ok(value),
        _ => Err(format!("expected {expected}")),
    }
}

fn triple(text: &str, each: fn(&str) -> Parsed<f32>) -> Parsed<Vec3> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [x, y, z] => Ok(Vec3::new(each(x)?, each(y)?, each(z)?)),
        _ => Err("expected three numbers with commas between them".into()),
    }
}
