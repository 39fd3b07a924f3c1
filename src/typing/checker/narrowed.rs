//! For the printer: the stored types that reading a term back would not infer again.
//!
//! A step can give a subterm a smaller type. A comparison, a `display` or a handler keeps the type that it was
//! checked at, and then the printed term must show it.

use rustc_hash::FxHashSet;

use super::Checker;
use crate::calculus::{Handler, Kind, Term, Type};
use crate::typing::Typed;
use crate::typing::data::shows_the_same;

impl Checker<'_> {
    /// The addresses of the nodes of a checked term whose stored types must be shown.
    pub fn narrowed(self, term: &Term) -> FxHashSet<usize> {
        const LARGEST_PRINTED: u32 = 1 << 18;
        // Without its context, the types in an open term are not known.
        if term.size() > LARGEST_PRINTED || !term.is_closed() {
            return FxHashSet::default();
        }
        let mut checker = self.in_detail();
        let tree = checker.infer(term);
        let is_narrowed = |node: &&Typed| {
            let (stored, operands) = match (node.term.kind(), node.term.as_display()) {
                (Kind::Handle(_), _) => return !checker.can_infer_handler(node),
                (Kind::Compare(_, stored, ..), _) => (stored, node.premises()),
                (_, Some((stored, _))) => (stored, node.premises().get(1..).unwrap_or_default()),
                _ => return false,
            };
            let raised: Vec<_> = operands
                .iter()
                .map(|operand| checker.raised(&operand.ty))
                .collect();
            checker
                .subtyping
                .join_all(&raised)
                .is_ok_and(|inferred| !shows_the_same(&inferred, stored, checker.subtyping.meter))
        };
        tree.nodes()
            .filter(is_narrowed)
            .map(|node| node.term.address())
            .collect()
    }

    /// For the whole tree of a checked handler: whether it would still check if its type were not stored.
    fn can_infer_handler(&mut self, node: &Typed) -> bool {
        let Kind::Handle(handler) = node.term.kind() else {
            return true;
        };
        let context = node.context();
        let unstored = Handler {
            result: Type::omitted(),
            ..(**handler).clone()
        };
        self.within(&context, |checker| {
            checker
                .infer(&unstored.around(handler.body.clone()))
                .is_valid()
        })
    }
}
