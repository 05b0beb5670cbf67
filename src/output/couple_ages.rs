//! `couple_ages.csv`: the projection's couples by both partners' ages, in five-year groups.

use crate::demography::{AgeGroup, Couples, Market, Status};
use crate::model::Layout;
use crate::table::Table;

/// The first age of the last, open group.
const OPEN_AGE: i16 = 95;

/// `first` and `last` are the couples on 1 January of the first and the last year. Only cells
/// with couples have a row, and a same-sex couple is listed with the older group first.
pub fn couple_ages(layout: &Layout, first: &[Couples], last: &[Couples]) -> Table {
    let mut table = Table::new("couple_ages", "year,market,kind,first_age,second_age,couples");
    let closed = (0..OPEN_AGE).step_by(5).map(|age| AgeGroup::closed(age, age + 4));
    let groups: Vec<_> = closed.chain([AgeGroup::open(OPEN_AGE)]).collect();
    let years = [(layout.start_year, first), (layout.end_year, last)];
    let kinds = Market::ALL.map(|market| [(market, "marriage"), (market, "cohabitation")]);
    for &(year, couples) in years.iter().take(layout.year_count()) {
        for &(market, kind) in kinds.as_flattened() {
            let grids = couples.iter().filter(|Couples { class, .. }| {
                class.market == market
                    && (class.statuses[0] == Status::Married) == (kind == "marriage")
            });
            let block = |rows: AgeGroup, columns| -> f64 {
                let of = |c: &Couples| {
                    rows.ages().map(|age| c.grid.row(age).total_in(columns)).sum::<f64>()
                };
                grids.clone().map(of).sum()
            };
            for (&one, &other) in groups.iter().flat_map(|a| groups.iter().map(move |b| (a, b))) {
                let count = match market {
                    Market::OppositeSex => block(one, other),
                    _ if one == other => block(one, other),
                    _ if one > other => block(one, other) + block(other, one),
                    _ => 0.0,
                };
                if count >= 1e-9 {
                    table.cell(year).cell(market.name()).cell(kind);
                    table.cells([one, other].map(|group| group.to_string())).cell(count).end_row();
                }
            }
        }
    }
    table
}
