//! Lines and bands against years or ages. A value that is not a number leaves a gap.

use super::{Area, Axis, GREY, Path, Svg, Swatch, Unit};

const HEIGHT: f64 = 150.0;
/// These differ in lightness as well as in hue.
const ORDERED: [&str; 4] = ["#440154", "#31688e", "#35b779", "#d9b800"];

/// Each point is a place on the horizontal axis, and the lower and upper edge there.
struct Series {
    label: String,
    swatch: Swatch,
    points: Vec<[f64; 3]>,
}

pub struct Plot {
    title: String,
    unit: Unit,
    across: &'static str,
    /// Values that the vertical axis covers besides those of the series.
    covered: Vec<f64>,
    series: Vec<Series>,
}

impl Plot {
    pub fn new(title: impl Into<String>, unit: Unit, across: &'static str) -> Self {
        Self { title: title.into(), unit, across, covered: Vec::new(), series: Vec::new() }
    }

    /// Keeps zero on the vertical axis.
    pub fn with_zero(self) -> Self {
        Self { covered: vec![0.0], ..self }
    }

    pub fn line(
        self,
        label: &str,
        swatch: Swatch,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.add(label, swatch, points.into_iter().map(|[x, y]| [x, y, y]).collect())
    }

    /// Up to four labelled lines that have an order, such as cohorts.
    pub fn in_order<L: AsRef<str>, P: IntoIterator<Item = [f64; 2]>>(
        self,
        curves: impl IntoIterator<Item = (L, P)>,
    ) -> Self {
        let curves = curves.into_iter().zip(ORDERED);
        curves.fold(self, |plot, ((label, points), colour)| {
            plot.line(label.as_ref(), Swatch::Line(colour), points)
        })
    }

    pub fn band(
        self,
        label: &str,
        colour: &'static str,
        points: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        self.add(label, Swatch::Fill(colour), points.into_iter().collect())
    }

    fn add(mut self, label: &str, swatch: Swatch, points: Vec<[f64; 3]>) -> Self {
        if points.iter().any(is_known) {
            self.series.push(Series { label: label.into(), swatch, points });
        }
        self
    }

    /// Draws plots on one vertical scale, so that the eye can compare them.
    pub fn alike(plots: impl IntoIterator<Item = Plot>) -> impl Iterator<Item = Option<String>> {
        let plots: Vec<_> = plots.into_iter().collect();
        let (low, high) = extent(plots.iter().flat_map(Plot::values)).unwrap_or_default();
        plots.into_iter().map(move |plot| Self { covered: vec![low, high], ..plot }.draw())
    }

    fn points(&self) -> impl Iterator<Item = &[f64; 3]> {
        self.series.iter().flat_map(|series| &series.points).filter(|point| is_known(point))
    }

    fn values(&self) -> impl Iterator<Item = f64> {
        self.points().flat_map(|point| [point[1], point[2]]).chain(self.covered.iter().copied())
    }

    /// The chart, unless it has no value at all.
    pub fn draw(self) -> Option<String> {
        let (first, last) = extent(self.points().map(|point| point[0]))?;
        let (low, high) = extent(self.values())?;
        let area = Area {
            x: Axis::of_years(first, last),
            y: Axis::around(low, high, 5.0),
            height: HEIGHT,
        };
        let (label, unit) = self.unit.label(low.abs().max(high.abs()));
        let mut svg = Svg::new(&self.title, &label, self.across, area);
        svg.axes(area.x.ticks(1.0), area.y.ticks(unit));
        for Series { label, swatch, points } in &self.series {
            let runs = points.split(|point| !is_known(point));
            let path = runs.fold(Path::default(), |path, run| {
                let edge = |side: usize| run.iter().map(move |p| area.place(p[0], p[side]));
                match (swatch, run) {
                    (Swatch::Fill(_), [point]) => path.through(
                        [(-6.0, 1), (6.0, 1), (6.0, 2), (-6.0, 2)].map(|(aside, side)| {
                            let [x, y] = area.place(point[0], point[side]);
                            [x + aside, y]
                        }),
                    ),
                    (Swatch::Fill(_), _) => path.through(edge(1).chain(edge(2).rev())),
                    _ => path.through(edge(1)),
                }
            });
            svg.draw(&path, *swatch, label);
        }
        if area.y.low < 0.0 && area.y.high > 0.0 {
            let zero = [area.x.low, area.x.high].map(|x| area.place(x, 0.0));
            svg.draw(&Path::default().through(zero), Swatch::Outline(GREY), "");
        }
        Some(svg.finish())
    }
}

fn is_known(point: &[f64; 3]) -> bool {
    point.iter().all(|value| value.is_finite())
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_land_on_their_axes_and_a_gap_is_not_bridged() {
        let points = [[0.0, 0.0], [25.0, 5.0], [50.0, f64::NAN], [75.0, 2.0], [100.0, 10.0]];
        let plot = || Plot::new("T", Unit::Plain("Years"), "Age");
        let svg = plot().line("", Swatch::Line(GREY), points).draw().unwrap();
        // The area runs from 42 to 344 across, and from 194 up to 44.
        assert!(svg.contains(r#"d="M42,194 117.5,119M268.5,164 344,44""#), "{svg}");
        assert_eq!(plot().line("", Swatch::Line(GREY), [[0.0, f64::NAN]]).draw(), None);

        assert!(!svg.contains("textLength"));
        let tiny =
            plot().line("", Swatch::Line(GREY), [[0.0, -0.0004], [1.0, 0.0]]).draw().unwrap();
        assert!(tiny.contains("textLength") && tiny.contains("−0.0004"));
    }
}
