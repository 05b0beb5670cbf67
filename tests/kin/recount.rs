//! `kin_network.csv` against sets of relatives that are built naively from the histories.

use crate::common::{Folder, Record, read_table, village};
use std::collections::{BTreeMap, BTreeSet};

type Set = BTreeSet<i64>;

struct Person {
    sex: String,
    born: i64,
    died: Option<i64>,
    is_ancestor: bool,
    parents: [Option<i64>; 2],
}

struct World {
    people: BTreeMap<i64, Person>,
    children: BTreeMap<i64, Set>,
    unions: Vec<Record>,
}

fn whole(row: &Record, column: &str) -> Option<i64> {
    row.text(column).parse().ok()
}

fn histories(folder: &Folder, name: &str) -> Vec<Record> {
    let files = crate::worlds::files(&folder.path("run/histories"));
    let files = files.keys().filter(|file| file.starts_with(name));
    files.flat_map(|file| read_table(&folder.path("run/histories").join(file))).collect()
}

impl World {
    fn read(folder: &Folder) -> Self {
        let (mut people, mut children) = (BTreeMap::new(), BTreeMap::<_, Set>::new());
        for row in histories(folder, "persons") {
            let (id, parents) =
                (whole(&row, "person").unwrap(), [whole(&row, "mother"), whole(&row, "father")]);
            parents
                .iter()
                .flatten()
                .for_each(|&parent| _ = children.entry(parent).or_default().insert(id));
            let (born, died) = (whole(&row, "birth_year").unwrap(), whole(&row, "exit_year"));
            let is_ancestor = row.text("entry") == "ancestor";
            people.insert(
                id,
                Person { sex: row.text("sex").into(), born, died, is_ancestor, parents },
            );
        }
        for row in histories(folder, "others") {
            let (born, died) = (whole(&row, "birth_year").unwrap(), whole(&row, "death_year"));
            let other = Person {
                sex: row.text("sex").into(),
                born,
                died,
                is_ancestor: true,
                parents: [None; 2],
            };
            people.insert(whole(&row, "person").unwrap(), other);
        }
        for link in histories(folder, "other_links") {
            if let Some(side) =
                ["mother", "father"].iter().position(|&kind| kind == link.text("kind"))
            {
                let [parent, child] =
                    ["first", "second"].map(|column| whole(&link, column).unwrap());
                people.get_mut(&child).unwrap().parents[side] = Some(parent);
                children.entry(parent).or_default().insert(child);
            }
        }
        Self { people, children, unions: histories(folder, "unions") }
    }

    fn spouses(&self, year: i64) -> BTreeMap<i64, i64> {
        let lasting = self.unions.iter().filter(|union| {
            whole(union, "start_year").is_none_or(|start| start < year)
                && whole(union, "end_year").is_none_or(|end| end >= year)
        });
        let pairs =
            lasting.map(|union| (whole(union, "first").unwrap(), whole(union, "second").unwrap()));
        pairs.flat_map(|(one, other)| [(one, other), (other, one)]).collect()
    }

    /// Each kind, with its members if every forebear that leads to them is on record.
    fn kin(
        &self,
        id: i64,
        year: i64,
        spouses: &BTreeMap<i64, i64>,
    ) -> Vec<(&'static str, Option<Set>)> {
        let side = |of: &Set, sides: &[usize]| -> Option<Set> {
            of.iter()
                .flat_map(|id| sides.iter().map(|&side| self.people[id].parents[side]))
                .collect()
        };
        let up = |of: &Set| side(of, &[0, 1]);
        let down = |of: &Set| -> Set {
            let children = of.iter().filter_map(|id| self.children.get(id)).flatten();
            children.copied().filter(|child| self.people[child].born < year).collect()
        };
        let wed =
            |of: &Set| -> Set { of.iter().filter_map(|id| spouses.get(id)).copied().collect() };
        let siblings = |of: &Set, sides: &[usize]| Some(&down(&side(of, sides)?) - of);
        let me = Set::from([id]);
        let (parents, children) = (up(&me), down(&me));
        let grandparents = parents.as_ref().and_then(up);
        let [all, hers, his] = [&[0, 1][..], &[0], &[1]].map(|sides| siblings(&me, sides));
        let [aunts, by_mothers] =
            [&[0, 1][..], &[0]].map(|sides| siblings(parents.as_ref()?, sides));
        let both = hers.as_ref().zip(his.as_ref());
        vec![
            ("spouse", Some(wed(&me))),
            ("great_grandparent", grandparents.as_ref().and_then(up)),
            ("grandparent", grandparents),
            ("grandchild", Some(down(&children))),
            ("great_grandchild", Some(down(&down(&children)))),
            ("full_sibling", both.map(|(hers, his)| hers & his)),
            ("maternal_half_sibling", both.map(|(hers, his)| hers - his)),
            ("paternal_half_sibling", both.map(|(hers, his)| his - hers)),
            ("niece_nephew", all.as_ref().map(down)),
            ("niece_nephew_by_mothers", hers.as_ref().map(down)),
            ("cousin", aunts.as_ref().map(down)),
            ("cousin_by_mothers", by_mothers.as_ref().map(down)),
            ("step_parent", parents.as_ref().map(|parents| &wed(parents) - parents)),
            ("step_child", Some(&down(&wed(&me)) - &children)),
            ("parent_in_law", up(&wed(&me))),
            ("child_in_law", Some(wed(&children))),
            ("parent", parents),
            ("child", Some(children)),
            ("sibling", all),
            ("maternal_sibling", hers),
            ("aunt_uncle", aunts),
            ("aunt_uncle_by_mothers", by_mothers),
        ]
    }
}

/// In a closed population, where the histories hold all the living. Lasting families also leave out the
/// children of the earliest mothers, which the histories do not show, so there the old are skipped.
fn recount(scenario: &str, oldest_at_start: i64) -> Folder {
    let folder = Folder::new();
    folder.succeed(&format!("run {scenario} --set migration=false --to 2020 --kin-every 100 --agents 1500 --histories csv --out run"));
    let (world, table) = (World::read(&folder), folder.table("run/kin_network.csv"));
    let mut compared = 0;
    for year in [1995, 2000, 2020] {
        let (mut cells, spouses) = (BTreeMap::<_, Vec<_>>::new(), world.spouses(year));
        let is_alive = |person: &Person| person.died.is_none_or(|died| died >= year);
        for (&id, person) in &world.people {
            if !person.is_ancestor && person.born < year && is_alive(person) {
                for (kind, kin) in world.kin(id, year, &spouses) {
                    let key = ((year - person.born - 1) / 5 * 5, person.sex.as_str(), kind);
                    cells.entry(key).or_default().push((person.born, kin));
                }
            }
        }
        let rows = Vec::from_iter(table.iter().filter(|row| whole(row, "year") == Some(year)));
        assert_eq!(rows.len(), 3 * cells.len());
        for row in rows
            .into_iter()
            .filter(|row| row.number("age") as i64 - (year - 1995) <= oldest_at_start)
        {
            let key = (row.number("age") as i64, row.text("sex"), row.text("kin"));
            let (mut living, mut ages, mut lost) = (Vec::new(), 0.0, 0.0);
            for (born, kin) in
                cells[&key].iter().filter_map(|(born, kin)| Some((born, kin.as_ref()?)))
            {
                let kin = kin.iter().map(|id| &world.people[id]);
                let kin = kin.filter(|kin| ["both", &kin.sex].contains(&row.text("kin_sex")));
                let (alive, dead): (Vec<_>, Vec<_>) = kin.partition(|kin| is_alive(kin));
                living.push(alive.len() as f64);
                ages += alive.iter().map(|kin| (year - kin.born - 1) as f64).sum::<f64>();
                lost += dead.iter().filter(|kin| kin.died >= Some(*born)).count() as f64;
            }
            let (people, agents) = (living.len() as f64, cells[&key].len() as f64);
            let mean = living.iter().sum::<f64>() / people;
            let squares = living.iter().map(|kin| (kin - mean) * (kin - mean)).sum::<f64>();
            let by_union = ["spouse", "step_", "_in_law"].iter().any(|part| key.2.contains(part));
            let lacks_dead = scenario.ends_with("plain")
                && !key.2.ends_with("parent")
                && year - key.0 - 5 < 1995;
            let figures = [
                ("living", mean),
                ("mean_age", ages / living.iter().sum::<f64>()),
                ("ever_lost", if by_union || lacks_dead { f64::NAN } else { lost / people }),
                ("none_living", living.iter().filter(|&&kin| kin == 0.0).count() as f64 / people),
                ("known", people / agents),
                ("agents", agents),
                (
                    "standard_error",
                    if people > 1.0 {
                        (squares / (people - 1.0) / people).sqrt()
                    } else {
                        f64::NAN
                    },
                ),
            ];
            // Of those who died before the start, the histories have only forebears, children and siblings.
            let is_close =
                key.2.ends_with("parent") || key.2.ends_with("sibling") || key.2 == "child";
            let has_dead = is_close || by_union || lacks_dead || year - key.0 - 5 >= 1995;
            for (column, figure) in
                figures.into_iter().filter(|figure| has_dead || figure.0 != "ever_lost")
            {
                let written = row.text(column);
                let agrees = written
                    .parse()
                    .map_or(figure.is_nan(), |written: f64| (written - figure).abs() < 1e-7);
                assert!(
                    agrees,
                    "{year} {key:?} {} {column}: {written} against {figure}",
                    row.text("kin_sex")
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 20_000, "{compared}");
    folder
}

/// The share of the founders under an age for whom a kind is known.
fn known_at_start(folder: &Folder, kind: &str, under: f64) -> f64 {
    let table = folder.table("run/kin_network.csv");
    let rows = table.iter().filter(|row| {
        row.text("year") == "1995" && row.text("kin") == kind && row.number("age") < under
    });
    let (known, all) = rows.fold((0.0, 0.0), |(known, all), row| {
        (known + row.number("known") * row.number("agents"), all + row.number("agents"))
    });
    known / all
}

#[test]
fn independent_families_are_counted_as_their_histories_have_them() {
    let folder = recount("ssa-1997-plain", 120);
    assert!(known_at_start(&folder, "cousin", 70.0) > 0.95);
}

#[test]
fn lasting_families_are_counted_as_their_histories_have_them() {
    let folder = recount("ssa-1997", 30);
    assert!(known_at_start(&folder, "cousin", 70.0) > 0.95);

    let tree = folder.table("run/family_tree.csv");
    let (world, person) = (World::read(&folder), crate::worlds::row(&tree, &[("kin", "self")]));
    let kin = BTreeMap::from_iter(world.kin(
        whole(person, "person").unwrap(),
        2020,
        &world.spouses(2020),
    ));
    for kind in ["grandparent", "parent", "sibling", "child", "aunt_uncle", "cousin"] {
        let listed =
            tree.iter().filter(|row| row.text("kin") == kind && row.text("death_year").is_empty());
        let living = kin[kind]
            .iter()
            .flatten()
            .filter(|id| world.people[id].died.is_none_or(|died| died >= 2020));
        assert_eq!(
            Set::from_iter(listed.filter_map(|row| whole(row, "person"))),
            Set::from_iter(living.copied())
        );
    }
    let page = folder.read("run/report.html");
    assert!(
        ["This woman 1974–", "id=\"kin-45-2020\"", "Against the matrix model"]
            .iter()
            .all(|part| page.contains(part))
    );
}

#[test]
fn kin_that_cannot_be_counted_are_never_zero() {
    let folder = village("");
    folder.succeed("run scenario.toml --agents 500 --out run");
    for row in folder.table("run/kin_network.csv") {
        if ["parent", "child", "sibling", "cousin"].contains(&row.text("kin")) {
            assert_eq!(
                [row.text("known"), row.text("living"), row.text("none_living")],
                ["0", "", ""]
            );
        }
    }
    assert!(folder.table("run/macro/kin_network.csv").is_empty());
}
