//! Generating a probe: a program that uses a term, and gives all that it has seen as data.
//!
//! A probe is an ordinary well-typed term. So it sees just what a program could: never a temporary cell, nor a
//! field that the type hides. And whatever it finds can be typed in.

use super::generator::{Allocation, Generator, Known};
use super::uses::arm;
use super::vocabulary::concrete;
use crate::calculus::{Fields, Kind, Primitive, Term, Type, TypeKind, Written};
use crate::reasoning::any_part;
use crate::support::deep;

/// A program with a place for the term under test.
pub struct Probe {
    /// Stands for that term in the body.
    subject: Term,
    body: Term,
    /// The value that each declared constant is given.
    unknowns: Vec<(Term, Term)>,
    allocations: Vec<Allocation>,
    /// The type of the data that it gives.
    pub seen: Type,
    pub is_computation: bool,
    /// Its calls of the term under test, each with all its arguments.
    pub calls: Vec<Term>,
}

impl Probe {
    /// The whole program, with `term` in its place.
    pub fn around(&self, term: &Term) -> Term {
        let mut program = self
            .body
            .replacing_constant(&self.subject, &|_| term.clone());
        for (unknown, value) in self.unknowns.iter().rev() {
            let body = program.abstracted(unknown);
            if body.loose() > 0 {
                let name = unknown.global_name().unwrap_or_default().into();
                program = Term::new(Kind::Let {
                    name,
                    value: value.clone(),
                    body,
                });
            }
        }
        for allocation in self.allocations.iter().rev() {
            program = allocation.cell.bound_to(allocation.new.clone(), &program);
        }
        program
    }
}

/// A sequence of `let`s that ends by giving what has been seen.
#[derive(Default)]
struct Block {
    lets: Vec<(Known, Term)>,
    seen: Vec<Known>,
    /// What can be used again, and may then behave otherwise.
    reusable: Vec<Known>,
    /// Cells that are read at the end.
    cells: Vec<Known>,
}

impl Block {
    fn result(&self) -> Known {
        match &self.seen[..] {
            [only] => only.clone(),
            seen => Known {
                term: Term::tuple(seen.iter().map(|known| known.term.clone())),
                ty: Type::tuple(seen.iter().map(|known| known.ty.clone())),
            },
        }
    }

    fn computation(&self) -> Term {
        let last = self.result().term.returned();
        self.lets
            .iter()
            .rev()
            .fold(last, |rest, (variable, first)| {
                variable.bound_to(first.clone(), &rest)
            })
    }
}

/// No probe makes more uses of a term and of what it gives.
const MOST_USES: u32 = 120;
const MOST_REPETITIONS: u64 = 32;

struct Prober<'p, 'g, 'a> {
    generator: &'p mut Generator<'g, 'a>,
    subject: Known,
    calls: Vec<Term>,
    uses: u32,
}

/// A probe for a term of type `ty`. There is none if a declared constant can be given no value.
pub fn probe(generator: &mut Generator, ty: &Type) -> Option<Probe> {
    let vocabulary = generator.vocabulary;
    let mut unknowns = Vec::new();
    for unknown in &vocabulary.unknowns {
        generator.share_room(vocabulary.unknowns.len());
        unknowns.push((
            unknown.clone(),
            generator.term(&concrete(&unknown.global_type()?))?,
        ));
    }
    generator.share_room(1);
    let subject = Known::variable("it", concrete(ty));
    let mut prober = Prober {
        generator,
        subject: subject.clone(),
        calls: Vec::new(),
        uses: 0,
    };
    let mut block = prober.block(&subject);
    let is_observed =
        !block.lets.is_empty() || !block.seen.is_empty() || !has_behaviour(&subject.ty);
    if !block.lets.is_empty() {
        block = prober.handled(block);
        let cells = prober.cells();
        if !cells.is_empty() {
            block = prober.guarded(block);
        }
        prober.read(&cells, &mut block);
    }
    let allocations = std::mem::take(&mut prober.generator.allocations);
    let is_computation = !block.lets.is_empty() || !allocations.is_empty();
    let result = block.result();
    is_observed.then(|| Probe {
        subject: subject.term,
        body: if is_computation {
            block.computation()
        } else {
            result.term
        },
        unknowns,
        allocations,
        seen: result.ty,
        is_computation,
        calls: prober.calls,
    })
}

impl Prober<'_, '_, '_> {
    /// Uses `start`, then a few times more whatever may have a state, and then reads the cells that it has met.
    fn block(&mut self, start: &Known) -> Block {
        let outer = self.generator.known.len();
        let mut block = Block {
            reusable: vec![start.clone()],
            ..Block::default()
        };
        self.explore(start, &mut block);
        while !block.lets.is_empty()
            && self.uses < MOST_USES
            && self.generator.choices.odds(self.generator.size.min(8), 3)
        {
            let newer = self.generator.choices.index(block.reusable.len());
            let used = block.reusable[block.reusable.len() - 1 - newer].clone();
            self.explore(&used, &mut block);
        }
        let cells = std::mem::take(&mut block.cells);
        self.read(&cells, &mut block);
        self.generator.known.truncate(outer);
        block
    }

    /// The cells that the test has allocated, and those of the session that the terms mention.
    fn cells(&self) -> Vec<Known> {
        let allocations = self.generator.allocations.iter();
        let mut cells: Vec<_> = allocations
            .map(|allocation| allocation.cell.clone())
            .collect();
        for cell in &self.generator.vocabulary.cells {
            if let Kind::Location(location) = cell.kind() {
                cells.push(Known {
                    term: cell.clone(),
                    ty: Type::reference(location.contents.clone()),
                });
            }
        }
        cells
    }

    /// Data is added to what the block has seen. Anything else is called, run or taken apart.
    fn explore(&mut self, used: &Known, block: &mut Block) {
        let is_call = matches!(
            used.ty.shape(),
            TypeKind::Arrow(..) | TypeKind::Forall { .. }
        );
        if !is_call && used.term.head().address() == self.subject.term.address() {
            self.calls.push(used.term.clone());
        }
        if !has_behaviour(&used.ty) {
            if !matches!(used.ty.shape(), TypeKind::Top) && !used.ty.unaliased().is_unit() {
                block.seen.push(used.clone());
            }
            return;
        }
        self.uses += 1;
        if self.uses <= MOST_USES {
            deep(|| self.explore_form(used, block));
        }
    }

    fn explore_form(&mut self, used: &Known, block: &mut Block) {
        match used.ty.shape() {
            TypeKind::Record(fields) => self.explore_fields(used, fields, block),
            TypeKind::Variant(tags) => self.explore_cases(used, tags, block),
            TypeKind::Monad(result) => {
                for _ in 0..self.repetitions(used, result, block) {
                    let earlier = self.run(used.term.clone(), result, block);
                    self.explore(&earlier, block);
                }
                let result = self.run(used.term.clone(), result, block);
                if has_behaviour(&result.ty) {
                    block.reusable.push(result.clone());
                    self.generator.known.push(result.clone());
                }
                self.explore(&result, block);
            }
            TypeKind::Ref(contents) => {
                self.read(std::slice::from_ref(used), block);
                if self.generator.choices.odds(1, 1)
                    && let Some(update) = self.generator.on_cell("update", &used.term, contents)
                    && let Some(value) = self.generator.term(contents)
                {
                    self.run(update.apply(value), &Type::unit(), block);
                }
                block.cells.push(used.clone());
            }
            // A stream or an object is followed for a while.
            TypeKind::Mu { .. }
                if self.uses > 2 && !self.generator.choices.odds(2 + self.generator.size, 1) => {}
            _ => {
                if let Some(part) = self.generator.eliminated(used) {
                    self.explore(&part, block);
                }
            }
        }
    }

    /// How many times more to run a method of something that the term has made. A state may go wrong only after a
    /// long row of calls, which chance would never make.
    fn repetitions(&mut self, used: &Known, result: &Type, block: &Block) -> u64 {
        let is_method =
            !block.lets.is_empty() && used.term.head().address() != self.subject.term.address();
        if !is_method || has_behaviour(result) {
            return 0;
        }
        let size = self.generator.size;
        let count = self
            .generator
            .choices
            .up_to(MOST_REPETITIONS, |random| match random.u8(..8) {
                0 => random.u64(..=2 * size),
                _ => 0,
            });
        self.uses += count as u32;
        count
    }

    /// One field, and perhaps others, in any order.
    fn explore_fields(&mut self, record: &Known, fields: &Fields<Type>, block: &mut Block) {
        let mut left: Vec<_> = fields.iter().collect();
        while !left.is_empty() {
            let (label, ty) = left.remove(self.generator.choices.index(left.len()));
            self.explore(
                &Known {
                    term: record.term.clone().project(label.clone()),
                    ty: ty.clone(),
                },
                block,
            );
            if !left.is_empty() && !self.generator.choices.odds(4, 1) {
                break;
            }
        }
    }

    /// `case t of L x => L (what is seen of x) | ...`
    fn explore_cases(&mut self, subject: &Known, tags: &Fields<Type>, block: &mut Block) {
        let payloads: Vec<_> = tags
            .items
            .iter()
            .map(|ty| self.generator.fresh("xyzuvw", ty.clone()))
            .collect();
        let mut blocks: Vec<_> = payloads.iter().map(|payload| self.block(payload)).collect();
        let ty = Type::new(TypeKind::Variant(
            tags.holding(blocks.iter().map(|inner| inner.result().ty).collect()),
        ));
        let is_computation = blocks.iter().any(|inner| !inner.lets.is_empty());
        let mut arms = Vec::new();
        for ((tag, payload), inner) in tags.names().iter().zip(&payloads).zip(&mut blocks) {
            let term = inner.result().term.tagged(tag.clone());
            inner.seen = vec![Known {
                term: term.clone(),
                ty: ty.clone(),
            }];
            let body = if is_computation {
                inner.computation()
            } else {
                term
            };
            arms.push(arm(tag, payload, &body));
        }
        let term = Term::new(Kind::Case(subject.term.clone(), arms));
        let seen = if is_computation {
            self.run(term, &ty, block)
        } else {
            Known { term, ty }
        };
        block.seen.push(seen);
    }

    /// Adds `let x <= computation in` to the block, and gives `x`.
    fn run(&mut self, computation: Term, result: &Type, block: &mut Block) -> Known {
        let variable = self.generator.fresh("abcd", result.clone());
        block.lets.push((variable.clone(), computation));
        variable
    }

    /// A block that only runs this computation, and sees its result.
    fn block_of(&mut self, computation: Term, result: &Type) -> Block {
        let mut block = Block::default();
        let seen = self.run(computation, result, &mut block);
        block.seen.push(seen);
        block
    }

    fn read(&mut self, cells: &[Known], block: &mut Block) {
        for cell in cells {
            if let TypeKind::Ref(contents) = cell.ty.shape()
                && let Some(deref) = self.generator.on_cell("deref", &cell.term, contents)
            {
                let value = self.run(deref, contents, block);
                self.explore(&value, block);
            }
        }
    }

    /// Most often with a handler for the declared operations around it, since a run ends at one that has none.
    fn handled(&mut self, inner: Block) -> Block {
        let generator = &mut *self.generator;
        if generator.vocabulary.operations.is_empty() || !generator.choices.odds(3, 1) {
            return inner;
        }
        let Some((term, ty)) = generator.handling(inner.computation(), &inner.result().ty) else {
            return inner;
        };
        self.block_of(term, &ty)
    }

    /// Perhaps with a handler or an alternative around it, so that the cells can be read however it ends.
    fn guarded(&mut self, inner: Block) -> Block {
        let vocabulary = self.generator.vocabulary;
        let guard = self
            .generator
            .choices
            .weighted(&[(3, "none"), (1, "handle"), (1, "choose")]);
        let Some(constant) = vocabulary.constant(guard) else {
            return inner;
        };
        let result = inner.result();
        let string = Type::from(Primitive::String);
        let (other, payload, otherwise) = match guard {
            "handle" => (
                "Raised",
                string.clone(),
                Term::lambda("e", string, Term::var(0).tagged("Raised").returned()),
            ),
            _ => (
                "Later",
                Type::unit(),
                Term::unit().tagged("Later").returned(),
            ),
        };
        let tags = [("Gave".into(), result.ty), (other.into(), payload)];
        let ty = Type::new(TypeKind::Variant(tags.into_iter().collect()));
        let inner = Block {
            seen: vec![Known {
                term: result.term.tagged("Gave"),
                ty: ty.clone(),
            }],
            ..inner
        };
        let term = constant
            .instance(ty.clone(), Written::Implied)
            .apply(inner.computation())
            .apply(otherwise);
        self.block_of(term, &ty)
    }
}

/// Whether a value of this type holds something that must be called, run or read to be seen.
pub fn has_behaviour(ty: &Type) -> bool {
    any_part(ty, |part| {
        matches!(
            part,
            TypeKind::Arrow(..) | TypeKind::Forall { .. } | TypeKind::Monad(_) | TypeKind::Ref(_)
        )
    })
}
