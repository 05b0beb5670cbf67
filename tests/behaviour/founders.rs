//! Under constant rates the founders must have the families of those who live 150 years later.

use crate::common::{Folder, Record};
use crate::lives::{History, Means};

/// `ssa-1997`, closed to migration, with the rates of 1995 in every year past and to come.
const CONSTANT: &str = "
extends = 'ssa-1997'
migration = false
mortality.table = { file = 'builtin:study112/mortality-historical.csv', filter = { year = 1995 } }
fertility.table = { file = 'builtin:study112/fertility-historical.csv', filter = { year = 1995 } }
marriage.levels = false
divorce.levels = false
";

/// Writes `stable.toml`, which starts with the people and couples that 300 years lead to.
fn stable_population() -> Folder {
    let folder = Folder::new();
    folder.write("constant.toml", CONSTANT).succeed("project constant.toml --to 2295 --out long");
    for (table, columns) in [
        ("population", &["age", "sex", "marital", "persons"][..]),
        ("couple_ages", &["first_age", "second_age", "couples"]),
    ] {
        let line = |row: &Record| Vec::from_iter(columns.iter().map(|c| row.text(c))).join(",");
        let rows = folder.table(&format!("long/{table}.csv"));
        let last = rows.iter().filter(|row| row.text("year") == "2295").map(line);
        let header = columns.join(",").replace("first", "husband").replace("second", "wife");
        let lines = Vec::from_iter([header].into_iter().chain(last));
        folder.write(&format!("{table}.csv"), lines.join("\n"));
    }
    let start = "population = { table = 'population.csv', couples = 'couple_ages.csv' }";
    folder.write("stable.toml", format!("{CONSTANT}{start}"));
    folder
}

/// Shares on 1 January of `year`. Children and siblings count whether living or dead.
fn tally(history: &History, year: i32, means: &mut Means) {
    let (mut children, marriages) = (history.children(), history.marriages_by_person());
    children.iter_mut().for_each(|family| family.retain(|child| child.born < year));
    for (id, life) in history.lives.iter().enumerate() {
        let Some(age) = life.age_in(year) else { continue };
        let own = &children[id];
        let mut married = marriages[id].clone();
        married.retain(|marriage| marriage.began.is_none_or(|began| began < year));
        if life.female && (40..45).contains(&age) {
            let names = ["no child at 40-44", "one", "two", "three", "four or more"];
            for (parity, name) in names.into_iter().enumerate() {
                means.add(name, own.len().min(4) == parity);
            }
            if own.len() >= 2 {
                means.add("by several men", own.iter().any(|child| child.father != own[0].father));
            }
        }
        if let (16..=20, Some(mother), Some(father)) = (age, life.mother, life.father) {
            let maternal = children[mother].iter().any(|child| child.father != life.father);
            let paternal = children[father].iter().any(|child| child.mother != life.mother);
            means.add("a half-sibling through the mother", maternal);
            means.add("a half-sibling through either parent", maternal || paternal);
        }
        let by_sex = |men, women| if life.female { women } else { men };
        if age >= 55 {
            means.add(by_sex("childless men of 55+", "childless women of 55+"), own.is_empty());
        }
        if married.last().is_some_and(|marriage| marriage.ended.is_none_or(|end| end >= year)) {
            means.add(by_sex("husbands married before", "wives married before"), married.len() > 1);
        }
    }
}

/// At this size a difference has a standard error of at most 0.7 points.
#[test]
fn founders_are_within_three_points_of_their_descendants() {
    let folder = stable_population();
    folder.succeed("run stable.toml --agents 500k --to 2145 --histories csv --out run");
    let (mut founders, mut later) = (Means::default(), Means::default());
    for history in History::all(&folder.path("run")) {
        tally(&history, 1995, &mut founders);
        tally(&history, 2145, &mut later);
    }
    let mut unlike = Vec::new();
    for (measure, share) in later.all() {
        let first = founders.mean(measure);
        println!("{measure}: {:.1}% of founders, {:.1}% later", 100.0 * first, 100.0 * share);
        if (first - share).abs() > 0.03 {
            unlike.push((measure, first, share));
        }
    }
    assert!(later.all().count() == 12 && unlike.is_empty(), "{unlike:?}");
}
