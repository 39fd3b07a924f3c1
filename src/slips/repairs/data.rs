//! Repairs of tags and records.

use super::Repairs;
use super::names::misspelling;
use crate::calculus::TypeKind;
use crate::slips::habits::pieces::argument;
use crate::slips::outline::outer_tag;
use crate::slips::site::Trust;
use crate::slips::types::tags_of;
use crate::syntax::Form;
use crate::typing::Problem;

impl Repairs<'_> {
    pub(super) fn mend_data(&mut self) {
        self.apply_tag();
        self.respell_arms();
        self.update_record();
    }

    /// `map Some xs`
    fn apply_tag(&mut self) {
        if let Some(culprit) = self.culprit()
            && let Form::Tag(tag, None) = culprit.form()
            && let Some(expected) = self.site.complaint.expected()
            && matches!(expected.shape(), TypeKind::Arrow(..))
        {
            let payload = if tag.as_str() == "None" { "" } else { " x" };
            let cause = "a tag is not a function: put it in a lambda";
            self.replace(1, cause, culprit, &format!("\\x. {tag}{payload}"));
        }
    }

    /// An arm may be missing only because its tag is misspelt.
    fn respell_arms(&mut self) {
        let Some(Problem::NotExhaustive { subject, .. }) = self.site.complaint.problem() else {
            return;
        };
        let Some(Form::Case(_, arms)) = self.around.first().copied().map(|term| term.form()) else {
            return;
        };
        let known = tags_of(subject);
        let written: Vec<_> = arms
            .iter()
            .filter_map(|arm| outer_tag(&arm.pattern))
            .collect();
        for tag in written.iter().filter(|tag| !known.contains(tag)) {
            let missing = known.iter().filter(|other| !written.contains(other));
            let distances = missing.map(|other| (strsim::osa_distance(tag, other), other));
            if let Some((distance, nearest)) = distances.min_by_key(|(distance, _)| *distance)
                && distance <= tag.len() / 3
            {
                let cause = misspelling(tag, nearest);
                self.offer_text(1, &cause, self.site.renamed(tag, nearest), Trust::Guess);
            }
        }
    }

    /// `r {x = 1}`, into which the table of habits turns the other notations for an update.
    fn update_record(&mut self) {
        let Some(Problem::NotAFunction(ty)) = self.site.complaint.problem() else {
            return;
        };
        let TypeKind::Record(fields) = ty.shape() else {
            return;
        };
        let Some(call) = self
            .culprit()
            .and_then(|record| self.outline.parent(record))
        else {
            return;
        };
        let Form::Apply(record, changes) = call.form() else {
            return;
        };
        let Form::Record(changes) = changes.form() else {
            return;
        };
        let is_update = changes
            .iter()
            .all(|(label, _)| fields.get(&label.item).is_some());
        if changes.is_empty() || fields.is_tuple() || !is_update {
            return;
        }
        let record = argument(self.text(record));
        let mut texts = Vec::new();
        for (label, _) in fields.iter() {
            texts.push(
                match changes.iter().find(|(changed, _)| changed.item == *label) {
                    Some((_, value)) => format!("{label} = {}", self.text(value)),
                    None => format!("{label} = {record}.{label}"),
                },
            );
        }
        let cause = "a record is not updated: write a new one with all its fields";
        self.replace(1, cause, call, &format!("{{{}}}", texts.join(", ")));
    }
}
