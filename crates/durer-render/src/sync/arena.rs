//! Suballocates vertices and indices from a few large buffers.

use std::ops::Range;

use range_alloc::RangeAllocator;
use wgpu::BufferUsages;

use crate::{Gpu, pipelines::VertexLayout};

pub struct Arena {
    usage: BufferUsages,
    blocks: Vec<Option<Block>>,
}

pub struct Block {
    pub buffer: wgpu::Buffer,
    /// In elements.
    capacity: u32,
    element_bytes: u32,
    free: RangeAllocator<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Allocation {
    pub block: u32,
    pub range: Range<u32>,
}

/// A new block is a quarter of those there are, within these bounds, or else fits its first mesh.
const BLOCK_BYTES: Range<u64> = 2 << 20..64 << 20;

impl Block {
    /// A block of vertices holds all its positions, and from this byte on all its other attributes.
    pub fn attributes_offset(&self) -> u64 {
        u64::from(self.capacity) * u64::from(VertexLayout::POSITION_BYTES)
    }

    /// The bytes at which a vertex's position and its other attributes lie.
    pub fn vertex_offsets(&self, vertex: u32) -> [u64; 2] {
        let [position, others] =
            [VertexLayout::POSITION_BYTES, self.element_bytes - VertexLayout::POSITION_BYTES];
        [
            u64::from(vertex) * u64::from(position),
            self.attributes_offset() + u64::from(vertex) * u64::from(others),
        ]
    }
}

impl Arena {
    pub fn new(usage: BufferUsages) -> Self {
        Self { usage, blocks: Vec::new() }
    }

    /// Room for `count` elements, which must fit in one buffer.
    pub fn allocate(&mut self, gpu: &Gpu, count: usize, element_bytes: u32) -> Allocation {
        let blocks =
            self.blocks.iter_mut().zip(0..).filter_map(|(block, index)| Some((block.as_mut()?, index)));
        for (block, index) in blocks.filter(|(block, _)| block.element_bytes == element_bytes) {
            if let Ok(range) = block.free.allocate_range(count as u32) {
                return Allocation { block: index, range };
            }
        }
        let usual = (self.bytes() / 4).clamp(BLOCK_BYTES.start, BLOCK_BYTES.end).min(gpu.buffer_limit().0);
        let capacity = (usual / u64::from(element_bytes)).max(count as u64) as u32;
        let buffer = gpu.create_buffer("meshes", u64::from(capacity) * u64::from(element_bytes), self.usage);
        let mut free = RangeAllocator::new(0..capacity);
        let range = free.allocate_range(count as u32).expect("the block was made to fit");
        let index = self.blocks.iter().position(Option::is_none).unwrap_or_else(|| {
            self.blocks.push(None);
            self.blocks.len() - 1
        });
        self.blocks[index] = Some(Block { buffer, capacity, element_bytes, free });
        Allocation { block: index as u32, range }
    }

    pub fn free(&mut self, allocation: Allocation) {
        self.blocks[allocation.block as usize].take_if(|block| {
            block.free.free_range(allocation.range);
            block.free.is_empty()
        });
    }

    pub fn bytes(&self) -> u64 {
        self.blocks.iter().flatten().map(|block| block.buffer.size()).sum()
    }

    pub fn block(&self, block: u32) -> &Block {
        self.blocks[block as usize].as_ref().expect("a block lives while anything is allocated in it")
    }
}
