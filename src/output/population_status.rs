//! `population_status.csv`. The ledger is in real people.

use crate::accounts::legal_status::{self, Account};
use crate::demography::{Age, Marital, SexClass};
use crate::model::Ledger;
use crate::table::Table;

/// A difference of scaled counts may miss zero by a rounding error.
pub fn without_rounding_error(people: f64) -> f64 {
    if people.abs() < 1e-7 { 0.0 } else { people }
}

/// Who marries in which market, and the components of their change (SSA 2025, equations 1.8.1 to
/// 1.8.5). A row's changes lead exactly to the `population` of the next year and age.
pub fn population_status(ledger: &Ledger<f64>) -> Table {
    let header = "year,status:text,age,sex,population,births,deaths,immigration,emigration,\
                  single,married,widowed,divorced";
    let mut table = Table::new("population_status", header);
    for year in ledger.layout.years() {
        for &group in ledger.layout.sex_classes() {
            let status = match group {
                SexClass::Men | SexClass::Women => "heterosexual",
                SexClass::GayMen => "gay",
                SexClass::LesbianWomen => "lesbian",
            };
            let account = legal_status::everyone(ledger, year, |g| g == group);
            let by_marital =
                Marital::ALL.map(|m| ledger.people(year, |g, s| g == group && s.legal() == m));
            for age in Age::all() {
                let Account { population, births, deaths, immigration, emigration, .. } =
                    account[age];
                table.cell(year).cell(status).cell(age).cell(group.sex().name());
                table.cells([population, without_rounding_error(births)]);
                table.cells([deaths, immigration, emigration]);
                table.cells(by_marital.iter().map(|people| people[age])).end_row();
            }
        }
    }
    table
}
