//! `M.(t)` in some declared monads. Every part that other forms write stands in a `T.( )`.

use super::Generator;
use crate::calculus::Type;

pub const DECLARATIONS: &str = r"monad Maybe A = Option A where { unit a = Some a, bind m f = case m of None => None | Some a => f a }
monad State S A = S -> A * S where { unit a = \s. (a, s), bind m f = \s. let (a, t) = m s in f a t }
monad Cont R A = (A -> R) -> R where { unit a = \k. k a, bind m f = \k. m (\a. f a k) }
monad Reader E A = E -> T A where { unit a = \e. [a], bind m f = \e. let a <= m e in f a e }";

/// With its other parameter.
enum Monad {
    Maybe,
    State(Type),
    Cont(Type),
    Reader(Type),
}

impl Monad {
    fn name(&self) -> &'static str {
        match self {
            Monad::Maybe => "Maybe",
            Monad::State(_) => "State",
            Monad::Cont(_) => "Cont",
            Monad::Reader(_) => "Reader",
        }
    }

    fn written(&self, result: &Type) -> String {
        match self {
            Monad::Maybe => format!("Maybe ({result})"),
            Monad::State(other) | Monad::Cont(other) | Monad::Reader(other) => {
                format!("{} ({other}) ({result})", self.name())
            }
        }
    }
}

impl Generator<'_> {
    /// What the monad's alias stands for.
    fn expansion(&self, monad: &Monad, result: &Type) -> Type {
        let result = result.clone();
        match monad {
            Monad::Maybe => self.named("Option", Some(result)),
            Monad::State(s) => Type::arrow(s.clone(), Type::tuple([result, s.clone()])),
            Monad::Cont(r) => Type::arrow(Type::arrow(result, r.clone()), r.clone()),
            Monad::Reader(e) => Type::arrow(e.clone(), Type::monad(result)),
        }
    }

    fn in_monad(&mut self, monad: &Monad, result: &Type, fuel: u32) -> String {
        let block = self.block(monad, result, fuel + 1);
        format!("({}.({block}) as {})", monad.name(), monad.written(result))
    }

    fn block(&mut self, monad: &Monad, result: &Type, fuel: u32) -> String {
        match self.rng.u32(..if fuel == 0 { 2 } else { 7 }) {
            0 => format!("[T.({})]", self.term(result, fuel / 2)),
            1 => {
                let action = self.term(&self.expansion(monad, result), fuel / 2);
                format!("(T.({action}) as {})", monad.written(result))
            }
            2 => {
                let other = self.ty(1);
                let first = self.block(monad, &other, fuel / 2);
                format!("({first}; {})", self.block(monad, result, fuel - 1))
            }
            _ => {
                let other = self.ty(1);
                let first = self.block(monad, &other, fuel / 2);
                self.binding(&other, result, |generator, binder| {
                    let rest = generator.block(monad, result, fuel - 1);
                    format!("(let {binder} <= {first} in {rest})")
                })
            }
        }
    }
}

/// Runs a computation of a pure monad, or binds it to a variable.
pub fn run(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let other = generator.ty(1);
    Some(match generator.rng.u32(..4) {
        0 => {
            let maybe = generator.in_monad(&Monad::Maybe, ty, fuel);
            format!("(orElse @({ty}) {maybe} {})", generator.term(ty, 0))
        }
        1 => {
            let start = generator.term(&other, fuel / 2);
            let action = generator.in_monad(&Monad::State(other), ty, fuel);
            format!("({action} {start}).1")
        }
        2 => {
            let last = generator.term(&Type::arrow(other.clone(), ty.clone()), fuel / 2);
            let action = generator.in_monad(&Monad::Cont(ty.clone()), &other, fuel);
            format!("({action} {last})")
        }
        _ => {
            let monad = Monad::State(generator.observable());
            let action = generator.in_monad(&monad, &other, fuel);
            let bound = generator.expansion(&monad, &other);
            generator.let_in(&action, &bound, ty, fuel)
        }
    })
}

/// Runs a computation of a monad over `T`. It is given the `A` of `T A`.
pub fn run_reader(generator: &mut Generator, result: &Type, fuel: u32) -> Option<String> {
    let environment = generator.ty(1);
    let argument = generator.term(&environment, fuel / 2);
    let action = generator.in_monad(&Monad::Reader(environment), result, fuel);
    Some(format!("({action} {argument})"))
}
