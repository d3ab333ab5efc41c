//! Draws each word's way through the FIFO, a core and the re-order buffer.

use super::plot::{COLOURS, with_command};
use crate::model::Slot;
use anyhow::Result;
use plotters::prelude::*;

/// `first` is the number of the first word.
pub fn svg(slots: &[Slot], first: usize, title: &str, command: &str) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (1000, 150 + 14 * slots.len() as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let (legend, area) = root.titled(title, ("sans-serif", 20))?.split_vertically(30);
        let cycles = slots[0].arrival as f64..slots[slots.len() - 1].due as f64;
        let rows = -((first + slots.len()) as f64) + 0.4..0.6 - first as f64;
        let mut chart = ChartBuilder::on(&area)
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d(cycles, rows)?;
        (chart.configure_mesh().x_desc("Cycle").y_desc("Word").label_style(("sans-serif", 16)).max_light_lines(0))
            .y_labels(slots.len().min(10))
            .x_label_formatter(&|cycle| format!("{cycle:.0}"))
            .y_label_formatter(&|row| format!("{:.0}", row.abs()))
            .draw()?;
        let kinds = [
            ("In the FIFO", 4),
            ("In a core (its number)", 5),
            ("In a core, terminated", 1),
            ("In the re-order buffer", 2),
        ];
        for (i, (label, colour)) in kinds.into_iter().enumerate() {
            let x = 70 + 220 * i as i32;
            legend.draw(&Rectangle::new([(x, 10), (x + 20, 22)], COLOURS[colour].filled()))?;
            legend.draw(&Text::new(label, (x + 26, 10), ("sans-serif", 15)))?;
        }
        for (word, slot) in slots.iter().enumerate() {
            let (row, running) = (-((first + word) as f64), if slot.terminated.is_some() { 2 } else { 1 });
            let bar = |(from, until, kind): (u64, u64, usize)| {
                Rectangle::new([(from as f64, row + 0.42), (until as f64, row - 0.42)], COLOURS[kinds[kind].1].filled())
            };
            let stays = [(slot.arrival, slot.start, 0), (slot.start, slot.end, running), (slot.end, slot.due, 3)];
            chart.draw_series(stays.into_iter().filter(|(from, until, _)| from < until).map(bar))?;
            chart.draw_series([Text::new(
                slot.core.to_string(),
                (slot.start as f64, row + 0.3),
                ("sans-serif", 12),
            )])?;
        }
        root.present()?;
    }
    Ok(with_command(&svg, command))
}
