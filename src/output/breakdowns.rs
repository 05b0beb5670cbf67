//! The tables of legal status, population status, the noninstitutional population and children
//! per couple. Ledgers and accounts here are in real people.

use super::{Csv, File};
use crate::accounts::legal_status::{self, Account, Temporary};
use crate::accounts::noninstitutional::{self, STATUSES};
use crate::courses::family_size::Families;
use crate::demography::{Age, AgeGroup, Group, Marital, Sex};
use crate::model::{Layout, Ledger};
use crate::projection::family_size::{FamilySize, householder_ages};
use crate::rates::{Noninstitutional, Survey};

/// A row's changes lead exactly to the `population` of the next year and age.
pub fn streams(ledger: &Ledger<f64>, temporary: &Temporary) -> File {
    let mut csv =
        Csv::new("streams.csv", &format!("year,stream,age,sex,{}", Account::NAMES.join(",")));
    for (year, temporary) in ledger.layout.years().zip(&temporary.0) {
        let everyone = Sex::ALL.map(|sex| legal_status::everyone(ledger, year, |g| g.sex() == sex));
        for stream in ["permanent", "temporary"] {
            for (age, sex) in Age::all().flat_map(|age| Sex::ALL.map(|sex| (age, sex))) {
                let (all, mut account) =
                    (everyone[sex as usize][age], temporary[sex as usize][age]);
                if stream == "permanent" {
                    account = all.plus(&account, -1.0);
                }
                let values = account.values().map(without_rounding_error);
                csv.cell(year).cell(stream).cell(age).cell(sex.name()).cells(values).end_row();
            }
        }
    }
    csv.finish()
}

/// A difference of scaled counts may miss zero by a rounding error.
fn without_rounding_error(people: f64) -> f64 {
    if people.abs() < 1e-7 { 0.0 } else { people }
}

/// Who marries in which market, and the components of their change (SSA 2025, equations 1.8.1 to
/// 1.8.5). A row's changes lead exactly to the `population` of the next year and age.
pub fn population_status(ledger: &Ledger<f64>) -> File {
    let header = "year,status,age,sex,population,births,deaths,immigration,emigration,\
                  single,married,widowed,divorced";
    let mut csv = Csv::new("population_status.csv", header);
    for year in ledger.layout.years() {
        for &group in ledger.layout.groups() {
            let status = match group {
                Group::Men | Group::Women => "heterosexual",
                Group::GayMen => "gay",
                Group::LesbianWomen => "lesbian",
            };
            let account = legal_status::everyone(ledger, year, |g| g == group);
            let by_marital =
                Marital::ALL.map(|m| ledger.people(year, |g, s| g == group && s.legal() == m));
            for age in Age::all() {
                let Account { population, births, deaths, immigration, emigration, .. } =
                    account[age];
                csv.cell(year).cell(status).cell(age).cell(group.sex().name());
                csv.cells([population, without_rounding_error(births)]);
                csv.cells([deaths, immigration, emigration]);
                csv.cells(by_marital.iter().map(|people| people[age])).end_row();
            }
        }
    }
    csv.finish()
}

pub fn noninstitutional(ledger: &Ledger<f64>, inputs: &Noninstitutional) -> Vec<File> {
    let mut by_age = Csv::new("noninstitutional.csv", "year,age,sex,marital,persons");
    let mut totals = Csv::new(
        "civilians.csv",
        "year,population,residents_and_forces,resident,civilian,noninstitutional,noninstitutional_16_plus",
    );
    for (year, people) in ledger.layout.years().zip(noninstitutional::project(ledger, 1.0, inputs))
    {
        let by_marital = Sex::ALL.map(|sex| {
            noninstitutional::by_marital(ledger, year, sex, &people[sex].noninstitutional, inputs)
        });
        for (age, sex) in Age::living().flat_map(|age| Sex::ALL.map(|sex| (age, sex))) {
            for (status, counts) in STATUSES.into_iter().zip(&by_marital[sex as usize]) {
                by_age
                    .cell(year)
                    .cell(age)
                    .cell(sex.name())
                    .cell(status)
                    .cell(counts[age])
                    .end_row();
            }
        }
        let [men, women] = people.0.map(|n| {
            let adults = n.noninstitutional.total_in(AgeGroup::open(16));
            let all = [n.total, n.residents_and_forces, n.resident, n.civilian, n.noninstitutional];
            all.map(|people| people.total()).into_iter().chain([adults])
        });
        totals.cell(year).cells(men.zip(women).map(|(men, women)| men + women)).end_row();
    }
    vec![by_age.finish(), totals.finish()]
}

/// A projection has no `counted` families, and leaves their columns empty.
pub fn family_sizes(
    layout: &Layout,
    projected: &[FamilySize],
    counted: Option<(&Families, f64)>,
) -> File {
    let header =
        "year,age,children_per_husband,intercept,slope,fitted,couples_with_children,counted";
    let mut csv = Csv::new("family_size.csv", header);
    for (index, year) in layout.years().enumerate() {
        for (ages, size) in householder_ages().zip(projected) {
            let (ratio, line) = (size.per_husband[index], size.regression);
            csv.cell(year).cell(ages.to_string()).cell(ratio);
            csv.cells([line.map(|line| line.intercept), line.map(|line| line.slope)]);
            csv.cell(line.zip(ratio).map(|(line, ratio)| line.at(ratio)));
            let direct = counted.map(|(families, weight)| {
                let [couples, children] = families.0[index].map(|n| n.total_in(ages) as f64);
                (couples * weight, children / couples)
            });
            csv.cells([direct.map(|n| n.0), direct.map(|n| n.1)]).end_row();
        }
    }
    csv.finish()
}

/// The points through which each age group's line is drawn, and where their population came from.
pub fn family_size_points(layout: &Layout, projected: &[FamilySize], survey: &Survey) -> File {
    let header = "year,age,children_per_husband,survey,source";
    let mut csv = Csv::new("family_size_points.csv", header);
    for (ages, size) in householder_ages().zip(projected) {
        for (&year, &(ratio, mean)) in &size.points {
            let source = match survey.counted.contains(&year) {
                true => "history",
                false if year < layout.start_year => "reverse_survival",
                false => "projection",
            };
            csv.cell(year).cell(ages.to_string()).cells([ratio, mean]).cell(source).end_row();
        }
    }
    csv.finish()
}
