//! Labelled items in their written order: the fields of a record, the tags of a variant.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::support::Name;

/// The labels alone. A record shares them with its type and with every term that it reduces to.
pub struct Labels {
    names: Vec<Name>,
    index: OnceCell<FxHashMap<Name, usize>>,
}

impl Labels {
    /// Up to this many labels are searched one by one. More get an index.
    const SCANNED: usize = 8;

    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The same as `position`, and faster, since two names are compared by one word.
    #[inline]
    pub fn find(&self, label: &Name) -> Option<usize> {
        if self.names.len() <= Self::SCANNED {
            self.names.iter().position(|name| name == label)
        } else {
            self.position(label)
        }
    }

    pub fn position(&self, label: &str) -> Option<usize> {
        if self.names.len() <= Self::SCANNED {
            return self.names.iter().position(|name| name.as_str() == label);
        }
        self.index
            .get_or_init(|| self.names.iter().cloned().zip(0..).collect())
            .get(label)
            .copied()
    }
}

#[derive(Clone)]
pub struct Fields<T> {
    pub labels: Rc<Labels>,
    pub items: Vec<T>,
}

impl<T> Fields<T> {
    pub fn tuple(items: impl IntoIterator<Item = T>) -> Self {
        (1..)
            .map(|position: usize| Name::from(position.to_string()))
            .zip(items)
            .collect()
    }

    pub fn is_tuple(&self) -> bool {
        self.len() > 1
            && self
                .names()
                .iter()
                .zip(1..)
                .all(|(name, n): (_, usize)| **name == n.to_string())
    }

    pub fn is_pair(&self) -> bool {
        self.len() == 2 && self.is_tuple()
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn names(&self) -> &[Name] {
        self.labels.names()
    }

    pub fn get(&self, label: &str) -> Option<&T> {
        self.labels
            .position(label)
            .map(|position| &self.items[position])
    }

    /// The same as `get`, for a label that is at hand as a name.
    #[inline]
    pub fn find(&self, label: &Name) -> Option<&T> {
        self.labels
            .find(label)
            .map(|position| &self.items[position])
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&Name, &T)> + ExactSizeIterator {
        self.names().iter().zip(&self.items)
    }

    /// The same labels on other items.
    pub fn holding<U>(&self, items: Vec<U>) -> Fields<U> {
        Fields {
            labels: self.labels.clone(),
            items,
        }
    }

    pub fn map<U>(&self, change: impl FnMut(&T) -> U) -> Fields<U> {
        self.holding(self.items.iter().map(change).collect())
    }

    pub fn try_map<U, E>(&self, change: impl FnMut(&T) -> Result<U, E>) -> Result<Fields<U>, E> {
        Ok(self.holding(self.items.iter().map(change).collect::<Result<_, E>>()?))
    }
}

impl<T> Default for Fields<T> {
    fn default() -> Self {
        std::iter::empty().collect()
    }
}

impl<T> FromIterator<(Name, T)> for Fields<T> {
    fn from_iter<I: IntoIterator<Item = (Name, T)>>(pairs: I) -> Self {
        let (names, items) = pairs.into_iter().unzip();
        Fields {
            labels: Rc::new(Labels {
                names,
                index: OnceCell::new(),
            }),
            items,
        }
    }
}
