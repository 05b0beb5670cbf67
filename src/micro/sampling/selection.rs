//! Picking items out of a list without a branch, which chance would make unpredictable.

use super::stream::Stream;

/// The items marked true.
#[inline(always)]
pub fn selected<T: Copy + Default>(items: impl ExactSizeIterator<Item = (T, bool)>) -> Vec<T> {
    let mut selection = Selection { items: vec![T::default(); items.len()], count: 0 };
    items.for_each(|(item, is_wanted)| selection.add_if(is_wanted, item));
    selection.items.truncate(selection.count);
    selection.items
}

/// Gives each item a `chance` to be in the first part, and returns both parts.
#[inline(never)]
pub fn split_by_chance<'a, T>(
    items: &'a mut [T],
    chance: f64,
    stream: &mut Stream,
) -> (&'a mut [T], &'a mut [T]) {
    let (words_below, mut count) = ((chance * 4_294_967_296.0) as u64, 0);
    let words = stream.words(items.len());
    for (place, &word) in words[..items.len()].iter().enumerate() {
        items.swap(count, place);
        count += usize::from(u64::from(word) < words_below);
    }
    items.split_at_mut(count)
}

/// A list to which an item is added or not.
pub struct Selection<T> {
    /// With room beyond the count.
    items: Vec<T>,
    count: usize,
}

impl<T> Default for Selection<T> {
    fn default() -> Self {
        Self { items: Vec::new(), count: 0 }
    }
}

impl<T: Copy + Default> Selection<T> {
    /// Leaves it empty, with room for so many.
    pub fn clear(&mut self, room: usize) {
        self.items.resize(self.items.len().max(room + 1), T::default());
        self.count = 0;
    }

    #[inline(always)]
    pub fn add_if(&mut self, is_wanted: bool, item: T) {
        self.items[self.count] = item;
        self.count += usize::from(is_wanted);
    }

    #[inline(always)]
    pub fn all(&self) -> &[T] {
        &self.items[..self.count]
    }
}
