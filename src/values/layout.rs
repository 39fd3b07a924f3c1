//! What records and tagged values share with others of their kind: labels and tags.
//!
//! Each is made once for a thread and never freed, so a value holds it without counting, and its address tells it
//! from all others. There are only as many as the sources have different ones.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::calculus::Labels;
use crate::support::Name;

/// The labels of a record, in the order of its fields.
pub struct Layout(pub Rc<Labels>);

/// A tag, and how its payload is kept.
pub struct Constructor {
    pub tag: Name,
    /// The same for all constructors with this tag.
    pub number: u32,
    /// If there is one, the payload is a record whose fields are kept in the tagged value itself.
    pub layout: Option<&'static Layout>,
}

#[derive(Default)]
struct Tables {
    layouts: FxHashMap<Vec<Name>, &'static Layout>,
    numbers: FxHashMap<Name, u32>,
    constructors: FxHashMap<(u32, Option<*const Layout>), &'static Constructor>,
}

thread_local! {
    static TABLES: RefCell<Tables> = RefCell::default();
}

impl Layout {
    pub fn of(labels: &Rc<Labels>) -> &'static Layout {
        TABLES.with_borrow_mut(|tables| match tables.layouts.get(labels.names()) {
            Some(known) => *known,
            None => {
                let layout = &*Box::leak(Box::new(Layout(labels.clone())));
                tables.layouts.insert(labels.names().to_vec(), layout);
                layout
            }
        })
    }

    pub fn len(&self) -> usize {
        self.0.names().len()
    }
}

impl Constructor {
    /// A tagged value has room for this many fields: enough for the node of a tree.
    pub const MOST_FIELDS: usize = 4;

    pub fn of(tag: &Name, layout: Option<&'static Layout>) -> &'static Constructor {
        let number = Constructor::number_of(tag);
        let made = || {
            &*Box::leak(Box::new(Constructor {
                tag: tag.clone(),
                number,
                layout,
            }))
        };
        TABLES.with_borrow_mut(|tables| {
            *tables
                .constructors
                .entry((number, layout.map(std::ptr::from_ref)))
                .or_insert_with(made)
        })
    }

    pub fn number_of(tag: &Name) -> u32 {
        TABLES.with_borrow_mut(|tables| {
            let next = tables.numbers.len() as u32;
            *tables.numbers.entry(tag.clone()).or_insert(next)
        })
    }
}

/// A label at one place in the code, with where it was found last. With subtyping a field has no fixed position,
/// but most places only ever meet one layout.
pub struct Field {
    pub label: Name,
    last: Cell<(*const Layout, usize)>,
}

impl Field {
    pub fn new(label: &Name) -> Field {
        Field {
            label: label.clone(),
            last: Cell::new((std::ptr::null(), 0)),
        }
    }

    /// The layout must have the label.
    #[inline(always)]
    pub fn position(&self, layout: &'static Layout) -> usize {
        let (last, position) = self.last.get();
        if std::ptr::eq(last, layout) {
            position
        } else {
            self.find(layout)
        }
    }

    #[inline(never)]
    fn find(&self, layout: &'static Layout) -> usize {
        let position = layout
            .0
            .find(&self.label)
            .expect("a well-typed projection finds its field");
        self.last.set((layout, position));
        position
    }
}
