//! One person's kin. Each kind is the parents, children or spouses of a nearer kind.

use super::{Kind, Network};
use crate::micro::PersonId;

/// A person's kin of each kind, each listed once in it. The memory serves for person after person.
#[derive(Default)]
pub struct Kindred {
    kin: [Vec<PersonId>; Kind::COUNT],
    known: [bool; Kind::COUNT],
}

impl Kindred {
    /// Those on record: living, dead or abroad.
    #[inline(always)]
    pub fn of(&self, kind: Kind) -> &[PersonId] {
        &self.kin[kind as usize]
    }

    /// Whether the links that lead to a kind are all on record.
    #[inline(always)]
    pub fn is_known(&self, kind: Kind) -> bool {
        self.known[kind as usize]
    }

    /// Lists a person's kin of all kinds.
    pub fn find(&mut self, network: &Network, id: PersonId) {
        self.find_close(network, id);
        self.find_distant(network, id);
        self.find_by_unions(network, id, |id| network[id].spouse);
    }

    /// Lists only parents, grandparents, children, grandchildren and the kinds of siblings.
    pub fn find_close(&mut self, network: &Network, id: PersonId) {
        use Kind::*;
        self.kin.iter_mut().for_each(Vec::clear);
        self.known = [false; Kind::COUNT];
        let own = &network[id];
        let [mother, father] = own.parents;

        self.kin[Parent as usize].extend(own.parents.iter().filter(|id| id.is_somebody()));
        self.known[Parent as usize] = network[mother].is_traced & network[father].is_traced;
        self.add_parents(network, Parent, Grandparent, mother.is_somebody() & father.is_somebody());

        self.kin[Child as usize].extend_from_slice(network.children(id));
        self.add_children(network, Child, Grandchild);
        self.set_known([Child], own.generations >= 1);
        self.set_known([Grandchild], own.generations >= 2);

        for &child in network.children(mother).iter().filter(|&&child| child != id) {
            let is_full = father.is_somebody() & (network[child].parents[1] == father);
            let kind = if is_full { FullSibling } else { MaternalHalfSibling };
            [kind, MaternalSibling, Sibling].iter().for_each(|&kind| self.add(kind, child));
        }
        for &child in network.children(father).iter().filter(|&&child| child != id) {
            if !mother.is_somebody() | (network[child].parents[0] != mother) {
                [PaternalHalfSibling, Sibling].iter().for_each(|&kind| self.add(kind, child));
            }
        }
        let [hers, his] = own.parents.map(|parent| network[parent].generations >= 1);
        self.set_known([MaternalSibling], hers);
        self.set_known([FullSibling, MaternalHalfSibling], hers & father.is_somebody());
        self.set_known([Sibling, PaternalHalfSibling], hers & his);
    }

    /// After [`Kindred::find_close`], lists the other kinds by descent.
    pub fn find_distant(&mut self, network: &Network, id: PersonId) {
        use Kind::*;
        let own = &network[id];
        let grandparents = own.parents.map(|parent| network[parent].parents);
        let has_all = grandparents.as_flattened().iter().all(|id| id.is_somebody());
        self.add_parents(network, Grandparent, GreatGrandparent, has_all);
        self.add_children(network, Grandchild, GreatGrandchild);
        self.set_known([GreatGrandchild], own.generations >= 3);

        self.add_children(network, Sibling, NieceNephew);
        self.add_children(network, MaternalSibling, NieceNephewByMothers);
        let [hers, his] = own.parents.map(|parent| network[parent].generations >= 2);
        self.set_known([NieceNephewByMothers], hers);
        self.set_known([NieceNephew], hers & his);

        self.add_children(network, Grandparent, AuntUncle);
        let grandmothers = grandparents.map(|[mother, _]| mother);
        let [aunts, by_mothers] = self.pair(AuntUncle, AuntUncleByMothers);
        aunts.retain(|aunt| !own.parents.contains(aunt));
        by_mothers.extend(aunts.iter().filter(|&&aunt| {
            let mother = network[aunt].parents[0];
            mother.is_somebody() & grandmothers.contains(&mother)
        }));
        self.add_children(network, AuntUncle, Cousin);
        self.add_children(network, AuntUncleByMothers, CousinByMothers);
        let generations = |ids: &[PersonId]| {
            ids.iter().fold(u8::MAX, |fewest, &id| fewest.min(network[id].generations))
        };
        let (all, hers) = (generations(grandparents.as_flattened()), generations(&grandmothers));
        self.set_known([AuntUncle], all >= 1);
        self.set_known([Cousin], all >= 2);
        self.set_known([AuntUncleByMothers], hers >= 1);
        self.set_known([CousinByMothers], hers >= 2);
    }

    /// After [`Kindred::find_close`], lists the kinds by a union, with the spouses of any one time.
    pub fn find_by_unions(
        &mut self,
        network: &Network,
        id: PersonId,
        spouse_of: impl Fn(PersonId) -> PersonId,
    ) {
        use Kind::*;
        let (own, spouse) = (&network[id], spouse_of(id));
        self.kin[Spouse as usize].extend(Some(spouse).filter(|id| id.is_somebody()));
        self.set_known([Spouse], true);

        let spouses = own.parents.into_iter().map(&spouse_of);
        self.kin[StepParent as usize]
            .extend(spouses.filter(|spouse| spouse.is_somebody() & !own.parents.contains(spouse)));
        // Those who were never in the country have no unions on record.
        self.set_known([StepParent], own.parents.iter().all(|&id| network[id].generations >= 1));

        let children = network.children(spouse).iter();
        self.kin[StepChild as usize]
            .extend(children.filter(|&&child| !network[child].parents.contains(&id)));
        let is_single = !spouse.is_somebody();
        self.set_known([StepChild], is_single | (network[spouse].generations >= 1));
        self.add_parents(network, Spouse, ParentInLaw, true);

        let spouses = network.children(id).iter().map(|&child| spouse_of(child));
        self.kin[ChildInLaw as usize].extend(spouses.filter(|spouse| spouse.is_somebody()));
        self.set_known([ChildInLaw], own.generations >= 2);
    }

    #[inline(always)]
    fn add(&mut self, kind: Kind, id: PersonId) {
        self.kin[kind as usize].push(id);
    }

    #[inline(always)]
    fn set_known<const N: usize>(&mut self, kinds: [Kind; N], is_known: bool) {
        kinds.into_iter().for_each(|kind| self.known[kind as usize] = is_known);
    }

    #[inline(always)]
    fn pair(&mut self, one: Kind, other: Kind) -> [&mut Vec<PersonId>; 2] {
        self.kin.get_disjoint_mut([one as usize, other as usize]).expect("two kinds")
    }

    /// Lists the parents of one kind as another, which is known if the first `is_whole` and the
    /// lives of all its parents are traced.
    #[inline(always)]
    fn add_parents(&mut self, network: &Network, of: Kind, kind: Kind, is_whole: bool) {
        let ([children, parents], mut is_known) = (self.pair(of, kind), is_whole);
        for parent in children.iter().flat_map(|&child| network[child].parents) {
            is_known &= network[parent].is_traced;
            if parent.is_somebody() && !parents.contains(&parent) {
                parents.push(parent);
            }
        }
        self.set_known([kind], is_known);
    }

    /// Lists the children of one kind as another. A child of two of them comes by its mother.
    #[inline(always)]
    fn add_children(&mut self, network: &Network, of: Kind, kind: Kind) {
        let [parents, children] = self.pair(of, kind);
        for &parent in parents.iter() {
            children.extend(network.children(parent).iter().filter(|&&child| {
                let mother = network[child].parents[0];
                mother == parent || !parents.contains(&mother)
            }));
        }
    }
}
