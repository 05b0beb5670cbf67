//! Living kin by age, and the old who have neither partner nor child.

mod by_age;
mod diagram;
mod tree;

use super::{FEWEST_AGENTS, SEXES};
use crate::error::Result;
use crate::output::{grouped, kin_network};
use crate::report::chart::{BLUE, GREEN, ORANGE, PURPLE, Plot, SKY, Swatch, Unit};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

const COLUMNS: [&str; 11] = [
    "age",
    "agents",
    "parents_known",
    "grandparents_known",
    "children_known",
    "grandparents",
    "parents",
    "siblings",
    "children",
    "grandchildren",
    "no_spouse_no_child",
];

/// The column of a mean, and that of the share of agents that it is taken over.
type Mean = (usize, usize);

const KIN: [(&str, &str, Mean); 5] = [
    ("Grandparents", SKY, (5, 3)),
    ("Parents", BLUE, (6, 2)),
    ("Siblings", GREEN, (7, 2)),
    ("Children", ORANGE, (8, 4)),
    ("Grandchildren", PURPLE, (9, 4)),
];
const ALONE: Mean = (10, 4);
const FEWEST_FOR_A_SHARE: f64 = 100.0;
const GROUP_YEARS: usize = 5;

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let years = run.ends();
    let table = Groups::read_years(run.results.table("kin")?, &years, &["year", "sex"], COLUMNS)?;
    let of_sex = |year, sex: &str| table.rows(&format!("{year},{sex}"));
    let means = years.iter().map(|year| {
        let plot = Plot::new(
            format!("Living kin in {year}"),
            Unit::Plain("Mean number per person"),
            "Age",
        );
        KIN.into_iter().fold(plot.with_zero(), |plot, (label, colour, mean)| {
            let both = of_sex(year, "female").chain(of_sex(year, "male"));
            plot.line(label, Swatch::Line(colour), pooled(both, mean, FEWEST_AGENTS))
        })
    });
    let mut alone =
        Plot::new("No partner and no living child", Unit::Percent("Per cent"), "Age").with_zero();
    for (year, swatch) in years.iter().rev().zip([Swatch::Line, Swatch::Dashed]) {
        for (sex, people, colour) in SEXES {
            let older = of_sex(year, sex).filter(|row| row[0] >= 50.0);
            alone = alone.line(
                &format!("{people}, {year}"),
                swatch(colour),
                pooled(older, ALONE, FEWEST_FOR_A_SHARE),
            );
        }
    }
    let sample: f64 =
        SEXES.iter().flat_map(|(sex, ..)| of_sex(&years[0], sex)).map(|row| row[1]).sum();
    html.text(&format!(
        "By five-year age group, in a sample of {} of the starting agents and those who follow them. Each mean leaves out the people whose links are too shallow to count it, such as the parents and children of adult immigrants. Siblings include half-siblings.",
        grouped(sample)
    ));
    html.charts(
        Plot::alike(means).chain([alone.draw()]),
        "There are too few agents to count kin by age.",
    )
    .source("kin.csv");
    // A folder of an earlier release has neither of these tables.
    let tables = run.results.of_engine("");
    if let Some(table) = tables.optional(kin_network::NAME)? {
        let means = kin_network::means(table)?;
        diagram::draw(&means, html);
        by_age::draw(run, &means, html)?;
    }
    tables.optional("family_tree")?.map_or(Ok(()), |table| tree::draw(run, table, html))
}

/// A mean in each age group up to 100, weighted by the agents behind each row.
fn pooled(
    rows: impl Iterator<Item = [f64; COLUMNS.len()]>,
    (mean, known): Mean,
    fewest: f64,
) -> Vec<[f64; 2]> {
    let mut groups = [[0.0; 2]; 100 / GROUP_YEARS];
    for row in rows.filter(|row| row[mean].is_finite()) {
        if let Some([sum, agents]) = groups.get_mut(row[0] as usize / GROUP_YEARS) {
            *sum += row[1] * row[known] * row[mean];
            *agents += row[1] * row[known];
        }
    }
    let point = |(group, [sum, agents]): (usize, [f64; 2])| {
        [
            (group as f64 + 0.5) * GROUP_YEARS as f64,
            if agents >= fewest { sum / agents } else { f64::NAN },
        ]
    };
    groups.into_iter().enumerate().map(point).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_is_weighted_by_the_agents_whose_links_are_known() {
        let row =
            |age, agents, known, parents| [age, agents, known, 0., 0., 0., parents, 0., 0., 0., 0.];
        let rows = [
            row(5., 100., 0.1, 2.),
            row(9., 30., 1., 1.),
            row(7., 9., 0., f64::NAN),
            row(10., 19., 1., 1.),
        ];
        let points = pooled(rows.into_iter(), KIN[1].2, 20.0);
        assert_eq!(points[1], [7.5, (10.0 * 2.0 + 30.0) / 40.0]);
        assert!(points[2][1].is_nan());
    }
}
