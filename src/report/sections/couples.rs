//! Heat maps of couples by both partners' ages, and the same-sex markets.

use crate::error::Result;
use crate::output::grouped;
use crate::report::chart::{Area, Axis, GREY, Path, Svg, Swatch};
use crate::report::page::Html;
use crate::report::subject::Run;
use std::collections::BTreeMap;

const GROUP_YEARS: f64 = 5.0;

/// The least share of all couples, in per cent, that takes each colour.
const SHADES: [(f64, &str); 7] = [
    (0.01, "#f1f7d4"),
    (0.1, "#c7e9b4"),
    (0.25, "#7fcdbb"),
    (0.5, "#41b6c4"),
    (1.0, "#1d91c0"),
    (2.0, "#225ea8"),
    (4.0, "#0c2c84"),
];

/// A market and kind of union, its title, and its first and second partner.
const GRIDS: [(&str, &str, [&str; 2]); 4] = [
    ("opposite_sex,marriage", "Married couples", ["Husband", "Wife"]),
    ("opposite_sex,cohabitation", "Cohabiting couples", ["Man", "Woman"]),
    ("male,marriage", "Married couples of men", ["Older husband", "Younger husband"]),
    ("female,marriage", "Married couples of women", ["Older wife", "Younger wife"]),
];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let mut grids: BTreeMap<String, Vec<[f64; 3]>> = BTreeMap::new();
    run.results.table("macro/couple_ages")?.for_each(|row| {
        let first_age =
            |text: &str| text.split(['-', '+']).next()?.parse::<u8>().ok().map(f64::from);
        let key = [row.text("year")?, row.text("market")?, row.text("kind")?].join(",");
        let cell = [
            row.required("first_age", first_age)?,
            row.required("second_age", first_age)?,
            row.number("couples")?,
        ];
        grids.entry(key).or_default().push(cell);
        Ok(())
    })?;
    let maps =
        GRIDS.into_iter().flat_map(|grid| run.ends().into_iter().map(move |year| (grid, year)));
    let maps = maps.map(|((key, title, partners), year)| {
        heat_map(&format!("{title} in {year}"), partners, grids.get(&format!("{year},{key}"))?)
    });
    html.text(&format!(
        "The projection's couples on {} by both partners' five-year age groups, in per cent of all couples in the chart. The last group is open, and the line marks equal ages.",
        run.day()
    ));
    html.charts(maps, "There are no couples in the first or the last year.")
        .source("macro/couple_ages.csv");
    if run.results.manifest.layout.same_sex {
        let names = ["male", "female"].map(|market| {
            ["couples", "marriages", "divorces"].map(|total| format!("{market}_{total}"))
        });
        html.element("h3", "", "Same-sex markets");
        html.charts(
            names.iter().flatten().map(|name| run.against_projection(name)),
            "There are no same-sex couples.",
        );
        html.source("validation.csv; couples.csv has each market's full account");
    }
    Ok(())
}

/// Each cell has the first ages of the two groups, and their couples.
fn heat_map(title: &str, [first, second]: [&str; 2], cells: &[[f64; 3]]) -> Option<String> {
    let all: f64 = cells.iter().map(|cell| cell[2]).sum();
    let shade = |couples: f64| SHADES.iter().rposition(|(least, _)| 100.0 * couples >= least * all);
    let shown = || {
        cells.iter().filter_map(|&[first, second, couples]| Some((first, second, shade(couples)?)))
    };
    let youngest = shown().map(|(first, second, _)| first.min(second)).reduce(f64::min)?;
    let ages = Axis::of_years(youngest.min(15.0), 100.0);
    let area = Area { x: ages, y: ages, height: 270.0 };
    let mut svg = Svg::new(title, &format!("{first}'s age"), &format!("{second}'s age"), area);
    svg.axes(ages.ticks(1.0), ages.ticks(1.0));
    for (level, (least, colour)) in SHADES.into_iter().enumerate() {
        let path =
            shown().filter(|cell| cell.2 == level).fold(Path::default(), |path, (y, x, _)| {
                let (near, far) = (0.1, GROUP_YEARS - 0.1);
                let corners = [[near, near], [far, near], [far, far], [near, far]];
                path.through(corners.map(|[right, up]| area.place(x + right, y + up)))
            });
        let label = match SHADES.get(level + 1) {
            Some((next, _)) => format!("{least}–{next}%"),
            None => format!("{least}% or more"),
        };
        svg.draw(&path, Swatch::Fill(colour), &label);
    }
    let equal = [ages.low, ages.high].map(|age| area.place(age, age));
    svg.draw(&Path::default().through(equal), Swatch::Outline(GREY), "");
    svg.text(area.place(ages.high, ages.low + 1.5), "end", &format!("{} in all", grouped(all)));
    Some(svg.finish())
}
