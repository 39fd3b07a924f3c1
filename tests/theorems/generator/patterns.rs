//! Patterns that cover a type, for `case`, `let` and parameters.

use super::introductions::record_text;
use super::types::element_of;
use super::{Generator, Variable, pick};
use crate::calculus::{Fields, Primitive, Type, TypeKind};
use crate::typing::RecursiveTypes;

/// In parentheses, unless it is an atom.
#[derive(Clone)]
struct Pattern {
    text: String,
    variables: Vec<Variable>,
}

impl Pattern {
    fn closed(text: &str) -> Pattern {
        Pattern {
            text: text.into(),
            variables: Vec::new(),
        }
    }

    fn around(parts: &[Pattern], text: impl FnOnce(Vec<String>) -> String) -> Pattern {
        Pattern {
            text: text(parts.iter().map(|part| part.text.clone()).collect()),
            variables: parts
                .iter()
                .flat_map(|part| part.variables.clone())
                .collect(),
        }
    }
}

impl Generator<'_> {
    /// With a variable or a pattern bound at the type `from`, under which `to` has a term.
    pub(super) fn binding<T>(
        &mut self,
        from: &Type,
        to: &Type,
        body: impl FnOnce(&mut Self, &str) -> T,
    ) -> T {
        if self.features.programs && self.one_in(2) {
            let pattern = self.cover(from, 2, 1).remove(0);
            if self.assuming(&pattern.variables, |generator| generator.has_term(to)) {
                return self.assuming(&pattern.variables, |generator| {
                    body(generator, &pattern.text)
                });
            }
        }
        self.under(from, body)
    }

    /// At most `most` patterns, which together match every value of the type.
    fn cover(&mut self, ty: &Type, depth: u32, most: usize) -> Vec<Pattern> {
        let patterns = if depth == 0 {
            Vec::new()
        } else {
            self.split(ty, depth - 1, most)
        };
        if (1..=most).contains(&patterns.len()) {
            return patterns;
        }
        if self.one_in(5) {
            return vec![Pattern::closed("_")];
        }
        let name = self.fresh("p");
        vec![Pattern {
            text: name.clone(),
            variables: vec![(name, ty.clone())],
        }]
    }

    /// Patterns that look at the outermost form of a value. There are none if it has no form to look at.
    fn split(&mut self, ty: &Type, depth: u32, most: usize) -> Vec<Pattern> {
        if let Some(element) = element_of(ty) {
            return self.split_list(ty, element, depth);
        }
        let literals: &[&str] = match ty.shape() {
            TypeKind::Primitive(Primitive::Bool) => {
                return ["true", "false"].map(Pattern::closed).into();
            }
            TypeKind::Primitive(Primitive::Int) => &["0", "1", "2", "(-3)", "4611686018427387904"],
            TypeKind::Primitive(Primitive::String) => &["\"\"", "\"a\""],
            TypeKind::Record(fields) => return self.split_record(fields, depth, most),
            TypeKind::Variant(tags) => return self.split_variant(tags, depth),
            TypeKind::Free(variable) => return self.split(&variable.bound, depth, most),
            TypeKind::Mu { body, .. } if self.core.rules.recursion == RecursiveTypes::Equi => {
                return self.split(&body.open(ty), depth, most);
            }
            _ => return Vec::new(),
        };
        let literal = Pattern::closed(pick(&mut self.rng, literals));
        [vec![literal], self.cover(ty, 0, 1)].concat()
    }

    fn split_list(&mut self, ty: &Type, element: &Type, depth: u32) -> Vec<Pattern> {
        let mut patterns = vec![Pattern::closed("[]")];
        if self.one_in(3) {
            let items: Vec<_> = (0..self.rng.u32(1..3))
                .map(|_| self.cover(element, depth, 2).remove(0))
                .collect();
            patterns.push(Pattern::around(&items, |items| {
                format!("[{},]", items.join(", "))
            }));
        }
        let cells = self.product(&[element.clone(), ty.clone()], depth, 3);
        let cell = |parts: &Vec<Pattern>| {
            Pattern::around(parts, |parts| format!("({})", parts.join(" :: ")))
        };
        patterns.extend(cells.iter().map(cell));
        patterns
    }

    fn split_record(&mut self, fields: &Fields<Type>, depth: u32, most: usize) -> Vec<Pattern> {
        let shown: Fields<Type> = fields
            .iter()
            .filter(|_| !self.one_in(6))
            .map(|(label, ty)| (label.clone(), ty.clone()))
            .collect();
        let rows = self.product(&shown.items, depth, most);
        let record = |parts: &Vec<Pattern>| {
            Pattern::around(parts, |parts| record_text(&shown.holding(parts)))
        };
        rows.iter().map(record).collect()
    }

    fn split_variant(&mut self, tags: &Fields<Type>, depth: u32) -> Vec<Pattern> {
        let mut patterns = Vec::new();
        for (tag, ty) in tags.iter() {
            for payload in self.cover(ty, depth, 2) {
                patterns.push(Pattern::around(&[payload], |payload| match &*payload[0] {
                    "_" => format!("({tag})"),
                    payload => format!("({tag} {payload})"),
                }));
            }
        }
        patterns
    }

    /// At most `most` rows, which together match every tuple of values of the types.
    fn product(&mut self, types: &[Type], depth: u32, most: usize) -> Vec<Vec<Pattern>> {
        let mut rows = vec![Vec::new()];
        for ty in types {
            let column = self.cover(ty, depth, most / rows.len());
            let mut longer = Vec::new();
            for row in &rows {
                for pattern in &column {
                    longer.push([&row[..], std::slice::from_ref(pattern)].concat());
                }
            }
            rows = longer;
        }
        rows
    }
}

/// A `case` with nested patterns. Its arms may overlap, and some may never be reached.
pub fn nested_case(generator: &mut Generator, ty: &Type, fuel: u32) -> Option<String> {
    let subject = match generator.rng.u32(..4) {
        0 => generator.ty(2),
        2 => generator.wide_variant(),
        1 => generator.data_type(2),
        _ => Type::tuple([generator.data_type(1), generator.ty(1)]),
    };
    let mut patterns = generator.cover(&subject, 3, 5);
    if generator.one_in(3) {
        let others = generator.cover(&subject, 3, 5);
        patterns.insert(0, pick(&mut generator.rng, &others));
    }
    if generator.one_in(4) {
        *patterns.last_mut()? = Pattern::closed("_");
    }
    let arm = |pattern: &Pattern| {
        let body = generator.assuming(&pattern.variables, |inner| inner.term(ty, fuel / 2));
        format!("{} => {body}", pattern.text)
    };
    let arms: Vec<_> = patterns.iter().map(arm).collect();
    let subject = generator.term(&subject, fuel);
    Some(format!("(case {subject} of {})", arms.join(" | ")))
}
