//! Generating a term of any type. `uses.rs` has the terms that look at a variable.
//!
//! A variable is a fresh constant until its binder is put around it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::Choices;
use super::vocabulary::Vocabulary;
use crate::calculus::{
    Fields, Fingerprint, Integer, Kind, Literal, Operator, Primitive, Term, Type, TypeKind, Written,
};
use crate::support::deep;
use crate::typing::{RecursiveTypes, Subtyping};

/// A term that may be used here, with its type.
#[derive(Clone)]
pub struct Known {
    pub term: Term,
    pub ty: Type,
}

impl Known {
    pub fn variable(name: &str, ty: Type) -> Known {
        Known {
            term: Term::opaque(name.into(), ty.clone()),
            ty,
        }
    }

    pub fn name(&self) -> &str {
        self.term.global_name().unwrap_or_default()
    }

    /// `let self <= first in rest`, which is written as shortly as it can be.
    pub fn bound_to(&self, first: Term, rest: &Term) -> Term {
        let rest = rest.abstracted(&self.term);
        match rest.kind() {
            Kind::Return(result) if matches!(result.kind(), Kind::Var(0)) => first,
            _ if rest.loose() == 0 => Term::bind("_", first, rest),
            _ => Term::bind(self.name(), first, rest),
        }
    }
}

/// A cell that a test allocates before it begins.
pub struct Allocation {
    pub cell: Known,
    pub new: Term,
}

/// After this many nodes, each further one is the simplest of its type.
const MOST_NODES: u32 = 150;

/// A type for which this many nodes are not enough is taken to have no term.
const HOPELESS: u32 = 1500;

pub struct Generator<'g, 'a> {
    pub choices: Choices,
    /// Larger sizes make larger terms likelier. What a list of choices gives does not depend on it.
    pub size: u64,
    /// A number that most numbers are, and at size 1 all. What a list of choices gives does not depend on it either.
    pub favourite: Option<i64>,
    pub vocabulary: &'g Vocabulary<'a>,
    pub subtyping: &'g mut Subtyping<'a>,
    pub known: Vec<Known>,
    pub allocations: Vec<Allocation>,
    /// Constants that were made up for declared types that have too few.
    pub invented: Vec<Term>,
    pub largest_number: u64,
    nodes: u32,
    /// How many type variables are open.
    levels: u32,
    names: FxHashMap<&'static str, usize>,
}

/// What a computation does before it gives its result.
#[derive(Clone, Copy)]
enum Doing {
    Nothing,
    Print,
    Count,
    Raise,
    Choose,
    Fail,
    Perform,
}

impl<'g, 'a> Generator<'g, 'a> {
    pub fn new(
        choices: Choices,
        size: u64,
        vocabulary: &'g Vocabulary<'a>,
        subtyping: &'g mut Subtyping<'a>,
    ) -> Self {
        Generator {
            choices,
            size,
            favourite: None,
            vocabulary,
            subtyping,
            known: Vec::new(),
            allocations: Vec::new(),
            invented: Vec::new(),
            largest_number: 0,
            nodes: 0,
            levels: 0,
            names: FxHashMap::default(),
        }
    }

    /// Counts a node. Says whether there is room for more than the simplest term.
    pub fn has_room(&mut self) -> bool {
        self.nodes += 1;
        self.nodes < MOST_NODES
    }

    /// Gives the next term its part of the room, so that the first of `count` terms does not leave the others none.
    pub fn share_room(&mut self, count: usize) {
        self.nodes = MOST_NODES - MOST_NODES / count.clamp(1, 5) as u32;
    }

    pub fn fits(&mut self, sub: &Type, sup: &Type) -> bool {
        self.subtyping.holds(sub, sup).unwrap_or(false)
    }

    /// A variable that is named after the next of the `letters`, with a number once they are used up.
    pub fn fresh(&mut self, letters: &'static str, ty: Type) -> Known {
        let count = self.names.entry(letters).or_default();
        let letter = &letters[*count % letters.len()..][..1];
        let name = match *count / letters.len() {
            0 => letter.to_owned(),
            round => format!("{letter}{}", round + 1),
        };
        *count += 1;
        Known::variable(&name, ty)
    }

    /// A term of type `ty`, if one can be found.
    pub fn term(&mut self, ty: &Type) -> Option<Term> {
        let has_room = self.has_room();
        if self.nodes > HOPELESS {
            return None;
        }
        if has_room && !self.known.is_empty() && self.choices.odds(3, 2) {
            // The newest variables matter most: they are a function's own parameters.
            let newer = self.choices.index(self.known.len().min(4));
            let used = self.known[self.known.len() - 1 - newer].clone();
            if let Some(term) = deep(|| self.using(&used, ty)) {
                return Some(term);
            }
        }
        deep(|| self.introduction(ty, has_room)).or_else(|| self.any_known(ty))
    }

    /// For an abstract or an empty type, which only a variable can give.
    fn any_known(&mut self, ty: &Type) -> Option<Term> {
        let mut known = self.known.clone();
        known.retain(|known| self.fits(&known.ty, ty));
        (!known.is_empty()).then(|| known[self.choices.index(known.len())].term.clone())
    }

    /// A term of type `ty` that may use `variable`.
    pub fn knowing(&mut self, variable: &Known, ty: &Type) -> Option<Term> {
        self.known.push(variable.clone());
        let term = self.term(ty);
        self.known.pop();
        term
    }

    fn introduction(&mut self, ty: &Type, has_room: bool) -> Option<Term> {
        Some(match ty.shape() {
            TypeKind::Top => Term::unit(),
            TypeKind::Primitive(primitive) => self.literal(*primitive).into(),
            TypeKind::Base(_) => self.base_constant(ty),
            TypeKind::Record(fields) => Term::new(Kind::Record(
                fields.try_map(|ty| self.term(ty).ok_or(())).ok()?,
            )),
            TypeKind::Variant(tags) => self.tagged(tags, has_room)?,
            TypeKind::Arrow(from, to) => {
                let parameter = self.fresh("xyzuvw", from.clone());
                let body = self.knowing(&parameter, to)?.abstracted(&parameter.term);
                Term::lambda(parameter.name(), from.clone(), body)
            }
            TypeKind::Forall { name, bound, body } => {
                let variable = Type::variable(name, self.levels, bound.clone());
                self.levels += 1;
                let instance = self.term(&body.open(&variable));
                self.levels -= 1;
                Term::type_lambda(
                    name.clone(),
                    bound.clone(),
                    instance?.abstracted_type(self.levels),
                )
            }
            TypeKind::Mu { .. } => self.folded(ty, has_room)?,
            TypeKind::Monad(result) => self.computation(result, has_room)?,
            TypeKind::Ref(contents) => self.cell(contents)?.term,
            _ => return None,
        })
    }

    pub fn integer(&mut self) -> i64 {
        let size = self.size;
        let mentioned = &self.vocabulary.integers;
        let favourite = self.favourite;
        let mut is_negative = None;
        let magnitude = self
            .choices
            .up_to(i64::MAX as u64, |random| match random.u8(..16) {
                draw if let Some(number) = favourite
                    && (draw < 10 || size == 1) =>
                {
                    is_negative = Some(number < 0);
                    number.unsigned_abs()
                }
                0..3 if !mentioned.is_empty() && size > 2 => {
                    let near = mentioned[random.u64(..mentioned.len() as u64) as usize]
                        .saturating_add(random.i64(-1..=1));
                    is_negative = Some(near < 0);
                    near.unsigned_abs()
                }
                3 => random.u64(..=size * 4),
                _ => random.u64(..=size),
            });
        let sign = self.choices.up_to(1, |random| {
            u64::from(is_negative.unwrap_or(random.u8(..4) == 0))
        });
        self.largest_number = self.largest_number.max(magnitude);
        if sign == 1 {
            -(magnitude as i64)
        } else {
            magnitude as i64
        }
    }

    pub fn literal(&mut self, primitive: Primitive) -> Literal {
        const LETTERS: &[u8] = b"abc1 0A2(),-";
        match primitive {
            Primitive::Int => Literal::Int(Integer::Small(self.integer())),
            Primitive::Float => Literal::Float(self.integer() as f64 / 2.0),
            Primitive::Bool => Literal::Bool(self.choices.odds(1, 1)),
            Primitive::String if !self.vocabulary.strings.is_empty() && self.choices.odds(1, 2) => {
                self.vocabulary.strings[self.choices.index(self.vocabulary.strings.len())].clone()
            }
            Primitive::String => {
                let mut text = String::new();
                while text.len() < 12 && self.choices.odds(self.size.min(4), 1) {
                    let among = (self.size as usize + 1).min(LETTERS.len()) as u64;
                    let letter = self
                        .choices
                        .up_to(LETTERS.len() as u64 - 1, |random| random.u64(..among));
                    text.push(char::from(LETTERS[letter as usize]));
                }
                Literal::text(text)
            }
        }
    }

    /// A declared constant of the type. Two are made up, since the type need not have just those that are declared.
    fn base_constant(&mut self, ty: &Type) -> Term {
        let mut declared = self.vocabulary.base_constants();
        declared.retain(|constant| {
            constant
                .global_type()
                .is_some_and(|found| self.fits(&found, ty))
        });
        let number = self.choices.index(declared.len().max(2));
        if let Some(constant) = declared.get(number) {
            return constant.clone();
        }
        let name = format!("some{}{}", ty.unaliased(), number + 1);
        if let Some(known) = self
            .invented
            .iter()
            .find(|known| known.global_name() == Some(&name))
        {
            return known.clone();
        }
        let constant = Term::opaque(name.into(), ty.clone());
        self.invented.push(constant.clone());
        constant
    }

    /// The tag that ends a recursion soonest is the simplest, and grows rarer with the size.
    fn tagged(&mut self, tags: &Fields<Type>, has_room: bool) -> Option<Term> {
        let mut options: Vec<_> = tags
            .iter()
            .map(|(tag, payload)| (recursive_parts(payload), tag, payload))
            .collect();
        options.sort_by_key(|(parts, ..)| *parts);
        let weight = |parts: usize| match parts {
            0 => 4,
            1 => 2 + self.size * 2,
            _ => 2 + self.size.min(8) / 2,
        };
        let weighted: Vec<_> = options
            .iter()
            .enumerate()
            .map(|(number, (parts, ..))| (weight(*parts), number))
            .collect();
        let first = if has_room && options.len() > 1 {
            self.choices.weighted(&weighted)
        } else {
            0
        };
        options.rotate_left(first);
        options
            .into_iter()
            .find_map(|(_, tag, payload)| Some(self.term(payload)?.tagged(tag.clone())))
    }

    fn folded(&mut self, ty: &Type, has_room: bool) -> Option<Term> {
        let unfolding = ty.unfolding()?;
        let inner = self.introduction(&unfolding, has_room)?;
        Some(match self.subtyping.rules.recursion {
            RecursiveTypes::Iso => inner.folded(ty.clone()),
            RecursiveTypes::Equi if crate::calculus::print::is_list(ty) => {
                Term::list_cell(Some(ty.clone()), inner)
            }
            RecursiveTypes::Equi => inner,
        })
    }

    /// A cell for this type: a new one, or one that the test has already, which makes an alias.
    pub fn cell(&mut self, contents: &Type) -> Option<Known> {
        let ty = Type::reference(contents.clone());
        let mut earlier: Vec<_> = self
            .allocations
            .iter()
            .map(|allocation| allocation.cell.clone())
            .collect();
        earlier.retain(|cell| self.fits(&cell.ty, &ty));
        if !earlier.is_empty() && self.choices.odds(1, 2) {
            return Some(earlier[self.choices.index(earlier.len())].clone());
        }
        let new = self
            .vocabulary
            .constant("new")
            .filter(|_| contents.levels() == 0)?;
        // It is allocated before any variable is bound.
        let known = std::mem::take(&mut self.known);
        let initial = self.term(contents);
        self.known = known;
        let cell = self.fresh("rsq", ty);
        let written = if matches!(contents.shape(), TypeKind::Primitive(_)) {
            Written::Implied
        } else {
            Written::Explicit
        };
        let new = new.instance(contents.clone(), written).apply(initial?);
        self.allocations.push(Allocation {
            cell: cell.clone(),
            new,
        });
        Some(cell)
    }

    /// A term of type `T result`. One that cannot give a result ends in some other way, as the last of a stream does.
    fn computation(&mut self, result: &Type, has_room: bool) -> Option<Term> {
        let usual = [
            (6, Doing::Nothing, "fix"),
            (5, Doing::Print, "print"),
            (3, Doing::Count, "new"),
            (1, Doing::Raise, "raise"),
            (1, Doing::Choose, "choose"),
            (1, Doing::Fail, "fail"),
        ];
        let is_on = |(_, _, name): &(u64, Doing, &str)| self.vocabulary.constant(name).is_some();
        let mut options: Vec<_> = usual
            .into_iter()
            .filter(is_on)
            .map(|(weight, doing, _)| (weight, doing))
            .collect();
        if !self.vocabulary.operations.is_empty() {
            options.push((12, Doing::Perform));
        }
        let is_endless = recursive_parts(result) > 0
            && !matches!(
                result.unfolding().as_ref().map(Type::shape),
                Some(TypeKind::Variant(_))
            );
        if is_endless && !(has_room && self.choices.odds(2 + self.size, 1)) {
            return self.ending(result);
        }
        let doing = if has_room {
            self.choices.weighted(&options)
        } else {
            Doing::Nothing
        };
        self.doing(doing, result).or_else(|| self.ending(result))
    }

    fn doing(&mut self, doing: Doing, result: &Type) -> Option<Term> {
        let constant = |name| self.vocabulary.constant(name);
        Some(match doing {
            Doing::Nothing => self.term(result)?.returned(),
            Doing::Print => {
                let print = constant("print")?.apply(self.message());
                Term::bind("_", print, self.term(result)?.returned())
            }
            Doing::Count => self.counting(result)?,
            // A handler may treat one message apart.
            Doing::Raise if !self.vocabulary.strings.is_empty() && self.choices.odds(1, 1) => {
                let strings = &self.vocabulary.strings;
                constant("raise")?.apply(strings[self.choices.index(strings.len())].clone().into())
            }
            Doing::Raise => constant("raise")?.apply(self.message()),
            Doing::Choose => {
                let choose = constant("choose")?.instance(result.clone(), Written::Implied);
                let ty = Type::monad(result.clone());
                choose.apply(self.term(&ty)?).apply(self.term(&ty)?)
            }
            Doing::Fail => constant("fail")?,
            Doing::Perform => self.performing(result)?,
        })
    }

    /// A text that tells this place from the others, and may show the newest number in scope.
    fn message(&mut self) -> Term {
        let letter = self.fresh("abcdefgh", Type::top());
        let letter = Term::from(Literal::text(letter.name()));
        let is_number =
            |known: &&Known| matches!(known.ty.shape(), TypeKind::Primitive(Primitive::Int));
        match (
            self.known.iter().rfind(is_number).cloned(),
            self.vocabulary.constant("show"),
        ) {
            (Some(number), Some(show)) if self.choices.odds(3, 1) => Term::new(Kind::Operate(
                Operator::Concatenate,
                letter,
                show.apply(number.term),
            )),
            _ => letter,
        }
    }

    /// `let n <= deref r in update r (n + 1); [...]`, whose result may differ from one run to the next.
    fn counting(&mut self, result: &Type) -> Option<Term> {
        let int = Type::from(Primitive::Int);
        let cell = self.cell(&int)?;
        let count = self.fresh("nmk", int.clone());
        let next = Term::new(Kind::Operate(
            Operator::Add,
            count.term.clone(),
            Literal::Int(Integer::Small(1)).into(),
        ));
        let update = self.on_cell("update", &cell.term, &int)?.apply(next);
        let rest = Term::bind("_", update, self.knowing(&count, result)?.returned());
        Some(count.bound_to(self.on_cell("deref", &cell.term, &int)?, &rest))
    }

    /// `deref cell` or `update cell`.
    pub fn on_cell(&self, operation: &str, cell: &Term, contents: &Type) -> Option<Term> {
        Some(
            self.vocabulary
                .constant(operation)?
                .instance(contents.clone(), Written::Implied)
                .apply(cell.clone()),
        )
    }

    /// A computation with no result.
    fn ending(&mut self, result: &Type) -> Option<Term> {
        let raised = self
            .vocabulary
            .constant("raise")
            .map(|raise| raise.apply(Literal::text("end").into()));
        raised
            .or_else(|| self.vocabulary.constant("fail"))
            .or_else(|| {
                let ty = Type::monad(result.clone());
                let fix = self
                    .vocabulary
                    .constant("fix")?
                    .instance(ty.clone(), Written::Explicit);
                Some(fix.apply(Term::lambda("loop", ty, Term::var(0))))
            })
    }
}

/// How many `mu` types a value of this type holds side by side.
fn recursive_parts(ty: &Type) -> usize {
    let mut seen = FxHashSet::<Fingerprint>::default();
    let mut waiting = vec![ty];
    let mut count = 0;
    while let Some(part) = waiting.pop() {
        match part.shape() {
            TypeKind::Mu { .. } => count += 1,
            TypeKind::Record(fields) if seen.insert(part.fingerprint()) => {
                waiting.extend(&fields.items)
            }
            _ => {}
        }
    }
    count
}
