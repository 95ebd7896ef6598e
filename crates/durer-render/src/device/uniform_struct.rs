//! Structs that lie in memory as a WGSL struct does.

/// Defines a struct, and a test that its fields have the names, offsets and scalar types of the WGSL struct's.
macro_rules! uniform_struct {
    ($wgsl:ident in $shader:literal: $vis:vis struct $name:ident { $($field_vis:vis $field:ident: $type:ty,)* }) => {
        #[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $vis struct $name {
            $($field_vis $field: $type,)*
        }

        #[test]
        #[allow(non_snake_case)]
        fn $name() {
            let fields = [$((stringify!($field), std::mem::offset_of!($name, $field), stringify!($type)),)*];
            $crate::device::assert_layout($shader, stringify!($wgsl), size_of::<$name>(), &fields);
        }
    };
}

pub(crate) use uniform_struct;

#[cfg(test)]
pub fn assert_layout(shader: &'static str, name: &str, size: usize, fields: &[(&str, usize, &str)]) {
    use wgpu::naga::{ScalarKind, TypeInner, front::wgsl};

    // The structs alone, since the rest of a shader may need flags and generated code.
    let source = durer_shaders::Variant::new(shader).compose().unwrap();
    let structs = source.split("\nstruct ").skip(1).filter_map(|text| text.split_once("\n}"));
    let module = wgsl::parse_str(&String::from_iter(structs.map(|(body, _)| format!("struct {body}\n}}\n"))));
    let types = module.unwrap().types;
    let found = types.iter().find(|(_, found)| found.name.as_deref() == Some(name));
    let Some(TypeInner::Struct { members, span }) = found.map(|(_, found)| &found.inner) else {
        panic!("{shader}.wgsl has no struct {name}")
    };
    let in_wgsl = members.iter().map(|member| {
        let kind = types[member.ty].inner.scalar_kind().unwrap_or(ScalarKind::Float);
        (member.name.as_deref().unwrap(), member.offset as usize, kind)
    });
    let in_rust = fields.iter().map(|&(name, offset, kind)| match kind {
        "u32" | "UVec4" => (name, offset, ScalarKind::Uint),
        "i32" => (name, offset, ScalarKind::Sint),
        _ => (name, offset, ScalarKind::Float),
    });
    assert_eq!((Vec::from_iter(in_rust), size), (in_wgsl.collect(), *span as usize));
}
