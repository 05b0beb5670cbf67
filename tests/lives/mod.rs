//! A shard's CSV histories, with people numbered from 0.
#![allow(dead_code, reason = "each test file uses its own part of this")]

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

#[derive(Clone, Debug, Default)]
pub struct Life {
    pub female: bool,
    pub born: i32,
    /// False for kin who died before the start or never came.
    pub resident: bool,
    pub died: Option<i32>,
    pub emigrated: Option<i32>,
    pub mother: Option<usize>,
    pub father: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Marriage {
    pub husband: usize,
    pub wife: usize,
    pub began: Option<i32>,
    pub ended: Option<i32>,
    pub divorced: bool,
}

#[derive(Default)]
pub struct History {
    pub lives: Vec<Life>,
    pub marriages: Vec<Marriage>,
}

impl Life {
    /// The age on 1 January, of someone who is then in the population. Immigrants count from birth.
    pub fn age_in(&self, year: i32) -> Option<i32> {
        let stays = self.died.or(self.emigrated).is_none_or(|exit| exit >= year);
        (self.resident && stays && self.born < year).then_some(year - self.born - 1)
    }
}

impl History {
    /// Every shard of a run folder.
    pub fn all(run: &Path) -> impl Iterator<Item = Self> + use<> {
        let folder = run.join("histories");
        let shards = fs::read_dir(folder.join("persons")).unwrap();
        let mut names = Vec::from_iter(shards.map(|entry| entry.unwrap().file_name()));
        names.sort();
        names.into_iter().map(move |name| {
            Self::read(|kind| fs::read_to_string(folder.join(kind).join(&name)).unwrap())
        })
    }

    fn read(file: impl Fn(&str) -> String) -> Self {
        let [persons, others, unions, links] =
            ["persons", "others", "unions", "other_links"].map(file);
        let ids = rows(&persons, ["person"]).chain(rows(&others, ["person"]));
        let numbers: BTreeMap<_, _> = ids.map(|[id]| id).zip(0..).collect();
        let number = |id: &str| (!id.is_empty()).then(|| numbers[id]);

        let columns = ["sex", "birth_year", "entry", "exit", "exit_year", "mother", "father"];
        let persons =
            rows(&persons, columns).map(|[sex, born, entry, exit, year, mother, father]| Life {
                female: sex == "female",
                born: born.parse().unwrap(),
                resident: entry != "ancestor",
                died: year.parse().ok().filter(|_| exit == "death"),
                emigrated: year.parse().ok().filter(|_| exit == "emigration"),
                mother: number(mother),
                father: number(father),
            });
        let others = rows(&others, ["sex", "birth_year", "death_year"]).map(|[sex, born, died]| {
            let (born, died) = (born.parse().unwrap(), died.parse().ok());
            Life { female: sex == "female", born, died, ..Life::default() }
        });
        let mut history = Self { lives: persons.chain(others).collect(), marriages: Vec::new() };

        let columns = |began| ["kind", "first", "second", began, "end", "end_year"];
        let all = rows(&unions, columns("began")).chain(rows(&links, columns("start_year")));
        for [kind, first, second, began, end, ended] in all {
            match kind {
                "mother" => history.lives[numbers[second]].mother = number(first),
                "father" => history.lives[numbers[second]].father = number(first),
                "marriage" => history.marriages.push(Marriage {
                    // An unknown former husband gets a blank life.
                    husband: number(first).unwrap_or_else(|| {
                        history.lives.push(Life::default());
                        history.lives.len() - 1
                    }),
                    wife: numbers[second],
                    began: began.parse().ok(),
                    ended: ended.parse().ok(),
                    divorced: end == "divorce",
                }),
                _ => {}
            }
        }
        history
    }

    /// Each person's children, living or dead, from the eldest.
    pub fn children(&self) -> Vec<Vec<&Life>> {
        let mut children = vec![Vec::new(); self.lives.len()];
        for child in &self.lives {
            child.mother.into_iter().chain(child.father).for_each(|id| children[id].push(child));
        }
        children.iter_mut().for_each(|family| family.sort_by_key(|child| child.born));
        children
    }

    /// Each person's marriages, from the first.
    pub fn marriages_by_person(&self) -> Vec<Vec<&Marriage>> {
        let mut all = vec![Vec::new(); self.lives.len()];
        for marriage in &self.marriages {
            all[marriage.husband].push(marriage);
            all[marriage.wife].push(marriage);
        }
        let order = |marriage: &&Marriage| (marriage.ended.unwrap_or(i32::MAX), marriage.began);
        all.iter_mut().for_each(|own| own.sort_by_key(order));
        all
    }
}

fn rows<'a, const N: usize>(
    text: &'a str,
    columns: [&str; N],
) -> impl Iterator<Item = [&'a str; N]> {
    let mut lines = text.lines();
    let header = lines.next().unwrap();
    let places = columns.map(|name| header.split(',').position(|cell| cell == name).expect(name));
    let mut cells = Vec::new();
    lines.map(move |line| {
        cells.clear();
        cells.extend(line.split(','));
        places.map(|place| cells[place])
    })
}

/// Named means, each over its own cases.
#[derive(Default)]
pub struct Means(BTreeMap<&'static str, (f64, f64)>);

impl Means {
    pub fn add(&mut self, name: &'static str, value: impl Into<f64>) {
        let (sum, cases) = self.0.entry(name).or_default();
        (*sum, *cases) = (*sum + value.into(), *cases + 1.0);
    }

    pub fn mean(&self, name: &str) -> f64 {
        self.0[name].0 / self.cases(name)
    }

    pub fn cases(&self, name: &str) -> f64 {
        self.0[name].1
    }

    pub fn all(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.0.keys().map(|&name| (name, self.mean(name)))
    }
}
