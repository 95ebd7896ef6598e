use std::ops::Range;

use range_alloc::RangeAllocator;

use crate::{Gpu, RenderError};

/// Hands out runs of elements from a few large buffers.
#[derive(Default)]
pub struct Arena {
    pages: Vec<Option<Page>>,
}

pub struct Page {
    pub buffer: wgpu::Buffer,
    /// In elements.
    pub capacity: u32,
    element_bytes: u32,
    free: RangeAllocator<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocation {
    pub page: u32,
    pub range: Range<u32>,
}

/// A new page is a quarter of those there are, within these bounds, or else fits its first mesh.
const PAGE_BYTES: Range<u64> = 2 << 20..64 << 20;

impl Arena {
    /// `what` names the mesh, for the error if it is too large.
    pub fn allocate(
        &mut self,
        gpu: &Gpu,
        what: &str,
        count: usize,
        element_bytes: u32,
        usage: wgpu::BufferUsages,
    ) -> Result<Allocation, RenderError> {
        let bytes = count as u64 * u64::from(element_bytes);
        gpu.check_buffer(what, bytes)?;
        let pages = self.pages.iter_mut().zip(0..).filter_map(|(page, index)| Some((page.as_mut()?, index)));
        for (page, index) in pages.filter(|(page, _)| page.element_bytes == element_bytes) {
            if let Ok(range) = page.free.allocate_range(count as u32) {
                return Ok(Allocation { page: index, range });
            }
        }
        let size =
            (self.bytes() / 4).clamp(PAGE_BYTES.start, PAGE_BYTES.end).min(gpu.buffer_limit().0).max(bytes);
        let capacity = (size / u64::from(element_bytes)) as u32;
        let buffer = gpu.create_buffer("meshes", u64::from(capacity) * u64::from(element_bytes), usage);
        let mut free = RangeAllocator::new(0..capacity);
        let range = free.allocate_range(count as u32).expect("the page was made to fit");
        let index = self.pages.iter().position(Option::is_none).unwrap_or_else(|| {
            self.pages.push(None);
            self.pages.len() - 1
        });
        self.pages[index] = Some(Page { buffer, capacity, element_bytes, free });
        Ok(Allocation { page: index as u32, range })
    }

    pub fn free(&mut self, allocation: Allocation) {
        self.pages[allocation.page as usize].take_if(|page| {
            page.free.free_range(allocation.range);
            page.free.is_empty()
        });
    }

    pub fn bytes(&self) -> u64 {
        self.pages.iter().flatten().map(|page| page.buffer.size()).sum()
    }

    pub fn page(&self, page: u32) -> &Page {
        self.pages[page as usize].as_ref().expect("a page lives while anything is allocated in it")
    }
}
