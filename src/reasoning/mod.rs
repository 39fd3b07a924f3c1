//! Looking at reductions: traces, the stepper, graphs, written reductions, and the equations.

mod contexts;
mod equations;
mod excerpt;
mod explanation;
mod graph;
mod laws;
mod premises;
mod proof_checker;
mod relation;
mod request;

mod stepper;
mod testing;
mod written;

pub use equations::{Equality, NoNormalForm, Verdict, compare, normal_form};
pub use excerpt::Excerpt;
pub use explanation::explain;
pub use graph::{Graph, Vertex, reduction_graph};
pub use laws::monad_laws;
pub use premises::Discrepancy;
pub use proof_checker::{ProofChecker, ProofError, ProofFault};
pub use relation::state_of;
pub use request::{Hidden, Request};
pub use stepper::{
    EffectView, StateLine, Status, Stepper, StepperReply, StepperView, Tools, Waiting,
};
pub use testing::{
    Agreement, Behaviour, Difference, End, Event, Finding, Sight, Suites, Trial, agreement, test,
    visible,
};
pub use written::{Miss, WrongStep, check_reduction};
