//! Totals, kin and widowhood: counted among the slow model's people, and read from the engine's tables.

use crate::common::Folder;
use crate::model::{Model, Person, Status};
use crate::setting::{DEATH_RATES, START, Setting};
use crate::worlds::row;
use std::collections::{BTreeMap, BTreeSet};

/// The measures of the last 1 January, after the events of the years before it.
pub fn counted(model: &Model) -> BTreeMap<&'static str, f64> {
    let Model { people, living, marriages, .. } = model;
    let parents = |id: usize| people[id].life.mother.into_iter().chain(people[id].life.father);
    let mut children = vec![Vec::new(); people.len()];
    for &id in living {
        parents(id).for_each(|parent| children[parent].push(id));
    }
    let mean = |ages: std::ops::Range<i32>, value: &dyn Fn(usize) -> usize| {
        let mut women = living.clone();
        women.retain(|&id| people[id].life.female && ages.contains(&model.age(id)));
        women.iter().map(|&id| value(id)).sum::<usize>() as f64 / women.len() as f64
    };
    let living_parents = |id| parents(id).filter(|&id| people[id].life.died.is_none()).count();
    let siblings = |id| BTreeSet::from_iter(parents(id).flat_map(|id| &children[id])).len() - 1;
    let kinless = |id: usize| usize::from(people[id].spouse.is_none() && children[id].is_empty());
    let count =
        |wanted: &dyn Fn(&Person) -> bool| people.iter().filter(|p| wanted(p)).count() as f64;
    let in_cohort = |p: &Person| p.life.female && (2000..2010).contains(&p.life.born);
    BTreeMap::from([
        ("population", living.len() as f64),
        ("married", count(&|p| p.spouse.is_some())),
        ("widowed", count(&|p| p.life.died.is_none() && matches!(p.status, Status::Widowed(_)))),
        ("births", count(&|p| p.life.born >= START)),
        ("deaths", count(&|p| p.life.died.is_some())),
        ("marriages", marriages.len() as f64),
        ("divorces", marriages.iter().filter(|marriage| marriage.divorced).count() as f64),
        ("widowings", model.widowings as f64),
        ("parents", mean(30..50, &living_parents)),
        ("grandparents", mean(0..20, &|id| parents(id).map(living_parents).sum())),
        ("siblings", mean(30..50, &siblings)),
        ("children", mean(50..80, &|id| children[id].len())),
        ("no_spouse_no_child", mean(50..80, &kinless)),
        ("ever_widowed", count(&|p| in_cohort(p) && p.ever_widowed) / count(&in_cohort)),
    ])
}

/// The same from the folder `run`: each replication's totals, and the pooled rest.
pub fn reported(folder: &Folder, setting: &Setting) -> BTreeMap<&'static str, Vec<f64>> {
    let mut measures = BTreeMap::new();
    let totals = folder.table("run/totals.csv");
    let replications =
        || totals.chunks(setting.years as usize + 1).map(|years| years.split_last().unwrap());
    for stock in ["population", "married", "widowed"] {
        measures.insert(stock, replications().map(|(last, _)| last.number(stock)).collect());
    }
    for event in ["births", "deaths", "marriages", "divorces", "widowings"] {
        measures.insert(
            event,
            replications()
                .map(|(_, before)| before.iter().map(|year| year.number(event)).sum())
                .collect(),
        );
    }
    let kin = folder.table("run/kin.csv");
    for (measure, ages) in [
        ("parents", 30.0..50.0),
        ("grandparents", 0.0..20.0),
        ("siblings", 30.0..50.0),
        ("children", 50.0..80.0),
        ("no_spouse_no_child", 50.0..80.0),
    ] {
        let rows = || {
            kin.iter().filter(|row| {
                row.number("year") == f64::from(START + setting.years)
                    && row.text("sex") == "female"
                    && ages.contains(&row.number("age"))
            })
        };
        let total: f64 = rows().map(|row| row.number(measure) * row.number("agents")).sum();
        measures.insert(measure, vec![total / rows().map(|row| row.number("agents")).sum::<f64>()]);
    }
    // The engine's cohort starts at age 0, so those who die in their year of birth are put back.
    let cohorts = folder.table("run/widowhood_cohorts.csv");
    let infants = (1.0 - (-DEATH_RATES[1]).exp()) / DEATH_RATES[1];
    measures.insert(
        "ever_widowed",
        vec![
            infants
                * row(&cohorts, &[("sex", "female"), ("cohort", "2000")]).number("ever_widowed"),
        ],
    );
    measures
}
