//! The canvas that every chart shares: a title, a unit, two axes and a legend.

use super::{Axis, GREY, INK, RULE};
use crate::report::page::{anchor, escape};
use std::fmt::Write;

/// About a phone's width, so that text has the same size there as in a desktop's columns.
const WIDTH: f64 = 360.0;
const LEFT: f64 = 42.0;
const RIGHT: f64 = 344.0;
const TOP: f64 = 44.0;
/// Fits a text into the margin on the left.
const SQUEEZED: &str = r#" textLength="36" lengthAdjust="spacingAndGlyphs""#;

/// How something is drawn, and so how the legend shows it.
#[derive(Clone, Copy, Debug)]
pub enum Swatch {
    Line(&'static str),
    Dashed(&'static str),
    Outline(&'static str),
    Fill(&'static str),
}

/// The rectangle between the axes.
#[derive(Clone, Copy, Debug)]
pub struct Area {
    pub x: Axis,
    pub y: Axis,
    pub height: f64,
}

impl Area {
    pub fn place(&self, x: f64, y: f64) -> [f64; 2] {
        [LEFT + self.x.share(x) * (RIGHT - LEFT), TOP + (1.0 - self.y.share(y)) * self.height]
    }
}

/// Path data to a tenth of a pixel.
#[derive(Default)]
pub struct Path(String);

impl Path {
    /// Adds a line through `points`. A lone point becomes a dash, so that it shows.
    pub fn through(mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut count = 0;
        for [x, y] in points {
            self.number(if count == 0 { 'M' } else { ' ' }, x);
            self.number(',', y);
            count += 1;
        }
        self.0 += if count == 1 { "m-6,0h12" } else { "" };
        self
    }

    /// A page has tens of thousands of these, and `format!` would take most of its time.
    fn number(&mut self, before: char, value: f64) {
        let tenths = (value * 10.0 + 0.5) as u32;
        self.0.push(before);
        self.0 += itoa::Buffer::new().format(tenths / 10);
        if !tenths.is_multiple_of(10) {
            self.0.extend(['.', char::from(b'0' + (tenths % 10) as u8)]);
        }
    }
}

pub struct Svg {
    pub area: Area,
    title: String,
    body: String,
    legend: Vec<(String, Swatch)>,
}

impl Svg {
    /// `unit` says what the vertical axis measures, and `across` the horizontal.
    pub fn new(title: &str, unit: &str, across: &str, area: Area) -> Self {
        let body = format!(
            r#"<text x="4" y="16" font-size="13" font-weight="600" fill="{INK}">{}</text>"#,
            escape(title)
        );
        let mut svg = Self { area, title: title.into(), body, legend: Vec::new() };
        svg.text([4.0, 32.0], "start", unit);
        svg.text([(LEFT + RIGHT) / 2.0, TOP + area.height + 31.0], "middle", across);
        svg
    }

    pub fn text(&mut self, place: [f64; 2], anchor: &str, text: &str) {
        self.text_with("", place, anchor, text);
    }

    fn text_with(&mut self, more: &str, [x, y]: [f64; 2], anchor: &str, text: &str) {
        let (x, y, text) = (x.round() as i32, y.round() as i32, escape(text));
        let _ = write!(
            self.body,
            r#"<text{more} x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>"#
        );
    }

    /// Draws both axes' ticks, and a rule at each of the vertical one's.
    pub fn axes(
        &mut self,
        across: impl Iterator<Item = (f64, String)>,
        up: impl Iterator<Item = (f64, String)>,
    ) {
        let (area, bottom) = (self.area, TOP + self.area.height);
        let mut rules = Path::default();
        for (value, label) in up {
            let [_, y] = area.place(area.x.low, value);
            rules = rules.through([[LEFT, y], [RIGHT, y]]);
            // A label that lost its first digit or its sign at the edge would be a wrong number.
            let squeeze = if width(&label) > LEFT - 6.0 { SQUEEZED } else { "" };
            self.text_with(squeeze, [LEFT - 5.0, y + 4.0], "end", &label);
        }
        let mut ticks = Path::default().through([[LEFT, bottom], [RIGHT, bottom]]);
        for (value, label) in across {
            let [x, _] = area.place(value, area.y.low);
            ticks = ticks.through([[x, bottom], [x, bottom + 4.0]]);
            self.text([x, bottom + 16.0], "middle", &label);
        }
        self.draw(&rules, Swatch::Outline(RULE), "");
        self.draw(&ticks, Swatch::Outline(GREY), "");
    }

    /// Draws a path, and lists it in the legend unless `label` is empty or there already.
    pub fn draw(&mut self, Path(data): &Path, swatch: Swatch, label: &str) {
        let _ = write!(self.body, r#"<path d="{data}" "#);
        let mut stroke = |colour, width: &str, more: &str| {
            write!(self.body, r#"fill="none" stroke="{colour}" stroke-width="{width}"{more}/>"#)
        };
        let _ = match swatch {
            Swatch::Line(colour) => stroke(colour, "1.6", ""),
            Swatch::Dashed(colour) => stroke(colour, "1.2", r#" stroke-dasharray="4 3""#),
            Swatch::Outline(colour) => stroke(colour, "0.8", ""),
            Swatch::Fill(colour) => write!(self.body, r#"fill="{colour}"/>"#),
        };
        if !label.is_empty() && self.legend.iter().all(|(listed, _)| listed != label) {
            self.legend.push((label.into(), swatch));
        }
    }

    /// For layers that were painted from the last to the first.
    pub fn reverse_legend(&mut self) {
        self.legend.reverse();
    }

    pub fn finish(mut self) -> String {
        let (mut x, mut y) = (WIDTH, TOP + self.area.height + 34.0);
        for (label, swatch) in std::mem::take(&mut self.legend) {
            let width = 31.0 + width(&label);
            if x + width > WIDTH + 10.0 {
                (x, y) = (4.0, y + 16.0);
            }
            let corners = match swatch {
                Swatch::Fill(_) => &[[0.0, -9.0], [15.0, -9.0], [15.0, 1.0], [0.0, 1.0]][..],
                _ => &[[0.0, -4.0], [15.0, -4.0]],
            };
            let sample = corners.iter().map(|[right, down]| [x + right, y + down]);
            self.draw(&Path::default().through(sample), swatch, "");
            self.text([x + 19.0, y], "start", &label);
            x += width;
        }
        let (id, title, height) = (anchor(&self.title), escape(&self.title), y + 8.0);
        format!(
            "<svg id=\"{id}\" xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" \
             role=\"img\" aria-label=\"{title}\" font-family=\"system-ui,Helvetica,Arial,sans-serif\" \
             font-size=\"11\" fill=\"{GREY}\" stroke-linejoin=\"round\">\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>{}</svg>\n",
            self.body
        )
    }
}

/// In a wide font, since the reader's is not known.
fn width(text: &str) -> f64 {
    let of = |letter| match letter {
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | ' ' | '.' | ',' | '\'' | '-' => 3.7,
        'm' | 'w' | 'M' | 'W' | '%' | '−' => 10.0,
        _ => 7.0,
    };
    text.chars().map(of).sum()
}
