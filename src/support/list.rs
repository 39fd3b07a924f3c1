//! A persistent stack: contexts and alternatives are saved by copying one pointer.

use std::rc::Rc;

use super::deep;

pub struct List<T>(Option<Rc<Link<T>>>);

struct Link<T> {
    item: T,
    length: usize,
    rest: List<T>,
}

impl<T> List<T> {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn top(&self) -> Option<&T> {
        self.0.as_ref().map(|link| &link.item)
    }

    pub fn push(&mut self, item: T) {
        let rest = std::mem::take(self);
        self.0 = Some(Rc::new(Link {
            item,
            length: rest.len() + 1,
            rest,
        }));
    }

    pub fn with(&self, item: T) -> Self {
        let mut longer = self.clone();
        longer.push(item);
        longer
    }

    pub fn pop(&mut self) -> Option<T>
    where
        T: Clone,
    {
        let (item, rest) = match Rc::try_unwrap(self.0.take()?) {
            Ok(link) => (link.item, link.rest),
            Err(shared) => (shared.item.clone(), shared.rest.clone()),
        };
        *self = rest;
        Some(item)
    }

    /// Newest first.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.rest.0.as_deref())
            .map(|link| &link.item)
    }

    pub fn oldest_first(&self) -> Vec<&T> {
        let mut items: Vec<_> = self.iter().collect();
        items.reverse();
        items
    }

    #[inline(never)]
    fn release(mut next: Option<Rc<Link<T>>>) {
        // An item may itself hold a list, and so on without bound.
        deep(|| {
            while let Some(mut link) = next.and_then(Rc::into_inner) {
                next = link.rest.0.take();
            }
        });
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        List(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        List(self.0.clone())
    }
}

impl<T> Drop for List<T> {
    #[inline]
    fn drop(&mut self) {
        if self
            .0
            .as_ref()
            .is_some_and(|link| Rc::strong_count(link) == 1)
        {
            Self::release(self.0.take());
        }
    }
}
