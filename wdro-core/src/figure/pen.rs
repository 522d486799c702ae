//! How each series is told from the others: by marker and dashes first, and by colour second.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

/// Drawing units in a pixel. plotters rounds to whole units, which would make curves jagged.
pub(super) const FINE: i32 = 8;

pub(super) type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
/// A place on the canvas, as plotters takes it.
pub(super) type Spot = (i32, i32);

/// Dark enough for print, and apart for the colour-blind.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 90, 160),
    RGBColor(200, 80, 0),
    RGBColor(0, 130, 95),
    RGBColor(150, 60, 140),
    RGBColor(30, 30, 30),
    RGBColor(140, 110, 0),
];
/// Corners in pixels. A circle has none.
const SHAPES: [&[[f64; 2]]; 5] = [
    &[],
    &[[-3.6, -3.6], [3.6, -3.6], [3.6, 3.6], [-3.6, 3.6]],
    &[[0.0, -5.0], [4.5, 3.4], [-4.5, 3.4]],
    &[[0.0, -5.0], [4.6, 0.0], [0.0, 5.0], [-4.6, 0.0]],
    &[[0.0, 5.0], [4.5, -3.4], [-4.5, -3.4]],
];
const DASHES: [Option<Dash>; 4] =
    [None, Some(Dash { on: 9, off: 4 }), Some(Dash { on: 2, off: 3 }), Some(Dash { on: 5, off: 6 })];
const GREY: RGBColor = RGBColor(80, 80, 80);

/// In pixels.
#[derive(Clone, Copy)]
struct Dash {
    on: i32,
    off: i32,
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    colour: RGBColor,
    fill: RGBColor,
    shape: &'static [[f64; 2]],
    dash: Option<Dash>,
    width: u32,
}

impl Pen {
    /// For the series of data at this position.
    pub fn data(position: usize) -> Self {
        let colour = COLOURS[position % COLOURS.len()];
        let fill = if position.is_multiple_of(2) { colour } else { WHITE };
        let (shape, dash) = (SHAPES[position % SHAPES.len()], DASHES[position % DASHES.len()]);
        Self { colour, fill, shape, dash, width: 7 * FINE as u32 / 4 }
    }

    /// For the rule at this position.
    pub fn rule(position: usize) -> Self {
        Self { dash: [Some(Dash { on: 16, off: 4 }), Some(Dash { on: 1, off: 2 }), None][position % 3], ..Self::thin() }
    }

    /// For the region at this position.
    pub fn region(position: usize) -> Self {
        Self { dash: DASHES[position % DASHES.len()], ..Self::thin() }
    }

    pub fn thin() -> Self {
        Self { colour: GREY, fill: GREY, shape: &[], dash: None, width: FINE as u32 }
    }

    fn solid(self) -> Self {
        Self { dash: None, width: FINE as u32, ..self }
    }

    pub fn line(self, canvas: &Canvas, spots: &[Spot]) -> Drawn {
        let (style, spots) = (self.colour.stroke_width(self.width), spots.to_vec());
        match self.dash {
            None => canvas.draw(&PathElement::new(spots, style)),
            Some(Dash { on, off }) => canvas.draw(&DashedPathElement::new(spots, on * FINE, off * FINE, style)),
        }
    }

    pub fn mark(self, canvas: &Canvas, (x, y): Spot) -> Drawn {
        let outline = self.colour.stroke_width(5 * FINE as u32 / 4);
        if self.shape.is_empty() {
            canvas.draw(&Circle::new((x, y), 3 * FINE, self.fill.filled()))?;
            return canvas.draw(&Circle::new((x, y), 3 * FINE, outline));
        }
        let corners: Vec<Spot> = self.shape.iter().map(|&[right, down]| (x + units(right), y + units(down))).collect();
        canvas.draw(&Polygon::new(corners.clone(), self.fill.filled()))?;
        canvas.draw(&PathElement::new([&corners, &corners[..2]].concat(), outline))
    }

    pub fn shade(self, canvas: &Canvas, corners: &[Spot]) -> Drawn {
        let Some(&first) = corners.first() else { return Ok(()) };
        canvas.draw(&Polygon::new(corners, self.fill.mix(0.16).filled()))?;
        self.line(canvas, &[corners, &[first]].concat())
    }

    pub fn bar(self, canvas: &Canvas, x: i32, [low, high]: [i32; 2]) -> Drawn {
        let (left, right) = (x - 3 * FINE, x + 3 * FINE);
        self.solid().line(canvas, &[(left, low), (right, low), (x, low), (x, high), (left, high), (right, high)])
    }

    /// The head stops short of a marker at `to`, and is left out where there is no room for it.
    pub fn arrow(self, canvas: &Canvas, from: Spot, to: Spot) -> Drawn {
        let (right, down) = (f64::from(to.0 - from.0), f64::from(to.1 - from.1));
        let length = right.hypot(down);
        let before = |back: f64, aside: f64| {
            (to.0 - units((back * right + aside * down) / length), to.1 - units((back * down - aside * right) / length))
        };
        if length > f64::from(14 * FINE) {
            canvas
                .draw(&Polygon::new([before(4.0, 0.0), before(12.0, 3.0), before(12.0, -3.0)], self.fill.filled()))?;
        }
        self.line(canvas, &[from, to])
    }
}

fn units(pixels: f64) -> i32 {
    (pixels * f64::from(FINE)).round() as i32
}
