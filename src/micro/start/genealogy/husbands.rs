//! The men of the marriages that ended before the start.
//!
//! The years are taken backwards. A man who is widowed or divorced in some year, at the start or
//! before a later wedding, waits for the marriage that made him so. Each marriage that ends in that
//! year takes one of a fitting age. Whoever is still waiting at last has no known former wife.

use super::past::Man;
use super::records::{Genealogy, Kind, Spell};
use crate::demography::{Age, Marital, Sex, SexClass, Status, Year};
use crate::micro::sampling::Rounding;
use crate::micro::store::{LinkEnd, NEVER, PersonId};
use crate::model::marital_past::{OLDEST_COHORT, YOUNGEST_SPOUSE};

/// A husband may be this many years from the age that was drawn for him.
const LEEWAY: [i16; 9] = [0, 1, -1, 2, -2, 3, -3, 4, -4];
const COHORTS: usize = OLDEST_COHORT.0 as usize + 30;
/// Draws of a bachelor's death, before any is taken.
const TRIES: usize = 16;

/// Men by what they were before a wedding, or are at the start. The dead wait apart from the living.
struct Waiting {
    /// By cohort, whether they have died, and `Marital::UNMARRIED`.
    men: Vec<[[Vec<PersonId>; 3]; 2]>,
    /// By years before the start: those who begin to wait then, with their cohort, death and status.
    later: Vec<Vec<(PersonId, u8, bool, Marital)>>,
}

impl Waiting {
    /// Notes that a man had `status` until `year`.
    fn add(
        &mut self,
        genealogy: &Genealogy,
        (man, born): (PersonId, Year),
        status: Marital,
        year: Year,
    ) {
        let (cohort, has_died) =
            (genealogy.start.age_of(born).0, !genealogy.state.people.fates[man].is_present());
        if (cohort as usize) < COHORTS && !(has_died && status == Marital::Single) {
            self.later[(genealogy.start - year) as usize].push((
                man,
                cohort as u8,
                has_died,
                status,
            ));
        }
    }

    /// Draws his status before a wedding in `year`.
    fn add_groom(&mut self, genealogy: &mut Genealogy, (man, born): (PersonId, Year), year: Year) {
        let course = genealogy.past.marital.course(Sex::Male, genealogy.start.age_of(born));
        let status = course.status_before_wedding(year.age_of(born), genealogy.stream.luck());
        self.add(genealogy, (man, born), status, year);
    }

    /// Any of about the cohort `born`, who was old enough in `year`.
    fn take(
        &mut self,
        genealogy: &mut Genealogy,
        (born, year): (Year, Year),
        has_died: bool,
        status: Marital,
    ) -> Option<(PersonId, Year)> {
        let side = if genealogy.stream.chance(0.5) { 1 } else { -1 };
        LEEWAY
            .iter()
            .map(|years| born + side * years)
            .filter(|&born| year.age_of(born) > YOUNGEST_SPOUSE)
            .find_map(|born| {
                let men = &mut self.men.get_mut(genealogy.start.age_of(born).0 as usize)?
                    [usize::from(has_died)][status as usize];
                (!men.is_empty())
                    .then(|| (men.swap_remove(genealogy.stream.below(men.len())), born))
            })
    }
}

pub fn find_former_husbands(genealogy: &mut Genealogy) {
    let start = genealogy.start;
    let mut waiting =
        Waiting { men: vec![Default::default(); COHORTS], later: vec![Vec::new(); COHORTS] };
    let mut ended_in = vec![Vec::new(); COHORTS];
    for cohort in Age::living() {
        for status in [Status::Widowed, Status::Divorced] {
            for man in genealogy.founders.between([(SexClass::Men, status); 2], cohort) {
                waiting.add(
                    genealogy,
                    (PersonId(man), start.cohort_aged(cohort)),
                    status.legal(),
                    start,
                );
            }
        }
    }
    for place in 0..genealogy.records.spells.len() {
        let Spell { ids: [man, _], kind, began, ended, .. } = genealogy.records.spells[place];
        let origin = genealogy.state.people.origins[man];
        match kind {
            _ if ended != NEVER => ended_in[(start - ended) as usize].push(place as u32),
            _ if origin.sex_class() != SexClass::Men => {}
            Kind::Marriage => waiting.add_groom(genealogy, (man, origin.born()), began),
            _ if origin.marital() != Marital::Single => {
                waiting.add(genealogy, (man, origin.born()), origin.marital(), began)
            }
            _ => {}
        }
    }
    for (years_ago, spells) in ended_in.iter_mut().enumerate().skip(1) {
        for (man, cohort, has_died, status) in std::mem::take(&mut waiting.later[years_ago - 1]) {
            waiting.men[usize::from(cohort)][usize::from(has_died)][status as usize].push(man);
        }
        genealogy.stream.shuffle(spells);
        for &place in spells.iter() {
            if let Some((man, born)) =
                find_husband(genealogy, &mut waiting, genealogy.records.spells[place as usize])
            {
                let spell = &mut genealogy.records.spells[place as usize];
                spell.began = spell.began.max(born + (YOUNGEST_SPOUSE.0 + 3)).min(spell.ended);
                let began = spell.began;
                genealogy.set_man(place, man, born);
                waiting.add_groom(genealogy, (man, born), began);
            }
        }
    }
}

/// With his birth year.
fn find_husband(
    genealogy: &mut Genealogy,
    waiting: &mut Waiting,
    Spell { ids: [_, wife], ended, end, .. }: Spell,
) -> Option<(PersonId, Year)> {
    let he_died = end == LinkEnd::Death && genealogy.state.people.fates[wife].exit_year() != ended;
    let (man, her_age) = (
        if he_died { Man::DyingHusband } else { Man::Husband },
        ended.age_of(genealogy.born(wife)),
    );
    let born = ended.cohort_aged(
        genealogy.past.age_of(man, her_age, genealogy.stream.word()).max(YOUNGEST_SPOUSE + 1),
    );
    if he_died {
        return Some((genealogy.add_dead(Sex::Male, born, ended), born));
    }
    if genealogy.is_missing(Sex::Male, born) {
        return None;
    }
    let status = if end == LinkEnd::Death { Marital::Widowed } else { Marital::Divorced };
    let has_died = genealogy.has_died(born, ended + 1);
    waiting.take(genealogy, (born, ended), has_died, status).or_else(|| match has_died {
        true => Some((
            genealogy.add_dead_since(Sex::Male, born, (ended + 1).min(genealogy.start + -1)),
            born,
        )),
        // Too few men say that they were married before, so one who has married since turns out to have been.
        false => waiting.take(genealogy, (born, ended), false, Marital::Single),
    })
}

/// Fills each cohort's dead men up with those who never married.
pub fn add_dead_bachelors(genealogy: &mut Genealogy) {
    let (past, start, mut rounding) =
        (genealogy.past, genealogy.start, Rounding::new(genealogy.stream));
    for cohort in Age::living() {
        let (born, course) = (start.cohort_aged(cohort), past.marital.course(Sex::Male, cohort));
        let dead = rounding
            .next(past.dead[Sex::Male][cohort.0 as usize].unwrap_or(0.0) * genealogy.state.scale);
        for _ in genealogy.records.dead[Sex::Male][cohort.0 as usize].len()..dead {
            let mut died = born;
            for _ in 0..TRIES {
                died = past.survival.year_of_death(
                    Sex::Male,
                    born,
                    (born, Some(start)),
                    genealogy.stream.luck(),
                );
                if !past.marital.has_marriages
                    || course.status_at(died.age_of(born), genealogy.stream.luck())
                        == Marital::Single
                {
                    break;
                }
            }
            genealogy.add_dead(Sex::Male, born, died);
        }
    }
}
