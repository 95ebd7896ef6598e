//! WGSL that programs bring, and the values that it reads.

use std::{
    collections::BTreeMap,
    fmt, fs,
    path::{Path, PathBuf},
    time::SystemTime,
};

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::{
    Color, Shared, Texture,
    file::{printable, read_regular_file},
};

const MAX_FILE_BYTES: u64 = 4 << 20;

/// Shared, editable WGSL. After an edit that does not compile, the last good version keeps drawing.
pub type Shader = Shared<ShaderData>;

/// The text of a [`Shader`].
#[derive(Clone, Debug, PartialEq)]
pub struct ShaderData {
    /// The file, or any label. Errors start with it.
    pub name: String,
    /// The source.
    pub wgsl: String,
    /// With its time and length when it was read.
    file: Option<(PathBuf, Stamp)>,
}

type Stamp = Option<(SystemTime, u64)>;

/// A mistake in a program's own shader, or why its file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ShaderError {
    name: String,
    place: Option<[u32; 2]>,
    cause: String,
}

impl ShaderError {
    /// `place` is the line and the column.
    #[doc(hidden)]
    pub fn new(name: &str, place: Option<[u32; 2]>, cause: impl fmt::Display) -> Self {
        Self { name: name.to_owned(), place, cause: printable(cause) }
    }

    /// The shader's file or label.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The line of the mistake, from 1.
    pub fn line(&self) -> Option<u32> {
        self.place.map(|[line, _]| line)
    }

    /// The character in that line, from 1.
    pub fn column(&self) -> Option<u32> {
        self.place.map(|[_, column]| column)
    }

    /// What is wrong there.
    pub fn cause(&self) -> &str {
        &self.cause
    }
}

impl fmt::Display for ShaderError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.place.map(|[line, column]| format!(":{line}:{column}")).unwrap_or_default();
        write!(f, "{}{place}: {}", printable(&self.name), self.cause)
    }
}

impl std::error::Error for ShaderError {}

impl Shader {
    /// A shader from text. `name` stands for its file in errors.
    pub fn from_wgsl(name: impl Into<String>, wgsl: impl Into<String>) -> Self {
        Self::new(ShaderData { name: name.into(), wgsl: wgsl.into(), file: None })
    }

    /// Reads a file, which the renderer reads again whenever it has been saved.
    ///
    /// # Errors
    /// If the file cannot be read or is above 4 MiB. Mistakes in the WGSL show only when it is drawn.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ShaderError> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        // Absolute, so that a change of directory does not lose it.
        let file = Some((std::path::absolute(path).unwrap_or_else(|_| path.to_owned()), stamp(path)));
        Ok(Self::new(ShaderData { wgsl: read(path, &name)?, name, file }))
    }

    /// Reads its file again if that has changed. An editor may remove it for a moment, so a missing one is no change.
    #[doc(hidden)]
    pub fn reload_if_saved(&self) -> Result<(), ShaderError> {
        let present = self.get();
        let Some((path, read_at)) = &present.file else { return Ok(()) };
        let Some(saved) = stamp(path).filter(|&saved| Some(saved) != *read_at) else { return Ok(()) };
        self.edit(|shader| {
            shader.file = Some((path.clone(), Some(saved)));
            read(path, &present.name).map(|wgsl| shader.wgsl = wgsl)
        })
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

fn read(path: &Path, name: &str) -> Result<String, ShaderError> {
    let bytes =
        read_regular_file(path, MAX_FILE_BYTES).map_err(|cause| ShaderError::new(name, None, cause))?;
    let utf16 = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&rest.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    // Only comments are likely to hold other than ASCII, so a legacy encoding does no harm.
    Ok(match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    })
}

/// A [`Shader`] with the values and textures that it reads, for a material or a pass.
///
/// The renderer declares them. A uniform `time` is `uniforms.time` in WGSL, and a texture `noise` is
/// `noise` with `noise_sampler`.
///
/// ```
/// # use durer_scene::*;
/// let wgsl = "fn move_vertex(vertex: CustomVertex) -> CustomVertex {
///     var moved = vertex;
///     moved.position += vertex.normal * 0.1 * sin(uniforms.time);
///     return moved;
/// }";
/// let pulse = CustomShader::new(Shader::from_wgsl("pulse", wgsl)).with_uniform("time", 0.0).with_reach(0.1);
/// let material = Material::blinn_phong(Color::RED).with_custom(pulse);
/// material.set_uniform("time", 1.5);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CustomShader {
    /// The WGSL.
    pub shader: Shader,
    /// By their names in WGSL. Changing a value compiles nothing.
    pub uniforms: BTreeMap<String, Uniform>,
    /// By their names in WGSL. They are sRGB unless they say otherwise, and their UV transforms do not apply.
    pub textures: BTreeMap<String, Texture>,
    /// The farthest, in metres, that it moves a vertex. Culling and shadows leave this much room.
    pub reach: f32,
}

impl CustomShader {
    /// A shader with no values.
    pub fn new(shader: Shader) -> Self {
        Self { shader, uniforms: BTreeMap::new(), textures: BTreeMap::new(), reach: 0.0 }
    }

    /// Adds or replaces a uniform.
    pub fn set_uniform(&mut self, name: &str, value: impl Into<Uniform>) {
        self.uniforms.insert(name.to_owned(), value.into());
    }

    /// This shader with one more uniform.
    #[must_use]
    pub fn with_uniform(mut self, name: &str, value: impl Into<Uniform>) -> Self {
        self.set_uniform(name, value);
        self
    }

    /// This shader with one more texture.
    #[must_use]
    pub fn with_texture(mut self, name: &str, texture: impl Into<Texture>) -> Self {
        self.textures.insert(name.to_owned(), texture.into());
        self
    }

    /// This shader with another [`reach`](Self::reach).
    #[must_use]
    pub fn with_reach(self, reach: f32) -> Self {
        Self { reach, ..self }
    }
}

impl From<Shader> for CustomShader {
    fn from(shader: Shader) -> Self {
        Self::new(shader)
    }
}

/// A value for a [`CustomShader`]: a float, an integer, a vector, a [`Color`] as a `vec4f`, a matrix, or an
/// array of `vec4f`.
#[derive(Clone, Debug)]
pub struct Uniform {
    wgsl_type: String,
    rows: Vec<Vec4>,
}

impl Uniform {
    fn new(wgsl_type: impl Into<String>, rows: &[Vec4]) -> Self {
        Self { wgsl_type: wgsl_type.into(), rows: rows.to_vec() }
    }

    /// Its type in WGSL, and its value in rows of 16 bytes.
    #[doc(hidden)]
    pub fn layout(&self) -> (&str, &[Vec4]) {
        (&self.wgsl_type, &self.rows)
    }
}

// By bits, since those of a negative integer make a NaN.
impl PartialEq for Uniform {
    fn eq(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|uniform| bytemuck::cast_slice::<_, u32>(&uniform.rows));
        self.wgsl_type == other.wgsl_type && own == others
    }
}

impl From<f32> for Uniform {
    fn from(value: f32) -> Self {
        Self::new("f32", &[Vec4::splat(value)])
    }
}

impl From<u32> for Uniform {
    fn from(value: u32) -> Self {
        Self::new("u32", &[Vec4::splat(f32::from_bits(value))])
    }
}

impl From<i32> for Uniform {
    fn from(value: i32) -> Self {
        Self::new("i32", &[Vec4::splat(f32::from_bits(value.cast_unsigned()))])
    }
}

impl From<Vec2> for Uniform {
    fn from(value: Vec2) -> Self {
        Self::new("vec2f", &[value.extend(0.0).extend(0.0)])
    }
}

impl From<Vec3> for Uniform {
    fn from(value: Vec3) -> Self {
        Self::new("vec3f", &[value.extend(0.0)])
    }
}

impl From<Vec4> for Uniform {
    fn from(value: Vec4) -> Self {
        Self::new("vec4f", &[value])
    }
}

impl From<Color> for Uniform {
    fn from(value: Color) -> Self {
        Vec4::from(value).into()
    }
}

impl From<Mat4> for Uniform {
    fn from(value: Mat4) -> Self {
        Self::new("mat4x4f", &[0, 1, 2, 3].map(|column| value.col(column)))
    }
}

impl<const N: usize> From<[Vec4; N]> for Uniform {
    fn from(value: [Vec4; N]) -> Self {
        Self::new(format!("array<vec4f, {N}>"), &value)
    }
}
