//! Wider kin by age, and the simulation beside the matrix model.

use super::FEWEST_AGENTS;
use super::diagram::pooled;
use crate::courses::kin::census::GROUP_YEARS;
use crate::courses::kin::network::Kind::{self, *};
use crate::demography::{Age, Sex};
use crate::error::Result;
use crate::output::kin_network::{self, Mean};
use crate::report::chart::{BLUE, GREEN, INK, ORANGE, PURPLE, Plot, SKY, Swatch, Unit};
use crate::report::page::Html;
use crate::report::subject::Run;
use crate::validate;

const WIDER: [(Kind, &str, &str); 5] = [
    (AuntUncle, "Aunts, uncles", SKY),
    (Cousin, "Cousins", BLUE),
    (NieceNephew, "Nieces, nephews", GREEN),
    (StepChild, "Stepchildren", ORANGE),
    (GreatGrandchild, "Great-grandchildren", PURPLE),
];
/// The kinds of the matrix model, each with an age at which it is common.
const EXPECTED: [(Kind, &str, i16); 10] = [
    (Parent, "Parents", 50),
    (Grandparent, "Grandparents", 20),
    (GreatGrandparent, "Great-grandparents", 0),
    (Child, "Children", 50),
    (Grandchild, "Grandchildren", 70),
    (GreatGrandchild, "Great-grandchildren", 85),
    (MaternalSibling, "Siblings", 30),
    (AuntUncleByMothers, "Aunts and uncles", 20),
    (NieceNephewByMothers, "Nieces and nephews", 50),
    (CousinByMothers, "Cousins", 30),
];
const UNIT: Unit = Unit::Plain("Mean number per person");

/// A value for each age group up to 100.
fn curve(value: impl Fn(Age) -> Option<f64>) -> impl Iterator<Item = [f64; 2]> {
    let middle = |first: i16| f64::from(first) + f64::from(GROUP_YEARS) / 2.0;
    let groups = (0..100).step_by(GROUP_YEARS as usize);
    groups.map(move |first| [middle(first), value(Age(first)).unwrap_or(f64::NAN)])
}

pub fn draw(run: &Run, means: &[Mean], html: &mut Html) -> Result<()> {
    let years = run.ends();
    let plots = years.iter().map(|&year| {
        let plot = Plot::new(format!("Wider kin in {year}"), UNIT, "Age").with_zero();
        WIDER.into_iter().fold(plot, |plot, (kind, label, colour)| {
            let rows = Vec::from_iter(means.iter().filter(|m| (m.year, m.kind) == (year, kind)));
            let at = |age| pooled(rows.iter().copied().filter(|m| m.age == age));
            plot.line(label, Swatch::Line(colour), curve(at))
        })
    });
    html.charts(Plot::alike(plots), "").source("kin_network.csv");
    let Some(expected) = run.results.of_engine("macro/").optional(kin_network::NAME)? else {
        return Ok(());
    };

    let (year, expected) = (years[years.len() - 1], kin_network::means(expected)?);
    let [simulated, expected] = [means, &expected].map(|means| {
        let women = means.iter().filter(|m| (m.year, m.sex) == (year, Sex::Female));
        Vec::from_iter(women.filter(|m| m.agents.is_nan() || m.agents >= FEWEST_AGENTS))
    });
    let at = |rows: &[&Mean], kind, age| {
        let row = rows.iter().find(|m| (m.kind, m.age) == (kind, age));
        row.map(|m| m.living).filter(|living| living.is_finite())
    };
    let rows = Vec::from_iter(EXPECTED.into_iter().filter_map(|(kind, label, age)| {
        let (ours, theirs) = (at(&simulated, kind, Age(age))?, at(&expected, kind, Age(age))?);
        let difference = if theirs >= 0.005 {
            format!("{:+.1}%", 100.0 * (ours / theirs - 1.0))
        } else {
            String::new()
        };
        let label = format!("{label} at {age}–{}", age + GROUP_YEARS - 1);
        Some(vec![label, format!("{ours:.2}"), format!("{theirs:.2}"), difference])
    }));
    if rows.is_empty() {
        return Ok(());
    }
    let mut comparisons = run.validation.comparisons.iter();
    let standing = match comparisons.any(|c| c.estimate.quantity.kind() == validate::Kind::Kin) {
        true => "This scenario meets those assumptions, so kin are part of the verdict.",
        false => {
            "Kin are no part of this run's verdict: a gap is the effect of whatever sets this scenario's families apart from that model, and of chance."
        }
    };
    html.element("h3", "", "Against the matrix model").text(&format!(
        "Women's living kin in {year}. The matrix model assumes no migration, and the same chances of birth and death for all people of an age and sex. Here siblings, and the aunts, nieces and cousins through them, share a mother. {standing}"
    ));
    html.table(&["", "Simulated", "Expected", "Gap"], rows);
    html.details("At every age", |html| {
        let charts = EXPECTED.map(|(kind, label, _)| {
            Plot::new(format!("{label} of women in {year}"), UNIT, "Age")
                .with_zero()
                .line("Simulated", Swatch::Line(BLUE), curve(|age| at(&simulated, kind, age)))
                .line("Expected", Swatch::Dashed(INK), curve(|age| at(&expected, kind, age)))
                .draw()
        });
        html.charts(charts, "")
    });
    html.source("kin_network.csv and macro/kin_network.csv");
    Ok(())
}
