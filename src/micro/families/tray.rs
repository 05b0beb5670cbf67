//! A list to which an item can be added or not without a branch, since chance decides.

pub struct Tray<T> {
    /// With room beyond the count.
    items: Vec<T>,
    count: usize,
}

impl<T> Default for Tray<T> {
    fn default() -> Self {
        Self { items: Vec::new(), count: 0 }
    }
}

impl<T: Copy + Default> Tray<T> {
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
