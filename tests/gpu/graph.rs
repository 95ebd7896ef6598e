//! The render graph on a device, with no scene.

use durer_graph::{Binding, Cache, Graph, History, TextureDesc};
use durer_render::Renderer;

use crate::stage::{GPU, is_gl};

fn shader(wgsl: &str) -> wgpu::ShaderModule {
    GPU.device().create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(wgsl.into()),
    })
}

#[test]
fn compute_and_render_passes_chain_through_pooled_resources() {
    let count = shader(
        "@group(0) @binding(0) var<storage, read_write> sum: atomic<u32>;
         @group(0) @binding(1) var<uniform> each: u32;
         @compute @workgroup_size(1) fn main() { atomicAdd(&sum, each); }",
    );
    let add = shader(
        "@group(0) @binding(0) var<storage> sum: u32;
         @group(0) @binding(1) var before: texture_2d<f32>;
         @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
             return vec4f(f32(i & 1u) * 4.0 - 1.0, f32(i & 2u) * 2.0 - 1.0, 0.0, 1.0);
         }
         @fragment fn main() -> @location(0) vec4f { return textureLoad(before, vec2i(0), 0) + f32(sum) / 255.0; }",
    );
    let renderer = Renderer::new(GPU.clone());
    let output = renderer.create_output([4, 4]).unwrap();
    let mut cache = Cache::default();
    for (each, uploaded) in [(2u32, 4), (2, 0), (3, 4)] {
        let mut graph = Graph::new();
        let sum = graph.create_buffer("sum", 4);
        graph
            .compute("count")
            .bind(0, Binding::writable(sum))
            .bind(1, Binding::uniform(&each))
            .dispatch(&count, [5, 1, 1]);
        let desc = TextureDesc::new([4, 4], wgpu::TextureFormat::Rgba8Unorm);
        let [unread, mut last] = ["unread", "start"].map(|name| graph.create_texture(name, desc));
        graph.render("dropped").color(unread).draw(|_, _| panic!("nobody reads this pass"));
        graph.render("clear").color_cleared(last, wgpu::Color::BLACK).draw(|_, _| ());
        for step in 0..6 {
            let next = if step < 5 {
                graph.create_texture("step", desc)
            } else {
                graph.import_texture("output", &output)
            };
            graph.render("add").bind(0, sum).bind(1, last).color(next).fullscreen(&add);
            last = next;
        }
        let mut encoder = GPU.device().create_command_encoder(&Default::default());
        let report = graph.execute(GPU.device(), GPU.queue(), &mut encoder, &mut cache).unwrap();
        GPU.queue().submit([encoder.finish()]);
        cache.end_frame();

        assert_eq!(u32::from(renderer.read(&output).unwrap().rgba(3, 3)[0]), 6 * 5 * each);
        assert_eq!((report.passes.len(), report.uploaded_bytes), (8, uploaded));
        assert_eq!(
            (cache.pooled(), cache.pipelines()),
            (3, 2),
            "six textures take turns in two, beside the buffer"
        );
    }
}

#[test]
fn history_carries_a_frame_s_result_to_the_next_through_a_volume_and_an_indirect_dispatch() {
    // wgpu's GL back end writes only the first slice of a 3D texture.
    let shader = |wgsl: &str| match is_gl() {
        true => shader(
            &wgsl
                .replace("_3d", "_2d_array")
                .replace("volume, id", "volume, id.xy, id.z")
                .replace("vec3i(0, 0, 2)", "vec2i(0), 2"),
        ),
        false => shader(wgsl),
    };
    let choose = shader(
        "@group(0) @binding(0) var<storage, read_write> groups: array<u32, 3>;
         @compute @workgroup_size(1) fn main() { groups = array(1u, 1u, 3u); }",
    );
    let fill = shader(
        "@group(0) @binding(0) var volume: texture_storage_3d<rgba8unorm, write>;
         @compute @workgroup_size(1) fn main(@builtin(workgroup_id) id: vec3u) {
             textureStore(volume, id, vec4f(f32(5u * id.z) / 255.0));
         }",
    );
    let add = shader(
        "@group(0) @binding(0) var volume: texture_3d<f32>;
         @group(0) @binding(1) var before: texture_2d<f32>;
         @vertex fn cover(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
             return vec4f(f32(i & 1u) * 4.0 - 1.0, f32(i & 2u) * 2.0 - 1.0, 0.0, 1.0);
         }
         @fragment fn main() -> @location(0) vec4f {
             return textureLoad(before, vec2i(0), 0) + textureLoad(volume, vec3i(0, 0, 2), 0);
         }",
    );
    let renderer = Renderer::new(GPU.clone());
    let [blank, output] = [0; 2].map(|_| renderer.create_output([1, 1]).unwrap());
    let (mut cache, mut history, desc) = (Cache::default(), History::default(), TextureDesc::of(&output));
    for (is_cut, expected) in [(false, 20), (false, 30), (false, 40), (true, 20)] {
        if is_cut {
            history.reset();
        }
        let mut graph = Graph::new();
        let (groups, volume) = (
            graph.create_buffer("groups", 12),
            graph.create_texture("volume", if is_gl() { desc.with_layers(3) } else { desc.with_depth(3) }),
        );
        graph.compute("choose").bind(0, Binding::writable(groups)).dispatch(&choose, [1; 3]);
        graph.compute("fill").bind(0, Binding::storage(volume)).dispatch_indirect(&fill, groups);
        let (previous, current) = history.advance(&mut graph, GPU.device(), "sum", desc);
        let [blank, shown] = [&blank, &output].map(|texture| graph.import_texture("own", texture));
        graph
            .render("add")
            .bind(0, volume)
            .bind(1, previous.unwrap_or(blank))
            .color(current)
            .fullscreen(&add);
        graph.render("add").bind(0, volume).bind(1, current).color(shown).fullscreen(&add);
        let mut encoder = GPU.device().create_command_encoder(&Default::default());
        graph.execute(GPU.device(), GPU.queue(), &mut encoder, &mut cache).unwrap();
        GPU.queue().submit([encoder.finish()]);
        cache.end_frame();
        assert_eq!(renderer.read(&output).unwrap().rgba(0, 0)[0], expected);
    }
}
