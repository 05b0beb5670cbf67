//! The starting population of a job: those alive in its `.opop` file, and their `.omar` unions.

use crate::demography::{Age, ByAge, BySex, Marital, Sex};
use crate::error::{Error, Result};
use crate::input::{Files, Problems, Source, decode_text, quoted};
use std::collections::BTreeMap;

/// The `rend` of a union that has not ended.
pub(super) const INTACT: u32 = 16;

#[derive(Debug, Default)]
pub(super) struct Founders {
    /// By sex, `Marital` and age on 1 January.
    pub people: BySex<[ByAge; 4]>,
    /// By the husband's age and the wife's.
    pub couples: BTreeMap<(Age, Age), u32>,
    pub notes: Vec<String>,
}

/// The columns of an `.opop` row that matter here.
struct Person {
    line: usize,
    sex: Sex,
    born: u32,
    union: u32,
    marital: Marital,
    alive: bool,
}

impl Founders {
    pub fn read(stem: &str, files: &dyn Files) -> Result<Founders> {
        let source = files.open(&format!("{stem}.opop"))?;
        let mut founders = Founders::default();
        let mut people = BTreeMap::new();
        let (mut last_month, mut cohabiting, mut grouped, mut linked) = (0, 0, 0, 0);
        for (line, [id, female, group, _, born, mother, father, .., union, status, died]) in
            rows::<13>(&source, 14)?
        {
            let refuse = |cause: &str| Error::at(&source.name, line, cause);
            let sex = *Sex::ALL
                .get(female as usize)
                .ok_or_else(|| refuse("the sex (column 2) must be 0 or 1"))?;
            let marital = match status {
                0 | 1 => Marital::Single,
                2 => Marital::Divorced,
                3 => Marital::Widowed,
                4 | 5 => Marital::Married,
                _ => return Err(refuse("the marital status (column 12) must be from 0 to 5")),
            };
            let alive = died == 0;
            if let Some(earlier) =
                people.insert(id, Person { line, sex, born, union, marital, alive })
            {
                return Err(refuse(&format!("person {id} is already on line {}", earlier.line)));
            }
            last_month = last_month.max(born).max(died);
            cohabiting += usize::from(alive && status == 5);
            grouped += usize::from(alive && group > 1);
            linked += usize::from(alive && (mother > 0 || father > 0));
        }

        let partnered =
            people.values().any(|person| person.alive && person.marital == Marital::Married);
        let unions = match files.open(&format!("{stem}.omar")) {
            Ok(source) => rows::<6>(&source, 8)?,
            Err(missing) if partnered => return Err(missing),
            Err(_) => Vec::new(),
        };
        last_month = unions
            .iter()
            .fold(last_month, |last, (_, [.., began, ended, _])| last.max(*began).max(*ended));
        // The simulation starts in the month after the last date, which is taken for a December.
        let age = |person: &Person| Age(((last_month - person.born) / 12).min(999) as i16);
        for person in people.values().filter(|person| person.alive) {
            if age(person) > Age::OLDEST {
                let cause = format!(
                    "this person is alive and over {} when the job starts, after month {last_month}",
                    Age::OLDEST
                );
                return Err(Error::at(&source.name, person.line, cause));
            }
            founders.people[person.sex][person.marital as usize][age(person)] += 1.0;
        }
        if !people.values().any(|person| person.alive) {
            return Err(Error::input(format!("{}: nobody in it is alive", source.name)));
        }
        for &(_, [id, wife, husband, _, _, ending]) in &unions {
            let spouse = |pid| people.get(&pid).filter(|person| person.alive && person.union == id);
            if let (Some(husband), Some(wife), INTACT) = (spouse(husband), spouse(wife), ending) {
                *founders.couples.entry((age(husband), age(wife))).or_default() += 1;
            }
        }
        let married: f64 =
            founders.people.0.iter().map(|people| people[Marital::Married as usize].total()).sum();
        let unpaired =
            (married as usize).saturating_sub(2 * founders.couples.values().sum::<u32>() as usize);
        for (count, remark) in [
            (
                unpaired,
                "are married but in no intact union of the .omar file; they are paired by age",
            ),
            (cohabiting, "are cohabiting, and start as married"),
            (grouped, "are outside group 1, and join it"),
            (linked, "have parents in the file; a run draws new parents from the rates"),
        ] {
            founders
                .notes
                .extend((count > 0).then(|| format!("{}: {count} people {remark}", source.name)));
        }
        Ok(founders)
    }
}

/// Each line's number and its first `N` columns, out of at most `most`.
fn rows<const N: usize>(source: &Source, most: usize) -> Result<Vec<(usize, [u32; N])>> {
    let (mut rows, mut problems) = (Vec::new(), Problems::default());
    for (line, text) in (1..).zip(decode_text(&source.name, &source.bytes)?.lines()) {
        let words: Vec<_> = text.split_whitespace().take(most + 1).collect();
        // R writes 100000 as 1e+05.
        let whole = |word: &&str| {
            let number = word
                .parse::<f64>()
                .ok()
                .filter(|number| (0.0..4e9).contains(number) && number.fract() == 0.0);
            number
                .map(|number| number as u32)
                .ok_or_else(|| format!("{} is not a whole number", quoted(word)))
        };
        let numbers = match words.len() {
            0 => continue,
            count if (N..=most).contains(&count) => {
                words[..N].iter().map(whole).collect::<std::result::Result<Vec<_>, _>>()
            }
            _ => Err(format!("a row has {most} columns, separated by spaces")),
        };
        match numbers {
            Ok(numbers) => rows.push((line, std::array::from_fn(|column| numbers[column]))),
            Err(cause) => problems.add(Error::at(&source.name, line, cause))?,
        }
    }
    problems.finish().map(|()| rows)
}
