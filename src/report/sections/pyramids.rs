//! Population pyramids by marital status, with the projection's outline.

use super::STATUSES;
use crate::demography::{Age, Marital, Sex, Year};
use crate::error::Result;
use crate::report::chart::{Area, Axis, INK, Path, Svg, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;
use crate::table::Table;

const AGES: usize = Age::COUNT - 1;
const COHABITING: usize = 1;
/// The age axis ends above the last bar that is this share of the longest.
const THINNEST_BAR: f64 = 0.005;

/// By sex and age: the people of each of [`STATUSES`] and of those before it.
type Pyramid = [[[f64; STATUSES.len()]; AGES]; 2];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let layout = run.results.manifest.layout;
    let (first, last) = (layout.start_year, layout.end_year);
    let middle = Year((first.0 + last.0) / 2);
    let round = Year((middle.0 + 5) / 10 * 10);
    let mut years = vec![first, if last - first > 30 { round } else { middle }, last];
    years.dedup();
    let read = |file| pyramids(run.results.table(file)?, &years, layout.cohabitation);
    let (simulated, projected) = rayon::join(|| read("population"), || read("macro/population"));
    let (simulated, projected) = (simulated?, projected?);

    let bars = || {
        simulated
            .iter()
            .chain(&projected)
            .flatten()
            .flat_map(|ages| ages.iter().map(total).enumerate())
    };
    let longest = bars().map(|(_, people)| people).fold(0.0, f64::max);
    let oldest = bars().filter(|&(_, people)| people > THINNEST_BAR * longest).map(|(age, _)| age);
    let top = (oldest.max().unwrap_or(0) + 1).next_multiple_of(10);
    let charts =
        (years.iter().zip(&simulated).zip(&projected)).map(|((&year, simulated), projected)| {
            Some(draw(year, simulated, projected, longest, top))
        });
    let cohabitants = if layout.cohabitation {
        " Cohabitants are shown as such, whatever their legal status."
    } else {
        ""
    };
    html.text(&format!(
        "People on {} by single year of age, sex and marital status.{cohabitants}",
        run.day()
    ));
    if run.design.uncertain_rates {
        html.text("The bars are means over the replications, and the outline is the projection at the scenario's own rates, so they may part.");
    }
    html.charts(charts, "").source("population.csv and macro/population.csv");
    Ok(())
}

fn total(statuses: &[f64; STATUSES.len()]) -> f64 {
    statuses[STATUSES.len() - 1]
}

fn pyramids(table: &Table, years: &[Year], cohabitation: bool) -> Result<Vec<Pyramid>> {
    let columns = ["age", "persons", if cohabitation { "cohabiting" } else { "persons" }];
    let groups = Groups::read_years(table, years, &["year", "sex", "marital"], columns)?;
    let of_sex = |year: Year, sex: Sex| {
        let mut ages = [[0.0; STATUSES.len()]; AGES];
        for marital in Marital::ALL.map(Marital::name) {
            let status = STATUSES.iter().take_while(|(name, ..)| *name != marital).count();
            for [age, persons, cohabiting] in
                groups.rows(&format!("{year},{},{marital}", sex.name()))
            {
                let cohabiting = if cohabitation { cohabiting } else { 0.0 };
                let layers = &mut ages[(age as usize).min(AGES - 1)];
                layers[status..].iter_mut().for_each(|sum| *sum += persons - cohabiting);
                layers[COHABITING..].iter_mut().for_each(|sum| *sum += cohabiting);
            }
        }
        ages
    };
    Ok(years.iter().map(|&year| Sex::ALL.map(|sex| of_sex(year, sex))).collect())
}

fn draw(year: Year, simulated: &Pyramid, projected: &Pyramid, longest: f64, top: usize) -> String {
    let half = Axis::around(0.0, longest, 4.0);
    let mut x = half;
    x.low = -half.high;
    let area = Area { x, y: Axis::of_years(0.0, top as f64), height: 250.0 };
    let (label, unit) = Unit::Count("people").label(longest);
    let mut svg = Svg::new(&format!("Population in {year}"), "Age", &label, area);
    let ticks = x.ticks(unit).map(|(value, label)| (value, label.replace('−', "")));
    svg.axes(ticks, area.y.ticks(1.0));

    // Up the men's side, and down the women's.
    let outline = |pyramid: &Pyramid, layer: usize| {
        let side = |sex: usize, sign: f64| {
            let bars = pyramid[sex][..top].iter().enumerate();
            bars.flat_map(|(age, layers)| {
                [age, age + 1].map(|age| area.place(sign * layers[layer], age as f64))
            })
            .collect::<Vec<_>>()
        };
        Path::default().through(side(0, -1.0).into_iter().chain(side(1, 1.0).into_iter().rev()))
    };
    for (layer, (_, label, colour)) in STATUSES.into_iter().enumerate().rev() {
        let adds =
            |layers: &[f64; 5]| layers[layer] > if layer == 0 { 0.0 } else { layers[layer - 1] };
        if simulated.iter().flatten().any(adds) {
            svg.draw(&outline(simulated, layer), Swatch::Fill(colour), label);
        }
    }
    svg.reverse_legend();
    let middle = [0.0, top as f64].map(|age| area.place(0.0, age));
    svg.draw(&Path::default().through(middle), Swatch::Outline("#fff"), "");
    svg.draw(&outline(projected, STATUSES.len() - 1), Swatch::Outline(INK), "Projected total");
    svg.text(area.place(0.97 * x.low, 0.94 * top as f64), "start", "Men");
    svg.text(area.place(0.97 * x.high, 0.94 * top as f64), "end", "Women");
    if simulated.iter().flatten().all(|layers| total(layers) == 0.0) {
        svg.text(area.place(0.0, 0.5 * top as f64), "middle", "No agent is alive");
    }
    svg.finish()
}
