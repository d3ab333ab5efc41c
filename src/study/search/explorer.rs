//! Finds the designs that meet a set of limits and have nothing to spare.
//!
//! In a core's [grid](super::space), a design is of no interest if one with no higher row and column will do. So each
//! row is searched only left of the columns that have served so far. The smallest design is then trimmed.

use super::meter::{Meter, Rates};
use super::requirement::Limits;
use super::space::{Cell, Space};
use crate::base::arguments::recorded;
use crate::base::progress::Task;
use crate::cores::CoreName;
use crate::cores::unrolled::DelayLines;
use crate::design::{Hardware, Options};
use crate::estimate::{Device, Estimate, Target};
use anyhow::Result;
use std::collections::HashMap;

/// More steps in a cycle save next to nothing.
const MOST_STEPS: usize = 8;
/// Steps beyond the first must leave this multiple of the clock, since its estimate is rough.
const HEADROOM: f64 = 1.12;
/// A change must save this share of the logic, and a change for the better may add as much.
const WORTHWHILE: f64 = 0.015;
/// What trimming can take off a design at the most.
const TRIMMED: f64 = 0.8;

#[derive(Clone)]
pub struct Design {
    /// With only what the search has set, beside the user's.
    options: Options,
    pub hardware: Hardware,
    pub estimate: Estimate,
    pub rates: Rates,
}

impl Design {
    /// What the ranking goes by.
    pub fn size(&self) -> (usize, usize) {
        (self.estimate.logic_cells, self.estimate.flip_flops)
    }

    /// Its logic as a multiple of that of `other`.
    fn growth(&self, other: &Self) -> f64 {
        self.size().0 as f64 / other.size().0 as f64
    }
}

pub struct Explorer<'a> {
    pub space: Space<'a>,
    pub meter: Meter<'a>,
    pub target: Target,
    /// A core is tried if it could come within this multiple of the smallest design so far.
    pub reach: f64,
    pub estimates: HashMap<String, Estimate>,
    /// A faster chip might have changed what the last exploration found.
    pub has_missed_clock: bool,
}

fn with_steps(options: &Options, steps: usize) -> Options {
    let mut options = options.clone();
    options.core.steps_per_cycle = Some(steps);
    options
}

impl Explorer<'_> {
    /// `None` if the options conflict, or the design is too slow.
    fn build(&self, options: &Options, limits: &Limits) -> Option<Hardware> {
        let hardware = options.hardware(self.space.codes).ok()?;
        let within = |limit: Option<u64>, cycles: u64| limit.is_none_or(|most| cycles <= most);
        (within(limits.interval, hardware.schedule().interval()) && within(limits.latency, hardware.latency_cycles()))
            .then_some(hardware)
    }

    fn estimate(&mut self, hardware: &Hardware, limits: &Limits) -> Estimate {
        let device = limits.chip.or(self.target.device).unwrap_or(Device::DEFAULT);
        let count = || {
            let _task =
                Task::begin(format!("counting the LUTs of a design with --core {}", hardware.decoding().core.name()));
            Estimate::count(&hardware.top(), device)
        };
        self.estimates.entry(recorded(hardware.options())).or_insert_with(count).on(device)
    }

    fn is_in_time(&self, estimate: &Estimate) -> bool {
        estimate.clock_mhz >= self.target.clock_mhz
    }

    /// The first design of a cell that has the interval, the latency and the error rates.
    fn passing(&mut self, cell: &[Options], limits: &Limits) -> Result<Option<(Options, Hardware, Rates)>> {
        let built = Vec::from_iter(cell.iter().filter_map(|options| Some((options, self.build(options, limits)?))));
        let rates = self.meter.rates(&Vec::from_iter(built.iter().map(|(_, hardware)| hardware)), limits.loss_db)?;
        Ok(built
            .into_iter()
            .zip(rates)
            .find_map(|((options, hardware), rates)| Some((options.clone(), hardware, rates?))))
    }

    fn design(&mut self, cell: &[Options], limits: &Limits) -> Result<Option<Design>> {
        let Some((options, hardware, rates)) = self.passing(cell, limits)? else { return Ok(None) };
        Ok(Some(Design { estimate: self.estimate(&hardware, limits), options, hardware, rates }))
    }

    /// The most steps in a cycle with which a pipeline reaches the clock, and at least one.
    fn steps_for_clock(&mut self, options: &Options, limits: &Limits) -> usize {
        let (mut good, mut bad, mut steps) = (1, MOST_STEPS + 1, 2);
        while good + 1 < bad {
            let Ok(hardware) = with_steps(options, steps).hardware(self.space.codes) else { break };
            let headroom = self.estimate(&hardware, limits).clock_mhz / (HEADROOM * self.target.clock_mhz);
            *(if headroom >= 1.0 { &mut good } else { &mut bad }) = steps;
            steps = ((steps as f64 * headroom) as usize).min(bad - 1).max(good + 1);
        }
        good
    }

    /// Gives every pipeline of a grid its steps, or more where its latency needs them. Only a chip rules those out.
    fn pace(&mut self, grid: &mut [Vec<Cell>], sample: &Options, limits: &Limits) {
        let least = self.steps_for_clock(sample, limits);
        let most = if limits.latency.is_some() { 2 * MOST_STEPS } else { least };
        for options in grid.iter_mut().flatten().flatten() {
            let mut each = (least..=most).map(|steps| with_steps(options, steps));
            *options =
                each.find(|paced| most == least || self.build(paced, limits).is_some()).unwrap_or(options.clone());
        }
    }

    /// The same design with fewer steps if its own logic is too deep for the clock, and with no block RAM if there is too little.
    fn fitted(&mut self, mut design: Design, limits: &Limits) -> Result<Design> {
        let fixed = self.space.fixed.core.clone();
        let lacks_ram = limits.room.on_device().is_some_and(|[.., most]| design.estimate.block_rams > most);
        if lacks_ram && fixed.delay_lines.is_none() {
            let mut options = design.options.clone();
            options.core.delay_lines = Some(DelayLines::Registers);
            design = self.design(&[options], limits)?.unwrap_or(design);
        }
        while let Some(steps @ 2..) = design.options.core.steps_per_cycle.filter(|_| fixed.steps_per_cycle.is_none())
            && !self.is_in_time(&design.estimate)
            && let Some(faster) = self.design(&[with_steps(&design.options, steps - 1)], limits)?
        {
            design = faster;
        }
        Ok(design)
    }

    /// The designs that are one change away from `design`, and may be smaller.
    fn trims(&self, design: &Design) -> Vec<Options> {
        let (own, resolved, plain) = (&design.options, design.hardware.options(), Options::default);
        let of_core =
            design.hardware.decoding().core.algorithm.trims().into_iter().map(|core| Options { core, ..plain() });
        let is_scheduled = design.hardware.schedule().scheduler().is_some();
        let others = [
            Options { level_bits: resolved.level_bits.map(|_| 5), ..plain() },
            Options {
                llrs_per_beat: resolved.llrs_per_beat.filter(|_| is_scheduled).map(|lanes| 2 * lanes),
                ..plain()
            },
            Options { free_running: true, ..plain() },
        ];
        let changed = of_core.chain(others).map(|change| self.space.fixed.merged_over(&change.merged_over(own)));
        changed.filter(|options| options != own).collect()
    }

    /// `strongest` is the last cell of its row, which it becomes if that is better and no larger.
    fn trimmed(&mut self, mut design: Design, strongest: &[Options], limits: &Limits) -> Result<Design> {
        let is_better = |new: &Design, old: &Design| {
            let has_fewer_errors = new.rates.bler.zip(old.rates.bler).is_some_and(|(new, old)| new < 0.9 * old);
            has_fewer_errors && new.hardware.schedule().interval() <= old.hardware.schedule().interval()
        };
        if let Some(other) = self.design(strongest, limits)?.filter(|other| is_better(other, &design)) {
            let other = self.fitted(other, limits)?;
            if other.growth(&design) <= 1.0 + 2.0 * WORTHWHILE && self.fits(&other, limits) {
                design = other;
            }
        }
        let mut next = 0;
        while let Some(options) = self.trims(&design).get(next) {
            let Some(hardware) = self.build(options, limits) else {
                next += 1;
                continue;
            };
            let estimate = self.estimate(&hardware, limits);
            let saves = (estimate.logic_cells as f64) < (1.0 - WORTHWHILE) * design.size().0 as f64;
            let is_worth = saves && (self.is_in_time(&estimate) || !self.is_in_time(&design.estimate));
            match is_worth.then(|| self.design(std::slice::from_ref(options), limits)).transpose()?.flatten() {
                Some(smaller) => design = smaller,
                None => next += 1,
            }
        }
        // With no throughput to keep, it is made as fast as it can be for nothing.
        while let Some(interval @ 2..) =
            design.options.interval.filter(|_| limits.interval.or(self.space.fixed.interval).is_none())
            && let Some(faster) =
                self.design(&[Options { interval: Some(interval * 3 / 4), ..design.options.clone() }], limits)?
            && faster.growth(&design) <= 1.0 + WORTHWHILE
        {
            design = faster;
        }
        Ok(design)
    }

    fn fits(&mut self, design: &Design, limits: &Limits) -> bool {
        let (has_room, is_slow) = (limits.room.holds(&design.estimate), !self.is_in_time(&design.estimate));
        // With more steps in a cycle, a pipeline has fewer flip-flops.
        self.has_missed_clock |= is_slow
            || design.options.core.steps_per_cycle.is_some() && design.estimate.flip_flops > design.estimate.luts;
        has_room && (limits.chip.is_none() || !is_slow)
    }

    /// For each row that has one: the first design that will do, with the last cell of the row that can be built.
    fn frontier(&mut self, grid: Vec<Vec<Cell>>, limits: &Limits, ceiling: f64) -> Result<Vec<(Design, Cell)>> {
        let (mut designs, mut columns, mut ceiling) = (vec![], usize::MAX, ceiling);
        for row in grid {
            let can_be_built =
                |(_, cell): &(usize, Cell)| cell.iter().any(|options| self.build(options, limits).is_some());
            let mut cells = Vec::from_iter(row.into_iter().enumerate().filter(can_be_built));
            let Some((_, strongest)) = cells.last().cloned() else { continue };
            cells.retain(|&(column, _)| column < columns);
            // Further copies of a core only add to the size, and counting is quicker than simulating them.
            let smallest =
                cells.first().and_then(|(_, cell)| cell.iter().find_map(|options| self.build(options, limits)));
            if let Some(smallest) =
                smallest.filter(|smallest| ceiling.is_finite() && smallest.options().decoders > Some(1))
                && TRIMMED * self.estimate(&smallest, limits).logic_cells as f64 > ceiling
            {
                break;
            }
            if cells.last().map(|(_, cell)| self.passing(cell, limits)).transpose()?.flatten().is_none() {
                continue;
            }
            let mut last: Option<Design> = None;
            for (column, cell) in cells {
                let Some(design) = self.design(&cell, limits)? else { continue };
                let design = self.fitted(design, limits)?;
                // A stronger core may do with so much less buffer that it is smaller.
                let may_shrink = last.as_ref().is_none_or(|last| design.size() < last.size())
                    && design.options.fifo.is_some_and(|fifo| fifo > 1)
                    && TRIMMED * (design.size().0 as f64) <= ceiling;
                if self.fits(&design, limits) {
                    ceiling = ceiling.min(self.reach * design.size().0 as f64);
                }
                (columns, last) = (columns.min(column), Some(design.clone()));
                designs.push((design, strongest.clone()));
                if !may_shrink {
                    break;
                }
            }
            // The later rows only grow.
            if last.is_some_and(|last| TRIMMED * last.size().0 as f64 > 1.5 * ceiling) {
                break;
            }
        }
        Ok(designs)
    }

    /// The designs of one core. None is tried that must have more logic cells than `ceiling`.
    fn of_core(&mut self, core: CoreName, limits: &Limits, ceiling: f64) -> Result<Vec<Design>> {
        let (unhurried, mut frontier) = (Limits { latency: None, ..*limits }, vec![]);
        for level_bits in self.space.level_bits(core) {
            let mut grid = self.space.grid(core, level_bits, limits);
            let buildable = |options: &Options| Some((options.clone(), self.build(options, &unhurried)?));
            let Some((sample, smallest)) = grid.iter().flatten().flatten().find_map(buildable) else { break };
            if ceiling.is_finite() && TRIMMED * self.estimate(&smallest, limits).logic_cells as f64 > ceiling {
                break;
            }
            if core.takes("steps_per_cycle") && self.space.fixed.core.steps_per_cycle.is_none() {
                self.pace(&mut grid, &sample, limits);
            }
            frontier = self.frontier(grid, limits, ceiling)?;
            if !frontier.is_empty() {
                break;
            }
        }
        frontier
            .sort_by_key(|(design, _)| (limits.chip.is_some() && !self.is_in_time(&design.estimate), design.size()));
        if let Some((smallest, strongest)) =
            frontier.first_mut().filter(|(design, _)| TRIMMED * design.size().0 as f64 <= ceiling)
        {
            *smallest = self.trimmed(smallest.clone(), strongest, limits)?;
        }
        Ok(frontier.into_iter().map(|(design, _)| design).collect())
    }

    /// The designs that meet `limits`, the smallest first. A preset is one whole design, which leaves nothing to search.
    pub fn explore(&mut self, limits: &Limits, say: &dyn Fn(&str)) -> Result<Vec<Design>> {
        let (fixed, mut found) = (self.space.fixed.clone(), vec![]);
        self.has_missed_clock = false;
        if fixed.preset.is_some() {
            found.extend(self.design(&[fixed], limits)?.filter(|design| self.fits(design, limits)));
            return Ok(found);
        }
        let room = limits.room.on_device().map(|[cells, ..]| cells as f64).unwrap_or(f64::INFINITY);
        // On an iCE40, a design has up to about three cells for each LUT.
        let room = limits.room.luts.map_or(room, |luts| room.min(3.0 * luts as f64));
        for core in self.space.cores() {
            let ceiling = found.iter().map(|design: &Design| self.reach * design.size().0 as f64).fold(room, f64::min);
            let mut designs = self.of_core(core, limits, ceiling)?;
            designs.retain(|design| self.fits(design, limits));
            match designs.first() {
                Some(smallest) => say(&format!("--core {core} meets it in about {} LUTs", smallest.estimate.luts)),
                None if found.is_empty() => say(&format!("--core {core} does not meet it")),
                None => {}
            }
            found.extend(designs);
        }
        found.sort_by_key(Design::size);
        found.dedup_by(|a, b| a.hardware.options() == b.hardware.options());
        Ok(found)
    }
}
