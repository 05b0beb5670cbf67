//! Whatever the scenario, the histories hold no family that could not exist.

use crate::EVERY_OPTION;
use crate::common::Folder;
use crate::lives::History;

/// The first fault of each kind.
fn faults(history: &History) -> std::collections::BTreeMap<&'static str, String> {
    let mut faults = std::collections::BTreeMap::new();
    let mut check = |holds: bool, fault, case: &dyn std::fmt::Debug| {
        if !holds {
            faults.entry(fault).or_insert_with(|| format!("{case:?}"));
        }
    };
    let lives = &history.lives;
    let are_kin = |one: usize, other: usize| {
        let family = |id: usize| [Some(id), lives[id].mother, lives[id].father];
        family(one).iter().any(|member| member.is_some() && family(other).contains(member))
    };
    for child in lives {
        check(child.died.is_none_or(|died| died >= child.born), "death before birth", child);
        for (parent, female) in [(child.mother, true), (child.father, false)] {
            let Some(parent) = parent.map(|id| &lives[id]) else { continue };
            let case = &(child, parent);
            check(parent.female == female, "a parent of the wrong sex", case);
            check(child.born - parent.born >= 12, "a parent under 12", case);
            check(!female || child.born - parent.born <= 56, "a mother over 55", case);
            let last_chance = parent.died.map(|died| died + i32::from(!female));
            check(last_chance.is_none_or(|year| year >= child.born), "a dead parent", case);
        }
        if let (Some(mother), Some(father)) = (child.mother, child.father) {
            check(!are_kin(mother, father), "parents who are close kin", child);
        }
    }
    for marriage in &history.marriages {
        check(!are_kin(marriage.husband, marriage.wife), "spouses who are close kin", marriage);
        let ended = marriage.ended.unwrap_or(i32::MAX);
        check(marriage.began <= Some(ended), "an end before the wedding", marriage);
        for spouse in [&lives[marriage.husband], &lives[marriage.wife]] {
            let case = &(marriage, spouse);
            check(marriage.began.is_none_or(|year| year - spouse.born >= 12), "a child wed", case);
            let died = spouse.died.filter(|_| spouse.emigrated.is_none());
            check(died.is_none_or(|died| died >= ended), "a dead spouse", case);
        }
    }
    for pair in history.marriages_by_person().iter().flat_map(|own| own.windows(2)) {
        let in_turn = pair[0].ended.is_some_and(|end| pair[1].began.is_none_or(|year| year >= end));
        check(in_turn, "two marriages at once", &pair);
    }
    faults
}

#[test]
fn odd_scenarios_have_possible_families() {
    let folder = Folder::new();
    folder
        .write("scenario.toml", format!("extends = 'ssa-1997'\n{EVERY_OPTION}"))
        .write("women.csv", "age,sex,persons\n0-79,female,100000000\n")
        .write("cohort.csv", "age,sex,persons\n25,male,50000000\n25,female,50000000\n")
        .write(
            "flows.csv",
            "age,sex,flow,persons\n0-69,male,immigration,9000000\n0-69,female,immigration,9000000\n\
             0-69,male,emigration,8000000\n0-69,female,emigration,8000000\n",
        );
    let mut found = Vec::new();
    for flags in [
        "--agents 40k",
        "--agents 300 --replications 30",
        "--agents 1 --replications 30",
        "--agents 10k --set marriage=false --set divorce=false",
        "--agents 10k --set population.table=women.csv",
        "--agents 10k --set population.table=cohort.csv",
        "--agents 10k --set migration.table=flows.csv",
    ] {
        folder.succeed(&format!("run . {flags} --histories csv --out run --force"));
        let faults = History::all(&folder.path("run")).flat_map(|history| faults(&history));
        let faults = std::collections::BTreeMap::from_iter(faults);
        found.extend(faults.iter().map(|(fault, case)| format!("{flags}: {fault}: {case}")));
    }
    assert!(found.is_empty(), "{found:#?}");
}
