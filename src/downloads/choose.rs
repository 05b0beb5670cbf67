//! The best downloads for each process, all of one country.

use super::identify::{Download, Found, Kind};
use crate::demography::{Sex, Year};
use crate::error::{Error, Result};
use crate::input::same_country;
use std::collections::BTreeSet;

/// One table for everybody: a file, or one for each sex.
pub(super) type Set<'a> = Vec<&'a Found>;

pub(super) struct Choice<'a> {
    pub country: Option<&'a str>,
    pub population: Set<'a>,
    /// What deaths and births are divided by.
    pub exposure: Set<'a>,
    /// The best set, and then those that add earlier or later years.
    pub mortality: Vec<Set<'a>>,
    pub fertility: Vec<Set<'a>>,
    pub migration: Vec<Set<'a>>,
}

const ANYWHERE: &str =
    "or, for any country, the UN's World Population Prospects (population.un.org/wpp)";
const SOURCES: [(Kind, &str); 3] = [
    (
        Kind::Population,
        "people by age and sex, such as Population.txt from mortality.org, Eurostat's demo_pjan",
    ),
    (
        Kind::DeathRates,
        "a life table for each sex, such as mltper_1x1.txt and fltper_1x1.txt from mortality.org, Eurostat's demo_mlifetable",
    ),
    (
        Kind::BirthRates,
        "birth rates by the mother's age, such as asfrRR.txt from humanfertility.org, Eurostat's demo_frate",
    ),
];

pub(super) fn choose<'a>(downloads: &'a [Download], wanted: Option<&str>) -> Result<Choice<'a>> {
    let mut tables: Vec<_> =
        downloads.iter().flat_map(|file| file.found.iter().flatten()).collect();
    let countries: BTreeSet<_> = tables.iter().filter_map(|table| table.country()).collect();
    let country = match wanted {
        Some(wanted) => countries.iter().copied().find(|country| same_country(country, wanted)),
        None if countries
            .iter()
            .all(|one| countries.iter().all(|other| same_country(one, other))) =>
        {
            countries.first().copied()
        }
        None => {
            let countries = Vec::from_iter(countries).join(", ");
            return Err(Error::input(format!(
                "the files are about several countries ({countries}): choose one with --country"
            )));
        }
    };
    // Among other countries' files, one that names no country is as likely to be theirs.
    let is_mixed = downloads
        .iter()
        .any(|file| file.found.as_ref().is_err_and(|cause| cause.contains("`country` is")));
    tables.retain(|table| {
        table.country().map_or(!is_mixed, |own| country.is_some_and(|it| same_country(own, it)))
    });

    let [populations, migration] =
        [Kind::Population, Kind::Migrants].map(|kind| sets(&tables, kind));
    let [mortality, fertility] =
        [[Kind::DeathRates, Kind::Deaths], [Kind::BirthRates, Kind::Births]].map(
            |[rates, counts]| {
                Some(sets(&tables, rates))
                    .filter(|sets| !sets.is_empty())
                    .unwrap_or_else(|| sets(&tables, counts))
            },
        );
    let unread = || downloads.iter().filter_map(|file| file.found.as_ref().err());
    let advice = if wanted.is_none() && unread().any(|cause| cause.contains("`country =")) {
        ". A file above has several countries: choose one with --country"
    } else if unread().next().is_some() {
        ". To use a file that needs keys, give it to a scenario from plain `kinsim init`"
    } else {
        ""
    };
    let needed = SOURCES.iter().zip([&populations, &mortality, &fertility]);
    Error::all(needed.filter(|(_, sets)| sets.is_empty()).map(|((kind, source), _)| {
        let lone =
            tables.iter().find(|table| table.kind == *kind).and_then(|table| table.sexes.first());
        let whose =
            lone.map_or(String::new(), |sex| format!(" (there is one of {}s alone)", sex.name()));
        let place = wanted.map_or(String::new(), |country| format!(" for {country}"));
        Error::input(format!(
            "no table of {}{place} was found{whose}: download {source} {ANYWHERE}{advice}",
            kind.name()
        ))
    }))?;
    let exposure =
        populations.iter().find(|set| set[0].is_person_years).unwrap_or(&populations[0]).clone();
    let [mortality, fertility, migration] = [mortality, fertility, migration].map(in_succession);
    Ok(Choice {
        country,
        population: populations[0].clone(),
        exposure,
        mortality,
        fertility,
        migration,
    })
}

/// The sets of one kind, the best first.
fn sets<'a>(tables: &[&'a Found], kind: Kind) -> Vec<Set<'a>> {
    let of_kind = || tables.iter().copied().filter(move |table| table.kind == kind);
    let only = |table: &Found, sex| table.sexes.iter().eq([&sex]);
    let mut sets: Vec<Set> =
        of_kind().filter(|table| table.sexes.len() != 1).map(|table| vec![table]).collect();
    for men in of_kind().filter(|table| only(table, Sex::Male)) {
        let women = of_kind().filter(|table| {
            only(table, Sex::Female) && table.origin.publisher == men.origin.publisher
        });
        let closest =
            women.rev().max_by_key(|women| (women.years == men.years, women.ages == men.ages));
        sets.extend(closest.map(|women| vec![men, women]));
    }
    sets.sort_by_key(|set| {
        let table = set[0];
        let length = table.years.map_or(0, |[first, last]| 1 + (last - first));
        let is_sound =
            (table.country().is_some(), !table.origin.is_unsexed, !table.is_person_years);
        std::cmp::Reverse((is_sound, table.has_marital, table.ages > 30, length, table.ages))
    });
    sets
}

/// The years that every file of a set has.
pub(super) fn years(set: &Set) -> Option<[Year; 2]> {
    let spans = || set.iter().filter_map(|table| table.years);
    Some([spans().map(|span| span[0]).max()?, spans().map(|span| span[1]).min()?])
}

/// The years that a succession of sets spans.
pub(super) fn span(sets: &[Set]) -> Option<[Year; 2]> {
    sets.iter().filter_map(years).reduce(|one, other| [one[0].min(other[0]), one[1].max(other[1])])
}

fn in_succession(sets: Vec<Set>) -> Vec<Set> {
    let mut chain: Vec<Set> = Vec::new();
    for set in sets {
        let adds_years = span(&chain)
            .zip(years(&set))
            .is_some_and(|(old, new)| new[0] < old[0] || new[1] > old[1]);
        if chain.is_empty() || (adds_years && !set[0].origin.is_unsexed) {
            chain.push(set);
        }
    }
    chain
}
