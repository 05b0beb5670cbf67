//! The fathers of the newborn. A mother's male partner is the father. Any other mother gets a man
//! without a partner, of the age of the partner of some woman as old as she is.

use super::mothers::Mothers;
use crate::demography::{Age, Group, wide};
use crate::micro::sampling::{SLOTS, Stream};
use crate::micro::store::{PersonId, State, Unpartnered, ages_among};
use crate::model::births::{self, YOUNGEST_FATHER};

/// Each child's parents.
#[inline(never)]
pub fn with_fathers(
    state: &mut State,
    mothers: Mothers,
    stream: &mut Stream,
) -> Vec<[PersonId; 2]> {
    let Mothers { wives: mut parents, alone } = mothers;
    for age in ages_among(&alone) {
        renew_ages_of_fathers(state, age);
    }
    let ages = state.people.draw_partners_ages(&alone, &state.partners_ages, stream);
    let men =
        Unpartnered::pick_each(&Unpartnered::by_age(&state.living, Group::Men), &ages, stream);
    let wives = parents.len();
    parents.extend(alone.iter().zip(men).map(|(mother, man)| [mother.id, man]));
    for unfit in state.people.unfit_pairs(&parents[wives..], |&pair| pair) {
        let [mother, father] = &mut parents[wives + unfit];
        *father = any_father(state, *mother, ages[unfit], stream);
    }
    parents
}

/// The ages of the partners of the women of one age, or those assumed if they have none.
fn renew_ages_of_fathers(state: &mut State, mother: Age) {
    let (couples, ages) = (&state.living.couples, &mut state.partners_ages[mother.slot()]);
    wide(
        #[inline(always)]
        || {
            let mut partners = [0; SLOTS];
            for class in couples.classes().filter(|class| class.categories()[1].has_husband()) {
                let more = couples.by_first_age(class, mother);
                partners.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
            }
            if partners.iter().sum::<u32>() == 0 {
                let assumed = births::assumed_fathers(mother.max(YOUNGEST_FATHER - 10));
                ages.renew(&assumed, assumed.total());
            } else {
                ages.renew_from_counts(&partners);
            }
        },
    )
}

/// Where the first choice fails: a man of any status, of an ever wider range of ages.
#[cold]
fn any_father(state: &State, mother: PersonId, wanted: Age, stream: &mut Stream) -> PersonId {
    let men = state.categories.only(|category| category.group() == Group::Men);
    let nearest_first =
        (0..2 * Age::COUNT as i16).map(|n| wanted + if n % 2 == 0 { -n / 2 } else { n / 2 + 1 });
    nearest_first
        .filter(|age| (YOUNGEST_FATHER..=Age::OLDEST).contains(age))
        .filter_map(|age| state.living.pick(men, age, stream.word()))
        .map(|man| man.id)
        .find(|&man| !state.people.are_close_kin(mother, man))
        .unwrap_or(PersonId::NOBODY)
}
