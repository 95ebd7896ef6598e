//! Index buffers that hold blended meshes' triangles from back to front, as one view sees them.

use foldhash::HashMap;
use glam::{IVec3, Vec3};

use crate::{
    Gpu,
    device::{Task, Transfer, Uploads},
    sync::{GpuMesh, back_to_front},
};

/// A line of sight in a mesh's space, rounded so that an order lasts for some frames and serves several objects.
pub type Direction = IVec3;

/// A frame that must not wait sorts only meshes with fewer indices itself.
const SMALL: usize = 1 << 15;

#[derive(Default)]
pub struct SortedIndices {
    /// By a mesh's serial.
    meshes: HashMap<u64, Orders>,
}

#[derive(Default)]
struct Orders {
    orders: Vec<Order>,
    next: Option<Next>,
    is_used: bool,
}

enum Next {
    Sorting(Direction, Task<Vec<Vec<u32>>>),
    Sending(Order, Vec<Transfer>),
}

struct Order {
    direction: Direction,
    /// One for each part of the mesh.
    buffers: Vec<wgpu::Buffer>,
    is_used: bool,
}

impl SortedIndices {
    /// The order to draw a mesh in, for one of `count` objects that have it. `None` until there is any.
    pub fn request(
        &mut self,
        gpu: &Gpu,
        uploads: &Uploads,
        mesh: &GpuMesh,
        line_of_sight: Vec3,
        count: usize,
    ) -> Option<Direction> {
        // A crowd shares 26 orders, which bounds its memory.
        let steps = if count > 16 { 1.4 } else { 12.0 };
        let wanted = (line_of_sight.normalize_or_zero() * steps).round().as_ivec3();
        let Orders { orders, next, is_used } = self.meshes.entry(mesh.serial).or_default();
        *is_used = true;
        let is_quick = uploads.may_wait() || mesh.data.indices.len() < SMALL;
        let unbudgeted = Uploads::default();
        loop {
            *next = match next.take() {
                None if orders.iter().any(|order| order.direction == wanted) => break,
                None => {
                    let parts = Vec::from_iter(mesh.parts.iter().map(|part| part.data.clone()));
                    let sort =
                        move || parts.iter().map(|part| back_to_front(part, wanted.as_vec3())).collect();
                    Some(Next::Sorting(
                        wanted,
                        if is_quick { Task::deferred(sort) } else { Task::spawn(sort) },
                    ))
                }
                Some(step) => match advance(gpu, if is_quick { &unbudgeted } else { uploads }, step) {
                    Ok(order) => {
                        orders.push(order);
                        None
                    }
                    Err(step) => break *next = Some(step),
                },
            };
        }
        uploads.count(unbudgeted.bytes());
        let nearest = orders.iter_mut().min_by_key(|order| order.direction.distance_squared(wanted))?;
        nearest.is_used = true;
        Some(nearest.direction)
    }

    pub fn get(&self, mesh: &GpuMesh, direction: Direction, part: usize) -> Option<&wgpu::Buffer> {
        self.meshes
            .get(&mesh.serial)?
            .orders
            .iter()
            .find(|order| order.direction == direction)?
            .buffers
            .get(part)
    }

    /// Frees what was not asked for since the last call.
    pub fn sweep(&mut self) {
        self.meshes.retain(|_, mesh| {
            mesh.orders.retain_mut(|order| std::mem::take(&mut order.is_used));
            std::mem::take(&mut mesh.is_used)
        });
    }

    pub fn pending(&self) -> usize {
        self.meshes.values().filter(|mesh| mesh.next.is_some()).count()
    }

    pub fn bytes(&self) -> u64 {
        self.meshes
            .values()
            .flat_map(|mesh| &mesh.orders)
            .flat_map(|order| &order.buffers)
            .map(wgpu::Buffer::size)
            .sum()
    }
}

/// Takes an order as far as this frame allows. The error is where it has got to.
fn advance(gpu: &Gpu, uploads: &Uploads, step: Next) -> Result<Order, Next> {
    let (order, mut transfers) = match step {
        Next::Sending(order, transfers) => (order, transfers),
        Next::Sorting(direction, ref task) => {
            let Some(parts) = task.take(uploads.may_wait()) else { return Err(step) };
            let allocate = |indices: Vec<u32>| {
                let buffer =
                    gpu.create_buffer("sorted indices", 4 * indices.len() as u64, wgpu::BufferUsages::INDEX);
                (buffer.clone(), Transfer::to_buffer(&buffer, 0, indices, Vec::as_slice))
            };
            let (buffers, transfers) = parts.into_iter().map(allocate).unzip();
            (Order { direction, buffers, is_used: false }, transfers)
        }
    };
    // Sending fails only on a lost device, which the frame finds out for itself.
    if uploads.send(gpu, &mut transfers) == Ok(true) {
        Ok(order)
    } else {
        Err(Next::Sending(order, transfers))
    }
}
