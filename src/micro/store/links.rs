//! Unmarried parents who are a couple. To the rate tables both have no partner, so they stay in
//! their own pools, and a trait points from each to the other.

use super::cell::Category;
use super::person::PersonId;
use super::state::State;
use super::union_log::LinkEnd;
use crate::demography::Year;

/// The man and the woman. Neither's category can change while the link lasts.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ids: [PersonId; 2],
    pub categories: [Category; 2],
}

/// A link that has ended stays listed until it is next drawn.
#[derive(Debug, Default)]
pub struct Links {
    pub all: Vec<Link>,
    /// Those who mean to marry, and wait for a place among the market's unions.
    pub engaged: Vec<Link>,
}

impl State {
    pub(in crate::micro) fn link(&mut self, link: Link, began: Year) {
        let (traits, [man, woman]) = (&mut self.people.traits, link.ids);
        (traits.link[man], traits.link[woman]) = (woman, man);
        traits.childbearing[woman].is_linked = true;
        self.links.all.push(link);
        if let Some(log) = &mut self.log {
            log.begin_link(link.ids, began, self.people.rows());
        }
    }

    #[inline]
    pub(in crate::micro) fn lasts(&self, link: &Link) -> bool {
        self.people.traits.link[link.ids[1]] == link.ids[0]
    }

    /// Ends a person's link, if there is one.
    #[inline]
    pub(in crate::micro) fn unlink(&mut self, id: PersonId, end: LinkEnd) {
        let traits = &mut self.people.traits;
        let other = traits.link[id];
        if other.is_somebody() {
            for id in [id, other] {
                (traits.link[id], traits.childbearing[id].is_linked) = (PersonId::NOBODY, false);
            }
            self.log.iter_mut().for_each(|log| log.end_link(id, self.year, end));
        }
    }
}
