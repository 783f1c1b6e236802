//! Plots with logarithmic axes, as SVG.

use std::ops::Range;

use anyhow::{Result, ensure};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// The size of one panel with its legend, in pixels.
const PANEL: (u32, u32) = (460, 380);
const LEGEND_HEIGHT: u32 = 50;
const FONT: (&str, u32) = ("sans-serif", 14);
/// Told apart with any kind of colour vision. The first is for ambitrie.
const COLORS: [RGBColor; 6] = [
    RGBColor(0, 0, 0),
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
];

type Point = (f64, f64);
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Clone, Copy)]
pub enum Style {
    Solid,
    Dashed,
    /// A line without dots.
    Rule,
    /// Small dots, and a large one at this point.
    Around(Point),
}

/// Named points, whose coordinates are positive.
pub struct Series {
    pub name: String,
    pub color: usize,
    pub style: Style,
    pub points: Vec<Point>,
}

/// What an axis shows, and how its ticks are written.
pub struct Axis {
    pub name: &'static str,
    pub tick: fn(f64) -> String,
    /// Ticks stand at the powers of this.
    pub base: f64,
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

/// Draws `panels` two abreast. Those that show the same quantity have the same scales.
pub fn svg(panels: &[Panel]) -> Result<String> {
    let (rows, columns) = (panels.len().div_ceil(2), panels.len().min(2));
    let mut text = String::new();
    {
        let size = (PANEL.0 * columns as u32, PANEL.1 * rows as u32);
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(root.split_evenly((rows, columns))) {
            let alike = panels.iter().filter(|other| other.y.name == panel.y.name);
            let points = alike.flat_map(|other| &other.series).flat_map(|series| &series.points);
            let (xs, ys): (Vec<f64>, Vec<f64>) = points.copied().unzip();
            let (chart, legend) = area.split_vertically(PANEL.1 - LEGEND_HEIGHT);
            draw_chart(&chart, panel, range(&xs)?, range(&ys)?)?;
            draw_legend(&legend, &panel.series)?;
        }
        root.present()?;
    }
    Ok(text)
}

fn draw_chart(area: &Area<'_>, panel: &Panel, xs: Range<f64>, ys: Range<f64>) -> Result<()> {
    let Panel { title, x, y, series } = panel;
    let mut chart = ChartBuilder::on(area)
        .caption(title, ("sans-serif", 18))
        .margin(8)
        .x_label_area_size(42)
        .y_label_area_size(72)
        .build_cartesian_2d(xs.log_scale().base(x.base), ys.log_scale().base(y.base))?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style(FONT)
        .x_desc(x.name)
        .y_desc(y.name)
        .x_label_formatter(&|&value| (x.tick)(value))
        .y_label_formatter(&|&value| (y.tick)(value))
        .draw()?;
    for Series { color, style, points, .. } in series {
        let color = COLORS[color % COLORS.len()];
        let (points, stroke) = (points.iter().copied(), color.stroke_width(2));
        let dots = points.clone().map(|point| Circle::new(point, 3, color.filled()));
        match *style {
            Style::Solid => {
                chart.draw_series(dots)?;
                chart.draw_series(LineSeries::new(points, stroke))?
            }
            Style::Dashed => chart.draw_series(DashedLineSeries::new(points, 4, 4, stroke))?,
            Style::Rule => chart.draw_series(LineSeries::new(points, stroke))?,
            Style::Around(middle) => {
                chart.draw_series(dots)?;
                chart.draw_series([Circle::new(middle, 8, color.mix(0.85).filled())])?
            }
        };
    }
    Ok(())
}

/// Draws the names in columns of two.
fn draw_legend(area: &Area<'_>, series: &[Series]) -> Result<()> {
    for (at, Series { name, color, style, .. }) in (0..).zip(series) {
        let (x, y) = (30 + 145 * (at / 2), 8 + 18 * (at % 2));
        let color = COLORS[color % COLORS.len()];
        let (line, stroke) = ([(x, y), (x + 20, y)], color.stroke_width(2));
        match style {
            Style::Solid | Style::Rule => area.draw(&PathElement::new(line, stroke))?,
            Style::Dashed => area.draw(&DashedPathElement::new(line, 4, 4, stroke))?,
            Style::Around(_) => area.draw(&Circle::new((x + 12, y), 6, color.filled()))?,
        }
        area.draw(&Text::new(name.as_str(), (x + 26, y - 5), FONT))?;
    }
    Ok(())
}

/// The range of `values`, with a margin.
fn range(values: &[f64]) -> Result<Range<f64>> {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(0.0, f64::max);
    ensure!(0.0 < low && low <= high, "a logarithmic axis needs positive values");
    Ok(low / 1.3..high * 1.3)
}
