//! The values and textures that a program gives to its own WGSL.

use std::collections::BTreeMap;

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::{Color, Shader, Texture};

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

    /// Adds or replaces a uniform. An integer takes the type of the number that it replaces.
    pub fn set_uniform(&mut self, name: &str, value: impl Into<Uniform>) {
        let value = value.into();
        let converted = self.uniforms.get(name).and_then(|old| value.converted(old));
        self.uniforms.insert(name.to_owned(), converted.unwrap_or(value));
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

    /// This integer in another scalar's type, if it fits.
    fn converted(&self, like: &Self) -> Option<Self> {
        let bits = self.rows.first()?.x.to_bits();
        let integer = match &*self.wgsl_type {
            "u32" => i64::from(bits),
            "i32" => i64::from(bits.cast_signed()),
            _ => return None,
        };
        match &*like.wgsl_type {
            "f32" => Some((integer as f32).into()),
            "u32" => u32::try_from(integer).ok().map(Self::from),
            "i32" => i32::try_from(integer).ok().map(Self::from),
            _ => None,
        }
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
