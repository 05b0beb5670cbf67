//! The family measures, year by year.

use crate::error::Result;
use crate::report::chart::{BLUE, GREEN, ORANGE, Plot, SKY, Swatch, Unit, VERMILION};
use crate::report::columns::Groups;
use crate::report::page::Html;
use crate::report::subject::Run;

/// A year is drawn if its standard error is no more than this, as a share or in years.
const LARGEST_ERRORS: [f64; 2] = [0.1, 3.0];

/// A title, a unit, and each line's label, colour and measure.
type Chart = (&'static str, Unit, &'static [(&'static str, &'static str, &'static str)]);

const CHARTS: [Chart; 12] = [
    (
        "Births by kind",
        Unit::Percent("Per cent of births"),
        &[
            ("Outside marriage", BLUE, "share_of_births_outside_marriage"),
            ("Twins", ORANGE, "share_of_births_twins"),
        ],
    ),
    (
        "Next birth within three years",
        Unit::Percent("Per cent of second and later deliveries"),
        &[("", BLUE, "share_of_next_births_within_3_years")],
    ),
    (
        "Age of the father less the mother",
        Unit::Plain("Mean years"),
        &[
            ("In marriage", SKY, "fathers_age_less_mothers_in_marriage"),
            ("Outside it", ORANGE, "fathers_age_less_mothers_outside_marriage"),
            ("All births", BLUE, "fathers_age_less_mothers"),
        ],
    ),
    (
        "Children ever born",
        Unit::Percent("Per cent of women aged 40 to 44"),
        &[
            ("0", VERMILION, "share_of_women_40_44_childless"),
            ("1", ORANGE, "share_of_women_40_44_with_1_child"),
            ("2", GREEN, "share_of_women_40_44_with_2_children"),
            ("3", SKY, "share_of_women_40_44_with_3_children"),
            ("4 or more", BLUE, "share_of_women_40_44_with_4_or_more_children"),
        ],
    ),
    (
        "Childless at 40 to 44",
        Unit::Percent("Per cent of women"),
        &[
            ("Ever married", BLUE, "share_of_ever_married_women_40_44_childless"),
            ("Never married", SKY, "share_of_never_married_women_40_44_childless"),
        ],
    ),
    (
        "Childless at 55 and over",
        Unit::Percent("Per cent"),
        &[
            ("Women", VERMILION, "share_of_women_55_plus_childless"),
            ("Men", BLUE, "share_of_men_55_plus_childless"),
        ],
    ),
    (
        "Children by several men",
        Unit::Percent("Per cent of mothers of two or more, aged 40 to 44"),
        &[("", BLUE, "share_of_mothers_of_2_or_more_40_44_by_several_men")],
    ),
    (
        "Have a half-sibling",
        Unit::Percent("Per cent of people aged 16 to 20"),
        &[
            ("Through the mother", VERMILION, "share_16_20_with_maternal_half_sibling"),
            ("Through either parent", BLUE, "share_16_20_with_half_sibling"),
        ],
    ),
    (
        "Married before",
        Unit::Percent("Per cent of married people"),
        &[("", BLUE, "share_of_married_who_married_before")],
    ),
    (
        "Length of marriage at divorce",
        Unit::Plain("Mean years"),
        &[("", BLUE, "mean_years_married_at_divorce")],
    ),
    (
        "Have lost a parent, here or abroad",
        Unit::Percent("Per cent of children under 18"),
        &[("", BLUE, "share_of_children_who_lost_a_parent")],
    ),
    (
        "Emigrate without their mother",
        Unit::Percent("Per cent of emigrants under 15"),
        &[("", BLUE, "share_of_emigrants_under_15_whose_mother_stays")],
    ),
];

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    if !run.results.has("families") {
        return Ok(());
    }
    let columns = ["year", "value", "standard_error"];
    let measures = Groups::read(run.results.table("families")?, &["measure"], columns)?;
    let layout = run.results.manifest.layout;
    let charts = CHARTS.map(|(title, unit, lines)| {
        let largest_error = LARGEST_ERRORS[usize::from(matches!(unit, Unit::Plain(_)))];
        let plot = Plot::new(title, unit, "Year").with_zero();
        let plot = lines.iter().fold(plot, |plot, &(label, colour, measure)| {
            let points = layout.years().map(|year| f64::from(year.0)).map(|year| {
                let mut rows = measures.rows(measure);
                let row = rows.find(|&[of, _, error]| of == year && error <= largest_error);
                [year, row.map_or(f64::NAN, |[_, value, _]| value)]
            });
            plot.line(label, Swatch::Line(colour), points)
        });
        plot.draw()
    });
    html.text("Among people who did not immigrate during the run, in the sample that kin are counted in. The roughness of a line is sampling noise, which --kin-agents reduces. The rates fix only the totals, so these measures follow from the scenario's family behaviour: set them beside surveys before relying on its kin.");
    html.charts(charts, "This run has too few births and marriages.").source("families.csv");
    Ok(())
}
