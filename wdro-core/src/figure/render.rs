//! From a figure to its SVG: the title, the axes, the series and, below them, the legend.

use std::collections::HashSet;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::{Figure, Kind, Point, Series};
use super::pen::{Canvas, Drawn, FINE, Pen, Spot};
use super::scale::Scale;
use crate::text::{html, plain};

// Lengths are in pixels.
const WIDTH: i32 = 640;
const TOP: i32 = 38;
const LEFT: i32 = 84;
const BELOW_PLOT: i32 = 50;
pub(super) const PLOT_WIDTH: i32 = 530;
pub(super) const PLOT_HEIGHT: i32 = 310;
const LEGEND_MARGIN: i32 = 24;
const LEGEND_ROW: i32 = 22;
const SWATCH: i32 = 40;
const TEXT: f64 = 13.0;
/// A generous mean width of a character, as a share of the text's size. No font is at hand to measure.
const CHARACTER: f64 = 0.58;
/// A line with more points than this is marked only now and then.
const MOST_MARKS: usize = 20;

pub(super) fn render(figure: &Figure) -> String {
    let coordinates = |k: usize| figure.series.iter().flat_map(move |series| series.points.iter().map(move |p| p[k]));
    let ends = figure.series.iter().flat_map(|series| &series.ranges).flat_map(|range| [*range.start(), *range.end()]);
    let plot = Plot { x: Scale::new(&figure.x, coordinates(0)), y: Scale::new(&figure.y, coordinates(1).chain(ends)) };
    let entries = legend(figure, &plot);
    let height = entries.last().map_or(TOP + PLOT_HEIGHT + BELOW_PLOT, |entry| entry.corner.1 + LEGEND_ROW) + 6;

    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, ((WIDTH * FINE) as u32, (height * FINE) as u32)).into_drawing_area();
    plot.draw(&canvas, figure, &entries).expect("drawing into a string, with no font to load, cannot fail");
    drop(canvas);
    let (body, title) = (svg.split_once('\n').map_or("", |(_, body)| body), html(&figure.title));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{height}\" viewBox=\"0 0 {} {}\" \
         role=\"img\" stroke-linejoin=\"round\">\n<title>{title}</title>\n{body}",
        WIDTH * FINE,
        height * FINE
    )
}

/// A series, with its place in the legend.
struct Entry<'a> {
    series: &'a Series,
    pen: Pen,
    text: String,
    /// In pixels.
    corner: Spot,
}

fn legend<'a>(figure: &'a Figure, plot: &Plot) -> Vec<Entry<'a>> {
    let (mut x, mut y) = (LEGEND_MARGIN, TOP + PLOT_HEIGHT + BELOW_PLOT + 4);
    let mut pens = [0, 0, 0];
    let mut next = |family: usize| (pens[family], pens[family] += 1).0;
    let entry = |series: &'a Series| {
        let pen = match series.kind {
            Kind::Line | Kind::Points => Pen::data(next(0)),
            Kind::Rule(_) => Pen::rule(next(1)),
            Kind::Region => Pen::region(next(2)),
            Kind::Arrows => Pen::thin(),
        };
        let name = fitted(&series.name, WIDTH - 2 * LEGEND_MARGIN - SWATCH - 110, TEXT);
        let text = match series.points.iter().filter(|&&point| plot.spots(series.kind, point).is_none()).count() {
            0 => name,
            hidden => format!("{name} ({hidden} not shown)"),
        };
        let width = SWATCH + 28 + (text.chars().count() as f64 * CHARACTER * TEXT) as i32;
        if x > LEGEND_MARGIN && x + width > WIDTH {
            (x, y) = (LEGEND_MARGIN, y + LEGEND_ROW);
        }
        x += width;
        Entry { series, pen, text, corner: (x - width, y) }
    };
    figure.series.iter().map(entry).collect()
}

/// A user's text on one line, cut short where it would leave the figure.
fn fitted(text: &str, width: i32, size: f64) -> String {
    let (text, room) = (plain(text), (f64::from(width) / (0.9 * CHARACTER * size)) as usize);
    if text.chars().count() <= room { text } else { text.chars().take(room - 1).chain(['…']).collect() }
}

fn font(size: f64) -> TextStyle<'static> {
    // plotters divides a font's size by 1.24 as it writes SVG.
    ("sans-serif", 1.24 * size * f64::from(FINE)).into_font().color(&BLACK)
}

struct Plot {
    x: Scale,
    y: Scale,
}

impl Plot {
    const ACROSS: (i32, i32) = (LEFT * FINE, (LEFT + PLOT_WIDTH) * FINE - 1);
    const UP: (i32, i32) = ((TOP + PLOT_HEIGHT) * FINE - 1, TOP * FINE);

    fn across(&self, x: f64) -> Option<i32> {
        self.x.shows(x).then(|| self.x.map(&x, Self::ACROSS))
    }

    fn up(&self, y: f64) -> Option<i32> {
        self.y.shows(y).then(|| self.y.map(&y, Self::UP))
    }

    /// The two ends of a rule, or the spot of any other point twice.
    fn spots(&self, kind: Kind, [x, y]: Point) -> Option<[Spot; 2]> {
        match kind {
            Kind::Rule(0) => self.across(x).map(|x| [(x, Self::UP.0), (x, Self::UP.1)]),
            Kind::Rule(_) => self.up(y).map(|y| [(Self::ACROSS.0, y), (Self::ACROSS.1, y)]),
            _ => self.across(x).zip(self.up(y)).map(|spot| [spot; 2]),
        }
    }

    fn draw(&self, canvas: &Canvas, figure: &Figure, entries: &[Entry]) -> Drawn {
        canvas.fill(&WHITE)?;
        let frame =
            canvas.clone().shrink((0, TOP * FINE), ((LEFT + PLOT_WIDTH) * FINE, (PLOT_HEIGHT + BELOW_PLOT) * FINE));
        ChartBuilder::on(&frame)
            .x_label_area_size(BELOW_PLOT * FINE)
            .y_label_area_size(LEFT * FINE)
            .build_cartesian_2d(self.x, self.y)?
            .configure_mesh()
            .set_all_tick_mark_size(4 * FINE)
            .bold_line_style(RGBColor(228, 228, 228).stroke_width(FINE as u32))
            .axis_style(BLACK.stroke_width(FINE as u32))
            .label_style(font(TEXT - 1.0))
            .draw()?;

        let centred = |text: &str, room: i32, style: TextStyle, size: f64, (x, y): Spot| {
            let style = style.pos(Pos::new(HPos::Center, VPos::Center));
            canvas.draw_text(&fitted(text, room, size), &style, (x * FINE, y * FINE))
        };
        centred(&figure.title, WIDTH, font(15.0), 15.0, (WIDTH / 2, 18))?;
        centred(&figure.x.label, PLOT_WIDTH, font(TEXT), TEXT, (LEFT + PLOT_WIDTH / 2, TOP + PLOT_HEIGHT + 36))?;
        let upright = font(TEXT).transform(FontTransform::Rotate270);
        centred(&figure.y.label, PLOT_HEIGHT + 2 * TOP, upright, TEXT, (14, TOP + PLOT_HEIGHT / 2))?;

        // Bars at the same x stand side by side.
        let barred = entries.iter().filter(|entry| !entry.series.ranges.is_empty()).count() as i32;
        let mut shift = -2 * FINE * (barred - 1);
        for entry in entries {
            let has_bars = !entry.series.ranges.is_empty();
            self.series(canvas, entry, if has_bars { shift } else { 0 })?;
            shift += if has_bars { 4 * FINE } else { 0 };
            entry.explain(canvas)?;
        }
        canvas.present()
    }

    fn series(&self, canvas: &Canvas, &Entry { series, pen, .. }: &Entry, shift: i32) -> Drawn {
        let placed = || series.points.iter().map(|&point| self.spots(series.kind, point));
        let spots: Vec<Option<Spot>> = placed().map(|ends| ends.map(|[(x, y), _]| (x + shift, y))).collect();
        let shown = || spots.iter().flatten().copied();
        for (spot, range) in spots.iter().zip(&series.ranges) {
            if let (Some((x, _)), Some(low), Some(high)) = (spot, self.up(*range.start()), self.up(*range.end())) {
                pen.bar(canvas, *x, [low, high])?;
            }
        }
        // What would be drawn over itself is drawn once, so that a million samples make a small file.
        let mut seen = HashSet::new();
        let mut is_new = |ends: [Spot; 2]| seen.insert(ends.map(|(x, y)| (x / (3 * FINE), y / (3 * FINE))));
        match series.kind {
            Kind::Rule(_) => placed().flatten().try_for_each(|ends| pen.line(canvas, &ends)),
            Kind::Region => pen.shade(canvas, &shown().collect::<Vec<_>>()),
            Kind::Points => shown().filter(|&spot| is_new([spot; 2])).try_for_each(|spot| pen.mark(canvas, spot)),
            Kind::Arrows => {
                let pairs = spots.chunks_exact(2).filter_map(|pair| Some([pair[0]?, pair[1]?]));
                pairs.filter(|&ends| is_new(ends)).try_for_each(|[from, to]| pen.arrow(canvas, from, to))
            }
            Kind::Line => spots.split(Option::is_none).filter(|run| !run.is_empty()).try_for_each(|run| {
                let run: Vec<Spot> = run.iter().flatten().copied().collect();
                pen.line(canvas, &run)?;
                run.iter().step_by(run.len().div_ceil(MOST_MARKS)).try_for_each(|&spot| pen.mark(canvas, spot))
            }),
        }
    }
}

impl Entry<'_> {
    /// Draws its part of the legend.
    fn explain(&self, canvas: &Canvas) -> Drawn {
        let (left, y) = (self.corner.0 * FINE, (self.corner.1 + LEGEND_ROW / 2) * FINE);
        let (right, top, bottom, pen) = (left + SWATCH * FINE, y - 6 * FINE, y + 6 * FINE, self.pen);
        let (ends, middle) = ([(left, y), (right, y)], ((left + right) / 2, y));
        match self.series.kind {
            Kind::Line => pen.line(canvas, &ends).and_then(|()| pen.mark(canvas, middle)),
            Kind::Points => pen.mark(canvas, middle),
            Kind::Rule(_) => pen.line(canvas, &ends),
            Kind::Arrows => pen.arrow(canvas, ends[0], ends[1]),
            Kind::Region => pen.shade(canvas, &[(left, top), (right, top), (right, bottom), (left, bottom)]),
        }?;
        canvas.draw_text(&self.text, &font(TEXT).pos(Pos::new(HPos::Left, VPos::Center)), (right + 6 * FINE, y))
    }
}
