//! Random types, and terms that have them weakly: a term is built for a subtype of what is asked for.

use fastrand::Rng;

use super::pick;
use crate::calculus::{Fields, Primitive, Type, TypeKind};
use crate::languages::Core;
use crate::support::Name;
use crate::typing::{Quantifiers, TypeName};

pub const DECLARATIONS: &str =
    "type Animal\ntype Pet <: Animal\ntype Wild <: Animal\ntype Cat <: Pet, \
                                Wild\nconst tom : Cat
type Stream A = mu S. {head: A, tail: T S}";

#[derive(Clone, Copy)]
pub struct Features {
    pub effects: bool,
    pub continuations: bool,
}

impl Features {
    pub const PURE: Features = Features {
        effects: false,
        continuations: false,
    };
    pub const EFFECTS: Features = Features {
        effects: true,
        continuations: false,
    };
    pub const ALL: Features = Features {
        effects: true,
        continuations: true,
    };
}

pub struct Generator<'a> {
    rng: Rng,
    features: Features,
    core: Core<'a>,
    variables: Vec<(String, Type)>,
    type_depth: u32,
}

const BASES: [&str; 4] = ["Cat", "Pet", "Wild", "Animal"];

fn int() -> Type {
    Primitive::Int.into()
}

impl<'a> Generator<'a> {
    pub fn new(seed: u64, features: Features, core: Core<'a>) -> Self {
        Generator {
            rng: Rng::with_seed(seed),
            features,
            core,
            variables: Vec::new(),
            type_depth: 0,
        }
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn named(&self, name: &str, argument: Option<Type>) -> Type {
        match &self.core.scope.types[name].item {
            TypeName::Alias(alias) => Type::new(TypeKind::Alias {
                alias: alias.clone(),
                arguments: argument.into_iter().collect(),
            }),
            TypeName::Plain(ty) => ty.clone(),
            _ => unreachable!(),
        }
    }

    pub fn observable(&mut self) -> Type {
        pick(
            &mut self.rng,
            &[
                Primitive::Int,
                Primitive::Int,
                Primitive::Bool,
                Primitive::String,
            ],
        )
        .into()
    }

    fn fields(&mut self, labels: &[&str], least: usize, depth: u32) -> Fields<Type> {
        let mut labels = labels.to_vec();
        self.rng.shuffle(&mut labels);
        labels.truncate(self.rng.usize(least..=3));
        labels
            .into_iter()
            .map(|label| (Name::from(label), self.ty(depth)))
            .collect()
    }

    /// One that has terms here. Cells and values of a type variable can only come from variables.
    pub fn ty(&mut self, depth: u32) -> Type {
        let inner = depth.saturating_sub(1);
        match self.rng.u32(..if depth == 0 { 7 } else { 17 }) {
            0..=2 => self.observable(),
            3 => pick(
                &mut self.rng,
                &[Primitive::Float.into(), Type::top(), Type::unit()],
            ),
            4 => {
                let name = pick(&mut self.rng, &BASES);
                self.named(name, None)
            }
            5 | 6 if !self.variables.is_empty() => pick(&mut self.rng, &self.variables).1,
            5 | 6 => int(),
            7 | 8 => Type::arrow(self.ty(inner), self.ty(inner)),
            9 | 10 => Type::monad(self.ty(inner)),
            11 | 12 => Type::new(TypeKind::Record(self.fields(&["a", "b", "c"], 0, inner))),
            13 => Type::new(TypeKind::Variant(self.fields(&["A", "B", "C"], 1, inner))),
            14 => {
                let name = pick(&mut self.rng, &["List", "Stream"]);
                let element = self.ty(inner);
                self.named(name, Some(element))
            }
            _ => {
                let bound = if self.one_in(2) {
                    Type::top()
                } else {
                    self.ty(inner)
                };
                self.polymorphic(&bound, |generator, _| generator.ty(inner))
            }
        }
    }

    fn under<T>(&mut self, ty: &Type, body: impl FnOnce(&mut Self, &str) -> T) -> T {
        // Now and then a name hides an earlier one, so that substitution must rename.
        let hidden = (!self.variables.is_empty() && self.one_in(6))
            .then(|| self.rng.usize(..self.variables.len()));
        let hidden = hidden.filter(|at| {
            self.variables[*at].1.levels() == 0
                && !mentions(&self.variables[*at].1, |part| {
                    matches!(part, TypeKind::Ref(_))
                })
        });
        let outer = self.variables.clone();
        let name = hidden.map_or_else(
            || format!("x{}", self.rng.u32(..1_000_000)),
            |at| self.variables.remove(at).0,
        );
        self.variables.push((name.clone(), ty.clone()));
        let body = body(self, &name);
        self.variables = outer;
        body
    }

    fn under_type<T>(&mut self, bound: &Type, body: impl FnOnce(&mut Self, &Type) -> T) -> T {
        let variable = Type::variable(
            &format!("X{}", self.type_depth).into(),
            self.type_depth,
            bound.clone(),
        );
        self.type_depth += 1;
        let body = body(self, &variable);
        self.type_depth -= 1;
        body
    }

    /// `forall X <: bound. X -> result`
    fn polymorphic(&mut self, bound: &Type, result: impl FnOnce(&mut Self, &Type) -> Type) -> Type {
        let level = self.type_depth;
        let body = self.under_type(bound, |generator, own| {
            generator.under(own, |generator, _| {
                Type::arrow(own.clone(), result(generator, own))
            })
        });
        Type::forall(
            format!("X{level}"),
            bound.clone(),
            body.close(level..level + 1),
        )
    }

    /// A supertype if `is_up`, and otherwise a subtype.
    pub fn related(&mut self, ty: &Type, is_up: bool) -> Type {
        match ty.kind() {
            _ if self.one_in(3) => ty.clone(),
            _ if is_up && self.one_in(10) => Type::top(),
            TypeKind::Top if !is_up => self.ty(1),
            TypeKind::Primitive(Primitive::Int) if is_up => Primitive::Float.into(),
            TypeKind::Primitive(Primitive::Float) if !is_up => int(),
            TypeKind::Base(_) => self.named(if is_up { "Animal" } else { "Cat" }, None),
            TypeKind::Free(variable) if is_up => variable.bound.clone(),
            TypeKind::Arrow(from, to) => {
                Type::arrow(self.related(from, !is_up), self.related(to, is_up))
            }
            TypeKind::Monad(result) => Type::monad(self.related(result, is_up)),
            TypeKind::Record(own) => {
                Type::new(TypeKind::Record(self.resized(own, "d", !is_up, is_up)))
            }
            TypeKind::Variant(own) => {
                Type::new(TypeKind::Variant(self.resized(own, "D", is_up, is_up)))
            }
            TypeKind::Alias { alias, arguments } => {
                let argument = arguments.first().map(|own| self.related(own, is_up));
                self.named(&alias.name, argument)
            }
            TypeKind::Forall { bound, body, .. } => {
                let bound = if self.core.rules.quantifiers == Quantifiers::Full && is_up {
                    self.related(bound, false)
                } else {
                    bound.clone()
                };
                self.polymorphic(&bound, |generator, own| match body.open(own).kind() {
                    TypeKind::Arrow(_, result) => generator.related(result, is_up),
                    _ => unreachable!("all are made by `polymorphic`"),
                })
            }
            _ => ty.clone(),
        }
    }

    fn resized(
        &mut self,
        own: &Fields<Type>,
        extra: &str,
        grows: bool,
        is_up: bool,
    ) -> Fields<Type> {
        let mut fields: Vec<_> = own
            .iter()
            .map(|(label, ty)| (label.clone(), self.related(ty, is_up)))
            .collect();
        self.rng.shuffle(&mut fields);
        match grows {
            true if own.get(extra).is_none() => fields.push((extra.into(), self.ty(0))),
            false if fields.len() > 1 => drop(fields.pop()),
            _ => {}
        }
        fields.into_iter().collect()
    }

    fn variable_of(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let fitting: Vec<_> = self
            .variables
            .iter()
            .filter(|(_, ty)| fits(ty))
            .cloned()
            .collect();
        (!fitting.is_empty()).then(|| pick(&mut self.rng, &fitting))
    }

    fn lambda(&mut self, from: &Type, to: &Type, fuel: u32) -> String {
        self.under(from, |generator, x| {
            format!("(\\{x}: {from}. {})", generator.term(to, fuel))
        })
    }

    /// In parentheses, unless it is an atom.
    pub fn term(&mut self, ty: &Type, fuel: u32) -> String {
        let text = self.unascribed(ty, fuel);
        // Under the full rule a join need not be least, so none is left to be found.
        let is_risky = self.core.rules.quantifiers == Quantifiers::Full
            && mentions(ty, |part| matches!(part, TypeKind::Forall { .. }));
        if is_risky {
            format!("({text} as {ty})")
        } else {
            text
        }
    }

    fn unascribed(&mut self, ty: &Type, fuel: u32) -> String {
        let core = self.core;
        let is_below = |sub: &Type, sup: &Type| core.subtyping().holds(sub, sup).unwrap_or(false);
        let variable = self.variable_of(|own| is_below(own, ty));
        let needs_variable = matches!(ty.kind(), TypeKind::Free(_) | TypeKind::Ref(_));
        if let Some((name, _)) = variable.filter(|_| {
            fuel == 0
                || self.one_in(if needs_variable { 2 } else { 4 })
                || needs_variable && fuel == 1
        }) {
            return name;
        }
        if fuel == 0 || !needs_variable && !self.one_in(if ty.result().is_some() { 4 } else { 2 }) {
            let narrower = self.related(ty, false);
            return self.introduction(&narrower, fuel.saturating_sub(1));
        }
        let fuel = fuel - 1;
        let other = self.ty(2);
        let used = self.variable_of(|own| match own.kind() {
            TypeKind::Arrow(_, result) => is_below(result, ty),
            TypeKind::Record(fields) => fields.items.iter().any(|field| is_below(field, ty)),
            _ => false,
        });
        match (self.rng.u32(..15), used) {
            (0..=3, Some((name, own))) => match own.kind() {
                TypeKind::Arrow(from, _) => format!("({name} {})", self.term(from, fuel)),
                TypeKind::Record(fields) => {
                    format!(
                        "{name}.{}",
                        fields
                            .iter()
                            .find(|(_, field)| is_below(field, ty))
                            .unwrap()
                            .0
                    )
                }
                _ => unreachable!(),
            },
            (0 | 4, _) => format!(
                "({} {})",
                self.term(&Type::arrow(other.clone(), ty.clone()), fuel),
                self.term(&other, fuel)
            ),
            (1 | 5, _) => {
                let record = Type::new(TypeKind::Record(
                    [("a".into(), other), ("b".into(), ty.clone())]
                        .into_iter()
                        .collect(),
                ));
                format!("{}.b", self.term(&record, fuel))
            }
            (2 | 6, _) => {
                let value = self.term(&other, fuel);
                self.under(&other, |generator, x| {
                    format!("(let {x} = {value} in {})", generator.term(ty, fuel))
                })
            }
            (3 | 7, _) => format!(
                "(if {} then {} else {})",
                self.term(&Primitive::Bool.into(), fuel),
                self.term(ty, fuel),
                self.term(ty, fuel)
            ),
            (8, _) => format!("({} as {ty})", self.term(ty, fuel)),
            (9, _) => {
                let tags = self.fields(&["A", "B", "C"], 1, 1);
                let subject = self.term(&Type::new(TypeKind::Variant(tags.clone())), fuel);
                let mut arms: Vec<_> = tags
                    .iter()
                    .map(|(tag, payload)| {
                        self.under(payload, |own, x| {
                            format!("{tag} {x} => {}", own.term(ty, fuel / 2))
                        })
                    })
                    .collect();
                if self.one_in(3) {
                    *arms.last_mut().unwrap() = format!("_ => {}", self.term(ty, 0));
                }
                format!("(case {subject} of {})", arms.join(" | "))
            }
            (10, _) => {
                let list = self.named("List", Some(ty.clone()));
                let none = self.term(ty, fuel / 2);
                format!(
                    "(case unfold {} of Nil => {none} | Cons c => c.1)",
                    self.term(&list, fuel)
                )
            }
            (12, _) => {
                let list = format!("(/\\L. \\x: L. [x,]) {}", self.term(ty, fuel));
                let none = self.term(ty, 0);
                format!("(case unfold ({list}) of Nil => {none} | Cons c => c.1)")
            }
            (13, _) => format!(
                "((/\\U. /\\V <: U. \\x: V. x as U) @({ty}) {})",
                self.term(ty, fuel)
            ),
            (11, _) => format!(
                "(orElse (Some {}) {})",
                self.term(ty, fuel),
                self.term(ty, 0)
            ),
            _ => {
                let bound = self.related(&other, true);
                let returns_argument = self.one_in(2);
                let (argument, bound) = if returns_argument {
                    (ty.clone(), self.related(ty, true))
                } else {
                    (other, bound)
                };
                let function = self.polymorphic(&bound, |_, own| {
                    if returns_argument { own } else { ty }.clone()
                });
                let written = if self.one_in(2) {
                    format!("@({argument})")
                } else {
                    String::new()
                };
                format!(
                    "(({} as {function}) {written} {})",
                    self.term(&function, fuel),
                    self.term(&argument, fuel)
                )
            }
        }
    }

    fn introduction(&mut self, ty: &Type, fuel: u32) -> String {
        match ty.kind() {
            TypeKind::Primitive(primitive) => self.primitive(*primitive, fuel),
            TypeKind::Top => "{}".into(),
            TypeKind::Base(_) => "tom".into(),
            TypeKind::Free(_) | TypeKind::Ref(_) => self.term(ty, 0),
            TypeKind::Arrow(from, _) if self.one_in(6) && fuel > 0 => {
                format!("(\\eta: {from}. {} eta)", self.term(ty, fuel))
            }
            TypeKind::Arrow(from, to) => self.lambda(from, to, fuel),
            TypeKind::Monad(result) => self.computation(result, fuel),
            TypeKind::Record(fields) => {
                let copied = (self.one_in(6) && fuel > 0).then(|| self.term(ty, fuel / 2));
                let field = |(label, ty): (&Name, &Type)| {
                    format!(
                        "{label} = {}",
                        copied
                            .as_ref()
                            .map_or_else(|| self.term(ty, fuel), |own| format!("{own}.{label}"))
                    )
                };
                format!(
                    "{{{}}}",
                    fields.iter().map(field).collect::<Vec<_>>().join(", ")
                )
            }
            TypeKind::Variant(tags) => {
                let position = self.rng.usize(..tags.len());
                format!(
                    "({} {})",
                    tags.names()[position],
                    self.term(&tags.items[position], fuel)
                )
            }
            TypeKind::Forall { bound, body, .. } => {
                self.under_type(bound, |generator, own| match body.open(own).kind() {
                    TypeKind::Arrow(from, to) => {
                        format!(
                            "(/\\{own} <: {bound}. {})",
                            generator.lambda(from, to, fuel)
                        )
                    }
                    _ => unreachable!("all are made by `polymorphic`"),
                })
            }
            TypeKind::Alias { alias, arguments } if &*alias.name == "List" => {
                format!(
                    "[{}]",
                    (0..self.rng.u32(..3))
                        .map(|_| self.term(&arguments[0], fuel / 2) + ",")
                        .collect::<String>()
                )
            }
            TypeKind::Alias { arguments, .. } => {
                let head = self.term(&arguments[0], fuel);
                format!(
                    "(fold @({ty}) {{head = {head}, tail = let rec more : T ({ty}) = [fold @({ty}) {{head = \
                     {}, tail = more}}] in more}})",
                    self.term(&arguments[0], 0)
                )
            }
            _ => unreachable!("{ty} is never asked for"),
        }
    }

    fn primitive(&mut self, primitive: Primitive, fuel: u32) -> String {
        let (symbols, operand): (&[&str], _) =
            match (primitive, self.rng.u32(..if fuel == 0 { 1 } else { 4 })) {
                (Primitive::Int, 0) => {
                    return format!(
                        "({})",
                        pick(
                            &mut self.rng,
                            &[-3, 0, 1, 2, 7, 4_611_686_018_427_387_904_i64]
                        )
                    );
                }
                (Primitive::Float, 0) => return format!("{}.5", self.rng.u32(..3)),
                (Primitive::Bool, 0) => return self.rng.bool().to_string(),
                (Primitive::String, 0) => {
                    return pick(&mut self.rng, &["\"\"", "\"a\"", "\"λ\\n\\\"\""]).into();
                }
                (Primitive::Int, _) => (&["+", "-", "*", "/", "%"], Primitive::Int),
                (Primitive::Float, _) => (&["+.", "-.", "*.", "/."], Primitive::Float),
                (Primitive::Bool, 1) => (&["&&", "||", "=="], Primitive::Bool),
                (Primitive::Bool, 2) => (&["<", "<=", ">", ">=", "==", "!="], Primitive::Int),
                (Primitive::Bool, _) => {
                    return format!("(not {})", self.term(&primitive.into(), fuel));
                }
                (Primitive::String, 1) => (&["++"], Primitive::String),
                (Primitive::String, 2) => return format!("(show {})", self.term(&int(), fuel)),
                (Primitive::String, _) => {
                    return format!("(showFloat {})", self.term(&Primitive::Float.into(), fuel));
                }
            };
        format!(
            "({} {} {})",
            self.term(&operand.into(), fuel),
            pick(&mut self.rng, symbols),
            self.term(&operand.into(), fuel)
        )
    }

    fn computation(&mut self, result: &Type, fuel: u32) -> String {
        let ty = Type::monad(result.clone());
        let text = Type::from(Primitive::String);
        let cell = self.variable_of(|own| matches!(own.kind(), TypeKind::Ref(_)));
        let other = self.ty(1);
        let kinds = if self.features.effects { 17 } else { 5 };
        let bind = |generator: &mut Self, first: String, bound: &Type| {
            generator.under(bound, |own, x| {
                format!(
                    "(let {x} <= {first} in {})",
                    own.term(
                        &ty,
                        fuel + u32::from(matches!(bound.kind(), TypeKind::Ref(_)))
                    )
                )
            })
        };
        match (if fuel == 0 { 0 } else { self.rng.u32(..kinds) }, cell) {
            (0, _) => format!("[{}]", self.term(result, fuel)),
            (1 | 2, _) => {
                let first = self.term(&Type::monad(other.clone()), fuel);
                bind(self, first, &other)
            }
            (3, _) => format!("(let same <= {} in [same])", self.term(&ty, fuel)),
            (4, _) => {
                let last = self.term(&ty, fuel / 2);
                let each = self.term(&Type::monad(other), fuel / 2);
                format!(
                    "(let rec loop (n: Int) : {ty} = if n <= 0 then {last} else ({each}; loop (n - 1)) in \
                     loop 2)"
                )
            }
            (5..=7, Some((name, own))) => match own.kind() {
                TypeKind::Ref(contents) if self.one_in(2) => {
                    bind(self, format!("deref {name}"), contents)
                }
                TypeKind::Ref(contents) => {
                    format!(
                        "(update {name} {}; {})",
                        self.term(contents, fuel / 2),
                        self.term(&ty, fuel)
                    )
                }
                _ => unreachable!(),
            },
            (5..=7, None) => {
                let first = format!("new @({other}) {}", self.term(&other, fuel / 2));
                bind(self, first, &Type::reference(other))
            }
            (8 | 9, _) => format!(
                "(print {}; {})",
                self.term(&text, fuel / 2),
                self.term(&ty, fuel)
            ),
            (10, _) => format!("(raise {})", self.term(&text, 1)),
            (11 | 12, _) => {
                let tried = self.term(&ty, fuel);
                self.under(&text, |generator, e| {
                    format!("(try {tried} catch {e} => {})", generator.term(&ty, fuel))
                })
            }
            (13, _) => pick(
                &mut self.rng,
                &[
                    "fail",
                    "(let never <= fail in never.a never)",
                    "(when false fail; fail)",
                ],
            )
            .into(),
            (14, _) if self.features.continuations => {
                let early = self.term(result, fuel / 2);
                let late = self.term(&ty, fuel);
                format!(
                    "(callcc @({result}) (\\k: ({result}) -> T Bot. choose (print \"k\"; k {early}) {late}))"
                )
            }
            _ => format!("(choose {} {})", self.term(&ty, fuel), self.term(&ty, fuel)),
        }
    }
}

fn mentions(ty: &Type, test: fn(&TypeKind) -> bool) -> bool {
    let mut found = false;
    ty.walk(|part, _| {
        found |= test(part.kind());
        !found
    });
    found
}
