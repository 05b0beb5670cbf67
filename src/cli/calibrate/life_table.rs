//! Multistate life tables from a table of rates, and the one-sex procedure on it.

use super::{Out, columns, figure, transitions};
use crate::calibrate::{meet_propensities, table};
use crate::cli::warn;
use crate::demography::{
    AgeGroup, MultistateTable, Sex, Status, Transition, TransitionRates, Year,
};
use crate::error::{Error, Result};
use crate::input::{Files, Source, TableSpec, quoted, read_file, suggestion};
use crate::scenario::{AGES, Goal, parse_ages, parse_goal};
use crate::table::Table;

#[derive(clap::Args)]
pub struct Args {
    /// Central rates with the columns [year], [sex], age, from, to, rate
    table: String,
    /// A propensity to reach, such as married_to_divorced=0.5 or female.single_to_married=+8%;
    /// repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = Target::parse)]
    target: Vec<Target>,
    /// The ages of the life table
    #[arg(long, default_value = "15-85", value_parser = |text: &str| parse_ages(text).ok_or(format!("expected {AGES}")))]
    ages: AgeGroup,
    /// The year to read, where the table has several
    #[arg(long)]
    year: Option<i16>,
    #[command(flatten)]
    out: Out,
}

#[derive(Clone)]
struct Target {
    /// `None` for every sex of the table.
    sex: Option<Sex>,
    transition: Transition,
    /// As [`parse_goal`] gives it.
    goal: [f64; 2],
}

impl Target {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
        let of_sex =
            |sex: Sex| Some((Some(sex), name.strip_prefix(sex.name())?.strip_prefix('.')?));
        let (sex, name) = Sex::ALL.into_iter().find_map(of_sex).unwrap_or((None, name));
        let transition =
            Transition::all().find(|transition| transition.name() == name).ok_or_else(|| {
                let names: Vec<_> = Transition::all().map(Transition::name).collect();
                format!("{} is not a transition{}", quoted(name), suggestion(name, &names))
            })?;
        Ok(Self {
            sex,
            transition,
            goal: parse_goal(value).ok_or(format!("expected {}", Goal::FORM))?,
        })
    }
}

struct Disk;

impl Files for Disk {
    fn open(&self, path: &str) -> Result<Source> {
        read_file(path.as_ref())
    }
}

pub fn report(args: &Args) -> Result<()> {
    let mut schedules = table::read(&TableSpec::path(&args.table), &Disk, args.year.map(Year))?;
    schedules.notes.iter().for_each(|note| warn(note));
    let mut sexes = args.target.iter().filter_map(|target| target.sex);
    if let Some(sex) = sexes.find(|&sex| !schedules.by_sex.contains_key(&Some(sex))) {
        return Err(Error::input(format!(
            "{}: there are no rows for the sex {}",
            args.table,
            sex.name()
        )));
    }
    let texts = schedules.by_sex.iter_mut().map(|(&sex, rates)| adjust(args, sex, rates));
    let text = texts.collect::<Result<Vec<_>>>()?.join("\n");
    let all = || schedules.by_sex.iter().map(|(&sex, rates)| (sex, rates));
    args.out.finish(&text, || {
        let rates = transitions(all().map(|(sex, rates)| (None, sex, rates)), args.ages);
        vec![rates, life_table_file(all(), args.ages)]
    })
}

/// Scales one sex's `rates` to its targets, and describes the outcome.
fn adjust(args: &Args, sex: Option<Sex>, rates: &mut TransitionRates) -> Result<String> {
    let whom = sex.map_or(String::new(), |sex| format!(", {}", sex.name()));
    let refuse = |transition: Transition, cause: &str| {
        Error::input(format!("{}{whom}: `{}` {cause}", args.table, transition.name()))
    };
    let standard = MultistateTable::new(rates, args.ages);
    let (mut moves, mut targets) = (Vec::new(), Vec::new());
    for Target { transition, goal, .. } in
        args.target.iter().filter(|t| t.sex.is_none() || t.sex == sex)
    {
        if moves.contains(transition) {
            return Err(refuse(*transition, "has two targets"));
        }
        moves.push(*transition);
        targets.push(goal[0] + goal[1] * standard.propensity(*transition));
    }
    let mut factors = vec![1.0; moves.len()];
    let met = meet_propensities(rates, args.ages, &moves, &targets, &mut factors)
        .map_err(|missed| refuse(moves[missed.index], &missed.cause))?;
    *rates = rates.scaled(moves.iter().copied().zip(factors.iter().copied()));

    let result = MultistateTable::new(rates, args.ages);
    let mut rows =
        vec![["propensity", "standard", "result", "target", "factor"].map(String::from).to_vec()];
    for transition in Transition::all().filter(|&t| standard.propensity(t) > 0.0) {
        let place = moves.iter().position(|&wanted| wanted == transition);
        let values = [&standard, &result].map(|table| table.propensity(transition));
        let values =
            values.into_iter().chain(place.into_iter().flat_map(|i| [targets[i], factors[i]]));
        rows.push([transition.name().to_owned()].into_iter().chain(values.map(figure)).collect());
    }
    for status in Status::ALL.into_iter().filter(|&s| standard.lived[s as usize].total() > 0.0) {
        let [before, after] =
            [&standard, &result].map(|table| figure(table.lived[status as usize].total()));
        rows.push(vec![format!("years {}", status.name()), before, after]);
    }
    let title = format!("Life table of ages {}{whom}", args.ages);
    if moves.is_empty() {
        rows.iter_mut().for_each(|row| row.truncate(2));
        return Ok(format!("{title}\n{}", columns(&rows)));
    }
    Ok(format!("{title}, after {} iterations\n{}", met.iterations, columns(&rows)))
}

fn life_table_file<'a>(
    schedules: impl Iterator<Item = (Option<Sex>, &'a TransitionRates)>,
    ages: AgeGroup,
) -> Table {
    let mut rows = Table::new("life_table", "sex,age,status,lx,Lx");
    for (sex, rates) in schedules {
        let table = MultistateTable::new(rates, ages);
        for age in ages.ages() {
            for status in Status::ALL.into_iter().filter(|&s| table.lived[s as usize].total() > 0.0)
            {
                let values = [&table.surviving, &table.lived]
                    .map(|column| 1e5 * column[status as usize][age]);
                rows.cell(sex.map(Sex::name)).cell(age).cell(status.name()).cells(values).end_row();
            }
        }
    }
    rows
}
