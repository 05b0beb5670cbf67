//! What a download is, found by reading it as each kind of table.

use crate::demography::{Sex, Year};
use crate::error::{Error, Result};
use crate::input::{
    Files, Measure, Need, Origin, Purpose, Schema, Source, StockDate, Table, TableSpec, read_file,
    read_with_origin, usual_name,
};
use std::collections::BTreeSet;
use std::path::PathBuf;
use toml::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Population,
    DeathRates,
    BirthRates,
    Migrants,
    Deaths,
    Births,
}

/// A file, or one of several in an archive.
#[derive(Clone)]
pub(super) struct Download {
    pub path: PathBuf,
    pub shown: String,
    /// What its copy beside the scenario is called.
    pub name: String,
    pub member: Option<String>,
    /// Its tables, or why none could be read.
    pub found: std::result::Result<Vec<Found>, String>,
}

/// One way in which a download can be read.
#[derive(Clone)]
pub(super) struct Found {
    pub kind: Kind,
    /// The table entry that reads it so.
    pub entry: toml::Table,
    pub origin: Origin,
    pub sexes: BTreeSet<Sex>,
    pub years: Option<[Year; 2]>,
    /// How many ages or groups it tells apart.
    pub ages: usize,
    pub is_mid_year: bool,
    pub is_person_years: bool,
    pub has_marital: bool,
}

impl Kind {
    const ALL: [Kind; 6] = [
        Self::Population,
        Self::DeathRates,
        Self::BirthRates,
        Self::Migrants,
        Self::Deaths,
        Self::Births,
    ];

    pub fn name(self) -> &'static str {
        ["population", "mortality", "fertility", "migration", "deaths", "births"][self as usize]
    }

    /// Parts of the names of such files.
    fn hints(self) -> &'static [&'static str] {
        match self {
            Self::Population => &["pop", "pjan", "census", "people", "bev", "pobl", "expos"],
            Self::DeathRates => &["mort", "life", "sterb", "tafel", "death", "ltper", "mx"],
            Self::BirthRates => &["fert", "asfr", "frate", "fecond", "fecund", "geburt", "birth"],
            Self::Migrants => &["mig", "wander"],
            Self::Deaths => &["death", "gestorb", "deces", "defunc"],
            Self::Births => &["birth", "geburt", "naiss", "nacim"],
        }
    }

    fn schema(self) -> Schema {
        let by_sex = |schema| Schema { sex: Need::Required, ..schema };
        let counts = |purpose| Schema::new(purpose, &[Measure::Counts]);
        match self {
            Self::Population => Schema {
                marital: Need::Optional,
                cohabiting: true,
                ..by_sex(counts(Purpose::Population))
            },
            Self::DeathRates => {
                by_sex(Schema::new(Purpose::Mortality, &[Measure::Rates, Measure::Probabilities]))
            }
            Self::BirthRates => Schema::new(Purpose::Fertility, &[Measure::Rates]),
            Self::Migrants => {
                Schema { negatives: true, newborn: true, ..by_sex(counts(Purpose::Migration)) }
            }
            Self::Deaths => by_sex(counts(Purpose::Mortality)),
            Self::Births => counts(Purpose::Fertility),
        }
    }
}

struct Folder<'a>(&'a [Download]);

impl Files for Folder<'_> {
    fn open(&self, name: &str) -> Result<Source> {
        let file = self.0.iter().find(|file| file.name == name);
        let file = file.ok_or_else(|| Error::input(format!("{name}: there is no such file")))?;
        Ok(Source { name: name.into(), ..read_file(&file.path)? })
    }
}

pub(super) fn tables_in(
    file: &Download,
    all: &[Download],
    country: Option<&str>,
) -> std::result::Result<Vec<Found>, String> {
    let mut entry = toml::Table::from_iter([("file".into(), file.name.as_str().into())]);
    entry.extend(file.member.as_deref().map(|member| ("member".into(), member.into())));
    entry.extend(country.map(|country| ("country".into(), country.into())));
    let called = file.member.as_ref().unwrap_or(&file.name).to_lowercase();
    // The UN's package gives fertility as percentages of totals in other files.
    let totals: Vec<_> = all
        .iter()
        .map(|other| other.name.as_str())
        .filter(|name| name.starts_with("tfr"))
        .collect();
    if called.starts_with("percentasfr") && !totals.is_empty() {
        entry.insert("tfr".into(), totals.into());
    }
    let is_hinted = |kind: Kind| kind.hints().iter().any(|hint| called.contains(hint));
    let (mut found, mut faults) = (Vec::new(), Vec::new());
    for kind in Kind::ALL {
        let spec = TableSpec::parse(Value::Table(entry.clone()))?;
        match read_with_origin(&spec, &kind.schema(), &Folder(all)) {
            Ok((table, origin)) => {
                let is_known = origin.publisher.is_some();
                found.push((Found::new(kind, entry.clone(), &table, origin), table.value_column));
                if is_known {
                    break;
                }
            }
            Err(error) => faults.push((kind, error.problems()[0].clone())),
        }
    }
    // A column of persons, or of rates, may be of anything. Then the file's name must tell.
    let is_vague = |column: &str| found.iter().filter(|other| other.1 == column).count() > 1;
    let is_meant = |(table, column): &&(Found, String)| !is_vague(column) || is_hinted(table.kind);
    let meant: Vec<_> = found.iter().filter(is_meant).collect();
    let is_alone = |column: &str| meant.iter().filter(|other| other.1 == column).count() == 1;
    if !meant.is_empty() && meant.iter().all(|it| is_alone(&it.1)) {
        return Ok(meant.into_iter().map(|it| it.0.clone()).collect());
    }
    if !found.is_empty() {
        let kinds: Vec<_> = found.iter().map(|it| it.0.kind.name()).collect();
        return Err(format!(
            "it could be {}; put one of these words in its name",
            kinds.join(" or ")
        ));
    }
    // That it is a table of something else is true, but not what went wrong.
    faults
        .retain(|fault| !fault.1.contains("this is a table of") || fault.1.contains("percentages"));
    let fault = faults.iter().find(|fault| is_hinted(fault.0)).or(faults.first());
    let cause = fault.map_or("it is no table that kinsim uses", |fault| &fault.1);
    if cause.contains("there is no column `age`") {
        return Err("it has no column of ages that is recognised".into());
    }
    Err(cause.strip_prefix(&file.name).unwrap_or(cause).trim_start_matches([':', ',', ' ']).into())
}

impl Found {
    fn new(kind: Kind, mut entry: toml::Table, table: &Table, origin: Origin) -> Self {
        if !origin.chose_country && !entry.contains_key("tfr") {
            entry.remove("country");
        }
        let years = || table.rows.iter().filter_map(|row| row.year);
        let (mut sexes, mut ages) = (BTreeSet::new(), BTreeSet::new());
        sexes.extend(table.rows.iter().filter_map(|row| row.sex));
        ages.extend(table.rows.iter().map(|row| row.age));
        Self {
            kind,
            entry,
            origin,
            sexes,
            years: years().min().zip(years().max()).map(Into::into),
            ages: ages.len(),
            is_mid_year: table.stock_date == StockDate::July,
            is_person_years: table.value_column == "person_years",
            has_marital: table.rows[0].marital.is_some(),
        }
    }

    pub fn country(&self) -> Option<&str> {
        self.origin.country.as_deref().map(usual_name)
    }

    pub fn describe(&self) -> String {
        let mut facts =
            vec![if self.is_person_years { "person-years" } else { self.kind.name() }.to_owned()];
        facts.extend(self.country().map(String::from));
        facts.extend(match Vec::from_iter(&self.sexes)[..] {
            _ if self.origin.is_unsexed => Some("both sexes together".into()),
            [sex] => Some(format!("{}s", sex.name())),
            _ => None,
        });
        facts.push(match self.years {
            Some([first, last]) if first < last => format!("{first} to {last}"),
            Some([year, _]) => year.to_string(),
            None => "no year".into(),
        });
        let publisher = self.origin.publisher.map_or(String::new(), |name| format!(" ({name})"));
        facts.join(", ") + &publisher
    }
}

impl Download {
    pub fn describe(&self) -> String {
        match &self.found {
            Ok(tables) => tables.iter().map(Found::describe).collect::<Vec<_>>().join("; "),
            Err(cause) => format!("not read: {cause}"),
        }
    }
}
