//! From a system of equations between types to one type, with a `mu` for each variable that recurs.

use rustc_hash::FxHashMap;

use crate::calculus::{Type, TypeKind};
use crate::support::{Halt, Meter, Name, deep};

/// The variable at level `first + n` equals the nth body.
#[derive(Default)]
pub struct Equations {
    pub first: u32,
    pub bodies: Vec<(Name, Type)>,
}

/// Some systems have only solutions of exponential size. Once a variable has been written out twice, each
/// further node counts as this many bytes, so that such a system soon reaches the limit on memory.
const REPEAT_COST: usize = 512;

impl Equations {
    /// `ty`, without the variables of the system.
    pub fn solve(&self, ty: &Type, meter: &Meter) -> Result<Type, Halt> {
        let writer = |merged| Writer::new(self, merged, meter);
        match writer(None).ty(ty)? {
            Some(solution) => Ok(solution),
            None => Ok(writer(Some(self.merged(meter)?))
                .ty(ty)?
                .expect("with merged variables it repeats")),
        }
    }

    /// For each variable, the first that stands for the same tree. As in minimising an automaton, all
    /// are taken to be the same until their bodies tell them apart.
    fn merged(&self, meter: &Meter) -> Result<Vec<usize>, Halt> {
        let mut merged = vec![0; self.bodies.len()];
        loop {
            let mut first_like = FxHashMap::default();
            let mut finer = Vec::new();
            for (number, (name, body)) in self.bodies.iter().enumerate() {
                meter.tick()?;
                let class = |level: u32| {
                    Type::variable(
                        name,
                        self.first + merged[(level - self.first) as usize] as u32,
                        Type::top(),
                    )
                };
                let signature = (
                    merged[number],
                    body.replace_levels(self.first, &class).fingerprint(),
                );
                finer.push(*first_like.entry(signature).or_insert(number));
            }
            if finer == merged {
                return Ok(merged);
            }
            merged = finer;
        }
    }
}

/// Writes out the solution, putting each variable's body in its place.
struct Writer<'a> {
    equations: &'a Equations,
    /// Without it, the writer gives up when it would write a variable out twice.
    merged: Option<Vec<usize>>,
    meter: &'a Meter,
    /// For each variable: what stands for it here.
    known: Vec<Option<Type>>,
    /// For each variable: whether it has been written out before.
    was_written: Vec<bool>,
    /// The variables whose types mention an open `mu`, and are forgotten with it.
    scoped: Vec<usize>,
    /// The level of the next `mu`.
    level: u32,
    /// The size of all that has been written since the first repeat.
    repeated: usize,
}

impl<'a> Writer<'a> {
    fn new(equations: &'a Equations, merged: Option<Vec<usize>>, meter: &'a Meter) -> Self {
        let count = equations.bodies.len();
        Writer {
            equations,
            merged,
            meter,
            known: vec![None; count],
            was_written: vec![false; count],
            scoped: Vec::new(),
            level: equations.first,
            repeated: 0,
        }
    }

    fn ty(&mut self, ty: &Type) -> Result<Option<Type>, Halt> {
        let first = self.equations.first;
        let mut levels = Vec::new();
        let mut written = FxHashMap::default();
        ty.walk(|part, _| {
            if let TypeKind::Free(variable) = part.kind()
                && variable.level >= first
            {
                levels.push(variable.level);
            }
            part.levels() > first
        });
        for level in levels {
            let number = (level - first) as usize;
            let number = self.merged.as_ref().map_or(number, |merged| merged[number]);
            let Some(solution) = deep(|| self.variable(number))? else {
                return Ok(None);
            };
            written.insert(level, solution);
        }
        Ok(Some(
            ty.replace_levels(first, &|level| written[&level].clone()),
        ))
    }

    fn variable(&mut self, number: usize) -> Result<Option<Type>, Halt> {
        self.meter.tick()?;
        if let Some(known) = &self.known[number] {
            return Ok(Some(known.clone()));
        }
        let is_repeat = self.was_written[number];
        if is_repeat && self.merged.is_none() {
            return Ok(None);
        }
        let (name, body) = &self.equations.bodies[number];
        let level = self.level;
        let mark = self.scoped.len();
        self.known[number] = Some(Type::variable(name, level, Type::top()));
        self.was_written[number] = true;
        self.level += 1;
        let Some(body) = self.ty(body)? else {
            return Ok(None);
        };
        self.level = level;
        if is_repeat || self.repeated > 0 {
            body.walk(|part, _| {
                self.repeated += 1;
                self.meter.spend(1, self.repeated * REPEAT_COST).is_ok() && part.levels() > level
            });
            self.meter.status()?;
        }
        for inner in self.scoped.split_off(mark) {
            match &self.known[inner] {
                Some(known) if known.levels() > level => self.known[inner] = None,
                _ => self.scoped.push(inner),
            }
        }
        let solution = if body.levels() > level {
            Type::mu(name.clone(), body.close(level..level + 1))
        } else {
            body
        };
        if solution.levels() > self.equations.first {
            self.scoped.push(number);
        }
        self.known[number] = Some(solution.clone());
        Ok(Some(solution))
    }
}
