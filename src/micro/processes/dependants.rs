//! The parents of the children who immigrate.

use crate::demography::{Age, ByAge, Sex, Year, wide};
use crate::micro::sampling::{AgeDistribution, Stream};
use crate::micro::store::{Individual, PersonId, State};
use crate::model::births::YOUNGEST_FATHER;

/// Migrants up to this age on 1 January move with a parent, where one fits.
pub const OLDEST_DEPENDANT: Age = Age(17);
const TRIES: usize = 4;

#[derive(Clone, Copy)]
struct Woman {
    id: PersonId,
    age: Age,
    /// The age of the last child that she was given.
    has_child: Option<Age>,
    /// Or nobody.
    husband: Individual,
}

/// The children and women among a year's immigrants.
pub struct Arrivals {
    year: Year,
    children: Vec<(Age, PersonId)>,
    women: Vec<Woman>,
}

impl Arrivals {
    pub fn new(year: Year, couples: &[[Individual; 2]], alone: &[Individual]) -> Self {
        let mut arrivals =
            Self { year, children: Vec::with_capacity(512), women: Vec::with_capacity(512) };
        couples.iter().for_each(|&couple| arrivals.add_couple(couple));
        alone.iter().for_each(|&person| arrivals.add(person));
        arrivals
    }

    /// Adds someone without a partner.
    #[inline]
    fn add(&mut self, person: Individual) {
        let age = person.cell.age();
        if age <= OLDEST_DEPENDANT {
            self.children.push((age, person.id));
        } else {
            self.add_adult(person, Individual::default());
        }
    }

    #[inline]
    fn add_couple(&mut self, [first, second]: [Individual; 2]) {
        self.add_adult(first, Individual::default());
        let has_husband = second.cell.category().has_husband();
        self.add_adult(second, if has_husband { first } else { Individual::default() });
    }

    #[inline]
    fn add_adult(&mut self, Individual { id, cell }: Individual, husband: Individual) {
        if cell.category().sex_class().sex() == Sex::Female {
            self.women.push(Woman { id, age: cell.age(), has_child: None, husband });
        }
    }

    /// Gives each child a mother among the women, by the birth rate of the age she had then.
    /// Her husband is the father; otherwise the father is unknown.
    #[inline(never)]
    pub fn unite_families(self, state: &mut State, birth_rates: &ByAge, stream: &mut Stream) {
        wide(
            #[inline(always)]
            || self.find_parents(state, birth_rates, stream),
        )
    }

    #[inline(always)]
    fn find_parents(mut self, state: &mut State, birth_rates: &ByAge, stream: &mut Stream) {
        let mut numbers = ByAge([0u32; Age::COUNT]);
        self.women.iter().for_each(|woman| numbers[woman.age] += 1);
        // Sorted by counting: each age's start falls back from its end as it is filled.
        let (mut starts, mut women) = (numbers, self.women.clone());
        (1..Age::COUNT).for_each(|slot| starts.0[slot] += starts.0[slot - 1]);
        for &woman in &self.women {
            starts[woman.age] -= 1;
            women[starts[woman.age] as usize] = woman;
        }
        state.this_years_mothers.make_room_for(state.people.rows());
        let (weights, mut ages) =
            (ByAge::from_fn(|age| f64::from(numbers[age])), AgeDistribution::default());
        self.children.sort_by_key(|&(age, _)| age);
        for children in self.children.chunk_by(|a, b| a.0 == b.0).rev() {
            let (age, born) = (children[0].0, self.year.cohort_aged(children[0].0));
            // The birth rates of the ages that the women had when these children were born.
            let mut rates = ByAge::ZERO;
            let since = age.0.max(0) as usize;
            rates.0[since..].copy_from_slice(&birth_rates.0[..Age::COUNT - since]);
            let weights = weights.times(&rates);
            let total = weights.total();
            if total < f64::EPSILON {
                continue;
            }
            ages.renew(&weights, total);
            for &(_, child) in children {
                let mut place = None;
                for _ in 0..TRIES {
                    let her_age = ages.draw(stream.word());
                    let drawn = starts[her_age] as usize + stream.below(numbers[her_age] as usize);
                    let people = &state.people;
                    let has_one_abroad = || {
                        people
                            .traits
                            .children(women[drawn].id)
                            .any(|child| people.origins[child].born() == born)
                    };
                    if women[drawn].has_child != Some(age)
                        && !(people.traits.siblings.is_kept() && has_one_abroad())
                    {
                        place = Some(drawn);
                        break;
                    }
                }
                let Some(place) = place else { continue };
                let mother = &mut women[place];
                mother.has_child = Some(age);
                state.people.traits.record_birth(mother.id, born);
                if age == Age::NEWBORN {
                    state.this_years_mothers.insert(mother.id);
                }
                let is_grown = |man: &Individual| {
                    born.age_of(self.year.cohort_aged(man.cell.age())) >= YOUNGEST_FATHER
                };
                let father = Some(mother.husband).filter(is_grown).unwrap_or_default();
                state.people.set_parents(child, [mother.id, father.id]);
            }
        }
    }
}
