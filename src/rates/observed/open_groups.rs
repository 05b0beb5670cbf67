//! Where in an open age group, such as 65+, its marriages or divorces fall.
//!
//! Couples with the same gap in age keep the rate of the last ages before the group, less a
//! constant share for each year older. The group's own count says what share.

use crate::demography::{Age, AgeGroup, Block, Grid};
use crate::rates::grids::cells;

/// The last ages before an open group, whose rates it continues.
const EDGE: usize = 10;
/// The fall of the log rate for each year of age, at most.
const STEEPEST: f64 = 0.3;

/// The events of the open blocks' cells, from those of the other cells in `events`. There are none
/// if the blocks have so many that their rates cannot be falling.
pub fn falling_events(events: &Grid, blocks: &[Block], exposure: &Grid) -> Option<Grid> {
    let (mut is_open, mut counted) = (Grid::zero(), 0.0);
    for &(first, second, count) in blocks {
        if first.last.is_none() || second.last.is_none() {
            cells([first, second]).for_each(|cell| is_open[cell] = 1.0);
            counted += count;
        }
    }
    // Each open cell's events at the edge's rate, and its years past the middle of the edge.
    let mut continued = Vec::new();
    for gap in -Age::OLDEST.0..=Age::OLDEST.0 {
        let firsts = AgeGroup::closed(gap.max(0), Age::OLDEST.0 + gap.min(0)).ages();
        let diagonal = firsts.map(|age| (age, age - gap));
        let closed = Vec::from_iter(diagonal.clone().take_while(|&cell| is_open[cell] == 0.0));
        let edge = &closed[closed.len().saturating_sub(EDGE)..];
        let sum = |of: &dyn Fn((Age, Age)) -> f64| edge.iter().copied().map(of).sum::<f64>();
        let at_risk = sum(&|cell| exposure[cell]);
        if at_risk > 0.0 {
            let rate = sum(&|cell| events[cell]) / at_risk;
            let middle = sum(&|cell| exposure[cell] * f64::from(cell.0.0)) / at_risk;
            let open = diagonal.filter(|&cell| is_open[cell] > 0.0);
            continued.extend(
                open.map(|cell| (cell, rate * exposure[cell], f64::from(cell.0.0) - middle)),
            );
        }
    }
    let falling = |slope: f64| {
        continued
            .iter()
            .map(move |&(cell, events, years)| (cell, events * libm::exp(-slope * years)))
    };
    let total = |slope| falling(slope).map(|(_, events)| events).sum::<f64>();
    if total(0.0) <= counted {
        return None;
    }
    let (mut low, mut high) = (0.0, STEEPEST);
    for _ in 0..20 {
        let slope = (low + high) / 2.0;
        *(if total(slope) > counted { &mut low } else { &mut high }) = slope;
    }
    let mut grid = Grid::zero();
    falling(low).for_each(|(cell, events)| grid[cell] = events);
    Some(grid)
}
