//! Types and terms as text that parses back, with the fewest parentheses.

mod binders;
mod effects;
mod names;
mod outdated;
mod patterns;
mod places;
mod sugar;
mod terms;
mod text;
mod types;

use std::fmt::{self, Display, Write};
use std::rc::Rc;

use rustc_hash::FxHashSet;

pub use names::global_name;
pub use outdated::Outdated;
pub(super) use sugar::is_list_cell;
pub use sugar::{is_list, is_named_list};
pub use text::{Mark, Text};

use super::{Monad, Term, Type};
use crate::support::{Limit, Limits, Meter, Name};
use names::Names;

/// Finds, by address, the nodes of a term whose stored type must be printed, since reading the text back would
/// infer another. They are comparisons, calls of `display` and handlers. Only the checker can tell which.
pub type FindNarrowed = Rc<dyn Fn(&Term) -> FxHashSet<usize>>;

/// How terms and types are printed.
#[derive(Clone)]
pub struct Notation {
    pub narrowed: Option<FindNarrowed>,
    pub unicode: bool,
    /// Show every inferred type.
    pub explicit: bool,
    /// Show `{f: Ref A, m: T B}` as the object type `[f: A, m(): B]`, of which it is the translation.
    pub objects: bool,
    /// Leave out the types of parameters, as in an erasure.
    pub erased: bool,
    pub outdated: Outdated,
    /// The text of one term or type is cut after this many bytes.
    pub limit: usize,
    pub meter: Option<Rc<Meter>>,
}

impl Default for Notation {
    fn default() -> Self {
        Notation {
            narrowed: None,
            unicode: false,
            explicit: false,
            objects: false,
            erased: false,
            outdated: Outdated::default(),
            limit: Limits::default().get(Limit::Print),
            meter: None,
        }
    }
}

/// Names for the loose indices of a term, outermost first.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub terms: Vec<Name>,
    pub types: Vec<Name>,
}

impl Surroundings {
    /// The names as they are printed, where no two are the same.
    pub fn distinct(&self) -> Surroundings {
        let distinct = |names| Names::new(names).in_scope().to_vec();
        Surroundings {
            terms: distinct(&self.terms),
            types: distinct(&self.types),
        }
    }
}

impl Notation {
    pub fn limited(&self, limit: usize) -> Notation {
        Notation {
            limit: limit.min(self.limit),
            ..self.clone()
        }
    }

    pub fn ty(&self, ty: &Type) -> Text {
        self.open_type(ty, &[])
    }

    pub fn open_type(&self, ty: &Type, variables: &[Name]) -> Text {
        self.type_at(types::Level::Any, ty, variables)
    }

    fn type_at(&self, place: types::Level, ty: &Type, variables: &[Name]) -> Text {
        let mut printer = Printer::new(
            self,
            &Surroundings {
                terms: vec![],
                types: variables.to_vec(),
            },
            None,
        );
        printer.types.note_globals_of(ty);
        printer.print(|printer| printer.ty(ty, place))
    }

    /// In parentheses, unless it needs none anywhere.
    pub fn open_atom(&self, ty: &Type, variables: &[Name]) -> Text {
        self.type_at(types::Level::Atom, ty, variables)
    }

    pub fn term(&self, term: &Term) -> Text {
        self.open_term(term, &Surroundings::default(), None)
    }

    pub fn pattern(&self, pattern: &super::Pattern) -> Text {
        Printer::new(self, &Surroundings::default(), None)
            .print(|printer| printer.pattern(pattern, patterns::Level::Cons, &mut [].iter()))
    }

    /// `focus` is a node of `term` to mark.
    pub fn open_term(
        &self,
        term: &Term,
        surroundings: &Surroundings,
        focus: Option<&Term>,
    ) -> Text {
        Printer::new(self, surroundings, focus).print(|printer| printer.whole(term, false))
    }

    /// A closed term, with an operation in it marked as the focus, and the `handler` that will take it.
    pub fn request(&self, term: &Term, operation: &Term, handler: &Term) -> Text {
        let mut printer = Printer::new(self, &Surroundings::default(), Some(operation));
        printer.handler = Some(handler.address());
        printer.print(|printer| printer.whole(term, false))
    }

    /// A term that ` : type` will follow.
    pub fn result(&self, term: &Term) -> Text {
        Printer::new(self, &Surroundings::default(), None)
            .print(|printer| printer.whole(term, true))
    }

    pub fn typed(&self, term: &Term, ty: &Type) -> Text {
        self.result(term)
            .then_hanging(Text::from(": ").then(self.ty(ty)))
    }

    pub fn pick<'a>(&self, ascii: &'a str, unicode: &'a str) -> &'a str {
        if self.unicode { unicode } else { ascii }
    }
}

/// An error means that the text is full, and unwinds the printer.
type Printed = fmt::Result;

struct Printer<'a> {
    notation: &'a Notation,
    out: Text,
    terms: Names,
    types: Names,
    /// The address of the node that is to be marked.
    focus: Option<usize>,
    /// The address of the handler that is to be marked with it.
    handler: Option<usize>,
    /// The declared monad that `[u]` and `let <=` are read in here.
    monad: Option<Rc<Monad>>,
    narrowed: FxHashSet<usize>,
}

impl<'a> Printer<'a> {
    fn new(notation: &'a Notation, surroundings: &Surroundings, focus: Option<&Term>) -> Self {
        Printer {
            notation,
            out: Text::default(),
            terms: Names::new(&surroundings.terms),
            types: Names::new(&surroundings.types),
            focus: focus.map(Term::address),
            handler: None,
            monad: None,
            narrowed: FxHashSet::default(),
        }
    }

    fn print(mut self, body: impl FnOnce(&mut Self) -> Printed) -> Text {
        if body(&mut self).is_err() {
            self.out.push(self.notation.pick("...", "…"));
        }
        self.out
    }

    fn put(&mut self, piece: impl Display) -> Printed {
        write!(self, "{piece}")
    }

    fn symbol(&mut self, ascii: &str, unicode: &str) -> Printed {
        self.write_str(self.notation.pick(ascii, unicode))
    }

    /// A space at which a terminal may break the line.
    fn gap(&mut self) -> Printed {
        self.out.mark(Mark::Gap);
        self.write_str(" ")
    }

    fn marked(
        &mut self,
        open: Mark,
        close: Mark,
        body: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        self.out.mark(open);
        let printed = body(self);
        self.out.mark(close);
        printed
    }

    /// Its gaps are all broken, or none is.
    fn group(&mut self, body: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.marked(Mark::Group, Mark::End, body)
    }

    fn indented(&mut self, body: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.marked(Mark::Indent, Mark::End, body)
    }

    /// A gap that is broken only if `body` does not fit on the line.
    fn hanging(&mut self, body: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.group(|p| p.indented(|p| p.gap().and_then(|()| body(p))))
    }

    fn parenthesised(&mut self, needed: bool, body: impl FnOnce(&mut Self) -> Printed) -> Printed {
        if !needed {
            return body(self);
        }
        self.put('(')?;
        self.indented(body)?;
        self.put(')')
    }

    fn separated<T>(
        &mut self,
        [open, separator, close]: [&str; 3],
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Printed,
    ) -> Printed {
        self.put(open)?;
        self.indented(|p| {
            for (position, item) in items.into_iter().enumerate() {
                if position > 0 {
                    p.put(separator)?;
                }
                p.group(|p| {
                    if position > 0 {
                        p.gap()?;
                    }
                    p.group(|p| each(p, item))
                })?;
            }
            Ok(())
        })?;
        self.put(close)
    }

    /// `[a, b]`. A list of one is `[a,]`, since `[a]` is a computation.
    fn bracketed_list<T>(
        &mut self,
        items: Vec<T>,
        each: impl FnMut(&mut Self, T) -> Printed,
    ) -> Printed {
        let close = if items.len() == 1 { ",]" } else { "]" };
        self.separated(["[", ",", close], items, each)
    }
}

impl Write for Printer<'_> {
    fn write_str(&mut self, piece: &str) -> Printed {
        if let Some(meter) = &self.notation.meter
            && meter.tick().is_err()
        {
            return Err(fmt::Error);
        }
        let room = self.notation.limit.saturating_sub(self.out.as_str().len());
        if piece.len() <= room {
            self.out.push(piece);
            return Ok(());
        }
        self.out.push(&piece[..piece.floor_char_boundary(room)]);
        Err(fmt::Error)
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Notation::default().ty(self).fmt(out)
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Notation::default().term(self).fmt(out)
    }
}
