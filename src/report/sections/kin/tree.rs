//! One family as lifelines, each joined to a parent's in the year of the birth. It stretches with
//! the page, while its text keeps its size.

use crate::error::Result;
use crate::report::chart::{Axis, BLUE, GREY, INK, RULE, VERMILION};
use crate::report::page::Html;
use crate::report::subject::Run;
use crate::table::Table;
use std::fmt::Write;

const ROW: usize = 22;
/// Each kind, with its word for a woman and for a man.
const WORDS: [(&str, [&str; 2]); 10] = [
    ("self", ["This woman", "This man"]),
    ("spouse", ["Partner", "Partner"]),
    ("grandparent", ["Grandmother", "Grandfather"]),
    ("parent", ["Mother", "Father"]),
    ("sibling", ["Sister", "Brother"]),
    ("child", ["Daughter", "Son"]),
    ("grandchild", ["Granddaughter", "Grandson"]),
    ("aunt_uncle", ["Aunt", "Uncle"]),
    ("niece_nephew", ["Niece", "Nephew"]),
    ("cousin", ["Cousin", "Cousin"]),
];

struct Life {
    person: f64,
    /// The mother, or else the father.
    parent: Option<f64>,
    word: &'static str,
    is_self: bool,
    is_man: bool,
    born: f64,
    died: Option<f64>,
}

pub fn draw(run: &Run, table: &Table, html: &mut Html) -> Result<()> {
    let mut lives = Vec::new();
    table.for_each(|row| {
        let (kin, is_man) = (row.text("kin")?, row.text("sex")? == "male");
        lives.push(Life {
            person: row.number("person")?,
            parent: row.optional_number("mother")?.or(row.optional_number("father")?),
            word: WORDS
                .iter()
                .find(|words| words.0 == kin)
                .map_or("Relative", |words| words.1[usize::from(is_man)]),
            is_self: kin == "self",
            is_man,
            born: row.whole("birth_year", i16::MIN..=i16::MAX)?.into(),
            died: row.optional_number("death_year")?,
        });
        Ok(())
    })?;
    if !lives.iter().any(|life| life.parent.is_some()) {
        return Ok(());
    }
    let now = f64::from(run.results.manifest.layout.end_year.0);
    let years = Axis::of_years(lives.iter().map(|life| life.born).fold(now - 1.0, f64::min), now);
    let across = |year: f64| format!("{:.1}%", 100.0 * years.share(year));
    let (height, level) = (ROW * (lives.len() + 1), |row: usize| ROW * (row + 1) + 16);
    let (mut lines, mut labels) = (String::new(), String::new());
    for (year, label) in years.ticks(1.0) {
        let x = across(year);
        let _ = write!(
            lines,
            r#"<line x1="{x}" x2="{x}" y1="16" y2="{height}" stroke="{RULE}"/><text x="{x}" y="11" text-anchor="middle" fill="{GREY}">{label}</text>"#
        );
    }
    for (row, life) in lives.iter().enumerate() {
        let (x, y) = (across(life.born), level(row));
        if let Some(parent) = lives.iter().position(|other| Some(other.person) == life.parent) {
            let from = level(parent);
            let _ = write!(
                lines,
                r#"<line x1="{x}" x2="{x}" y1="{from}" y2="{y}" stroke="{GREY}"/><circle cx="{x}" cy="{from}" r="2.5"/>"#
            );
        }
        let (colour, end) =
            (if life.is_man { BLUE } else { VERMILION }, across(life.died.unwrap_or(now)));
        let (width, weight) = if life.is_self { (6, 700) } else { (3, 400) };
        let _ = write!(
            lines,
            r#"<line x1="{x}" x2="{end}" y1="{y}" y2="{y}" stroke="{colour}" stroke-width="{width}" stroke-linecap="round"/>"#
        );
        // A late birth has no room for its label on the right.
        let (anchor, aside, up) =
            if years.share(life.born) > 0.55 { ("end", -6, -4) } else { ("start", 4, 5) };
        let died = life.died.map_or(String::new(), |year| year.to_string());
        let _ = write!(
            labels,
            r#"<text x="{x}" dx="{aside}" y="{}" text-anchor="{anchor}" font-weight="{weight}">{} {}–{died}</text>"#,
            y as i64 - up,
            life.word,
            life.born
        );
    }
    html.element("h3", "", "One family").text(&format!(
        "The relatives of one agent, as they stand in {now}. The agent was picked by age and sex, and the family is no summary of the run. Each line is a life, red for women and blue for men. It hangs from the mother's line, or from the father's if she is not shown."
    ));
    html.markup(&format!(
        "<div class=\"tree\"><svg width=\"100%\" height=\"{height}\" role=\"img\" aria-label=\"A family tree\" font-size=\"11\" fill=\"{INK}\">{lines}{labels}</svg></div>\n"
    ));
    html.source("family_tree.csv");
    Ok(())
}
