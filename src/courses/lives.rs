//! A few people's lives, event by event. They are chosen by birth year and sex alone, never by
//! what happens to them.

use crate::demography::{Age, Sex, Status, UnionKind, Year};
use crate::micro::{Entry, Exit, People, Person, PersonId, Union, UnionEnd};
use crate::model::Layout;

/// The ages of the chosen people in the middle year of the run. Women and men alternate.
const AGES: [i16; 8] = [60, 55, 50, 45, 40, 35, 30, 25];

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub year: Year,
    pub event: &'static str,
    /// The status that the event leads to, if it sets one.
    pub status: Option<Status>,
}

/// The people nearest to [`AGES`], oldest first. A small population gives fewer.
pub fn choose(people: &People, layout: &Layout) -> Vec<PersonId> {
    let earliest = layout.start_year.cohort_aged(Age::OLDEST);
    // Rows are in order of status and of the mother's age, so the first would not be typical.
    let shuffled = |id: PersonId| id.0.wrapping_mul(0x9e37_79b9);
    let mut cohorts = vec![[PersonId::NOBODY; 2]; (layout.end_year - earliest) as usize + 1];
    for (id, person) in people.iter().filter(|(_, person)| person.entry != Entry::Ancestor) {
        let kept = &mut cohorts[(person.born - earliest) as usize][person.sex() as usize];
        if shuffled(id) > shuffled(*kept) {
            *kept = id;
        }
    }
    let mut candidates: Vec<_> =
        cohorts.into_iter().flatten().filter(|id| id.is_somebody()).collect();
    let middle = layout.start_year + (layout.end_year - layout.start_year) / 2;
    let sexes = [Sex::Female, Sex::Male].into_iter().cycle();
    let nearest = AGES.into_iter().zip(sexes).map_while(|(age, sex)| {
        let distance = |person: &Person| ((middle - person.born - age).abs(), person.sex() != sex);
        let place =
            (0..candidates.len()).min_by_key(|&place| distance(&people.get(candidates[place])));
        place.map(|place| candidates.remove(place))
    });
    let mut chosen: Vec<_> = nearest.collect();
    chosen.sort_by_key(|&id| (people.origins[id].born(), id));
    chosen
}

/// What happened to someone up to their exit, in order. `unions` are those of the whole shard.
pub fn life(people: &People, unions: &[Union], id: PersonId) -> Vec<Moment> {
    let person = people.get(id);
    let entry = ["founder", "birth", "immigration"][person.entry as usize];
    let mut status = Status::from(person.entry_marital);
    let mut moments = vec![Moment { year: person.entry_year, event: entry, status: Some(status) }];
    for union in unions.iter().filter(|union| union.first == id || union.second == id) {
        let married = union.kind == UnionKind::Marriage;
        status = status.on_entering(union.kind);
        match union.start {
            Some(year) => {
                let event = if married { "marriage" } else { "cohabitation" };
                moments.push(Moment { year, event, status: Some(status) });
            }
            None => moments[0].status = Some(status),
        }
        let Some((year, end)) = union.end else { break };
        let left_by = |exit| person.exit == exit && person.exit_year == year;
        let event;
        (event, status) = match end {
            UnionEnd::Marriage => continue,
            UnionEnd::Death if left_by(Exit::Death) => break,
            UnionEnd::Emigration if left_by(Exit::Emigration) => break,
            UnionEnd::Death if married => ("widowing", status.on_bereavement()),
            UnionEnd::Death => ("partner_death", status.on_bereavement()),
            UnionEnd::Emigration => ("partner_emigration", status.on_parting()),
            UnionEnd::Divorce => ("divorce", status.on_parting()),
            UnionEnd::Separation => ("separation", status.on_parting()),
        };
        moments.push(Moment { year, event, status: Some(status) });
    }

    let children = people.iter().filter(|(_, child)| child.mother == id || child.father == id);
    let parents =
        [(people.get(person.mother), "mother_death"), (people.get(person.father), "father_death")];
    let deaths = parents.into_iter().filter(|(parent, _)| parent.exit == Exit::Death);
    let exit = [None, Some("death"), Some("emigration")][person.exit as usize];
    let others = (children.map(|(_, child)| (child.born, "child_birth")))
        .chain(deaths.map(|(parent, event)| (parent.exit_year, event)))
        .filter(|&(year, _)| year <= person.exit_year)
        .chain(exit.map(|event| (person.exit_year, event)));
    moments.extend(others.map(|(year, event)| Moment { year, event, status: None }));
    moments.sort_by_key(|moment| moment.year);
    moments
}
