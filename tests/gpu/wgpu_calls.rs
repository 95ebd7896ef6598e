//! Counts one thread's calls to wgpu, by the line that wgpu logs for each.

use std::cell::RefCell;

pub const CREATE_PIPELINE: &[&str] = &["Device::create_render_pipeline", "Device::create_compute_pipeline"];
pub const CREATE_ANYTHING: &[&str] =
    &["Device::create_buffer", "Device::create_texture", "Texture::create_view", "Device::create_bind_group"];
pub const WAIT: &[&str] = &["Device::poll Wait"];

thread_local! {
    static LINES: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("wgpu_core")
            && LINES.try_with(|lines| lines.borrow().is_some()) == Ok(true)
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let line = record.args().to_string();
            LINES.with_borrow_mut(|lines| lines.iter_mut().for_each(|lines| lines.push(line.clone())));
        }
    }

    fn flush(&self) {}
}

/// How many of the calls that `work` makes start with one of `names`.
pub fn calls(names: &[&str], work: impl FnOnce()) -> usize {
    _ = log::set_logger(&Logger);
    log::set_max_level(log::LevelFilter::Trace);
    LINES.set(Some(Vec::new()));
    work();
    let lines = LINES.take().unwrap();
    assert!(!lines.is_empty(), "wgpu logged nothing");
    lines.iter().filter(|line| names.iter().any(|name| line.starts_with(name))).count()
}
