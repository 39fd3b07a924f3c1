//! Repairs where a form reaches further, or less far, than was meant; and those of surprises.

use super::Repairs;
use crate::slips::SurpriseKind;
use crate::slips::columns::end_of_branch;
use crate::slips::outline::{results, statement_after_else, trailing_case};
use crate::syntax::{Entry, Form};

impl Repairs<'_> {
    /// The table of habits has the cures of the other surprises.
    pub(super) fn remove_surprise(&mut self, surprise: &SurpriseKind) {
        match surprise {
            SurpriseKind::JoinAtTop(_) => {
                self.enclose_else_branches();
                if let Some(branching) = self.culprit() {
                    self.mend_results(branching);
                    if results(branching)
                        .iter()
                        .any(|result| self.bare(result) == "None")
                    {
                        self.convert_results(branching, "Option");
                    }
                }
            }
            SurpriseKind::InnerCase => self.close_inner_cases(),
            SurpriseKind::AfterElse => self.enclose_else_branches(),
            SurpriseKind::DefinedCell => {
                if let Some(Entry::Def(binding)) = &self.site.verdict.entry {
                    let name = &binding.name.item;
                    let text = format!("let {name} <= {}", self.text(&binding.value));
                    let cause = format!("`let {name} <= new ...` makes one cell, and names it");
                    self.offer(1, &cause, &[(0..self.site.text().len(), &text)]);
                }
            }
            SurpriseKind::HidesType(name) => {
                let text = self.site.renamed(name, &self.fresh("Ty U V"));
                self.offer(
                    1,
                    "choose another name",
                    &[(0..self.site.text().len(), &text)],
                );
            }
            SurpriseKind::NameAsTag(tag) => {
                let pattern = if tag == "Nil" { "[]" } else { tag };
                let cause = "a pattern in lower case is a new name, and matches anything";
                self.offer(1, cause, &[(self.site.complaint.bytes.clone(), pattern)]);
            }
            SurpriseKind::AngleBrackets
            | SurpriseKind::TypeAsTags
            | SurpriseKind::BooleanTag
            | SurpriseKind::ForeignTag(_) => {}
        }
    }

    pub(super) fn close_inner_cases(&mut self) {
        let text = self.site.text();
        let inner = self.outline.terms().filter_map(|term| match term.form() {
            Form::Case(_, arms) => trailing_case(&arms.last()?.body, text),
            _ => None,
        });
        for case in inner.take(4).collect::<Vec<_>>() {
            let Form::Case(_, arms) = case.form() else {
                continue;
            };
            for arm in arms.iter().rev().skip(1).take(6) {
                let cause = "an inner `case` takes all the later arms, unless it is in parentheses";
                self.parenthesise(2, cause, case.span.bytes().start..arm.body.span.bytes().end);
            }
        }
    }

    pub(super) fn enclose_else_branches(&mut self) {
        let text = self.site.text();
        for term in self.outline.terms().collect::<Vec<_>>() {
            if let Some([_, last, rest]) = statement_after_else(term, text) {
                let cause = "what follows `else a;` runs after the whole `if`, unless the branch is in parentheses";
                let end = end_of_branch(last, rest, text);
                self.parenthesise(2, cause, last.span.bytes().start..end);
            }
        }
    }
}
