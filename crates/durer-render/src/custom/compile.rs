//! Checks a program's WGSL beside ours, and words any mistake in terms of its own file.

use std::{error::Error, fmt::Write, ops::Range};

use durer_scene::{CustomShader, ShaderData, ShaderError};
use durer_shaders::{Flag, Flags, Outline, Variant};
use glam::Vec4;
use wgpu::naga;

use crate::maps::{MAX_IMAGES, Maps};

/// The binding of a custom shader's uniforms. Its textures and samplers follow.
pub const UNIFORMS_BINDING: u32 = 32;

/// The bindings of a custom shader's textures. Each one's sampler is the next.
pub fn texture_bindings() -> impl Iterator<Item = u32> {
    (UNIFORMS_BINDING + 1..).step_by(2)
}

/// The least that any device allows.
const MAX_UNIFORM_BYTES: usize = 16 << 10;

/// What a shader is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Material,
    Effect,
    /// It has its own entry points and bindings.
    Whole,
}

/// A function that a shader may define.
struct Hook {
    /// Makes our shader call it.
    flag: Flag,
    name: &'static str,
    signature: &'static str,
}

impl Role {
    fn hooks(self) -> &'static [Hook] {
        match self {
            Self::Material => &[
                Hook {
                    flag: Flag::MOVES_VERTICES,
                    name: "move_vertex",
                    signature: "(vertex: CustomVertex) -> CustomVertex",
                },
                Hook {
                    flag: Flag::CHANGES_SURFACE,
                    name: "change_surface",
                    signature: "(surface: CustomSurface) -> CustomSurface",
                },
                Hook {
                    flag: Flag::LIGHTS_SURFACE,
                    name: "light_surface",
                    signature: "(surface: CustomSurface, light: CustomLight) -> vec3f",
                },
            ],
            Self::Effect => &[Hook {
                flag: Flag::CHANGES_PIXEL,
                name: "change_pixel",
                signature: "(pixel: CustomPixel) -> vec4f",
            }],
            Self::Whole => &[],
        }
    }
}

/// A shader that is known to be good.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Compiled {
    /// The program's text, and then the declarations of its uniforms and textures.
    wgsl: String,
    role: Role,
    /// For the functions that it defines.
    pub flags: Flags,
    pub textures: u32,
    pub discards: bool,
    pub reads_depth: bool,
    has_own_stage: bool,
}

/// The WGSL that declares a shader's uniforms and textures.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Declarations {
    wgsl: String,
    textures: u32,
}

impl Declarations {
    pub fn of(custom: &CustomShader, role: Role) -> Result<Self, ShaderError> {
        let fault = |cause: String| Err(ShaderError::new(&custom.shader.get().name, None, cause));
        let is_name = |name: &str| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let bytes = 16 * uniform_rows(custom).len();
        if let Some(name) = custom.uniforms.keys().chain(custom.textures.keys()).find(|name| !is_name(name)) {
            return fault(format!("{name:?} cannot be the name of a uniform or a texture"));
        } else if let Some(cause) = custom.textures.keys().find_map(|name| why_reserved(name)) {
            return fault(format!("a texture needs another name: {cause}"));
        } else if custom.textures.len() > MAX_IMAGES {
            return fault(format!("it has {} textures, but at most {MAX_IMAGES} fit", custom.textures.len()));
        } else if bytes > MAX_UNIFORM_BYTES {
            return fault(format!("its uniforms take {bytes} bytes, but at most {MAX_UNIFORM_BYTES} fit"));
        }
        let (mut wgsl, group) = (String::new(), u32::from(role == Role::Material));
        if !custom.uniforms.is_empty() {
            wgsl += "struct durer_uniforms {\n";
            for (index, (name, value)) in custom.uniforms.iter().enumerate() {
                let wgsl_type = value.layout().0;
                _ = writeln!(wgsl, "{name}: {wgsl_type},");
                // Each fills whole rows. `@align` would say so, but is lost on the way to GLSL.
                let spare = match wgsl_type {
                    "f32" | "u32" | "i32" => 3,
                    "vec2f" => 2,
                    "vec3f" => 1,
                    _ => 0,
                };
                (0..spare).for_each(|word| _ = writeln!(wgsl, "durer_spare_{index}_{word}: u32,"));
            }
            _ = writeln!(
                wgsl,
                "}}\n@group({group}) @binding({UNIFORMS_BINDING}) var<uniform> uniforms: durer_uniforms;"
            );
        }
        for (name, at) in custom.textures.keys().zip(texture_bindings()) {
            _ = writeln!(wgsl, "@group({group}) @binding({at}) var {name}: texture_2d<f32>;");
            _ = writeln!(wgsl, "@group({group}) @binding({}) var {name}_sampler: sampler;", at + 1);
        }
        Ok(Self { wgsl, textures: custom.textures.len() as u32 })
    }
}

/// The contents of `durer_uniforms`.
pub fn uniform_rows(custom: &CustomShader) -> Vec<Vec4> {
    custom.uniforms.values().flat_map(|value| value.layout().1).copied().collect()
}

impl Compiled {
    pub fn new(source: &ShaderData, declarations: &Declarations, role: Role) -> Result<Self, ShaderError> {
        let outline = Outline::of(&source.wgsl);
        let defined = || role.hooks().iter().filter_map(|hook| Some((hook, outline.declaration(hook.name)?)));
        let compiled = Self {
            wgsl: format!("{}\n{}", source.wgsl, declarations.wgsl),
            role,
            flags: defined().map(|(hook, _)| hook.flag).collect(),
            textures: declarations.textures,
            discards: outline.mentions("discard"),
            reads_depth: outline.mentions("depth_at") || outline.mentions("position_at"),
            has_own_stage: role == Role::Whole
                && ["compute", "vertex"].iter().any(|stage| outline.has_attribute(stage)),
        };
        let error = |at: Option<usize>, cause: String| {
            ShaderError::new(&source.name, at.map(|at| place(&source.wgsl, at)), cause)
        };
        if role != Role::Whole
            && let Some((name, cause)) = outline.names().find_map(|name| Some((name, why_reserved(name)?)))
        {
            return Err(error(outline.declaration(name), cause));
        }
        let wgsl = compiled.probe(compiled.flags);
        let Err(Fault { spans, message }) = check(&wgsl, role, source.wgsl.len()) else {
            let names: Vec<_> = role.hooks().iter().map(|hook| format!("`{}`", hook.name)).collect();
            let is_idle = role != Role::Whole && compiled.flags == Flags::default();
            return if is_idle {
                Err(error(None, format!("it does not define {}", names.join(" or "))))
            } else {
                Ok(compiled)
            };
        };
        if let Some(span) = spans.iter().find(|span| span.start < source.wgsl.len()) {
            return Err(error(Some(span.start), message));
        }
        // It shows on our side: in a call to one of the shader's functions, or at the end of its text.
        let is_sound = check(&compiled.probe(Flags::default()), role, source.wgsl.len()).is_ok();
        let misfits = |(hook, _): &(&Hook, _)| {
            is_sound && check(&compiled.probe(hook.flag.into()), role, source.wgsl.len()).is_err()
        };
        Err(match defined().find(misfits) {
            Some((Hook { name, signature, .. }, at)) => error(
                Some(at),
                format!("this must be `fn {name}{signature}`, and use only what its stage can: {message}"),
            ),
            None => error(Some(source.wgsl.trim_end().len()), message),
        })
    }

    /// Whether `variant` was made from this shader.
    pub fn is_in(&self, variant: &Variant) -> bool {
        variant.custom == self.wgsl
    }

    /// This shader as a part of one of ours.
    pub fn joined(&self, ours: Variant) -> Variant {
        self.with_flags(ours, self.flags)
    }

    /// The whole shader of a custom pass.
    pub fn variant(&self) -> Variant {
        self.joined(self.host())
    }

    fn with_flags(&self, ours: Variant, flags: Flags) -> Variant {
        let mut variant = ours.flag(Flag::CUSTOM, true).flags(flags);
        variant.custom.clone_from(&self.wgsl);
        variant
    }

    /// One of ours that makes every call to it.
    fn host(&self) -> Variant {
        match self.role {
            Role::Material => {
                let mut variant = Variant::new("mesh")
                    .flags(Flag::SHADED | Flag::VIEW_LIT | Flag::BLINN_PHONG | Flag::SUN_0);
                variant.generated = Maps::default().wgsl();
                variant
            }
            Role::Effect => Variant::new("effect"),
            Role::Whole if self.has_own_stage => Variant::new("generated"),
            Role::Whole => Variant::new("fullscreen"),
        }
    }

    fn probe(&self, flags: Flags) -> String {
        let mut variant = self.with_flags(self.host(), flags);
        variant.hides_names = true;
        variant.compose().expect("the built-in shaders' directives are well formed")
    }
}

/// A name of WGSL's would be shadowed in our text too, and later hooks need names that no helper has.
fn why_reserved(name: &str) -> Option<String> {
    let is_built_in = |name| naga::keywords::wgsl::BUILTIN_IDENTIFIERS.contains(&name);
    // naga's list lacks the aliases, such as `vec3f`.
    let is_alias = (name.starts_with("vec") || name.starts_with("mat"))
        && name.strip_suffix(['f', 'h', 'i', 'u']).is_some_and(is_built_in);
    if is_built_in(name) || is_alias {
        Some(format!("`{name}` is built into WGSL"))
    } else if name.starts_with("durer_") || name.ends_with("_of_durer") {
        Some(format!(
            "`{name}` starts with `durer_` or ends with `_of_durer`, as only the renderer's names may"
        ))
    } else {
        None
    }
}

struct Fault {
    /// The most telling first.
    spans: Vec<Range<usize>>,
    message: String,
}

/// The program's own text is the first `length` bytes.
fn check(wgsl: &str, role: Role, length: usize) -> Result<(), Fault> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|error| Fault {
        spans: error.labels().filter_map(|(span, _)| span.to_range()).collect(),
        message: error.message().to_owned(),
    })?;
    let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), Default::default());
    validator.validate(&module).map_err(|error| {
        let mut spans: Vec<_> = error.spans().filter_map(|(span, _)| span.to_range()).collect();
        spans.sort_by_key(Range::len);
        let causes = std::iter::successors(Some(error.as_inner() as &dyn Error), |&cause| cause.source());
        Fault { spans, message: causes.map(ToString::to_string).collect::<Vec<_>>().join(": ") }
    })?;

    let globals = module.global_variables.iter().filter(|(_, global)| global.binding.is_some());
    let bound = globals.filter_map(|(handle, _)| module.global_variables.get_span(handle).to_range());
    let overrides =
        module.overrides.iter().filter_map(|(handle, _)| module.overrides.get_span(handle).to_range());
    let outline = Outline::of(&wgsl[..length]);
    let entries =
        module.entry_points.iter().filter_map(|entry| outline.declaration(&entry.name)).map(|at| at..at);
    match bound.chain(overrides).chain(entries).find(|span| role != Role::Whole && span.start < length) {
        None => Ok(()),
        Some(span) => Err(Fault {
            spans: vec![span],
            message:
                "the renderer declares the bindings and entry points: pass values through `CustomShader`"
                    .into(),
        }),
    }
}

/// The line and the column of a byte.
fn place(text: &str, at: usize) -> [u32; 2] {
    let before = &text[..text.floor_char_boundary(at)];
    let breaks = before.replace("\r\n", "\n").matches(['\n', '\r']).count();
    let column = before.chars().rev().take_while(|c| !matches!(c, '\n' | '\r')).count();
    [breaks as u32 + 1, column as u32 + 1]
}
