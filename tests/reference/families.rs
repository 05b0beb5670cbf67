//! Measures of families, taken alike from the slow model's histories and from the engine's.

use crate::lives::{History, Life, Marriage, Means};
use crate::setting::START;
use std::collections::BTreeMap;

/// Of the years before `end`.
pub fn measures(history: &History, end: i32) -> BTreeMap<&'static str, f64> {
    let mut tally = Tally {
        lives: &history.lives,
        children: history.children(),
        marriages: history.marriages_by_person(),
        end,
        means: Means::default(),
    };
    for (id, life) in history.lives.iter().enumerate().filter(|(_, life)| life.resident) {
        tally.completed_family(id);
        tally.widowhoods(id);
        if life.female {
            tally.deliveries(id);
        }
    }
    history.marriages.iter().for_each(|marriage| tally.marriage(marriage));
    tally.means.all().collect()
}

struct Tally<'a> {
    lives: &'a [Life],
    children: Vec<Vec<&'a Life>>,
    marriages: Vec<Vec<&'a Marriage>>,
    end: i32,
    means: Means,
}

impl Tally<'_> {
    fn lived_to(&self, id: usize, age: i32) -> bool {
        let year = self.lives[id].born + age + 1;
        year <= self.end && self.lives[id].age_in(year).is_some()
    }

    fn completed_family(&mut self, id: usize) {
        let (life, children) = (&self.lives[id], &self.children[id]);
        // The oldest men among the founders may be the fathers of the youngest.
        if life.born < START - 10 || !self.lived_to(id, if life.female { 40 } else { 47 }) {
            return;
        }
        let parents = |child: &Life| (child.mother, child.father);
        let several = children.iter().any(|child| parents(child) != parents(children[0]));
        let parity = children.len();
        if !life.female {
            self.means.add("men: childless", parity == 0);
            self.means.add("men: children by several women", several);
            return;
        }
        for (count, name) in ["childless", "one child", "two", "three"].into_iter().enumerate() {
            self.means.add(name, parity == count);
        }
        self.means.add("children ever born", parity as f64);
        self.means.add("five or more", parity >= 5);
        let married = self.marriages[id].first().is_some_and(|m| m.began < Some(life.born + 41));
        let name = if married { "childless, ever married" } else { "childless, never married" };
        self.means.add(name, parity == 0);
        if parity >= 2 {
            self.means.add("children by several men", several);
        }
        if let Some(mother) = life.mother.filter(|_| life.born >= START) {
            let large = self.children[mother].len() >= 4;
            let name = if large { "children, if one of 4+" } else { "children, if one of 1-3" };
            self.means.add(name, parity as f64);
        }
    }

    fn deliveries(&mut self, mother: usize) {
        let deliveries = Vec::from_iter(self.children[mother].chunk_by(|a, b| a.born == b.born));
        for (order, babies) in deliveries.iter().enumerate() {
            let (year, Some(father)) = (babies[0].born, babies[0].father) else { continue };
            self.means.add("twins", babies.len() > 1);
            let in_marriage = self.marriages[mother].iter().any(|m| {
                m.husband == father && m.began <= Some(year) && m.ended.is_none_or(|e| e >= year)
            });
            self.means.add("births outside marriage", !in_marriage);
            let name = if in_marriage { "father older by, married" } else { "father older by" };
            self.means.add(name, self.lives[mother].born - self.lives[father].born);
            if year + 4 >= self.end {
                continue;
            }
            let next = deliveries.get(order + 1).map(|babies| babies[0]);
            let wait = next.map(|child| child.born - year);
            self.means.add("next birth after 1 year", wait == Some(1));
            self.means.add("next birth after 2 or 3", matches!(wait, Some(2 | 3)));
            if in_marriage {
                continue;
            }
            if let Some(next) = next {
                self.means.add("unmarried: next by the same man", next.father == Some(father));
            }
            let wedding = |id: usize| {
                let soon = |began| (year + 1..=year + 4).contains(&began);
                let wedding = self.marriages[id].iter().find(|m| m.began.is_some_and(soon));
                wedding.map(|m| (m.husband, m.wife) == (father, mother))
            };
            self.means.add("unmarried: marry each other", wedding(mother) == Some(true));
            self.means.add("unmarried: she marries another", wedding(mother) == Some(false));
            self.means.add("unmarried: he marries another", wedding(father) == Some(false));
        }
    }

    fn marriage(&mut self, marriage: &Marriage) {
        let Some(began) = marriage.began.filter(|&year| (START..self.end).contains(&year)) else {
            return;
        };
        let gap = self.lives[marriage.wife].born - self.lives[marriage.husband].born;
        self.means.add("groom older by", gap);
        self.means.add("bride's age", began - self.lives[marriage.wife].born);
        let spans = [
            ("divorce in the wedding's year", 0, 0),
            ("divorce after 1 year", 1, 1),
            ("divorce after 2 to 4", 2, 4),
            ("divorce after 5 to 14", 5, 14),
        ];
        for (name, first, last) in spans {
            if began + last < self.end && marriage.ended.is_none_or(|end| end >= began + first) {
                self.means.add(name, marriage.divorced && marriage.ended <= Some(began + last));
            }
        }
    }

    fn widowhoods(&mut self, id: usize) {
        let (died, marriages) = (self.lives[id].died, &self.marriages[id]);
        for (order, marriage) in marriages.iter().enumerate().filter(|(_, m)| !m.divorced) {
            let Some(loss) = marriage.ended else { continue };
            let remarried = marriages.get(order + 1).and_then(|next| next.began);
            for year in loss + 1..=died.into_iter().chain(remarried).fold(self.end - 1, i32::min) {
                let name = match year - loss {
                    1 => "death 1 year after widowing",
                    2 => "death 2 years after",
                    _ => "death later in widowhood",
                };
                self.means.add(name, died == Some(year));
            }
        }
    }
}
