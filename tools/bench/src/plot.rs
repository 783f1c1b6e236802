//! Line plots with logarithmic axes, as SVG.

use std::ops::Range;

use anyhow::{Result, ensure};
use plotters::prelude::*;

/// The size of one panel, in pixels.
const PANEL: (u32, u32) = (440, 380);
/// Told apart with any kind of colour vision. The first is for ambitrie.
const COLORS: [RGBColor; 6] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
];

/// A named series of points. Both coordinates are positive.
pub struct Line {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

/// One pair of axes.
pub struct Panel {
    pub title: String,
    pub lines: Vec<Line>,
}

impl Panel {
    fn names(&self) -> impl Iterator<Item = &str> {
        self.lines.iter().map(|line| line.name.as_str())
    }
}

/// What an axis shows, and how its ticks are written.
pub struct Axis {
    pub name: &'static str,
    pub tick: fn(f64) -> String,
    /// Ticks stand at the powers of this.
    pub base: f64,
}

/// Draws `panels` side by side, all on the same scales.
pub fn svg(panels: &[Panel], x: &Axis, y: &Axis) -> Result<String> {
    let points = || panels.iter().flat_map(|panel| &panel.lines).flat_map(|line| &line.points);
    let (x_range, y_range) = (range(points().map(|p| p.0))?, range(points().map(|p| p.1))?);
    let mut text = String::new();
    {
        let size = (PANEL.0 * panels.len() as u32, PANEL.1);
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (at, area) in root.split_evenly((1, panels.len())).into_iter().enumerate() {
            let panel = &panels[at];
            let mut chart = ChartBuilder::on(&area)
                .caption(&panel.title, ("sans-serif", 18))
                .margin(12)
                .x_label_area_size(42)
                .y_label_area_size(72)
                .build_cartesian_2d(
                    x_range.clone().log_scale().base(x.base),
                    y_range.clone().log_scale().base(y.base),
                )?;
            chart
                .configure_mesh()
                .max_light_lines(0)
                .bold_line_style(BLACK.mix(0.1))
                .label_style(("sans-serif", 14))
                .x_desc(x.name)
                .y_desc(y.name)
                .x_label_formatter(&|&value| (x.tick)(value))
                .y_label_formatter(&|&value| (y.tick)(value))
                .draw()?;
            for (line, color) in panel.lines.iter().zip(COLORS.iter().cycle()) {
                let stroke = color.stroke_width(2);
                chart.draw_series(
                    line.points.iter().map(|&at| Circle::new(at, 3, color.filled())),
                )?;
                chart
                    .draw_series(LineSeries::new(line.points.iter().copied(), stroke))?
                    .label(&line.name)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], stroke));
            }
            // One legend serves neighbours with the same lines.
            if at > 0 && panels[at - 1].names().eq(panel.names()) {
                continue;
            }
            chart
                .configure_series_labels()
                .position(SeriesLabelPosition::UpperLeft)
                .label_font(("sans-serif", 14))
                .background_style(WHITE.mix(0.85))
                .draw()?;
        }
        root.present()?;
    }
    Ok(text)
}

/// The range of `values`, with a margin.
fn range(values: impl Iterator<Item = f64>) -> Result<Range<f64>> {
    let (low, high) = values
        .fold((f64::INFINITY, 0.0f64), |(low, high), value| (low.min(value), high.max(value)));
    ensure!(0.0 < low && low <= high, "a logarithmic axis needs positive values");
    Ok(low / 1.3..high * 1.3)
}
