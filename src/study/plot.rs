//! Line plots as SVG.

use crate::files::{check_name, extension, write_file};
use anyhow::Result;
use plotters::prelude::*;
use std::ops::Range;
use std::path::Path;

/// Okabe and Ito's colours, which stay apart for colour-blind readers, with two more.
pub const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(102, 51, 153),
    RGBColor(128, 128, 128),
    RGBColor(0, 0, 0),
];
pub const BLACK_INDEX: usize = 8;
const SIZE: (u32, u32) = (900, 520);
const LEGEND_WIDTH: u32 = 250;

#[derive(Clone, Copy)]
pub struct Axis {
    pub label: &'static str,
    pub log: bool,
}

pub const EBN0: Axis = Axis { label: "Eb/N0 (dB)", log: false };
pub const BLER: Axis = Axis { label: "Block error rate", log: true };

pub struct Series {
    pub label: String,
    pub colour: usize,
    pub dashed: bool,
    pub points: Vec<(f64, f64)>,
    /// Text beside some of the points.
    marks: Vec<((f64, f64), String)>,
}

impl Series {
    pub fn new(label: impl Into<String>, colour: usize, points: Vec<(f64, f64)>) -> Self {
        Self { label: label.into(), colour, dashed: false, points, marks: vec![] }
    }

    pub fn marked(self, marks: Vec<((f64, f64), String)>) -> Self {
        Self { marks, ..self }
    }

    pub fn dashed(self, dashed: bool) -> Self {
        Self { dashed, ..self }
    }
}

pub struct Plot {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

impl Axis {
    fn range(self, values: impl Iterator<Item = f64>) -> Range<f64> {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        match (low <= high, self.log) {
            (false, _) => 0.1..1.0,
            (true, true) => 0.99 * 10f64.powf(low.log10().floor())..10f64.powf(high.log10().ceil()).max(high * 1.05),
            (true, false) => low - ((high - low) * 0.04).max(0.02)..high + ((high - low) * 0.04).max(0.02),
        }
    }

    fn tick(self, value: f64) -> String {
        let short = |text: String| text.trim_end_matches('0').trim_end_matches('.').to_owned();
        if self.log && !(0.00009..2e6).contains(&value) {
            format!("{value:.0e}")
        } else {
            short(format!("{:.4}", value + 1e-9))
        }
    }
}

/// Records in an SVG the command that made it.
pub fn with_command(svg: &str, command: &str) -> String {
    let command = command.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    svg.replacen('>', &format!(">\n<desc>{command}</desc>"), 1)
}

impl Plot {
    /// Fails if the name promises another format than [`Self::write`] gives.
    pub fn check_name(path: &Path) -> Result<()> {
        let offer = "write .svg, which rsvg-convert turns into PNG or PDF, or .csv for the numbers";
        if extension(path) == "csv" { Ok(()) } else { check_name(path, "svg", offer) }
    }

    /// A .csv file gets the numbers.
    pub fn write(&self, path: &Path, command: &str) -> Result<()> {
        write_file(path, if extension(path) == "csv" { self.csv(command)? } else { self.svg(command)?.into() })
    }

    pub fn svg(&self, command: &str) -> Result<String> {
        let shown = |&(x, y): &(f64, f64)| (!self.x.log || x > 0.0) && (!self.y.log || y > 0.0);
        let points = || self.series.iter().flat_map(|series| series.points.iter().copied().filter(shown));
        let (x, y) = (self.x.range(points().map(|point| point.0)), self.y.range(points().map(|point| point.1)));
        let mut svg = String::new();
        {
            let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            root.fill(&WHITE)?;
            let (area, legend) =
                root.titled(&self.title, ("sans-serif", 20))?.split_horizontally(SIZE.0 - LEGEND_WIDTH);
            let mut builder = ChartBuilder::on(&area);
            builder.margin(14).x_label_area_size(48).y_label_area_size(70);
            macro_rules! draw {
                ($x:expr, $y:expr) => {{
                    let mut chart = builder.build_cartesian_2d($x, $y)?;
                    (chart.configure_mesh().x_desc(self.x.label).y_desc(self.y.label))
                        .x_label_formatter(&|&value| self.x.tick(value))
                        .y_label_formatter(&|&value| self.y.tick(value))
                        .label_style(("sans-serif", 16))
                        .max_light_lines(0)
                        .draw()?;
                    for series in &self.series {
                        let (colour, points) =
                            (COLOURS[series.colour % COLOURS.len()], series.points.iter().copied().filter(shown));
                        match series.dashed {
                            true => chart.draw_series(DashedLineSeries::new(
                                points.clone(),
                                6,
                                4,
                                colour.stroke_width(2),
                            ))?,
                            false => chart.draw_series(LineSeries::new(points.clone(), colour.stroke_width(2)))?,
                        };
                        let radius = if series.points.len() == 1 { 6 } else { 2 };
                        chart.draw_series(points.map(|point| Circle::new(point, radius, colour.filled())))?;
                        chart.draw_series(series.marks.iter().filter(|(at, _)| shown(at)).map(|(at, text)| {
                            let style = ("sans-serif", 14).into_font().color(&colour);
                            EmptyElement::at(*at) + Text::new(text.clone(), (4, -14), style)
                        }))?;
                    }
                }};
            }
            match (self.x.log, self.y.log) {
                (false, false) => draw!(x, y),
                (false, true) => draw!(x, y.log_scale()),
                (true, false) => draw!(x.log_scale(), y),
                (true, true) => draw!(x.log_scale(), y.log_scale()),
            }
            for (row, series) in self.series.iter().enumerate() {
                let (y, colour) = (24 + 22 * row as i32, COLOURS[series.colour % COLOURS.len()]);
                let dashes = if series.dashed { vec![(0, 7), (11, 17), (21, 28)] } else { vec![(0, 28)] };
                for (from, to) in dashes.into_iter().filter(|_| series.points.len() != 1) {
                    legend.draw(&PathElement::new([(from, y), (to, y)], colour.stroke_width(2)))?;
                }
                legend.draw(&Circle::new((14, y), if series.points.len() == 1 { 6 } else { 2 }, colour.filled()))?;
                legend.draw(&Text::new(&*series.label, (36, y - 6), ("sans-serif", 15)))?;
            }
            root.present()?;
        }
        Ok(with_command(&svg, command))
    }

    /// The plotted numbers, one point per row.
    pub fn csv(&self, command: &str) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(vec![]);
        writer.write_record(["series", self.x.label, self.y.label, "command"])?;
        for series in &self.series {
            series
                .points
                .iter()
                .try_for_each(|&(x, y)| writer.serialize((&series.label, x as f32, y as f32, command)))?;
        }
        Ok(writer.into_inner()?)
    }
}
