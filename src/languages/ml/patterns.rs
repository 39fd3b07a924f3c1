//! Tuple patterns, as projections.

use super::super::Translated;
use super::draft::Draft;
use super::infer::{Inference, Open};
use super::schemes::Scheme;
use super::unify::{Mono, Shape};
use crate::support::deep;
use crate::syntax::{Pattern, PatternForm, Word};
use crate::typing::distinct;

impl Inference<'_> {
    pub fn pattern_type(&mut self, pattern: &Pattern) -> Translated<Mono> {
        let mut names = Vec::new();
        let ty = self.outline(pattern, &mut names);
        distinct(names.iter().filter(|name| &*name.item != "_"))?;
        Ok(ty)
    }

    fn outline(&mut self, pattern: &Pattern, names: &mut Vec<Word>) -> Mono {
        let parts = match pattern.form() {
            PatternForm::Name(name) => {
                names.push(Word { item: name.clone(), span: pattern.span });
                return self.types.fresh();
            }
            PatternForm::Tuple(parts) => {
                parts.iter().map(|part| deep(|| self.outline(part, names))).collect()
            }
        };
        self.tuple(parts)
    }

    /// `let (a, b) = t` is `let p = t in let a = p.1 in let b = p.2`, so each name is generalised.
    pub fn unpack(&mut self, pattern: &Pattern, (value, scheme): (Draft, Scheme)) -> Translated<Vec<Open>> {
        if let PatternForm::Name(name) = pattern.form() {
            return Ok(vec![self.open(name, value, scheme, false)]);
        }
        self.unpack_unnamed(pattern, (value, scheme), false)
    }

    /// Binds the whole to a variable that the program cannot name, and then names its parts.
    pub fn unpack_unnamed(
        &mut self,
        pattern: &Pattern,
        (value, scheme): (Draft, Scheme),
        is_monadic: bool,
    ) -> Translated<Vec<Open>> {
        let mut opened = vec![self.open(&"p".into(), value, scheme, is_monadic)];
        self.hide_innermost();
        opened.extend(deep(|| self.components(pattern, self.locals.len() - 1))?);
        Ok(opened)
    }

    /// Names the parts of the tuple that is the local variable at `level`.
    pub fn components(&mut self, pattern: &Pattern, level: usize) -> Translated<Vec<Open>> {
        let (PatternForm::Tuple(parts), mut opened) = (pattern.form(), Vec::new()) else {
            let value = self.locals[level].clone();
            return self.unpack(pattern, value);
        };
        for (position, part) in parts.iter().enumerate() {
            let projection = self.generalised(
                part.span,
                |_, _| true,
                |inference| {
                    let (tuple, ty) = inference.local(level, part.span);
                    let Shape::Formed(_, types) = inference.types.shape(ty) else {
                        unreachable!("it has the pattern's type")
                    };
                    Ok((inference.drafts.project(tuple, (position + 1).to_string().into()), types[position]))
                },
            )?;
            opened.extend(self.unpack(part, projection)?);
        }
        Ok(opened)
    }
}
