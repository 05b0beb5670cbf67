//! Departures: married couples first, and then those who leave alone. The married do so only when
//! nobody else of their age and sex is left.

use super::exits::{record_exits, remove};
use super::migrants::migrants;
use super::unions::log_ends;
use crate::demography::{Age, Group, Market, Sex, Status};
use crate::micro::plan::ThisYear;
use crate::micro::sampling::{Rounding, Stream};
use crate::micro::store::{Category, Class, Exit, State, UnionEnd};
use crate::model::Event;
use crate::model::migration::Flow;

#[inline(never)]
pub fn emigrate(state: &mut State, year: &ThisYear, stream: &mut Stream) {
    let Some(migrants) = migrants(state, Flow::Out, year, stream) else { return };
    let (mut spouses, mut leaving) = (Vec::new(), Vec::new());
    for (class, ages) in Market::ALL.map(Class::married).into_iter().zip(migrants.couples) {
        for ages in ages {
            let position = state.living.couples.pick(class, ages, stream);
            spouses.extend(position.map(|position| state.living.couples.take(position)));
        }
    }
    log_ends(state, &spouses, UnionEnd::Emigration);
    record_exits(state, spouses.as_flattened(), Exit::Emigration);
    // All keep their positions until all are known, since both partners may be drawn.
    for (sex, main_group) in Sex::ALL.into_iter().zip(Group::ALL) {
        let of_sex = state.of_sex(sex);
        let [unmarried, married] =
            [false, true].map(|married| of_sex.only(|of| of.is_married() == married));
        let mut rounding = Rounding::new(stream);
        for age in migrants.alone[sex].span().map(Age::from_slot) {
            let all = leaving.len() + rounding.next(migrants.alone[sex][age]);
            for categories in [unmarried, married] {
                leaving.extend(state.living.sample(categories, age, all - leaving.len(), stream));
            }
            let cell = Category::new(main_group, Status::Single).aged(age);
            state.events.add(Event::MissingEmigrant, cell, all - leaving.len());
        }
    }
    remove(state, &leaving, Exit::Emigration);
}
