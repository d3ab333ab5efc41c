//! A list of which several codes each have a part, so that a range of lengths takes the memory of its longest.

use std::ops::{Deref, Range};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Shared<T> {
    all: Arc<[T]>,
    range: Range<usize>,
}

impl<T> Shared<T> {
    /// These of its items, with no copy.
    pub fn part(&self, range: Range<usize>) -> Self {
        assert!(range.end <= self.len(), "a part lies within the whole");
        Self { all: self.all.clone(), range: self.range.start + range.start..self.range.start + range.end }
    }
}

impl<T> Deref for Shared<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.all[self.range.clone()]
    }
}

impl<T> FromIterator<T> for Shared<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let all = Arc::<[T]>::from_iter(items);
        Self { range: 0..all.len(), all }
    }
}
