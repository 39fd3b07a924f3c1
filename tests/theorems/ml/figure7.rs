//! A second inference for ML, which follows Jones's Figure 7 to the letter.

use std::collections::BTreeSet;

use crate::calculus::{Kind, Term};

#[derive(Clone, PartialEq)]
enum Mono {
    Variable(usize),
    Formed(&'static str, Vec<Mono>),
}

type Predicate = (&'static str, Mono);

#[derive(Clone)]
struct Scheme {
    quantified: Vec<usize>,
    predicates: Vec<Predicate>,
    body: Mono,
}

fn formed<const N: usize>(former: &'static str, parts: [Mono; N]) -> Mono {
    Mono::Formed(former, parts.into())
}

impl Mono {
    fn replaced(&self, replace: &dyn Fn(usize) -> Mono) -> Mono {
        match self {
            Mono::Variable(number) => replace(*number),
            Mono::Formed(former, parts) => Mono::Formed(
                former,
                parts.iter().map(|part| part.replaced(replace)).collect(),
            ),
        }
    }

    fn variables(&self) -> Vec<usize> {
        match self {
            Mono::Variable(number) => vec![*number],
            Mono::Formed(_, parts) => parts.iter().flat_map(Mono::variables).collect(),
        }
    }

    fn text(&self) -> String {
        match self {
            Mono::Variable(number) => format!("a{number}"),
            Mono::Formed(former, parts) => match &parts[..] {
                [left, right] => format!("({} {former} {})", left.text(), right.text()),
                [part] => format!("({former} {})", part.text()),
                _ => former.to_string(),
            },
        }
    }
}

/// Figure 7 as it is printed: one substitution, no levels, and no entailment until the end.
#[derive(Default)]
pub struct Figure7 {
    substitution: Vec<Option<Mono>>,
}

impl Figure7 {
    fn fresh(&mut self) -> Mono {
        self.substitution.push(None);
        Mono::Variable(self.substitution.len() - 1)
    }

    fn applied(&self, ty: &Mono) -> Mono {
        ty.replaced(&|number| match &self.substitution[number] {
            Some(known) => self.applied(known),
            None => Mono::Variable(number),
        })
    }

    fn unify(&mut self, left: &Mono, right: &Mono) -> Option<()> {
        match (self.applied(left), self.applied(right)) {
            (left, right) if left == right => Some(()),
            (Mono::Variable(number), other) | (other, Mono::Variable(number)) => {
                (!other.variables().contains(&number))
                    .then(|| self.substitution[number] = Some(other))
            }
            (Mono::Formed(ours, a), Mono::Formed(theirs, b)) if ours == theirs => {
                a.iter().zip(&b).try_for_each(|(a, b)| self.unify(a, b))
            }
            _ => None,
        }
    }

    fn generalised(&self, context: &[Scheme], predicates: &[Predicate], body: &Mono) -> Scheme {
        let variables = |scheme: &Scheme| -> Vec<usize> {
            let types = scheme
                .predicates
                .iter()
                .map(|(_, ty)| ty)
                .chain([&scheme.body]);
            let all = types.flat_map(|ty| self.applied(ty).variables());
            all.filter(|number| !scheme.quantified.contains(number))
                .collect()
        };
        let free: Vec<_> = context.iter().flat_map(variables).collect();
        let mut scheme = Scheme {
            quantified: Vec::new(),
            predicates: predicates
                .iter()
                .map(|(class, ty)| (*class, self.applied(ty)))
                .collect(),
            body: self.applied(body),
        };
        scheme.quantified = variables(&scheme);
        scheme.quantified.retain(|number| !free.contains(number));
        scheme
    }

    /// Gives the type, and adds to `wanted` the predicates of the judgement.
    fn infer(
        &mut self,
        term: &Term,
        context: &[Scheme],
        wanted: &mut Vec<Predicate>,
    ) -> Option<Mono> {
        let with = |scheme: Scheme| [context, &[scheme]].concat();
        let with_type = |body: &Mono| {
            with(Scheme {
                quantified: Vec::new(),
                predicates: Vec::new(),
                body: body.clone(),
            })
        };
        let a = self.fresh();
        Some(match term.kind() {
            Kind::Var(index) => {
                let scheme = &context[context.len() - 1 - *index as usize];
                let copies: Vec<_> = scheme.quantified.iter().map(|_| self.fresh()).collect();
                let copy = |number| match scheme.quantified.iter().position(|n| *n == number) {
                    Some(position) => copies[position].clone(),
                    None => Mono::Variable(number),
                };
                wanted.extend(
                    scheme
                        .predicates
                        .iter()
                        .map(|(class, ty)| (*class, ty.replaced(&copy))),
                );
                scheme.body.replaced(&copy)
            }
            Kind::Lambda { body, .. } => {
                let result = self.infer(body, &with_type(&a), wanted)?;
                formed("->", [a, result])
            }
            Kind::Apply(function, argument) => {
                let function = self.infer(function, context, wanted)?;
                let argument = self.infer(argument, context, wanted)?;
                self.unify(&function, &formed("->", [argument, a.clone()]))?;
                a
            }
            Kind::Let { value, body, .. } => {
                let mut predicates = Vec::new();
                let ty = self.infer(value, context, &mut predicates)?;
                let scheme = self.generalised(context, &predicates, &ty);
                self.infer(body, &with(scheme), wanted)?
            }
            Kind::Bind { first, rest, .. } => {
                let first = self.infer(first, context, wanted)?;
                self.unify(&first, &formed("T", [a.clone()]))?;
                self.infer(rest, &with_type(&a), wanted)?
            }
            Kind::Return(result) => formed("T", [self.infer(result, context, wanted)?]),
            Kind::Record(parts) => {
                let left = self.infer(&parts.items[0], context, wanted)?;
                formed("*", [left, self.infer(&parts.items[1], context, wanted)?])
            }
            Kind::Literal(literal) => formed(literal.primitive().name(), []),
            _ => match term.global_name().unwrap() {
                "new" => formed("->", [a.clone(), formed("T", [formed("Ref", [a])])]),
                "typeOf" => {
                    wanted.push(("", a.clone()));
                    formed("->", [a, formed("TypeRep", [])])
                }
                method => {
                    wanted.push((if method == "same" { "Same" } else { "Ordered" }, a.clone()));
                    formed("->", [a.clone(), formed("->", [a, formed("Bool", [])])])
                }
            },
        })
    }

    /// The principal scheme, unless it is ambiguous or the instances of `CLASSES` cannot satisfy it.
    pub fn scheme_of(term: &Term) -> Option<String> {
        let mut algorithm = Figure7::default();
        let mut wanted = Vec::new();
        let ty = algorithm.infer(term, &[], &mut wanted)?;
        let Scheme {
            mut predicates,
            body,
            ..
        } = algorithm.generalised(&[], &wanted, &ty);
        let mut context = BTreeSet::new();
        while let Some((class, ty)) = predicates.pop() {
            match (class, &ty) {
                (_, Mono::Variable(number)) if body.variables().contains(number) => {
                    context.insert(format!("{class} {}", ty.text()));
                }
                ("", Mono::Formed(_, parts))
                | ("Same", Mono::Formed("Int" | "Bool" | "*", parts))
                | ("Ordered", Mono::Formed("Int", parts)) => {
                    predicates.extend(parts.iter().map(|part| (class, part.clone())));
                }
                _ => return None,
            }
        }
        if context.is_empty() {
            return Some(body.text());
        }
        Some(format!(
            "({}) => {}",
            Vec::from_iter(context).join(", "),
            body.text()
        ))
    }
}
