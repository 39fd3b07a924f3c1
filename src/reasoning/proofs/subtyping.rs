//! Checking one use of a subtyping rule: Brunotte's Figure 6, and Brandt's rules for recursive types.

use super::error::{ProofFault, Verified};
use super::tree::Tree;
use super::{Inherited, ProofChecker, below};
use crate::calculus::{Type, TypeKind};
use crate::support::Halt;
use crate::typing::{
    Judgement, RecursiveTypes, Rule, Subsumption, Subtyping, TypeError, premise_variables,
};

/// A line that claims `sub <: sup` by `rule`.
struct Line<'l> {
    tree: Tree<'l>,
    rule: Rule,
    sub: &'l Type,
    sup: &'l Type,
    /// The lowest level that no type variable in scope has.
    free_level: u32,
}

impl Line<'_> {
    /// Whether the rule is the one for the former of `sub`, as S-Arrow is for `A -> B`.
    fn is_for_former(&self) -> bool {
        let rule = match self.rule {
            Rule::RecordDepth => Rule::Record,
            other => other,
        };
        Rule::for_former(self.sub) == Some(rule)
    }
}

/// The rule that a line names, and whether that is in Brandt's form, as `Arrow/Fix` is for `S-Arrow`.
fn named_rule(tree: Tree) -> Verified<(Rule, bool)> {
    for (name, rule) in Rule::SUBTYPING {
        let is_fix = tree.is_by(&format!("{}/Fix", name.trim_start_matches("S-")));
        if is_fix || tree.is_by(name) {
            return Ok((rule, is_fix));
        }
    }
    Err(tree.wrong(ProofFault::UnknownRule))
}

fn is_equi_recursive(subtyping: &Subtyping) -> bool {
    subtyping.rules.recursion == RecursiveTypes::Equi
}

impl ProofChecker<'_> {
    /// Checks a tree whose conclusion is `sub <: sup`.
    pub(super) fn subtyping(
        &mut self,
        tree: Tree,
        sub: &Type,
        sup: &Type,
        mut inherited: Inherited,
    ) -> Verified {
        let (rule, is_fix) = named_rule(tree)?;
        let mut subtyping = (self.checker)().subtyping;
        if subtyping.rules.subsumption == Subsumption::Off
            && !subtyping.holds(sub, sup).map_err(TypeError::from)?
        {
            return Err(tree.wrong(ProofFault::SubsumptionOff));
        }
        let levels = inherited.variables.iter().map(Type::levels);
        let line = Line {
            tree,
            rule,
            sub,
            sup,
            free_level: levels.max().unwrap_or(0),
        };
        if is_fix {
            if !line.is_for_former() || !is_equi_recursive(&subtyping) || rule == Rule::Amber {
                return Err(tree.wrong(ProofFault::DoesNotApply));
            }
            inherited.hypotheses.push((sub.clone(), sup.clone()));
        }
        if matches!(rule, Rule::Forall | Rule::Amber) && line.is_for_former() {
            let variables = premise_variables(sub, sup, line.free_level);
            inherited.variables.extend(variables.into_iter().rev());
        }
        // The premises are compared with the rule's before their own derivations are checked. So one that the
        // rule does not want is reported as that, and not as one that cannot be derived.
        let mut written = Vec::new();
        for premise in tree.premises() {
            written.push(self.judgement(premise.conclusion(), &inherited.variables)?);
        }
        let needed = self.needed_premises(&line, &written, &inherited, &mut subtyping)?;
        self.expect(tree, &Vec::from_iter(&written), &needed, &[])?;
        self.premises(tree, &inherited)?;
        Ok(())
    }

    /// One arm for each rule. It is an error if the rule cannot give the line's conclusion.
    fn needed_premises(
        &self,
        line: &Line,
        written: &[Judgement],
        inherited: &Inherited,
        subtyping: &mut Subtyping,
    ) -> Verified<Vec<Judgement>> {
        let Line { tree, sub, sup, .. } = *line;
        // The pairs of parts that the rule for the types' former relates, if that rule fits them.
        let parts = subtyping.premises(sub, sup, line.free_level);
        let mut needed = Vec::new();
        let applies = match (line.rule, sub.shape(), sup.shape()) {
            (Rule::Refl, ..) | (Rule::RecordPermutation, TypeKind::Record(_), _) => {
                self.is_same(sub, sup)?
            }
            (Rule::Trans, ..) => return self.transitivity(line, written),
            (Rule::Top, _, TypeKind::Top) | (Rule::Bot, TypeKind::Bot, _) => true,
            (Rule::Base, TypeKind::Base(_), TypeKind::Base(_))
            | (Rule::Base, TypeKind::Primitive(_), TypeKind::Primitive(_)) => {
                subtyping.holds(sub, sup).map_err(TypeError::from)?
            }
            (Rule::Variable, TypeKind::Free(variable), _) => self.is_same(&variable.bound, sup)?,
            (Rule::RecordWidth, TypeKind::Record(all), TypeKind::Record(kept))
                if all.names().starts_with(kept.names()) =>
            {
                self.are_all_same(&parts.unwrap_or_default())?
            }
            (Rule::RecordDepth, TypeKind::Record(ours), TypeKind::Record(theirs))
                if ours.names() != theirs.names() =>
            {
                false
            }
            (Rule::Unfold, ..) => is_equi_recursive(subtyping) && self.unfolds_to(sub, sup)?,
            (Rule::Fold, ..) => is_equi_recursive(subtyping) && self.unfolds_to(sup, sub)?,
            (Rule::Hypothesis, ..) => self.is_assumed(sub, sup, inherited)?,
            // S-Arrow, S-Mon and the other rules for a type former.
            _ => {
                needed = parts.iter().flatten().map(|(a, b)| below(a, b)).collect();
                line.is_for_former() && parts.is_some()
            }
        };
        if !applies {
            return Err(tree.wrong(ProofFault::DoesNotApply));
        }
        Ok(needed)
    }

    /// ```text
    /// A <: B    B <: C
    /// ──────────────── S-Trans
    ///      A <: C
    /// ```
    /// The premises may come in either order. `B` is read off the one that was written first.
    fn transitivity(&self, line: &Line, written: &[Judgement]) -> Verified<Vec<Judgement>> {
        let [Judgement::Subtyping { sub, sup }, _] = written else {
            return Err(line.tree.wrong_count(2, written.len()));
        };
        let is_swapped = !self.is_same(sub, line.sub)? && self.is_same(sup, line.sup)?;
        let middle = if is_swapped { sub } else { sup };
        Ok(vec![below(line.sub, middle), below(middle, line.sup)])
    }

    fn are_all_same(&self, pairs: &[(Type, Type)]) -> Result<bool, Halt> {
        for (left, right) in pairs {
            if !self.is_same(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn unfolds_to(&self, folded: &Type, other: &Type) -> Result<bool, Halt> {
        match folded.unfolding() {
            Some(unfolding) => self.is_same(&unfolding, other),
            None => Ok(false),
        }
    }

    fn is_assumed(&self, sub: &Type, sup: &Type, inherited: &Inherited) -> Result<bool, Halt> {
        for (left, right) in inherited.hypotheses.iter() {
            if self.is_same(left, sub)? && self.is_same(right, sup)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
