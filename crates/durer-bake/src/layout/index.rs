use std::sync::Arc;

use foldhash::HashMap;

use crate::cells::{Cell, Key, Surfel};

/// Numbers the regions and the surfels of all cells.
pub struct Index {
    pub cells: Vec<Arc<Cell>>,
    by_key: HashMap<Key, u32>,
    top: u32,
    /// Each cell's first region and first surfel, and then their totals.
    firsts: Vec<[u32; 2]>,
    /// Each surfel's cell.
    owners: Vec<u32>,
}

impl Index {
    pub fn new(cells: Vec<Arc<Cell>>, top: u32) -> Self {
        let (mut firsts, mut owners, mut regions) = (vec![[0; 2]], Vec::new(), 0);
        for (number, cell) in (0..).zip(&cells) {
            owners.extend(cell.surfels.iter().map(|_| number));
            regions += cell.regions.len() as u32;
            firsts.push([regions, owners.len() as u32]);
        }
        Self { by_key: cells.iter().map(|cell| cell.key).zip(0..).collect(), cells, top, firsts, owners }
    }

    /// The cell that is this node or holds it.
    pub fn covering(&self, key: Key) -> Option<usize> {
        let found = (key.level..=self.top).find_map(|level| self.by_key.get(&Key::around(key.corner, level)));
        found.map(|&cell| cell as usize)
    }

    pub fn regions(&self) -> usize {
        self.first_region(self.cells.len())
    }

    pub fn surfels(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    pub fn first_region(&self, cell: usize) -> usize {
        self.firsts[cell][0] as usize
    }

    #[inline]
    pub fn first_surfel(&self, cell: usize) -> usize {
        self.firsts[cell][1] as usize
    }

    /// A surfel with its cell, and the seed of its random numbers, which outlasts its number.
    #[inline]
    pub fn surfel(&self, number: usize) -> (&Cell, &Surfel, u32) {
        let owner = self.owners[number] as usize;
        let (cell, within) = (&self.cells[owner], number - self.first_surfel(owner));
        (cell, &cell.surfels[within], cell.key.seed().wrapping_add(within as u32))
    }

    /// Every surfel in order, with the number of its region.
    pub fn all_surfels(&self) -> impl Iterator<Item = (usize, &Surfel)> {
        self.cells.iter().enumerate().flat_map(move |(number, cell)| {
            cell.surfels
                .iter()
                .map(move |surfel| (self.first_region(number) + usize::from(surfel.region), surfel))
        })
    }

    /// For each surfel, its number in an `older` index, if its cell has been kept.
    pub fn numbers_in(&self, older: &Self) -> Vec<Option<u32>> {
        let of_cell = |cell: &Arc<Cell>| {
            let kept = older.covering(cell.key).filter(|&old| Arc::ptr_eq(&older.cells[old], cell));
            (0..cell.surfels.len())
                .map(move |within| kept.map(|old| (older.first_surfel(old) + within) as u32))
        };
        self.cells.iter().flat_map(of_cell).collect()
    }
}
