//! A few simulated lives as timelines. They stretch with the page, while their text keeps its size.

use super::STATUSES;
use crate::error::Result;
use crate::report::chart::{Axis, GREY, INK};
use crate::report::page::Html;
use crate::report::subject::Run;
use std::fmt::Write;

/// An event, its label, its shape around the origin, whether that is filled, and its height.
const MARKS: [(&str, &str, &str, bool, u8); 5] = [
    ("child_birth", "Child born", "M-3.5,0a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0-7,0", true, 6),
    ("mother_death", "Mother dies", "M-4,3.5h8l-4-7z", true, 29),
    ("father_death", "Father dies", "M-4,3.5h8l-4-7z", false, 29),
    ("death", "Death", "M-1.5-7h3v14h-3z", true, 17),
    ("emigration", "Emigration", "M0-6l7,6l-7,6z", false, 17),
];

/// How the sentence above a timeline tells each event that it mentions.
const TOLD: [(&str, &str); 10] = [
    ("immigration", "immigrates"),
    ("cohabitation", "cohabits"),
    ("separation", "separates"),
    ("marriage", "marries"),
    ("divorce", "divorces"),
    ("widowing", "is widowed"),
    ("partner_death", "loses a partner"),
    ("partner_emigration", "is left by a partner who emigrates"),
    ("death", "dies"),
    ("emigration", "emigrates"),
];

struct Moment {
    /// The age reached in the event's year.
    age: f64,
    event: String,
    /// The place in [`STATUSES`] of the status that it leads to.
    status: Option<usize>,
}

struct Life {
    person: String,
    is_woman: bool,
    born: f64,
    moments: Vec<Moment>,
}

pub fn section(run: &Run, html: &mut Html) -> Result<()> {
    let (lives, last_year) = (read(run)?, f64::from(run.results.manifest.layout.end_year.0));
    let oldest = lives.iter().map(|life| life.end(last_year)).fold(0.0, f64::max);
    let ages = Axis::of_years(0.0, (oldest / 10.0).floor() * 10.0 + 10.0);
    html.text("These agents were picked by birth year and sex alone, and are no summary of the run. An age is the one reached in the event's year. A thin line is life before the run began, or abroad.");

    html.markup("<div class=\"key\">\n");
    let moments = || lives.iter().flat_map(|life| &life.moments);
    let statuses =
        (0..).zip(STATUSES).filter(|(place, _)| moments().any(|m| m.status == Some(*place)));
    let statuses = statuses.map(|(_, (_, label, colour))| {
        (label, format!(r#"<path d="M-7-5h14v10h-14z" fill="{colour}"/>"#))
    });
    let marks = MARKS.into_iter().filter(|(event, ..)| moments().any(|m| m.event == *event));
    for (label, sample) in
        statuses.chain(marks.map(|(_, label, shape, filled, _)| (label, mark(shape, filled))))
    {
        html.markup(&format!("<span><svg width=\"14\" height=\"12\" viewBox=\"-7 -6 14 12\">{sample}</svg>{label}</span>\n"));
    }
    html.markup("</div>\n<div class=\"lives\">\n");
    for life in &lives {
        html.text(&life.sentence(last_year)).markup(&life.timeline(ages, last_year));
    }
    let mut axis = format!(
        r#"<svg width="100%" height="44" font-size="12" fill="{GREY}" text-anchor="middle"><line x2="100%" y1="6" y2="6" stroke="{GREY}"/>"#
    );
    for (age, label) in ages.ticks(1.0) {
        let x = across(ages, age);
        let _ = write!(
            axis,
            r#"<line x1="{x}" x2="{x}" y1="6" y2="10" stroke="{GREY}"/><text x="{x}" y="23">{label}</text>"#
        );
    }
    html.markup(&axis)
        .markup("<text x=\"50%\" y=\"40\">Age</text></svg>\n</div>\n")
        .source("lives.csv");
    Ok(())
}

fn read(run: &Run) -> Result<Vec<Life>> {
    let mut lives: Vec<Life> = Vec::new();
    run.results.table("lives")?.for_each(|row| {
        let (person, born) = (row.text("person")?, row.number("birth_year")?);
        let status_of = |text: &str| STATUSES.iter().position(|(name, ..)| *name == text);
        let status = match &*row.text("cohabiting")? {
            "1" => status_of("cohabiting"),
            _ => row.optional("marital", status_of)?,
        };
        let moment =
            Moment { age: row.number("year")? - born, event: row.text("event")?.into(), status };
        match lives.last_mut().filter(|life| life.person == person) {
            Some(life) => life.moments.push(moment),
            None => {
                let is_woman = row.text("sex")? == "female";
                lives.push(Life { person: person.into(), is_woman, born, moments: vec![moment] });
            }
        }
        Ok(())
    })?;
    Ok(lives)
}

fn across(ages: Axis, age: f64) -> String {
    format!("{:.2}%", 100.0 * ages.share(age.max(0.0)))
}

fn mark(shape: &str, filled: bool) -> String {
    format!(r#"<path d="{shape}" stroke="{INK}" fill="{}"/>"#, if filled { INK } else { "#fff" })
}

impl Life {
    fn exit(&self) -> Option<&Moment> {
        self.moments.iter().find(|moment| ["death", "emigration"].contains(&&*moment.event))
    }

    /// The age at exit, or on average at the end of the run.
    fn end(&self, last_year: f64) -> f64 {
        self.exit().map_or(last_year - self.born + 0.5, |exit| exit.age)
    }

    fn sentence(&self, last_year: f64) -> String {
        let told = self.moments.iter().filter_map(|moment| {
            let (_, verb) = TOLD.iter().find(|(event, _)| *event == moment.event)?;
            Some(format!("{verb} at {}", moment.age))
        });
        let alive = self.exit().is_none().then(|| format!("is alive at the end of {last_year}"));
        let mut clauses: Vec<_> = told.chain(alive).collect();
        let last = clauses.pop().unwrap_or_default();
        let and = if clauses.is_empty() { "" } else { " and " };
        let who = if self.is_woman { "A woman" } else { "A man" };
        format!("{who} born in {} {}{and}{last}.", self.born, clauses.join(", "))
    }

    fn timeline(&self, ages: Axis, last_year: f64) -> String {
        let mut svg = String::from(r#"<svg width="100%" height="34" aria-hidden="true">"#);
        let mut stretch = |from: f64, to: f64, colour: &str, width: u8| {
            let [from, to] = [from, to].map(|age| across(ages, age));
            let _ = write!(
                svg,
                r#"<line x1="{from}" x2="{to}" y1="17" y2="17" stroke="{colour}" stroke-width="{width}"/>"#
            );
        };
        let spells: Vec<_> = self.moments.iter().filter_map(|m| Some((m.age, m.status?))).collect();
        let ends = spells.iter().skip(1).map(|&(age, _)| age).chain([self.end(last_year)]);
        stretch(0.0, self.end(last_year), GREY, 1);
        for (&(from, status), to) in spells.iter().zip(ends) {
            stretch(from, to, STATUSES[status].2, 11);
        }
        for moment in &self.moments {
            if let Some(&(_, _, shape, filled, y)) =
                MARKS.iter().find(|mark| mark.0 == moment.event)
            {
                let _ = write!(
                    svg,
                    r#"<svg x="{}" y="{y}">{}</svg>"#,
                    across(ages, moment.age),
                    mark(shape, filled)
                );
            }
        }
        svg + "</svg>\n"
    }
}
