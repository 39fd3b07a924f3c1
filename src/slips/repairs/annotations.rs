//! Repairs that write a type: of a parameter or a result, as an argument, or as a bound.

use super::{Repairs, tokens, written};
use crate::calculus::{Type, TypeKind};
use crate::slips::habits::pieces::{Sort as Piece, argument};
use crate::slips::habits::uncapitalised;
use crate::slips::outline::{contains, is_computation, is_top, spine};
use crate::slips::site::Trust;
use crate::syntax::{Binding, Entry, Expr, Form, Language, Parameter};
use crate::typing::{Demand, Problem, Sort};

/// The types that are tried where one is missing, the likeliest first.
const GUESSES: &[&str] = &[
    "Int",
    "String",
    "Bool",
    "List Int",
    "Float",
    "Int -> Int",
    "Option Int",
    "Ref Int",
    "Int * Int",
    "List String",
    "T Int",
    "Unit",
    "Int -> Bool",
    "Int -> T Int",
];

/// The same for a result. A later repair adds a `T` where one is needed.
const RESULTS: &[&str] = &[
    "Int",
    "List Int",
    "Bool",
    "T Unit",
    "String",
    "Option Int",
    "Float",
];

/// The same for a type argument.
const ARGUMENTS: &[&str] = &[
    "Int",
    "String",
    "Bool",
    "Float",
    "Option Int",
    "List Int",
    "Option String",
    "List String",
];

impl<'a> Repairs<'a> {
    /// Supplies a name or a type that is missing. Says whether the complaint is of that sort.
    pub(super) fn annotate(&mut self) -> bool {
        let place = self.site.complaint.bytes.clone();
        match self.site.complaint.problem() {
            Some(Problem::Unbound {
                name,
                sort,
                nearest,
            }) => {
                if *sort == Sort::Type {
                    self.bind_type(name);
                }
                if matches!(&self.site.verdict.entry, Some(Entry::Let { name: bound, .. }) if bound.item == *name)
                {
                    for place in tokens::places(self.site, self.site.focus().start) {
                        let text = tokens::inserted(self.site, place, "in");
                        self.offer_text(2, "the `let` lacks its `in`", text, Trust::Guess);
                    }
                }
                if let Some(nearest) = nearest {
                    let cause = format!("`{name}` may be a misspelling of `{nearest}`");
                    self.offer(5, &cause, &[(name.span().bytes(), nearest)]);
                }
            }
            Some(Problem::NotYetBound(name)) => {
                let is_named = |binding: &&&Binding| binding.name.item == *name;
                if let Some(binding) = self.outline.bindings.iter().rfind(is_named)
                    && (!binding.parameters.is_empty()
                        || binding.result.is_some()
                        || matches!(binding.value.form(), Form::Lambda(..)))
                {
                    let start = binding.name.span.bytes().start;
                    let text = self.site.edited(&[(start..start, "rec ")]);
                    self.offer_text(
                        1,
                        "a definition that uses itself needs `rec`",
                        text,
                        Trust::Sure,
                    );
                }
            }
            Some(Problem::NoField {
                label,
                nearest: Some(nearest),
                ..
            }) => {
                let cause = format!("`{label}` may be a misspelling of `{nearest}`");
                self.offer(1, &cause, &[(label.span().bytes(), nearest)]);
                return false;
            }
            Some(Problem::UnannotatedParameter { .. }) => self.annotate_parameter(),
            Some(Problem::UnannotatedRecursion(name)) => {
                let is_named =
                    |binding: &&Binding| binding.name.item == *name && binding.result.is_none();
                if let Some(binding) = self.outline.bindings.iter().copied().find(is_named) {
                    self.annotate_result(binding);
                }
            }
            Some(Problem::NotStructural { .. } | Problem::NotPointed { .. }) => {
                for binding in self
                    .outline
                    .bindings
                    .clone()
                    .into_iter()
                    .filter(|binding| binding.recursive)
                {
                    self.make_monadic(
                        binding,
                        "a recursion that may not end is an effect, so its result type is `T A`",
                    );
                }
            }
            Some(Problem::WrongArity {
                expected, found, ..
            }) if found < expected => {
                let cause = "this type takes an argument, such as `Int`";
                for guess in &ARGUMENTS[..3] {
                    let applied = format!("{} {guess}", &self.site.text()[place.clone()]);
                    self.offer(3, cause, &[(place.clone(), &applied)]);
                    self.offer(4, cause, &[(place.clone(), &argument(&applied))]);
                }
            }
            _ => return false,
        }
        true
    }

    /// For a type name that is not defined: makes it a parameter, or the variable of a `mu`.
    fn bind_type(&mut self, name: &str) {
        let is_variable = name.chars().count() <= 2;
        match &self.site.verdict.entry {
            Some(Entry::Alias {
                name: alias,
                parameters,
                body,
            }) if alias.item.as_str() == name => {
                let variable = self.fresh("X R Y");
                let pieces = &self.site.pieces;
                let start = body.span.bytes().start;
                let binder = format!("mu {variable}. ");
                let mut edits = vec![(start..start, binder.as_str())];
                for at in
                    (pieces.at_byte(start)..pieces.len()).filter(|at| pieces.word(*at) == name)
                {
                    edits.push((
                        pieces.bytes(at..pieces.len().min(at + 1 + parameters.len())),
                        &variable,
                    ));
                }
                self.offer(
                    1,
                    "an alias cannot name itself: a recursive type is written with `mu`",
                    &edits,
                );
            }
            Some(Entry::Alias {
                name: alias,
                parameters,
                ..
            }) if is_variable => {
                let end = parameters.last().unwrap_or(alias).span.bytes().end;
                self.offer(
                    2,
                    "an alias lists its type variables after its name",
                    &[(end..end, &format!(" {name}"))],
                );
            }
            Some(Entry::Def(binding)) if is_variable => {
                let declared = binding
                    .parameters
                    .iter()
                    .map_while(|parameter| match parameter {
                        Parameter::Type { name, bound: None } => Some(name),
                        _ => None,
                    });
                let end = declared.last().unwrap_or(&binding.name).span.bytes().end;
                let is_spaced = self.site.text()[end..].starts_with(' ');
                let parameter = format!(" @{name}{}", if is_spaced { "" } else { " " });
                self.offer(
                    1,
                    "a type variable is declared as a parameter, with `@`",
                    &[(end..end, &parameter)],
                );
            }
            Some(_) if is_variable => {
                let is_lambda = |term: &&&Expr| matches!(term.form(), Form::Lambda(..));
                if let Some(&lambda) = self.around.iter().rfind(is_lambda) {
                    let abstraction = format!("/\\{name}. {}", self.bare(lambda));
                    self.replace(2, "a type variable is bound by `/\\`", lambda, &abstraction);
                }
            }
            _ => {}
        }
    }

    /// The types that the entry names come after the usual ones.
    fn guesses(&self) -> Vec<String> {
        let pieces = &self.site.pieces;
        let variables = (0..pieces.len())
            .filter(|at| pieces.word_before(*at) == "@" && pieces.is(*at, Piece::Capitalised));
        let mut guesses: Vec<_> = GUESSES.iter().map(|guess| (*guess).to_owned()).collect();
        guesses.extend(variables.flat_map(|at| {
            [
                pieces.word(at).to_owned(),
                format!("List {}", pieces.word(at)),
            ]
        }));
        guesses.extend(self.site.verdict.aliases.iter().cloned());
        guesses
    }

    fn annotate_parameter(&mut self) {
        let place = self.site.complaint.bytes.clone();
        let pieces = &self.site.pieces;
        let focus = self.site.focus();
        let name = &self.site.text()[place.clone()];
        let is_only = matches!(pieces.word_before(focus.start), "\\" | "lambda")
            && pieces.word(focus.end) == ".";
        let is_enclosed = pieces.word_before(focus.start) == "(" && pieces.word(focus.end) == ")";
        let mut guesses = self.guesses();
        let fields = self.fields_of(name);
        if !fields.is_empty() {
            guesses.insert(0, format!("{{{fields}}}"));
        }
        for (rank, guess) in guesses.iter().enumerate() {
            let typed = if is_only || is_enclosed {
                format!("{name}: {guess}")
            } else {
                format!("({name}: {guess})")
            };
            let text = self.site.edited(&[(place.clone(), &typed)]);
            self.offer_text(
                1 + usize::from(rank > 0),
                "a parameter needs its type",
                text,
                Trust::Sure,
            );
        }
    }

    /// `x: Int, y: Int`, if the entry selects those fields from this name.
    fn fields_of(&self, name: &str) -> String {
        let pieces = &self.site.pieces;
        let selections =
            (0..pieces.len()).filter(|at| pieces.word(*at) == name && pieces.is_selection(at + 1));
        let mut fields: Vec<_> = selections
            .map(|at| format!("{}: Int", pieces.word(at + 2)))
            .collect();
        fields.sort();
        fields.dedup();
        fields.join(", ")
    }

    fn annotate_result(&mut self, binding: &Binding) {
        let pieces = &self.site.pieces;
        let sign = pieces
            .at_byte(binding.value.span.bytes().start)
            .saturating_sub(1);
        let end = pieces.bytes(0..sign).end;
        let guesses = self.guesses();
        let declared = guesses[GUESSES.len()..].iter().map(String::as_str);
        for (rank, result) in RESULTS.iter().copied().chain(declared).enumerate() {
            let text = self.site.edited(&[(end..end, &format!(" : {result}"))]);
            let cost = if rank == 0 { 1 } else { 5 + rank / 2 };
            self.offer_text(
                cost,
                "a recursive definition needs its result type",
                text,
                Trust::Sure,
            );
        }
    }

    fn make_monadic(&mut self, binding: &Binding, cause: &str) {
        let Some(result) = &binding.result else {
            return;
        };
        let written = &self.site.text()[result.span.bytes()];
        if !written.starts_with("T ") && matches!(self.site.language, Language::Core | Language::Ml)
        {
            let text = self
                .site
                .edited(&[(result.span.bytes(), &format!("T {}", argument(written)))]);
            self.offer_text(2, cause, text, Trust::Sure);
        }
    }

    /// Changes a type that is written, or writes one that was inferred.
    pub(super) fn mend_types(&mut self) {
        let complaint = self.site.complaint;
        let is_around =
            |binding: &&Binding| contains(&binding.value.span.bytes(), &complaint.bytes);
        let binding = self.outline.bindings.iter().copied().rfind(is_around);
        let is_result = matches!(
            complaint.problem(),
            Some(Problem::Mismatch {
                demand: Demand::ResultType,
                ..
            })
        );
        if let Some(binding) = binding.filter(|_| is_result)
            && complaint.found().is_some_and(|found| {
                is_computation(found) || matches!(found.shape(), TypeKind::Top)
            })
        {
            self.make_monadic(
                binding,
                "the body is a computation, so the result type is `T A`",
            );
        }
        if let Some(result) = binding
            .and_then(|binding| binding.result.as_ref())
            .filter(|_| is_result)
            && let Some(found) = complaint
                .found()
                .filter(|found| !is_computation(found) && !is_top(found))
            && !complaint.expected().is_some_and(is_computation)
        {
            self.offer(
                7,
                "either the body or the result type is wrong",
                &[(result.span.bytes(), &written(found))],
            );
        }
        self.retype_parameter();
        self.drop_ascriptions();
        if let Some(TypeKind::Free(variable)) = complaint.found().map(Type::shape) {
            self.bound_variable(&variable.name);
        }
        let cause = match complaint.problem() {
            Some(Problem::CannotInfer { .. } | Problem::BareConstant(_)) => {
                "this needs its type argument"
            }
            _ if complaint.expected().is_some() => {
                "a cell has the type of its first contents, unless `new` is given a larger one"
            }
            _ => return,
        };
        let is_new =
            |term: &&Expr| matches!(term.form(), Form::Name(name) if name.as_str() == "new");
        let heads: Vec<_> = match self.culprit() {
            Some(culprit) if complaint.expected().is_none() => vec![spine(culprit)[0]],
            _ => self.outline.terms().filter(is_new).take(3).collect(),
        };
        let mut types: Vec<_> = ARGUMENTS.iter().map(|ty| (*ty).to_owned()).collect();
        types.extend(self.site.verdict.aliases.iter().cloned());
        types.extend(complaint.found().map(written));
        for head in heads {
            let end = head.span.bytes().end;
            for ty in &types {
                self.offer(4, cause, &[(end..end, &format!(" @{}", argument(ty)))]);
            }
        }
    }

    fn parameters(&self) -> Vec<&'a Parameter> {
        let of_lambdas = self.outline.terms().flat_map(|term| match term.form() {
            Form::Lambda(parameters, _) => &parameters[..],
            _ => &[],
        });
        let of_bindings = self
            .outline
            .bindings
            .iter()
            .flat_map(|binding| &binding.parameters);
        of_bindings.chain(of_lambdas).collect()
    }

    /// Gives a parameter the type that its use asks for.
    fn retype_parameter(&mut self) {
        let pieces = &self.site.pieces;
        let focus = self.site.focus();
        let name = pieces.word(focus.start);
        if pieces.is(focus.start, Piece::Capitalised) && pieces.word(focus.start + 1) == ":" {
            let text = self.site.renamed(name, &uncapitalised(name));
            self.offer_text(
                1,
                "the name of a parameter begins with a lower-case letter",
                text,
                Trust::Guess,
            );
        }
        let problem = self.site.complaint.problem();
        let name = match (problem, self.around.first().map(|term| term.form())) {
            (Some(Problem::NoField { .. }), Some(Form::Project(record, _))) => self.text(record),
            _ => &self.site.text()[self.site.complaint.bytes.clone()],
        };
        let annotation = self
            .parameters()
            .into_iter()
            .find_map(|parameter| match parameter {
                Parameter::Term {
                    name: declared,
                    annotation,
                } if declared.item.as_str() == name => annotation.as_ref(),
                _ => None,
            });
        let Some(annotation) = annotation else { return };
        let bytes = annotation.span.bytes();
        let other = match (problem, self.site.text()[bytes.clone()].strip_suffix('}')) {
            (
                Some(Problem::NoField {
                    nearest: Some(_), ..
                }),
                _,
            ) => return,
            (Some(Problem::NoField { label, .. }), Some(fields)) => {
                format!("{fields}, {label}: Int}}")
            }
            (Some(Problem::NotARecord(ty, _)), _) if is_top(ty) => {
                format!("{{{}}}", self.fields_of(name))
            }
            _ => match self.site.complaint.expected() {
                Some(expected) if !is_computation(expected) => written(expected),
                _ => return,
            },
        };
        let is_vague = self.site.complaint.found().is_some_and(is_top);
        let cause = format!("`{name}` can be used only at the type that it is declared with");
        self.offer(if is_vague { 2 } else { 7 }, &cause, &[(bytes, &other)]);
    }

    fn drop_ascriptions(&mut self) {
        let complaint = self.site.complaint;
        if complaint.found().is_none()
            && !matches!(complaint.problem(), Some(Problem::NoField { .. }))
        {
            return;
        }
        for term in self.outline.terms().collect::<Vec<_>>() {
            if let Form::Ascribe(inner, ty) = term.form()
                && inner.span.bytes().end < ty.span.bytes().start
                && inner.span.bytes() != self.site.complaint.bytes
            {
                let cause = "`as` forgets the smaller type for good, and there is no way back down";
                self.offer(
                    5,
                    cause,
                    &[(inner.span.bytes().end..ty.span.bytes().end, "")],
                );
            }
        }
    }

    /// Gives a type variable the bound that its use asks for.
    fn bound_variable(&mut self, variable: &str) {
        let bound = match self.site.complaint.problem() {
            Some(Problem::NotARecord(..)) => {
                let record = self.culprit().map_or("", |record| self.text(record));
                format!("{{{}}}", self.fields_of(record))
            }
            _ => self.site.complaint.expected().map_or("Int".into(), written),
        };
        let declared = self
            .parameters()
            .into_iter()
            .find_map(|parameter| match parameter {
                Parameter::Type { name, bound: None } if name.item.as_str() == variable => {
                    Some(name.span.bytes())
                }
                _ => None,
            });
        if let Some(bytes) = declared {
            let cause = format!("nothing is known of the type `{variable}` unless it has a bound");
            self.offer(2, &cause, &[(bytes, &format!("({variable} <: {bound})"))]);
        }
    }
}
