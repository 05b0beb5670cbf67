//! `families.csv` and the orphans with a parent abroad, counted again person by person from the
//! histories; and what each table of the histories holds.

mod common;
mod worlds;

use common::{Folder, Record, village};
use std::collections::{BTreeMap, BTreeSet};
use worlds::{assert_near, row};

const YEARS: [i32; 3] = [1995, 2004, 2012];
const NEVER: i32 = 9999;

/// One shard with twins, immigrants and emigrants of all ages.
fn run(options: &str) -> Folder {
    let folder = Folder::new();
    let flows = ["0-9,{},-150000", "10-29,{},900000", "30-79,{},-500000"];
    let flows = flows.map(|row| ["male", "female"].map(|sex| row.replace("{}", sex)).join("\n"));
    folder.write("flows.csv", format!("age,sex,persons\n{}\n", flows.join("\n")));
    let world = "extends = 'ssa-1997'\nmigration.table = 'flows.csv'\nfertility.twins = 0.05\n";
    folder.write("world.toml", world);
    folder.succeed(&format!(
        "run world.toml --agents 8k --to 2012 --histories csv --out run {options}"
    ));
    folder
}

fn year(row: &Record, column: &str) -> Option<i32> {
    row.text(column).parse().ok()
}

fn id(row: &Record, column: &str) -> Option<u32> {
    row.text(column).parse().ok()
}

#[derive(Default)]
struct Life {
    is_woman: bool,
    born: i32,
    /// An `entry`, or the `kind` of one of the others.
    entry: String,
    entry_marital: String,
    /// The first and the last 1 January in the population.
    here: Option<(i32, i32)>,
    emigrated: Option<i32>,
    died: Option<i32>,
    parents: [Option<u32>; 2],
    children: Vec<u32>,
    /// The year of each wedding, or 0 if it was before the run, that of its end, and the spouse.
    marriages: Vec<(i32, i32, Option<u32>)>,
}

impl Life {
    fn is_here(&self, year: i32) -> bool {
        self.here.is_some_and(|(first, last)| (first..=last).contains(&year))
    }

    fn is_counted(&self) -> bool {
        ["founder", "birth"].contains(&self.entry.as_str())
    }

    fn is_dead(&self, year: i32) -> bool {
        self.died.is_some_and(|died| died < year)
    }

    fn is_married(&self, year: i32) -> bool {
        self.marriages.iter().any(|&(wedding, end, _)| wedding < year && year <= end)
    }

    fn weddings(&self, year: i32) -> usize {
        let earlier = ["widowed", "divorced"].contains(&self.entry_marital.as_str());
        usize::from(earlier) + self.marriages.iter().filter(|marriage| marriage.0 < year).count()
    }
}

fn histories(folder: &Folder) -> [Vec<Record>; 4] {
    ["persons", "unions", "others", "other_links"]
        .map(|table| folder.table(&format!("run/histories/{table}/r0001-s00001.csv")))
}

fn lives([persons, unions, others, links]: &[Vec<Record>; 4]) -> BTreeMap<u32, Life> {
    let begin = |row: &Record, entry| Life {
        is_woman: row.text("sex") == "female",
        born: row.number("birth_year") as i32,
        entry: row.text(entry).into(),
        ..Life::default()
    };
    let mut lives = BTreeMap::new();
    for row in persons {
        let exit = |how| year(row, "exit_year").filter(|_| row.text("exit") == how);
        let first = year(row, "entry_year").map(|y| y + i32::from(row.text("entry") != "founder"));
        let life = Life {
            entry_marital: row.text("entry_marital").into(),
            here: first.map(|first| (first, year(row, "exit_year").unwrap_or(NEVER))),
            emigrated: exit("emigration"),
            died: exit("death").or(year(row, "died_abroad")),
            parents: [id(row, "mother"), id(row, "father")],
            ..begin(row, "entry")
        };
        lives.insert(id(row, "person").unwrap(), life);
    }
    for row in others {
        let emigrated = (row.text("kind") == "abroad").then_some(0);
        let life = Life { died: year(row, "death_year"), emigrated, ..begin(row, "kind") };
        assert!(
            lives.insert(id(row, "person").unwrap(), life).is_none(),
            "an id is in both tables"
        );
    }
    let rows = unions.iter().map(|row| (row, true)).chain(links.iter().map(|row| (row, false)));
    for (row, is_in_run) in rows {
        let [first, second] = [id(row, "first"), id(row, "second")];
        if let Some(side) = ["mother", "father"].iter().position(|&kind| kind == row.text("kind")) {
            let parent = &mut lives.get_mut(&second.unwrap()).unwrap().parents[side];
            assert!(parent.replace(first.unwrap()).is_none(), "a link is in both tables");
        } else if row.text("kind") == "marriage" {
            let wedding = year(row, "start_year").filter(|_| is_in_run).unwrap_or(0);
            let end = year(row, "end_year").unwrap_or(NEVER);
            for (own, spouse) in [(first, second), (second, first)] {
                let life = own.map(|own| lives.get_mut(&own).unwrap());
                life.into_iter().for_each(|life| life.marriages.push((wedding, end, spouse)));
            }
        }
    }
    for (child, parents) in Vec::from_iter(lives.iter().map(|(&id, life)| (id, life.parents))) {
        for parent in parents.into_iter().flatten() {
            lives.get_mut(&parent).unwrap().children.push(child);
        }
    }
    lives
}

/// By measure and family: the number of cases, and the sum of their values.
type Cases = BTreeMap<&'static str, BTreeMap<u32, [f64; 2]>>;

/// All but the measures that need a birth's place among the year's weddings.
fn recount(lives: &BTreeMap<u32, Life>, unions: &[Record], now: i32) -> Cases {
    let mut cases = Cases::new();
    let mut add = |measure, family: u32, value: i32| {
        let [count, sum] = cases.entry(measure).or_default().entry(family).or_default();
        (*count, *sum) = (*count + 1.0, *sum + f64::from(value));
    };
    let born_before = |parent: u32| {
        lives[&parent].children.iter().map(|child| &lives[child]).filter(|child| child.born < now)
    };
    for (&own, life) in lives.iter().filter(|(_, life)| life.is_counted()) {
        let (age, [mother, father]) = (now - life.born - 1, life.parents);
        if let Some(mother) = mother.filter(|id| age == -1 && lives[id].is_counted()) {
            let babies = lives[&mother].children.iter().filter(|id| lives[id].born == now);
            add("share_of_births_twins", mother, (babies.clone().count() > 1).into());
            let previous = born_before(mother).map(|child| child.born).max();
            if let Some(previous) = previous.filter(|_| babies.min() == Some(&own)) {
                add("share_of_next_births_within_3_years", mother, (now - previous <= 3).into());
            }
            if let Some(father) = father {
                add("fathers_age_less_mothers", mother, lives[&mother].born - lives[&father].born);
            }
        }
        if let Some(mother) = mother.filter(|_| life.emigrated == Some(now) && age < 15) {
            let stays = lives[&mother].is_here(now + 1);
            add("share_of_emigrants_under_15_whose_mother_stays", mother, stays.into());
        }
        if !life.is_here(now) {
            continue;
        }
        let parity = born_before(own).count();
        if age >= 55 {
            let measures = ["share_of_men_55_plus_childless", "share_of_women_55_plus_childless"];
            add(measures[usize::from(life.is_woman)], own, (parity == 0).into());
        }
        if life.is_woman && (40..45).contains(&age) {
            let measures = [
                "share_of_women_40_44_childless",
                "share_of_women_40_44_with_1_child",
                "share_of_women_40_44_with_2_children",
                "share_of_women_40_44_with_3_children",
                "share_of_women_40_44_with_4_or_more_children",
            ];
            (0..).zip(measures).for_each(|(n, name)| add(name, own, (parity.min(4) == n).into()));
            let measure = match life.weddings(now) {
                0 => "share_of_never_married_women_40_44_childless",
                _ => "share_of_ever_married_women_40_44_childless",
            };
            add(measure, own, (parity == 0).into());
            let men = BTreeSet::from_iter(born_before(own).filter_map(|child| child.parents[1]));
            if parity >= 2 {
                let measure = "share_of_mothers_of_2_or_more_40_44_by_several_men";
                add(measure, own, (men.len() > 1).into());
            }
        }
        if let Some(marriage) = life.marriages.iter().find(|m| m.0 < now && now <= m.1) {
            let couple = own.min(marriage.2.unwrap());
            add("share_of_married_who_married_before", couple, (life.weddings(now) > 1).into());
        }
        let (Some(mother), Some(father)) = (mother, father) else { continue };
        if (16..=20).contains(&age) {
            let is_half = |child: &Life| {
                child.parents != life.parents && child.parents.iter().all(Option::is_some)
            };
            let [hers, his] = [mother, father].map(|parent| born_before(parent).any(is_half));
            add("share_16_20_with_maternal_half_sibling", mother, hers.into());
            add("share_16_20_with_half_sibling", mother, (hers || his).into());
        }
        if age < 18 {
            let has_lost = lives[&mother].is_dead(now) || lives[&father].is_dead(now);
            add("share_of_children_who_lost_a_parent", mother, has_lost.into());
        }
    }
    for (place, union) in (0..).zip(unions) {
        let spouses = ["first", "second"].map(|spouse| &lives[&id(union, spouse).unwrap()]);
        if (union.text("end"), year(union, "end_year")) == ("divorce", Some(now))
            && spouses.into_iter().any(Life::is_counted)
        {
            add("mean_years_married_at_divorce", place, now - year(union, "began").unwrap());
        }
    }
    cases
}

#[test]
fn the_measures_and_their_errors_are_those_of_the_histories() {
    let folder = run("");
    let (histories, table) = (histories(&folder), folder.table("run/families.csv"));
    let (lives, mut checked) = (lives(&histories), BTreeSet::new());
    for now in YEARS {
        for (measure, families) in recount(&lives, &histories[1], now) {
            let [count, sum] = [0, 1].map(|part| families.values().map(|of| of[part]).sum::<f64>());
            let squares: f64 = families.values().map(|[x, y]| (y - x * sum / count).powi(2)).sum();
            let found = row(&table, &[("year", &now.to_string()), ("measure", measure)]);
            assert_near(found.number("value"), sum / count, 1e-8, measure);
            if families.len() > 1 {
                assert_near(found.number("standard_error"), squares.sqrt() / count, 1e-7, measure);
            }
            checked.insert(measure);
        }
    }
    let all = BTreeSet::from_iter(table.iter().map(|row| row.text("measure")));
    let by_marriage = [
        "fathers_age_less_mothers_in_marriage",
        "fathers_age_less_mothers_outside_marriage",
        "share_of_births_outside_marriage",
    ];
    assert_eq!(Vec::from_iter(all.difference(&checked).copied()), by_marriage);

    // Each half of a year's births has its boys first, and the first half comes before the weddings.
    let mut births: BTreeMap<i32, Vec<&Life>> = BTreeMap::new();
    for baby in lives.values().filter(|life| life.entry == "birth") {
        births.entry(baby.born).or_default().push(baby);
    }
    for (now, babies) in births {
        let early = babies.windows(2).position(|two| two[0].is_woman && !two[1].is_woman).unwrap();
        let mut gaps = [Vec::new(), Vec::new()];
        for (place, baby) in babies.into_iter().enumerate() {
            let [mother, father] = baby.parents.map(|parent| &lives[&parent.unwrap()]);
            let is_married = mother.is_married(now + i32::from(place > early));
            let has_husband = mother.marriages.iter().any(|of| of.2 == baby.parents[1]);
            assert!(has_husband || !is_married, "a wife's child is her husband's");
            let gap = mother.is_counted().then(|| f64::from(mother.born - father.born));
            gaps[usize::from(!is_married)].extend(gap);
        }
        let mean = |gaps: &[f64]| gaps.iter().sum::<f64>() / gaps.len() as f64;
        let outside = gaps[1].len() as f64 / (gaps[0].len() + gaps[1].len()) as f64;
        for (measure, value) in
            by_marriage.into_iter().zip([mean(&gaps[0]), mean(&gaps[1]), outside])
        {
            let found = row(&table, &[("year", &now.to_string()), ("measure", measure)]);
            assert_near(found.number("value"), value, 1e-8, measure);
        }
    }
}

#[test]
fn those_with_a_parent_abroad_are_the_known_part_of_the_unknown() {
    let folder = run("");
    let (lives, table) = (lives(&histories(&folder)), folder.table("run/orphanhood.csv"));
    let weight = folder.table("run/totals.csv")[0].number("population") / 8000.0;
    let fates = ["both_alive", "only_mother_alive", "only_father_alive", "neither_alive"];
    let mut seen = [0; 4];
    for row in table.iter().filter(|row| YEARS.contains(&year(row, "year").unwrap())) {
        let (now, mut counts) = (year(row, "year").unwrap(), [0; 4]);
        let born = now - 1 - year(row, "age").unwrap();
        for life in lives.values().filter(|life| life.born == born && life.is_here(now)) {
            let [Some(mother), Some(father)] = life.parents.map(|id| id.map(|id| &lives[&id]))
            else {
                continue;
            };
            if [mother, father].iter().any(|of| of.emigrated.is_some_and(|left| left < now)) {
                counts[2 * usize::from(mother.is_dead(now)) + usize::from(father.is_dead(now))] +=
                    1;
            }
        }
        for ((fate, count), seen) in fates.into_iter().zip(counts).zip(&mut seen) {
            assert_near(row.number(&format!("abroad_{fate}")) / weight, count.into(), 1e-3, fate);
            *seen += count;
        }
        assert!(f64::from(counts.iter().sum::<i32>()) <= row.number("unknown") / weight + 1e-3);
    }
    assert!(seen.iter().all(|&people| people > 0), "{seen:?}");
}

#[test]
fn persons_keeps_its_kinds_of_row_and_the_others_are_close_kin() {
    let tables = histories(&run(""));
    let (lives, [persons, unions, others, links]) = (lives(&tables), &tables);
    let ids = BTreeSet::from_iter(persons.iter().map(|row| row.text("person")));
    let parents = persons.iter().flat_map(|row| [row.text("mother"), row.text("father")]);
    let parents = BTreeSet::from_iter(parents.filter(|id| !id.is_empty()));
    assert!(parents.is_subset(&ids));
    for ancestor in persons.iter().filter(|row| row.text("entry") == "ancestor") {
        assert!(parents.contains(ancestor.text("person")));
        assert!(ancestor.text("exit") == "death" && ancestor.number("exit_year") < 1995.0);
    }
    for union in unions {
        assert!(["", union.text("began")].contains(&union.text("start_year")));
        let entered = lives[&id(union, "first").unwrap()].here.unwrap().0;
        assert!(union.number("began") < f64::from(entered) || !union.text("start_year").is_empty());
    }

    let is_member = |id: &u32| lives[id].here.is_some();
    let is_child_or_sibling = |own: &u32| {
        let mut parents = lives[own].parents.iter().flatten();
        parents.any(|parent| is_member(parent) || lives[parent].children.iter().any(is_member))
    };
    let mut former_partners = BTreeSet::new();
    for link in links.iter().filter(|link| ["marriage", "partnership"].contains(&link.text("kind")))
    {
        let couple = [id(link, "first"), id(link, "second")].into_iter().flatten();
        assert!(couple.clone().all(|id| lives.contains_key(&id)));
        assert!(year(link, "start_year").unwrap() <= year(link, "end_year").unwrap_or(2012));
        assert!(link.text("kind") == "partnership" || link.number("end_year") < 1995.0);
        former_partners.extend(couple.clone().filter(|_| couple.clone().any(|id| is_member(&id))));
    }
    for other in others {
        let (own, died) = (id(other, "person").unwrap(), year(other, "death_year"));
        let has_kin =
            is_child_or_sibling(&own) || lives[&own].children.iter().any(is_child_or_sibling);
        assert!(has_kin || former_partners.contains(&own), "{own} is nobody's kin");
        match other.text("kind") {
            "abroad" => assert!(died.is_none_or(|year| year <= 2012)),
            _ => assert!(died.unwrap() < 1995),
        }
    }
    let immigrants = lives.values().filter(|life| life.entry == "immigration");
    assert!(immigrants.flat_map(|life| life.parents).all(|parent| parent.is_some()));
}

#[test]
fn exported_twins_are_born_in_one_month() {
    let folder = run("");
    folder.succeed("export socsim run");
    let mut months: BTreeMap<_, Vec<u32>> = BTreeMap::new();
    for line in folder.read("run/socsim/result.opop").lines() {
        let [born, mother] =
            [4, 5].map(|field| line.split_whitespace().nth(field).unwrap().parse::<u32>().unwrap());
        months.entry((mother, (born - 1) / 12)).or_default().push(born);
    }
    months.retain(|&(mother, _), months| mother > 0 && months.len() > 1);
    assert!(!months.is_empty() && months.values().all(|months| months[0] == months[1]));
}

#[test]
fn what_cannot_be_known_is_absent() {
    let measures = |folder: &Folder, year: &str| {
        let rows = folder.table("run/families.csv");
        let rows = rows.iter().filter(|row| row.text("year") == year);
        BTreeSet::from_iter(rows.map(|row| row.text("measure").to_owned()))
    };
    let independent = run("--set families.model=independent");
    let known = measures(&independent, "2000");
    assert!(known.contains("share_of_births_outside_marriage"));
    assert!(!known.contains("share_of_married_who_married_before"));
    assert!(!known.contains("mean_years_married_at_divorce"));
    let [_, _, others, links] = histories(&independent);
    assert!(others.is_empty() && links.is_empty());

    let childless = village("");
    childless.succeed("run . --agents 1k --out run");
    assert!(childless.table("run/families.csv").is_empty());
    let unmarried = village("fertility.table = 'births.csv'");
    unmarried.write("births.csv", "age,rate\n20-39,0.1\n").succeed("run . --agents 1k --out run");
    let known = measures(&unmarried, "2010");
    assert!(known.contains("fathers_age_less_mothers"));
    assert!(known.iter().all(|measure| !measure.contains("marri")), "{known:?}");
}
