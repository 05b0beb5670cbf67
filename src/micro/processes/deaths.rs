//! Deaths (Study 112, part II.D): each age and sex has those of the life table, shared out by
//! marital status. Spouses die independently.

use super::alignment::{Alignment, Quota, to_follow};
use super::exits::{leave_behind, record_exits, remove};
use super::unions::log_ends;
use crate::demography::{Age, ByAge, BySex, Counts, Sex};
use crate::micro::plan::ThisYear;
use crate::micro::sampling::Stream;
use crate::micro::store::{
    CATEGORIES, Category, Exit, Individual, Resident, State, Then, UnionEnd,
};
use crate::model::{Event, deaths};

/// By [`Category::index`].
type Chances<'a> = [&'a ByAge; CATEGORIES];

#[inline(never)]
pub fn deaths(state: &mut State, year: &ThisYear, aligned: Option<Alignment>, stream: &mut Stream) {
    let census = state.recount();
    let of_men = deaths::chances(&year.rates.mortality, census, Sex::Male, Counts::Sampled);
    let of_women = deaths::chances(&year.rates.mortality, census, Sex::Female, Counts::Sampled);
    let (by_sex, mut chances) = (BySex([&of_men, &of_women]), [&ByAge::ZERO; CATEGORIES]);
    for of in state.categories {
        chances[of.index()] = &by_sex[of.group().sex()][of.status().legal() as usize];
    }
    if let Some(aligned) = aligned {
        let dying = aligned_deaths(state, aligned, &chances, stream);
        return remove(state, &dying, Exit::Death);
    }
    deaths_of_the_unpartnered(state, &chances, stream);
    deaths_in_couples(state, &chances, stream);
}

fn deaths_of_the_unpartnered(state: &mut State, chances: &Chances, stream: &mut Stream) {
    for of in state.categories.filter(|of| !of.has_partner()) {
        state.living.unpartnered.sample_row(of.index(), chances[of.index()], Then::Leave, stream);
    }
    let dead = state.living.unpartnered.draw(Then::Leave, stream).people();
    record_exits(state, &dead, Exit::Death);
}

#[inline(never)]
fn deaths_in_couples(state: &mut State, chances: &Chances, stream: &mut Stream) {
    let chances = |_, of: Category| chances[of.index()];
    let classes = Vec::from_iter(state.living.couples.classes());
    let (couples, who) = state.living.couples.take_by_either(&classes, chances, stream);
    log_ends(state, &couples, UnionEnd::Death);
    let partners = |dead: bool| {
        let of_couple = move |(couple, [_, second]): (&[Individual; 2], &[bool; 2])| {
            couple[usize::from(*second == dead)]
        };
        Vec::from_iter(couples.iter().zip(&who).map(of_couple))
    };
    let (mut dead, mut bereaved) = (partners(true), partners(false));
    for place in (0..who.len()).rev().filter(|&place| who[place] == [true; 2]) {
        dead.push(bereaved.swap_remove(place));
    }
    record_exits(state, &dead, Exit::Death);
    leave_behind(state, &bereaved, Exit::Death);
}

/// The married and the others are aligned apart, so that widowings follow closely too.
fn aligned_deaths(
    state: &State,
    aligned: Alignment,
    chances: &Chances,
    stream: &mut Stream,
) -> Vec<Resident> {
    let (mut dying, mut quota, mut owed_by_the_rest) = (Vec::new(), Quota::new(stream), 0);
    let own = |of: Category, age| state.living.size(of.aged(age)) as f64 * chances[of.index()][age];
    for sex in Sex::ALL {
        let [all, married] = [Event::Death, Event::MarriedDeath]
            .map(|event| aligned.events(event, None, |g| g.sex() == sex));
        let mut others = all.zip(&married, |all, married| all - married);
        others[Age::NEWBORN] = 0.0;
        let parts = [(true, married), (false, others)].map(|(is_married, projected)| {
            let categories = state.of_sex(sex).only(|of| of.is_married() == is_married);
            let at_risk =
                aligned.people(|group, status| categories.contains(Category::new(group, status)));
            (
                categories,
                to_follow(&projected, &at_risk, |age| categories.map(|of| own(of, age)).sum()),
            )
        });
        for age in Age::living().rev() {
            for (categories, expected) in &parts {
                // What the married cannot take passes to the younger married, not to the others.
                std::mem::swap(&mut quota.owed, &mut owed_by_the_rest);
                let all: f64 = categories.map(|of| own(of, age)).sum();
                for of in categories.filter(|&of| own(of, age) > 0.0) {
                    let (cell, size) = (of.aged(age), state.living.size(of.aged(age)));
                    let mut deaths = quota.take(expected[age] * (own(of, age) / all), size);
                    if all >= state.living.total(*categories, age) as f64 {
                        quota.owed -= (size - deaths) as isize;
                        deaths = size;
                    }
                    let places = (deaths > 0).then(|| stream.distinct(deaths, size));
                    dying.extend(
                        places.into_iter().flatten().filter_map(|nth| state.living.nth(cell, nth)),
                    );
                }
            }
        }
    }
    dying
}
