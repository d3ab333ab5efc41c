//! A number for each tile, with sums over rectangles in constant time.

use crate::device::{COLUMNS, ROWS, TILES};

/// The tiles from `low` up to and including `high`, each as a column and a row.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub low: [u8; 2],
    pub high: [u8; 2],
}

/// The tables have one more column and one more row than the device.
const STRIDE: usize = COLUMNS + 1;

impl Rectangle {
    fn tiles(self) -> f32 {
        f32::from(self.high[0] - self.low[0] + 1) * f32::from(self.high[1] - self.low[1] + 1)
    }

    /// Its corners in a table, each with its sign.
    #[inline(always)]
    fn corners(self) -> [(usize, f64); 4] {
        let ([left, top], [right, bottom]) = (self.low.map(usize::from), self.high.map(|edge| usize::from(edge) + 1));
        [(left, top, 1.0), (right, top, -1.0), (left, bottom, -1.0), (right, bottom, 1.0)]
            .map(|(x, y, sign)| (y * STRIDE + x, sign))
    }

    fn around(tile: usize) -> Self {
        let (x, y) = (tile % COLUMNS, tile / COLUMNS);
        let high = [(x + 1).min(COLUMNS - 1), (y + 1).min(ROWS - 1)].map(|edge| edge as u8);
        Self { low: [x, y].map(|middle| middle.saturating_sub(1) as u8), high }
    }
}

/// Makes each entry the sum of those that are neither below it nor to its right.
fn accumulate(table: &mut [f64]) {
    for row in table.chunks_mut(STRIDE) {
        (1..STRIDE).for_each(|x| row[x] += row[x - 1]);
    }
    (STRIDE..table.len()).for_each(|i| table[i] += table[i - STRIDE]);
}

/// For each tile, its share of the amounts, each of which lies evenly on its rectangle.
pub fn spread(amounts: impl Iterator<Item = (Rectangle, f32)>) -> Vec<f32> {
    let mut table = vec![0.0; STRIDE * (ROWS + 1)];
    for (rectangle, amount) in amounts {
        let share = f64::from(amount / rectangle.tiles());
        rectangle.corners().into_iter().for_each(|(corner, sign)| table[corner] += sign * share);
    }
    accumulate(&mut table);
    table.chunks(STRIDE).take(ROWS).flat_map(|row| &row[..COLUMNS]).map(|&value| value as f32).collect()
}

/// Twice takes the mean of each tile's value and those around it. A single mean would turn some stripes into
/// their negatives, which prices that follow it would then deepen.
pub fn blurred(values: &[f32]) -> Vec<f32> {
    let means = |field: Field| Vec::from_iter((0..TILES).map(|tile| field.mean(Rectangle::around(tile))));
    means(Field::new(&means(Field::new(values))))
}

pub struct Field {
    sums: Vec<f64>,
}

impl Field {
    pub fn new(values: &[f32]) -> Self {
        let mut sums = vec![0.0; STRIDE * (ROWS + 1)];
        for (tile, &value) in values.iter().enumerate() {
            sums[(tile / COLUMNS + 1) * STRIDE + tile % COLUMNS + 1] = value.into();
        }
        accumulate(&mut sums);
        Self { sums }
    }

    #[inline(always)]
    pub fn mean(&self, rectangle: Rectangle) -> f32 {
        rectangle.corners().into_iter().map(|(corner, sign)| sign * self.sums[corner]).sum::<f64>() as f32
            / rectangle.tiles()
    }
}
