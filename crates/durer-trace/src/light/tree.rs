//! A tree over lamps and glowing triangles, which picks one by its likely share of a point's light in
//! logarithmic time (Conty Estevez and Kulla 2018). Each node judges its four children at once.

use foldhash::HashMap;
use glam::{Vec3, Vec4};

/// Set in a child that is a light's number, and not a node's index.
const LEAF: u32 = 1 << 31;

/// A bump or a clearcoat can take light from below the horizon, so no direction is ruled out.
const MIN_COSINE: f32 = 0.02;

#[derive(Clone, Copy)]
pub struct LightBounds {
    pub min: Vec3,
    pub max: Vec3,
    /// In candela.
    pub power: f32,
    /// How far from the box its light reaches.
    pub range: f32,
}

#[derive(Default)]
pub struct LightTree {
    nodes: Vec<Node>,
    /// For each light, the lanes that lead to it from the root, two bits to a level and the first lowest.
    routes: HashMap<u32, u32>,
}

/// With a child in each lane. An unused one has no power.
#[derive(Clone, Copy, Default)]
struct Node {
    center: [Vec4; 3],
    radius: Vec4,
    power: Vec4,
    inverse_range: Vec4,
    children: [u32; 4],
}

impl LightTree {
    /// Over lights with their numbers.
    pub fn new(mut lights: Vec<(u32, LightBounds)>) -> Self {
        lights.retain(|(_, light)| light.power > 0.0 && (light.max - light.min).is_finite());
        let mut tree = Self::default();
        if !lights.is_empty() {
            tree.add_node(&mut lights, 0, 0);
        }
        tree
    }

    fn add_node(&mut self, lights: &mut [(u32, LightBounds)], route: u32, depth: u32) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node::default());
        let quarters = halves(lights).into_iter().flat_map(halves).filter(|group| !group.is_empty());
        for (lane, group) in quarters.enumerate() {
            let (LightBounds { min, max, power, range }, node) = (union(group), &mut self.nodes[index]);
            (0..3).for_each(|axis| node.center[axis][lane] = min.midpoint(max)[axis]);
            (node.radius[lane], node.power[lane]) = (min.distance(max) / 2.0, power.min(1e24));
            node.inverse_range[lane] = range.recip().min(1e30);
            let route = route | (lane as u32) << (2 * depth);
            self.nodes[index].children[lane] = match group {
                [(light, _)] => {
                    self.routes.insert(*light, route);
                    *light | LEAF
                }
                _ => self.add_node(group, route, depth + 1),
            };
        }
        index as u32
    }

    /// The number of lights.
    pub fn len(&self) -> usize {
        self.routes.len()
    }

    /// A light's number and its chance. `normal` is zero for a surface that takes light from both sides.
    pub fn sample(&self, position: Vec3, normal: Vec3, mut random: f32) -> Option<(u32, f32)> {
        let (mut child, mut chance) = (0, 1.0);
        while child < LEAF {
            let node = self.nodes.get(child as usize)?;
            let chances = node.chances(position, normal);
            let [a, b, c, _] = chances.to_array();
            let starts = Vec4::new(0.0, a, a + b, a + b + c);
            let reached = (starts.cmple(Vec4::splat(random)) & chances.cmpgt(Vec4::ZERO)).bitmask();
            let lane = reached.checked_ilog2()? as usize % 4;
            random = (random - starts.to_array()[lane]) / chances.to_array()[lane];
            (child, chance) = (node.children[lane], chance * chances.to_array()[lane]);
        }
        Some((child - LEAF, chance))
    }

    /// The chance that [`sample`](Self::sample) gives a light.
    pub fn chance(&self, position: Vec3, normal: Vec3, light: u32) -> f32 {
        let Some(&(mut route)) = self.routes.get(&light) else { return 0.0 };
        let (mut child, mut chance) = (0, 1.0);
        while child < LEAF {
            let (node, lane) = (&self.nodes[child as usize], route as usize % 4);
            chance *= node.chances(position, normal)[lane].max(0.0);
            (child, route) = (node.children[lane], route >> 2);
        }
        chance
    }

    /// Visits every light whose range may include a point.
    pub fn for_each_in_range(&self, position: Vec3, visit: &mut impl FnMut(u32)) {
        if !self.nodes.is_empty() {
            self.visit_in_range(0, position, visit);
        }
    }

    fn visit_in_range(&self, child: u32, position: Vec3, visit: &mut impl FnMut(u32)) {
        let Some(node) = self.nodes.get(child as usize) else { return visit(child - LEAF) };
        let reached =
            node.share_of_range(node.offsets(position).1).cmplt(Vec4::ONE) & node.power.cmpgt(Vec4::ZERO);
        (0..4)
            .filter(|&lane| reached.test(lane))
            .for_each(|lane| self.visit_in_range(node.children[lane], position, visit));
    }
}

impl Node {
    /// To each child's middle, and the distance.
    #[inline(always)]
    fn offsets(&self, position: Vec3) -> ([Vec4; 3], Vec4) {
        let [x, y, z] =
            [self.center[0] - position.x, self.center[1] - position.y, self.center[2] - position.z];
        ([x, y, z], (x * x + y * y + z * z).max(Vec4::splat(1e-12)).sqrt())
    }

    #[inline(always)]
    fn share_of_range(&self, distance: Vec4) -> Vec4 {
        (distance - self.radius).max(Vec4::ZERO) * self.inverse_range
    }

    /// NaN if no child reaches the point.
    #[inline(always)]
    fn chances(&self, position: Vec3, normal: Vec3) -> Vec4 {
        let ([x, y, z], distance) = self.offsets(position);
        let height = x * normal.x + y * normal.y + z * normal.z + self.radius;
        let cosine = (height / distance).max(Vec4::splat(MIN_COSINE)).min(Vec4::ONE);
        let cosine = if normal == Vec3::ZERO { Vec4::ONE } else { cosine };
        let (used, spread) = (self.share_of_range(distance), distance.max(self.radius * 0.5));
        let importance = self.power * cosine * (1.0 - used * used).max(Vec4::ZERO) / (spread * spread);
        importance / importance.element_sum()
    }
}

fn union(lights: &[(u32, LightBounds)]) -> LightBounds {
    let join = |a: LightBounds, (_, b): &(u32, LightBounds)| LightBounds {
        min: a.min.min(b.min),
        max: a.max.max(b.max),
        power: a.power + b.power,
        range: a.range.max(b.range),
    };
    lights
        .iter()
        .fold(LightBounds { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY, power: 0.0, range: 0.0 }, join)
}

/// At the median of the longest axis.
fn halves(lights: &mut [(u32, LightBounds)]) -> [&mut [(u32, LightBounds)]; 2] {
    let (LightBounds { min, max, .. }, middle) = (union(lights), lights.len() / 2);
    let axis = (max - min).max_position();
    let place = |(_, light): &(u32, LightBounds)| light.min[axis] + light.max[axis];
    if middle > 0 {
        lights.select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
    }
    lights.split_at_mut(middle).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lights_are_picked_as_often_as_their_chances_say_and_never_out_of_range() {
        let mut random = fastrand::Rng::with_seed(1);
        let places =
            Vec::from_iter((0..300).map(|_| Vec3::from([(); 3].map(|()| random.f32() * 20.0 - 10.0))));
        let light = |&at: &Vec3| LightBounds { min: at, max: at, power: 1.0 + at.x.abs(), range: 8.0 };
        let tree = LightTree::new((0..).zip(places.iter().map(light)).collect());
        let (mut counts, mut in_range) = ([0.0; 300], Vec::new());
        for step in 0..100_000 {
            if let Some((light, chance)) = tree.sample(Vec3::ONE, Vec3::Y, step as f32 / 1e5) {
                assert_eq!(chance, tree.chance(Vec3::ONE, Vec3::Y, light));
                counts[light as usize] += 1e-5;
            }
        }
        tree.for_each_in_range(Vec3::ONE, &mut |light| in_range.push(light));
        for (light, place) in (0..).zip(places) {
            let (chance, reaches) = (tree.chance(Vec3::ONE, Vec3::Y, light), place.distance(Vec3::ONE) < 8.0);
            assert!((counts[light as usize] - chance).abs() < 1e-4, "{light}");
            assert_eq!((chance > 0.0, in_range.contains(&light)), (reaches, reaches));
        }
    }
}
