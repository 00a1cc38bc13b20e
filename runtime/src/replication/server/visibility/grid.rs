//! Space in cubes, each with a list of what is in it.

use crate::Vec3;
use crate::replication::common::HashMap;
use alloc::vec::Vec;

pub(crate) type Cell = [i32; 3];

/// A sight that covers more cells than this is compared with every object.
const MOST_CELLS: i64 = 512;

/// The cells from one corner to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CellRange(Cell, Cell);

impl CellRange {
    pub fn cells(self) -> impl Iterator<Item = Cell> {
        let along = move |axis: usize| self.0[axis]..=self.1[axis];
        along(0).flat_map(move |x| along(1).flat_map(move |y| along(2).map(move |z| [x, y, z])))
    }
}

/// One over the side of a cell.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct GridScale(f32);

impl GridScale {
    /// For cells whose side is the power of two at or below `reach`.
    pub fn new(reach: f32) -> Self {
        let side = f32::from_bits(reach.clamp(1e-6, 1e12).to_bits() & f32::INFINITY.to_bits());
        Self(1.0 / side)
    }

    /// Space is clamped, so that a far cell may hold much more than its size.
    #[inline]
    pub fn cell(self, position: Vec3) -> Cell {
        <[f32; 3]>::from(position * self.0)
            .map(|along| (along as i32).saturating_sub((along < 0.0).into()))
    }

    /// The cells that hold all within `reach`, unless they are too many.
    pub fn cover(self, center: Vec3, reach: f32) -> Option<CellRange> {
        // Rounding must not leave out a point that the test of distance lets in.
        let reach = Vec3::splat(reach * 1.001);
        let low = self.cell(center - reach);
        let high = self.cell(center + reach);
        let sides = [0, 1, 2].map(|axis| i64::from(high[axis]) - i64::from(low[axis]) + 1);
        (sides.into_iter().fold(1, i64::saturating_mul) <= MOST_CELLS && reach.x.is_finite())
            .then_some(CellRange(low, high))
    }
}

/// Numbers, by cell.
#[derive(Debug, Default)]
pub(crate) struct Grid(HashMap<Cell, Vec<u32>>);

impl Grid {
    #[inline]
    pub fn get(&self, cell: Cell) -> &[u32] {
        self.0.get(&cell).map_or(&[], Vec::as_slice)
    }

    /// Returns the number's place in the cell.
    pub fn add(&mut self, cell: Cell, number: u32) -> u32 {
        let numbers = self.0.entry(cell).or_default();
        numbers.push(number);
        numbers.len() as u32 - 1
    }

    /// Returns the number that has moved to `place` instead, if any.
    pub fn remove(&mut self, cell: Cell, place: usize) -> Option<u32> {
        let numbers = self.0.get_mut(&cell)?;
        numbers.swap_remove(place);
        let moved = numbers.get(place).copied();
        if numbers.is_empty() {
            self.0.remove(&cell);
        }
        moved
    }
}
