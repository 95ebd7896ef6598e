//! Loading on other threads. A reader that waits at a gate stands in for a slow disk.

use std::{
    io,
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::SeqCst},
        mpsc::{Receiver, Sender, channel},
    },
    thread,
};

use durer_gltf::{Gltf, GltfErrorKind, GltfLoading, GltfOptions};
use durer_scene::{
    Encoding, Map,
    internal::{MipChain, MipRequest},
};
use image::ImageFormat;
use serde_json::json;

use crate::draft::{Draft, Spawned, assert_says, picture};

/// Enough that some are left when each thread has taken one.
const IMAGES: usize = 600;

/// A load of many materials, each with an image file of its own.
struct Gated {
    loading: GltfLoading,
    /// A message for each file that is asked for. It ends when the load has let go of its reader.
    asked: Receiver<()>,
    /// Each message lets one file through, and dropping it lets all through.
    gate: Sender<()>,
    reads: Arc<AtomicUsize>,
}

impl Gated {
    fn start() -> Self {
        let mut draft = Draft::rectangle();
        for index in 0..IMAGES {
            draft.add("images", json!({"uri": format!("{index}.png")}));
            draft.add("textures", json!({"source": index}));
            draft.add("materials", json!({"emissiveTexture": {"index": index}}));
        }
        let ((ask, asked), (gate, opened)) = (channel(), channel());
        let (opened, reads) = (Mutex::new(opened), Arc::new(AtomicUsize::new(0)));
        let (mut options, counter) = (GltfOptions::default(), reads.clone());
        options.reader = Some(Arc::new(move |_: &str| -> io::Result<_> {
            counter.fetch_add(1, SeqCst);
            ask.send(()).ok();
            opened.lock().unwrap().recv().ok();
            Ok(picture(ImageFormat::Png))
        }));
        Self { loading: Gltf::from_bytes_in_background(draft.glb(), &options), asked, gate, reads }
    }
}

fn painted() -> Draft {
    Draft::textured(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}))
}

fn in_background(draft: &Draft, options: &GltfOptions) -> Spawned {
    Spawned::new(Gltf::from_bytes_in_background(draft.glb(), options).wait().unwrap(), &[])
}

fn bytes_ahead(spawned: &Spawned) -> usize {
    spawned.material().maps[&Map::Color].image.get().bytes_ahead()
}

fn upload(spawned: &Spawned, max_side: u32) -> MipChain {
    let request = MipRequest { max_side, ..MipRequest::new(Encoding::Srgb) };
    spawned.material().maps[&Map::Color].image.get().mip_chain(&request).unwrap()
}

#[test]
fn polling_never_blocks_and_progress_rises_to_the_result() {
    let Gated { mut loading, asked, gate, .. } = Gated::start();
    let mut shares = Vec::new();
    for _ in 0..IMAGES {
        asked.recv().unwrap();
        assert!(!loading.is_finished() && loading.poll().is_none());
        shares.push(loading.progress());
        gate.send(()).unwrap();
    }
    assert!(shares.is_sorted() && 0.0 < shares[0] && shares[0] < shares[IMAGES - 1], "{shares:?}");
    assert!(shares[IMAGES - 1] < 1.0);
    while loading.progress() < 1.0 {
        thread::yield_now();
    }
    assert_eq!(loading.poll().unwrap().unwrap().counts().images, IMAGES);
    assert!(loading.poll().is_none());
    assert_eq!(loading.wait().unwrap_err().kind(), GltfErrorKind::Absent);
}

#[test]
fn dropping_the_handle_stops_the_load() {
    let Gated { loading, asked, gate, reads } = Gated::start();
    asked.recv().unwrap();
    drop(loading);
    drop(gate);
    asked.iter().for_each(drop);
    assert!(reads.load(SeqCst) <= thread::available_parallelism().unwrap().get());
}

#[test]
fn a_stalled_load_leaves_the_threads_that_frames_use_free() {
    let gated = Gated::start();
    gated.asked.recv().unwrap();
    assert_eq!(rayon::broadcast(|_| ()).len(), rayon::current_num_threads());
}

#[test]
fn images_are_decoded_ahead_and_kept_only_until_their_upload() {
    let (plain, ahead) = (painted().spawn(), in_background(&painted(), &GltfOptions::default()));
    // 3 × 2 texels, and then 1.
    assert_eq!((bytes_ahead(&plain), bytes_ahead(&ahead)), (0, 7 * 4));
    assert_eq!(upload(&ahead, 8).levels, upload(&plain, 8).levels);
    assert_eq!(bytes_ahead(&ahead), 0);
    assert_eq!(upload(&ahead, 8).levels, upload(&plain, 8).levels);

    let too_large = in_background(&painted(), &GltfOptions::default());
    assert_eq!((upload(&too_large, 2).size, bytes_ahead(&too_large)), ([1, 1], 0));
}

#[test]
fn images_beyond_the_memory_limit_are_left_for_the_renderer() {
    let mut draft = painted();
    let mut png = io::Cursor::new(Vec::new());
    image::GrayImage::new(512, 512).write_to(&mut png, ImageFormat::Png).unwrap();
    draft.json["images"][0]["bufferView"] = draft.view(png.get_ref()).into();
    let mut options = GltfOptions::default();
    options.limits.decoded_bytes = 1 << 20;
    let spawned = in_background(&draft, &options);
    assert_eq!((bytes_ahead(&spawned), upload(&spawned, 512).size), (0, [512, 512]));
}

#[test]
fn errors_are_those_of_a_plain_load() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cut.glb"), &painted().glb()[..100]).unwrap();
    for path in ["cut.glb", "absent.glb"].map(|name| folder.path().join(name)) {
        let error = Gltf::open_in_background(&path, &GltfOptions::default()).wait().unwrap_err();
        assert_eq!(error, Gltf::open(&path).unwrap_err());
    }
}

#[test]
fn a_reader_that_panics_is_an_error() {
    let mut options = GltfOptions::default();
    options.reader = Some(Arc::new(|_: &str| -> io::Result<Vec<u8>> { panic!("on purpose") }));
    let text = Draft::rectangle().linked(Some("mesh.bin")).to_string();
    assert_says(&Gltf::from_bytes_in_background(text, &options).wait().unwrap_err().to_string(), "panicked");
}
