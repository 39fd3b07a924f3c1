//! Repairs that supply a type that is missing.

use super::Repairs;
use super::names::misspelling;
use crate::slips::habits::pieces::{Sort as Piece, argument};
use crate::slips::outline::results;
use crate::slips::site::Trust;
use crate::support::Sorting;
use crate::syntax::{Binding, Language};
use crate::typing::Problem;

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
pub(super) const ARGUMENTS: &[&str] = &[
    "Int",
    "String",
    "Bool",
    "Float",
    "Option Int",
    "List Int",
    "Option String",
    "List String",
];

impl Repairs<'_> {
    /// Supplies a name or a type that is missing. Says whether the complaint is of that sort.
    pub(super) fn annotate(&mut self) -> bool {
        let place = self.site.complaint.bytes.clone();
        match self.site.complaint.problem() {
            Some(Problem::Unbound {
                name,
                sort,
                nearest,
            }) => self.bind_name(name, *sort, nearest.as_ref()),
            Some(Problem::NotYetBound(name)) => self.add_rec(name),
            Some(Problem::NoField {
                label,
                nearest: Some(nearest),
                ..
            }) => {
                let cause = misspelling(label, nearest);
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
                let cause =
                    "a recursion that may not end is an effect, so its result type is `T A`";
                for binding in self.outline.bindings.clone() {
                    if binding.recursive {
                        self.make_monadic(binding, cause);
                    }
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

    /// The types to try: the usual ones, then the entry's type variables, then the user's aliases.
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
    pub(super) fn fields_of(&self, name: &str) -> String {
        let pieces = &self.site.pieces;
        let selections =
            (0..pieces.len()).filter(|at| pieces.word(*at) == name && pieces.is_selection(at + 1));
        let mut fields: Vec<_> = selections
            .map(|at| format!("{}: Int", pieces.word(at + 2)))
            .collect();
        fields.order();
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
            let parameter = if binding.parameters.is_empty() {
                "Int -> "
            } else {
                ""
            };
            let text = self
                .site
                .edited(&[(end..end, &format!(" : {parameter}{result}"))]);
            let cost = if rank == 0 { 1 } else { 5 + rank / 2 };
            self.offer_text(
                cost,
                "a recursive definition needs its result type",
                text,
                Trust::Sure,
            );
        }
    }

    /// Puts a `T` on a binding's result type.
    pub(super) fn make_monadic(&mut self, binding: &Binding, cause: &str) {
        let Some(result) = &binding.result else {
            // ML infers the type from the results.
            let results = results(&binding.value);
            let edits: Vec<_> = results
                .iter()
                .map(|result| (result.span.bytes(), format!("[{}]", self.bare(result))))
                .collect();
            return self.offer_text(2, cause, self.site.edited(&edits), Trust::Guess);
        };
        let written = &self.site.text()[result.span.bytes()];
        let (parameters, written) =
            written.split_at(written.rfind("-> ").map_or(0, |arrow| arrow + 3));
        if !written.starts_with("T ") && matches!(self.site.language, Language::Core | Language::Ml)
        {
            let text = self.site.edited(&[(
                result.span.bytes(),
                &format!("{parameters}T {}", argument(written)),
            )]);
            self.offer_text(2, cause, text, Trust::Sure);
        }
    }
}
