//! The translation of types. Schwinghammer's and Crary's differ only at `Top` and at a bound.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::calculus::{Alias, Fingerprint, Type, TypeKind, same_type};
use crate::reasoning::any_part;
use crate::support::{Halt, Meter, Name, deep};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bounds {
    /// `(forall X <: A. B)* = forall X. (X -> A*) -> B*`, and `Top* = {}`.
    AsConversions,
    /// `|forall X <: A. B| = forall X. |B|[X := X & |A|]`: Crary's Figure 4.
    AsIntersections,
}

/// An unbounded quantifier takes no conversion, so the types of most constants stay as they are.
pub fn takes_conversion(mut bound: &Type) -> bool {
    if !matches!(bound.shape(), TypeKind::Top) {
        return true;
    }
    while let TypeKind::Alias { alias, arguments } = bound.kind() {
        bound = match alias.body.kind() {
            _ if &*alias.name == MARKED => return true,
            TypeKind::Bound(index) => &arguments[arguments.len() - 1 - *index as usize],
            _ => &alias.body,
        };
    }
    false
}

const MARKED: &str = "Top";

/// A bound that is a variable takes a conversion, and must still do so once `Top` is put for that variable.
/// This alias keeps such a `Top` apart from a bound that was left out.
pub fn marked_top() -> Type {
    let alias = Rc::new(Alias {
        name: MARKED.into(),
        parameters: Vec::new(),
        body: Type::top(),
    });
    Type::new(TypeKind::Alias {
        alias,
        arguments: Vec::new(),
    })
}

/// Whether the image of `ty` may differ from that of a type which is the same but for aliases.
pub fn has_marked_bound(ty: &Type) -> bool {
    any_part(ty, |part| match part {
        TypeKind::Forall { bound, .. } => {
            matches!(bound.shape(), TypeKind::Top) && takes_conversion(bound)
        }
        _ => false,
    })
}

/// Translates types. The translation of a type is called its image. The variables of both the source and the
/// target are free ones with levels, until `close` makes indices of them.
pub struct Images<'a> {
    bounds: Bounds,
    meter: &'a Meter,
    /// Levels of source variables with their images. A level may be used again further in.
    assigned: Vec<(u32, Type)>,
    /// The number of the target's type binders around the place being translated.
    depth: u32,
    closed: FxHashMap<Fingerprint, Type>,
}

/// What to go back to after a binder.
pub struct Outer(usize, u32);

impl<'a> Images<'a> {
    pub fn new(bounds: Bounds, meter: &'a Meter) -> Self {
        Images {
            bounds,
            meter,
            assigned: Vec::new(),
            depth: 0,
            closed: FxHashMap::default(),
        }
    }

    pub fn outer(&self) -> Outer {
        Outer(self.assigned.len(), self.depth)
    }

    pub fn leave(&mut self, Outer(assigned, depth): Outer) {
        self.assigned.truncate(assigned);
        self.depth = depth;
    }

    /// Goes under a binder of the target, and gives its variable.
    pub fn fresh(&mut self, name: &Name) -> Type {
        self.depth += 1;
        Type::variable(name, self.depth - 1, Type::top())
    }

    pub fn assign(&mut self, variable: &Type, image: Type) {
        self.assigned.push((variable.levels() - 1, image));
    }

    /// Goes under the binder of a source variable, and gives the target's variable for it.
    pub fn enter(&mut self, variable: &Type) -> Result<Type, Halt> {
        let TypeKind::Free(source) = variable.kind() else {
            unreachable!("binders are opened to variables")
        };
        let bound = self.of(&source.bound)?;
        let image = self.fresh(&source.name);
        match self.bounds {
            Bounds::AsIntersections => self.assign(variable, Type::both(image.clone(), bound)),
            Bounds::AsConversions => self.assign(variable, image.clone()),
        }
        Ok(image)
    }

    /// An image as it is written in a term at this place.
    pub fn close(&self, image: &Type) -> Type {
        image.close(0..self.depth)
    }

    /// The image of `ty`, as it is written in a term at this place.
    pub fn written(&mut self, ty: &Type) -> Result<Type, Halt> {
        self.of(ty).map(|image| self.close(&image))
    }

    /// The image of `ty`.
    pub fn of(&mut self, ty: &Type) -> Result<Type, Halt> {
        self.meter.tick()?;
        if let Some(known) = self.closed.get(&ty.fingerprint()) {
            return Ok(known.clone());
        }
        let image = deep(|| self.compute(ty))?;
        if ty.levels() == 0 {
            self.closed.insert(ty.fingerprint(), image.clone());
        }
        Ok(image)
    }

    fn compute(&mut self, ty: &Type) -> Result<Type, Halt> {
        Ok(match ty.kind() {
            TypeKind::Top if self.bounds == Bounds::AsConversions => Type::unit(),
            TypeKind::Free(variable) => {
                let assigned = self
                    .assigned
                    .iter()
                    .rfind(|(level, _)| *level == variable.level);
                assigned
                    .expect("a variable is met under its binder")
                    .1
                    .clone()
            }
            TypeKind::Mu { name, body } => Type::mu(name.clone(), self.body(name, body)?),
            TypeKind::Forall { name, bound, body } => {
                let limit = self.of(bound)?;
                let image = Type::index(0);
                let body = self.body(name, body)?;
                let body = match self.bounds {
                    Bounds::AsIntersections => body.open(&Type::both(image, limit)),
                    Bounds::AsConversions if takes_conversion(bound) => {
                        Type::arrow(Type::arrow(image, limit), body)
                    }
                    Bounds::AsConversions => body,
                };
                Type::forall(name.clone(), Type::top(), body)
            }
            TypeKind::Alias { .. } => {
                let kept = self.by_parts(ty)?;
                let expanded = self.of(ty.unaliased())?;
                if same_type(&kept, &expanded, self.meter)? {
                    kept
                } else {
                    expanded
                }
            }
            _ => self.by_parts(ty)?,
        })
    }

    fn by_parts(&mut self, ty: &Type) -> Result<Type, Halt> {
        let kind = ty
            .kind()
            .map_children(|part, _| self.of(part).unwrap_or_else(|_| part.clone()));
        self.meter.status()?;
        Ok(Type::new(kind))
    }

    /// The image of the body of a binder, in which index 0 stands for itself.
    pub fn body(&mut self, name: &Name, body: &Type) -> Result<Type, Halt> {
        let outer = self.outer();
        let source = Type::variable(name, body.levels(), Type::top());
        let image = self.fresh(name);
        self.assign(&source, image);
        let image = self
            .of(&body.open(&source))?
            .close(self.depth - 1..self.depth);
        self.leave(outer);
        Ok(image)
    }
}
