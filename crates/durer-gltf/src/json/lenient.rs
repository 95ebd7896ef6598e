//! Values that accept each way in which exporters write them.

use std::{collections::BTreeMap, fmt, ops::Deref};

use serde::{
    Deserialize, Deserializer,
    de::{Error, Unexpected, Visitor},
};

use crate::{GltfError, error::Result};

/// A count, offset, code or index, which may be written as `1`, `1.0` or `1e0`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Uint(u32);

impl Uint {
    pub fn get(self) -> usize {
        self.0 as usize
    }

    /// This number as an index into the file's `list`, which has `length` entries.
    pub fn within(self, list: &str, length: usize) -> Result<usize> {
        if self.get() < length {
            return Ok(self.get());
        }
        let index = self.0;
        Err(GltfError::invalid(format_args!("{list}[{index}] is out of range: the file has {length}")))
    }

    /// The entry at this index of the file's `list`.
    pub fn pick<'a, T>(self, list: &str, entries: &'a [T]) -> Result<&'a T> {
        self.within(list, entries.len()).map(|index| &entries[index])
    }
}

impl From<u32> for Uint {
    fn from(number: u32) -> Self {
        Self(number)
    }
}

/// An optional number whose default is 0.
pub fn or_zero(number: Option<Uint>) -> usize {
    number.map_or(0, Uint::get)
}

impl<'de> Deserialize<'de> for Uint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_u32(UintVisitor)
    }
}

struct UintVisitor;

impl Visitor<'_> for UintVisitor {
    type Value = Uint;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a whole number from 0 to the limit of {}", u32::MAX)
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Uint, E> {
        number.try_into().map(Uint).map_err(|_| E::invalid_value(Unexpected::Unsigned(number), &self))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Uint, E> {
        number.try_into().map(Uint).map_err(|_| E::invalid_value(Unexpected::Signed(number), &self))
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Uint, E> {
        if f64::from(number as u32) == number {
            return Ok(Uint(number as u32));
        }
        Err(E::invalid_value(Unexpected::Float(number), &self))
    }
}

/// An array, for which `null` is the same as an empty one.
#[derive(Deserialize, PartialEq, Eq, Hash)]
#[serde(transparent)]
pub struct List<T>(Option<Box<[T]>>);

impl<T> List<T> {
    pub fn take(&mut self) -> Vec<T> {
        self.0.take().map_or_else(Vec::new, Vec::from)
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0.as_deref().unwrap_or_default()
    }
}

/// Indices by name, such as a primitive's attributes. A name set to `null` is absent.
#[derive(Default, Deserialize, PartialEq, Eq, Hash)]
#[serde(transparent)]
pub struct Attributes(Option<BTreeMap<String, Option<Uint>>>);

impl Attributes {
    pub fn get(&self, name: &str) -> Option<Uint> {
        *self.0.as_ref()?.get(name)?
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, Uint)> {
        self.0.iter().flatten().filter_map(|(name, index)| Some((name.as_str(), (*index)?)))
    }
}
