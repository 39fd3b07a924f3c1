//! Patterns that are only tuples of names. They become projections, so that each name can be generalised.

use super::draft::Draft;
use super::inference::{Inference, Open};
use super::scheme::Scheme;
use super::unify::{Mono, Shape};
use crate::calculus::{Pattern, PatternKind};
use crate::languages::Translated;
use crate::support::deep;
use crate::typing::distinct_in_pattern;

pub fn is_tuple_of_names(pattern: &Pattern) -> bool {
    pattern.subpatterns().all(|part| match part.kind() {
        PatternKind::Record(fields) => fields.is_empty() || fields.is_tuple(),
        kind => matches!(kind, PatternKind::Variable(_)),
    })
}

impl Inference<'_> {
    pub fn pattern_type(&mut self, pattern: &Pattern) -> Translated<Mono> {
        distinct_in_pattern(pattern)?;
        Ok(self.outline(pattern))
    }

    fn outline(&mut self, pattern: &Pattern) -> Mono {
        let PatternKind::Record(fields) = pattern.kind() else {
            return self.types.fresh();
        };
        let parts = fields
            .items
            .iter()
            .map(|part| deep(|| self.outline(part)))
            .collect();
        self.tuple(parts)
    }

    /// `let (a, b) = t` is `let p = t in let a = p.1 in let b = p.2`, so each name is generalised.
    pub fn unpack(
        &mut self,
        pattern: &Pattern,
        (value, scheme): (Draft, Scheme),
    ) -> Translated<Vec<Open>> {
        if let Some(name) = pattern.as_variable() {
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
        let mut opened = Vec::new();
        for (position, part) in pattern.kind().parts().iter().enumerate() {
            let projection = self.generalised(part.span(), |inference| {
                let (tuple, ty) = inference.local(level, part.span());
                let Shape::Formed(_, types) = inference.types.shape(ty) else {
                    unreachable!("it has the pattern's type")
                };
                Ok((
                    inference
                        .drafts
                        .project(tuple, (position + 1).to_string().into()),
                    types[position],
                ))
            })?;
            opened.extend(self.unpack(part, projection)?);
        }
        Ok(opened)
    }
}
