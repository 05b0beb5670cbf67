//! Every figure of the tables of bereavement, counted again from the histories, person by person.

use crate::common::{Folder, Record};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

const YEARS: std::ops::RangeInclusive<i32> = 1995..=2009;
const NEVER: i32 = 9999;
type Id = i64;
type Ids = BTreeSet<Id>;

#[derive(Default)]
struct Person {
    sex: String,
    born: i32,
    /// The first and last 1 January in the population, for those who ever are.
    stay: Option<(i32, i32)>,
    /// Here or abroad.
    died: i32,
    /// For a death in the population.
    cause: String,
    entry: String,
    entry_marital: String,
    parents: [Option<Id>; 2],
    children: Ids,
    unions: Vec<Union>,
}

#[derive(Clone)]
struct Union {
    other: Option<Id>,
    is_marriage: bool,
    began: i32,
    /// The first and last 1 January.
    span: (i32, i32),
    end: String,
}

struct Histories {
    folder: Folder,
    people: BTreeMap<Id, Person>,
    weight: f64,
}

fn whole(row: &Record, column: &str) -> Option<i32> {
    row.text(column).parse().ok()
}

fn id(row: &Record, column: &str) -> Option<Id> {
    row.text(column).parse().ok()
}

static RUN: LazyLock<Histories> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.write("causes.csv", "cause,share\ndrugs,0.3\n");
    // High mortality, so that many lose two of a kind in a year.
    folder.succeed(
        "run cohabitation-example --to 2009 --agents 4000 --kin-agents full --histories csv --out out \
         --set mortality.causes=causes.csv --set mortality.scale=4",
    );
    let read = |name: &str| folder.table(&format!("out/histories/{name}/r0001-s00001.csv"));
    let mut people = BTreeMap::<Id, Person>::new();
    for row in read("persons") {
        let (entry, left) = (row.text("entry"), whole(&row, "exit_year").unwrap_or(NEVER));
        let person = Person {
            sex: row.text("sex").into(),
            born: whole(&row, "birth_year").unwrap(),
            stay: whole(&row, "entry_year")
                .map(|year| (year + i32::from(entry != "founder"), left)),
            died: if row.text("exit") == "death" {
                left
            } else {
                whole(&row, "died_abroad").unwrap_or(NEVER)
            },
            cause: row.text("cause").into(),
            entry: entry.into(),
            entry_marital: row.text("entry_marital").into(),
            parents: ["mother", "father"].map(|parent| id(&row, parent)),
            ..Person::default()
        };
        assert_eq!(!person.cause.is_empty(), person.stay.is_some() && row.text("exit") == "death");
        people.insert(id(&row, "person").unwrap(), person);
    }
    for row in read("others") {
        let (born, died) =
            (whole(&row, "birth_year").unwrap(), whole(&row, "death_year").unwrap_or(NEVER));
        people.insert(id(&row, "person").unwrap(), Person { born, died, ..Person::default() });
    }
    for (row, is_link) in read("other_links")
        .iter()
        .map(|row| (row, true))
        .chain(read("unions").iter().map(|row| (row, false)))
    {
        let (couple, kind) = (["first", "second"].map(|side| id(row, side)), row.text("kind"));
        if let Some(place) = ["mother", "father"].iter().position(|&parent| parent == kind) {
            people.get_mut(&couple[1].unwrap()).unwrap().parents[place] = couple[0];
        } else if kind != "partnership" {
            let from = whole(row, "start_year")
                .map_or_else(|| people[&couple[0].unwrap()].stay.unwrap().0, |year| year + 1);
            let began = whole(row, if is_link { "start_year" } else { "began" }).unwrap_or(NEVER);
            for [own, other] in [couple, [couple[1], couple[0]]] {
                let span = (from, whole(row, "end_year").unwrap_or(NEVER));
                let union = Union {
                    other,
                    is_marriage: kind == "marriage",
                    began,
                    span,
                    end: row.text("end").into(),
                };
                own.and_then(|own| people.get_mut(&own))
                    .into_iter()
                    .for_each(|own| own.unions.push(union.clone()));
            }
        }
    }
    for (child, parents) in Vec::from_iter(people.iter().map(|(&id, person)| (id, person.parents)))
    {
        parents
            .iter()
            .flatten()
            .for_each(|parent| _ = people.get_mut(parent).unwrap().children.insert(child));
    }
    let weight = folder.table("out/totals.csv")[0].number("population") / 4000.0;
    Histories { folder, people, weight }
});

impl Person {
    fn is_here(&self, year: i32) -> bool {
        self.stay.is_some_and(|(first, last)| first <= year && year <= last)
    }

    fn is_alive(&self, year: i32) -> bool {
        self.born < year && year <= self.died
    }

    fn age(&self, year: i32) -> i32 {
        year - self.born - 1
    }

    fn union(&self, year: i32) -> Option<&Union> {
        self.unions.iter().find(|union| union.span.0 <= year && year <= union.span.1)
    }
}

impl Histories {
    /// The relatives that a person could lose in a year, from that person's side.
    fn kin(&self, ego: Id, year: i32) -> Vec<(&'static str, Ids)> {
        let up =
            |ids: &Ids| Ids::from_iter(ids.iter().flat_map(|id| self.people[id].parents).flatten());
        let down =
            |ids: &Ids| Ids::from_iter(ids.iter().flat_map(|id| self.people[id].children.clone()));
        let spouses = |ids: &Ids| {
            let lasts = |union: &&Union| {
                union.span.1 > year || ["death", "marriage"].contains(&&*union.end)
            };
            Ids::from_iter(
                ids.iter().filter_map(|id| self.people[id].union(year).filter(lasts)?.other),
            )
        };
        let own = Ids::from([ego]);
        let (parents, children, spouse) = (up(&own), down(&own), spouses(&own));
        let [hers, his] =
            self.people[&ego].parents.map(|parent| &down(&Ids::from_iter(parent)) - &own);
        let (siblings, grandparents) = (&hers | &his, up(&parents));
        let aunts = &down(&grandparents) - &parents;
        let close = [&spouse, &parents, &children, &siblings, &grandparents].into_iter().flatten();
        vec![
            ("any_close", close.copied().collect()),
            ("great_grandparent", up(&grandparents)),
            ("grandchild", down(&children)),
            ("great_grandchild", down(&down(&children))),
            ("full_sibling", &hers & &his),
            ("maternal_half_sibling", &hers - &his),
            ("paternal_half_sibling", &his - &hers),
            ("niece_nephew", down(&siblings)),
            ("cousin", down(&aunts)),
            ("step_parent", &spouses(&parents) - &parents),
            ("step_child", &down(&spouse) - &children),
            ("parent_in_law", up(&spouse)),
            ("child_in_law", spouses(&children)),
            ("aunt_uncle", aunts),
            ("sibling", siblings),
            ("grandparent", grandparents),
            ("parent", parents),
            ("child", children),
            ("spouse", spouse),
        ]
    }

    fn has_minor(&self, person: &Person, year: i32) -> bool {
        let mut children = person.children.iter().map(|child| &self.people[child]);
        children.any(|child| child.is_alive(year) && child.age(year) < 18)
    }

    /// A table's first `keys` cells must lead to the same two counts as `expected`.
    #[track_caller]
    fn assert_table(
        &self,
        name: &str,
        keys: &[&str],
        counts: [&str; 2],
        expected: &BTreeMap<String, [u32; 2]>,
    ) {
        let found =
            BTreeMap::from_iter(self.folder.table(&format!("out/{name}.csv")).iter().map(|row| {
                let key = Vec::from_iter(keys.iter().map(|key| row.text(key))).join(",");
                (key, counts.map(|column| (row.number(column) / self.weight).round() as u32))
            }));
        for key in found.keys().chain(expected.keys()) {
            assert_eq!(found.get(key), expected.get(key), "{key}");
        }
    }
}

#[test]
fn bereavement_equals_a_naive_recount() {
    let (run, mut counts) = (&*RUN, BTreeMap::<String, [u32; 2]>::new());
    for (year, (&ego, person)) in
        YEARS.flat_map(|year| run.people.iter().map(move |person| (year, person)))
    {
        if !person.is_here(year + 1) || !(person.is_here(year) || person.entry == "birth") {
            continue;
        }
        for (kind, kin) in run.kin(ego, year) {
            let dead = Vec::from_iter(
                kin.iter()
                    .map(|id| &run.people[id])
                    .filter(|kin| kin.died == year && !kin.cause.is_empty()),
            );
            for cause in ["all", "drugs", "other"] {
                let losses =
                    dead.iter().filter(|dead| cause == "all" || dead.cause == cause).count() as u32;
                if losses > 0 {
                    let count = counts
                        .entry(format!("{year},{cause},{kind},{}", person.age(year)))
                        .or_default();
                    *count = [count[0] + 1, count[1] + losses];
                }
            }
        }
    }
    let kinds = BTreeSet::from_iter(counts.keys().map(|key| key.split(',').nth(2)));
    assert!(kinds.len() == 19 && counts.values().any(|count| count[0] < count[1]));
    run.assert_table(
        "bereavement",
        &["year", "cause", "kin", "age"],
        ["bereaved", "losses"],
        &counts,
    );

    // The error lies between that of people bereaved one at a time and that of all by one death.
    for row in run.folder.table("out/bereavement.csv") {
        let [people, error] =
            ["bereaved", "standard_error"].map(|column| row.number(column) / run.weight);
        assert!(people.sqrt() - 1e-6 <= error && error <= people + 1e-6);
        assert!(row.text("kin") != "spouse" || (error * error - people).abs() < 1e-6);
    }
}

#[test]
fn the_headline_measures_equal_a_naive_recount() {
    let (run, losses) = (&*RUN, RUN.folder.table("out/bereavement.csv"));
    for (year, row) in YEARS.zip(run.folder.table("out/measures.csv")) {
        let share = |base: &dyn Fn(&Person) -> bool, has: &dyn Fn(&Person) -> bool| {
            let base =
                Vec::from_iter(run.people.values().filter(|one| one.is_here(year) && base(one)));
            base.iter().filter(|one| has(one)).count() as f64 / base.len() as f64
        };
        let any_child = |one: &Person, is: &dyn Fn(&Person) -> bool| {
            one.children.iter().any(|child| is(&run.people[child]))
        };
        let is_aged =
            |parent: &Id| run.people[parent].is_alive(year) && run.people[parent].age(year) >= 65;
        let sum = |kin: &str, under: f64, column: &str| {
            let is_wanted = |row: &&Record| {
                whole(row, "year") == Some(year)
                    && row.text("cause") == "all"
                    && row.text("kin") == kin
                    && row.number("age") < under
            };
            losses.iter().filter(is_wanted).map(|row| row.number(column)).sum::<f64>()
        };
        let deaths =
            run.people.values().filter(|one| one.died == year && !one.cause.is_empty()).count();
        for (measure, expected) in [
            ("children_losing_a_parent", sum("parent", 18.0, "bereaved")),
            (
                "kin_bereaved_per_death",
                sum("any_close", 200.0, "losses") / run.weight / deaths as f64,
            ),
            (
                "share_over_55_no_partner_no_child",
                share(&|one| one.age(year) >= 55, &|one| {
                    one.union(year).is_none() && !any_child(one, &|child| child.is_alive(year))
                }),
            ),
            (
                "share_of_parents_lost_child",
                share(&|one| any_child(one, &|child| child.born < year), &|one| {
                    any_child(one, &|child| child.died < year)
                }),
            ),
            (
                "share_of_adults_sandwiched",
                share(
                    &|one| one.age(year) >= 18 && one.parents.iter().all(Option::is_some),
                    &|one| run.has_minor(one, year) && one.parents.iter().flatten().any(is_aged),
                ),
            ),
        ] {
            let found = row.number(measure);
            assert!(
                (found - expected).abs() < 1e-7 * expected.max(1.0),
                "{measure} in {year}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn survivors_equal_a_naive_recount() {
    let (run, mut counts) = (&*RUN, BTreeMap::<String, [u32; 2]>::new());
    let length = |union: &Union| {
        [50, 40, 30, 20, 10, 5, 1, 0].into_iter().find(|&first| first <= union.span.1 - union.began)
    };
    for (year, person) in
        YEARS.flat_map(|year| run.people.values().map(move |person| (year, person)))
    {
        let Some((arrived, _)) = person.stay.filter(|_| person.is_here(year)) else { continue };
        let mut count = |column: usize, status: &str, length: Option<i32>| {
            let (age, minor) = (person.age(year) / 5 * 5, u8::from(run.has_minor(person, year)));
            let length = length.map_or(String::new(), |years| years.to_string());
            counts
                .entry(format!("{year},{status},{},{age},{length},{minor}", person.sex))
                .or_default()[column] += 1;
        };
        let marriages = || person.unions.iter().filter(|union| union.is_marriage);
        let outlives = person.is_here(year + 1);
        if let Some(lost) =
            marriages().find(|union| union.span.1 == year && union.end == "death" && outlives)
        {
            count(1, "widowed", length(lost));
        }
        let ended = || marriages().filter(|union| union.span.1 < year);
        let latest = ended().max_by_key(|union| (union.span.1, union.span.0));
        let in_run = latest.filter(|union| union.span.1 >= arrived);
        let status = match in_run {
            _ if person.union(year).is_some_and(|union| union.is_marriage) => continue,
            Some(union) if union.end == "death" => "widowed",
            Some(_) => "divorced",
            None => &person.entry_marital,
        };
        if status == "widowed" {
            count(0, "widowed", latest.filter(|union| union.end == "death").and_then(length));
        } else if status == "divorced" {
            let divorces = || ended().filter(|union| union.end == "divorce");
            let longest = |died: &dyn Fn(i32) -> bool| {
                divorces()
                    .filter(|union| union.other.is_some_and(|other| died(run.people[&other].died)))
                    .map(length)
                    .max()
            };
            let came_divorced = person.entry_marital == "divorced"
                && divorces().all(|union| union.span.1 >= arrived);
            match longest(&|died| died < year) {
                Some(length) => count(0, "surviving_divorced", length),
                None if came_divorced || divorces().any(|union| union.other.is_none()) => {
                    count(0, "divorced_unknown", None)
                }
                None => {}
            }
            if let Some(length) = longest(&|died| died == year && outlives) {
                count(1, "surviving_divorced", length);
            }
        }
    }
    assert!(counts.iter().any(|(key, count)| key.contains("surviving_divorced") && count[1] > 0));
    let keys = ["year", "status", "sex", "age", "years_married", "minor_child"];
    run.assert_table("survivors", &keys, ["persons", "newly_bereaved"], &counts);

    // The engine's own count of the widowed.
    let rows = run.folder.table("out/survivors.csv");
    for (year, totals) in YEARS.zip(run.folder.table("out/totals.csv")) {
        let widowed = rows
            .iter()
            .filter(|row| whole(row, "year") == Some(year) && row.text("status") == "widowed");
        let widowed: f64 = widowed.map(|row| row.number("persons")).sum();
        assert!((widowed - totals.number("widowed")).abs() < 1.0, "{year}: {widowed}");
    }
}

#[test]
fn every_replication_has_the_measures_and_compare_has_their_differences() {
    let folder = crate::with_causes("fertility.table = 'births.csv'", "cause,share\ndrugs,0.5\n");
    folder.write("births.csv", "age,rate\n15-44,0.1\n");
    folder.write("people.csv", "age,sex,persons\n0-79,male,4000\n0-79,female,4000\n");
    let flags = "--agents 8000 --replications 4 --kin-agents 1";
    folder.succeed(&format!("run . {flags} --out a"));
    folder.succeed(&format!("run . {flags} --out b --set mortality.without=['drugs']"));
    folder.succeed("compare a b --out c");
    let is_measure = |row: &Record| row.text("measure") == "children_losing_a_parent";
    let intervals = Vec::from_iter(folder.table("a/intervals.csv").into_iter().filter(is_measure));
    assert!(intervals.len() == 3 && intervals.iter().all(|row| row.number("replications") == 4.0));
    let row = folder.table("c/differences.csv").into_iter().rfind(is_measure).unwrap();
    // Half of all deaths are gone. Some 700 and 350 children give the ratio an error of about 0.05.
    assert!(
        (row.number("b") / row.number("a") - 0.5).abs() < 0.2 && row.number("standard_error") > 0.0
    );
}

/// Such a man would give thousands of people hundreds of aunts and cousins to lose.
#[test]
fn no_ancestor_fathers_a_whole_cohort_where_nobody_marries() {
    let folder = crate::with_causes("fertility.table = 'births.csv'", "cause,share\ndrugs,0.5\n");
    folder.write("births.csv", "age,rate\n15-44,0.1\n");
    folder.write("people.csv", "age,sex,persons\n0-119,male,500\n0-119,female,500\n");
    folder.succeed("run . --to 2000 --agents 1000 --histories csv --out out");
    let mut children = BTreeMap::<Id, u32>::new();
    for row in folder.table("out/histories/persons/r0001-s00001.csv") {
        id(&row, "father").into_iter().for_each(|father| *children.entry(father).or_default() += 1);
    }
    // A woman has three children on average, and 30 years in which to have them.
    assert!(children.values().max().is_some_and(|&most| most < 30), "{children:?}");
}
