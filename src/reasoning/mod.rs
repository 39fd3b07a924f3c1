//! Looking at reductions: traces, the stepper, graphs, written reductions, and the equations.

mod equality;
mod excerpt;
mod explanation;
mod graph;
mod proof_checker;
mod read_back;
mod relation;
mod request;
mod semantics;
mod stepper;
mod written;

pub use equality::{Equality, Verdict, compare, normal_form};
pub use excerpt::Excerpt;
pub use explanation::explain;
pub use graph::{Graph, Vertex, reduction_graph};
pub use proof_checker::{ProofChecker, ProofError, ProofFault};
pub use relation::state_of;
pub use request::{Hidden, Request};
pub use semantics::NoNormalForm;
pub use stepper::{
    EffectView, StateLine, Status, Stepper, StepperReply, StepperView, Tools, Waiting,
};
pub use written::{Miss, WrongStep, check_reduction};
