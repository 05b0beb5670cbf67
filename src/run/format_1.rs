//! Saved shards as release 0.1.0 wrote them. Nothing here may change but the last step, into today's types.

use crate::accounts::legal_status::{Account, Temporary};
use crate::courses::{
    Lexis, family_size::Families, kin::Kin, orphanhood::Orphanhood, widowhood::EverWidowed,
};
use crate::demography::{Age, ByAge, SexClass, Status, Year};
use crate::folder::{Manifest, to_bytes};
use crate::model::{Event, Layout, Ledger};
use crate::observe::{self, Observer, Saved};
use crate::output::Totals;
use crate::validate::Moments;
use serde::Deserialize;
use serde_json::json;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};

const GROUPS: [SexClass; 4] =
    [SexClass::Men, SexClass::Women, SexClass::GayMen, SexClass::LesbianWomen];
/// Without cohabitation a ledger lacks the last three statuses, and the last three events.
const STATUSES: [Status; 7] = {
    use Status::*;
    [Single, Widowed, Divorced, Married, SingleCohabiting, WidowedCohabiting, DivorcedCohabiting]
};
const EVENTS: [Event; 17] = {
    use Event::*;
    [
        Birth,
        Death,
        Marriage,
        Divorce,
        Widowing,
        Immigration,
        Emigration,
        MissingEmigrant,
        LeftBehind,
        WidowedDeath,
        WidowedMarriage,
        MarriedDeath,
        MarriedImmigration,
        MarriedEmigration,
        Cohabitation,
        Separation,
        CohabitantMarriage,
    ]
};

/// From age -1 to age 119.
type ByAge1<T> = Vec<T>;

/// The oldest birth year, and 128 cells for each cohort from that one on.
type Lexis1 = (i16, Vec<[i64; 8]>);

type Checksums = BTreeMap<String, [u8; 32]>;

#[derive(Deserialize)]
pub struct Tally1 {
    units: BTreeSet<u64>,
    /// The first year, the last, and whether there are same-sex couples and cohabitation.
    layout: (i16, i16, bool, bool),
    /// By year, then by status or event, then by group.
    ledger: Vec<ByAge1<u64>>,
    orphans: Lexis1,
    ever_widowed: Lexis1,
    kin: BTreeMap<i16, [ByAge1<[u64; 14]>; 2]>,
    temporary: Vec<[ByAge1<[f64; 6]>; 2]>,
    families: Vec<[ByAge1<u64>; 2]>,
    shards: u64,
    /// For each quantity of validation: observed, expected, and squared differences.
    sums: Vec<[i128; 3]>,
    simulated: BTreeMap<u32, Vec<[f64; 19]>>,
    projected: BTreeMap<u32, Vec<[f64; 19]>>,
    files: Checksums,
    lives: Option<(String, Vec<u8>)>,
}

/// What tells the pieces of one run from another's.
pub fn identity(manifest: &Manifest) -> [u8; 32] {
    let inputs = manifest.inputs.iter().map(|i| json!({"name": i.name, "sha256": i.sha256}));
    let design = manifest.simulation.map(|design| {
        json!({
            "seed": design.seed,
            "agents": design.agents,
            "shards": design.shards,
            "replications": design.replications,
            "weight": design.weight,
            "aligned": design.aligned,
            "uncertain_rates": design.uncertain_rates,
            "histories": design.histories,
            "kin": {"every": design.kin.every, "shards": design.kin.shards},
        })
    });
    Sha256::digest(json!([manifest.scenario, Vec::from_iter(inputs), design]).to_string()).into()
}

fn by_age<T: Copy, U: Copy + Default>(old: &ByAge1<T>, value: impl Fn(T) -> U) -> ByAge<U> {
    let mut new = ByAge::default();
    (-1..).zip(old).for_each(|(age, &old)| new[Age(age)] = value(old));
    new
}

impl Tally1 {
    /// Its units, histories and observers. There are none if it is of another `layout`.
    pub fn upgrade(self, layout: Layout) -> Option<(BTreeSet<u64>, Checksums, Saved)> {
        let (same_sex, cohabitation) = (layout.same_sex, layout.cohabitation);
        if self.layout != (layout.start_year.0, layout.end_year.0, same_sex, cohabitation) {
            return None;
        }
        let mut ledger = Ledger::<u64>::new(layout);
        let (groups, absent) =
            (&GROUPS[..if same_sex { 4 } else { 2 }], if cohabitation { 0 } else { 3 });
        let mut rows = self.ledger.iter().map(|row| by_age(row, |count| count));
        for year in layout.start_year.through(layout.end_year + 1) {
            for &status in &STATUSES[..STATUSES.len() - absent] {
                for &group in groups {
                    *ledger.stock_mut(year, group, status) = rows.next()?;
                }
            }
            for &event in &EVENTS[..EVENTS.len() - absent] {
                for &group in groups {
                    *ledger.event_mut(year, group, event) = rows.next()?;
                }
            }
        }
        let [orphans, ever_widowed] = [self.orphans, self.ever_widowed].map(|(oldest, cells)| {
            let mut lexis = Lexis::new(&layout);
            for (born, cells) in (oldest..).zip(cells.chunks(128)) {
                lexis.cohort_mut(Year(born))[..cells.len()].copy_from_slice(cells);
            }
            lexis
        });
        let kin = Kin(self.kin.into_iter().map(|(year, counts)| (Year(year), counts)).collect());
        let account =
            |[population, births, deaths, immigration, emigration, adjustments]: [f64; 6]| {
                Account { population, births, deaths, immigration, emigration, adjustments }
            };
        let temporary =
            self.temporary.iter().map(|year| year.each_ref().map(|n| by_age(n, account)));
        let families = self.families.iter().map(|year| year.each_ref().map(|n| by_age(n, |n| n)));
        let [simulated, projected] = [self.simulated, self.projected].map(|replications| {
            let years = |years: Vec<[f64; 19]>| years.into_iter().map(Totals::from).collect();
            replications.into_iter().map(|(number, totals)| (number, years(totals))).collect()
        });

        // The sums are those of the ledger, the orphans, legal status and civilians, end to end.
        let years_and_all = layout.year_count() + 1;
        let (stocks, events) = if cohabitation { (5, 9) } else { (4, 7) };
        let totals = stocks + events + if same_sex { 10 } else { 2 };
        let (of_ledger, rest) = self
            .sums
            .split_at_checked((36 * stocks + totals) * years_and_all + 36 * events)
            .unwrap_or_default();
        let (of_orphans, rest) = rest.split_at_checked(3 * (years_and_all + 4)).unwrap_or_default();
        let (of_status, of_civilians) =
            rest.split_at_checked(5 * years_and_all).unwrap_or((&[], rest));
        let moments = |sums| Moments::from_sums(self.shards, sums);
        let saved = [
            saved(observe::stocks::Stocks(ledger), moments(of_ledger)),
            saved(observe::totals::Replications { simulated, projected }, moments(&[])),
            saved(observe::orphanhood::Orphans(Orphanhood(orphans)), moments(of_orphans)),
            saved(observe::widowhood::Widowhood(EverWidowed(ever_widowed)), moments(&[])),
            saved(observe::kin::KinCensus(kin), moments(&[])),
            saved(observe::lives::Lives(self.lives.map(|(_, csv)| csv)), moments(&[])),
            saved(
                observe::legal_status::LegalStatus(Temporary(temporary.collect())),
                moments(of_status),
            ),
            saved(observe::civilians::Civilians, moments(of_civilians)),
            saved(observe::family_size::FamilySizes(Families(families.collect())), moments(&[])),
        ];
        Some((self.units, self.files, saved.into()))
    }
}

fn saved<T: Observer>(tally: T, moments: Moments) -> (String, (Vec<u8>, Moments)) {
    (T::NAME.into(), (to_bytes(&tally), moments))
}
