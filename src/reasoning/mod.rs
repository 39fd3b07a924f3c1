//! Reasoning about terms: the stepper, graphs of reductions, proving and testing equations, and checking the
//! reductions and derivations that someone wrote.

mod equations;
mod excerpt;
mod explanation;
mod graph;
mod laws;
mod proofs;
mod relation;
mod stepper;
mod testing;
mod type_parts;
mod written;

pub use equations::{Equality, NoNormalForm, Verdict, compare, normal_form};
pub use excerpt::Excerpt;
pub use explanation::explain;
pub use graph::{Graph, Vertex, reduction_graph};
pub use laws::monad_laws;
pub use proofs::{Discrepancy, ProofChecker, ProofError, ProofFault};
pub use relation::state_of;
pub use stepper::{
    EffectView, Request, StateLine, Status, Stepper, StepperReply, StepperView, Tools, Waiting,
};
pub use testing::{
    Agreement, Behaviour, Difference, End, Event, Finding, Sight, Suites, Trial, agreement, test,
    visible,
};
pub use type_parts::{any_part, any_part_among};
pub use written::{Miss, WrongStep, check_reduction};
