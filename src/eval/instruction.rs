//! The bytecode. Operands are slots of the current frame, and a result is pushed as a new slot.
//! A frame begins with the arguments, followed by the captured values.

use std::rc::Rc;

use super::decision::DecisionTree;
use super::fault::Address;
use super::handlers::HandlerCode;
use super::instantiation::Instantiation;
use super::operate::Comparison;
use crate::calculus::{Constant, EffectId, Fields, Labels, Operator, Type};
use crate::support::Name;
use crate::values::{Datum, Template};

pub type Slot = u32;

/// Whether a term is in an evaluation context. There a computation is run and gives its result
/// directly, so neither `[t]` nor `let x <= t in u` allocates anything.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Compute,
    Run,
}

pub struct CallSite {
    pub arguments: Box<[Slot]>,
    pub mode: Mode,
    pub is_tail: bool,
    /// Whether a tail call can move its arguments into place, one after the other, without copying them.
    pub is_ascending: bool,
    /// How many of the first arguments are already the topmost slots, and go into the new frame as they are.
    pub on_top: usize,
}

impl CallSite {
    pub fn new(arguments: Box<[Slot]>, mode: Mode, is_tail: bool) -> CallSite {
        CallSite {
            is_ascending: arguments.is_sorted_by(|a, b| a < b),
            arguments,
            mode,
            is_tail,
            on_top: 0,
        }
    }
}

pub enum TypeArgument {
    Closed(Datum),
    In(Slot),
}

pub struct Arms {
    pub tagged: Fields<Address>,
    pub otherwise: Option<Address>,
}

#[repr(u8)]
pub enum Instruction {
    Constant(Datum),
    Operate {
        operator: Operator,
        left: Slot,
        right: Slot,
    },
    OperateOnConstant {
        operator: Operator,
        left: Slot,
        right: Datum,
    },
    // The commonest operators spare the second dispatch.
    Add(Slot, Slot),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    AddConstant(Slot, Datum),
    SubtractConstant(Slot, Datum),
    /// A comparison of data, at this type.
    Compare {
        operator: Operator,
        ty: Type,
        left: Slot,
        right: Slot,
    },
    Record(Rc<Labels>, Box<[Slot]>),
    Project(Slot, Name),
    Tag(Slot, Name),
    /// `[t]`, as a value.
    Wrap(Slot),
    Fold {
        ty: Slot,
        inner: Slot,
    },
    Unfold(Slot),
    Instantiate(Box<Instantiation>),
    Close(Rc<Template>, Box<[Slot]>),
    /// The same for a function of a `let rec`.
    CloseMember(Rc<Template>, Box<[Slot]>),
    /// A recursive definition with arguments, outside an evaluation context.
    /// If they are just its arguments, the function comes with it.
    Suspend(Datum, Option<Rc<Template>>, Box<[Slot]>),
    /// The value of a closed term that is computed at most once.
    Shared(u32),

    Jump(Address),
    JumpUnless {
        test: Slot,
        target: Address,
    },
    JumpUnlessHolds {
        comparison: Comparison,
        left: Slot,
        right: Slot,
        target: Address,
    },
    JumpUnlessHoldsOfConstant {
        comparison: Comparison,
        left: Slot,
        right: Datum,
        target: Address,
    },
    /// Pushes the payload.
    Case(Slot, Box<Arms>),
    /// A `case` with nested patterns. Pushes the variables of the arm that it takes, but for each `_`.
    Match(Slot, Box<DecisionTree>),
    /// Drops all slots from `height` up.
    Discard {
        height: Slot,
    },
    /// Ends a branch: all slots from `height` up give way to the result.
    Merge {
        result: Slot,
        height: Slot,
    },

    Apply(Slot, CallSite),
    /// A closed function with just its arguments.
    Call(Rc<Template>, CallSite),
    /// An effect's operation with just its arguments. If it takes control, it is in tail position.
    Perform(Box<(Rc<Constant>, TypeArgument, CallSite)>),
    /// Runs the computation in the slot, under a handler that captures the other slots. The call has no arguments.
    Handle(Slot, Box<(Rc<HandlerCode>, Box<[Slot]>, CallSite)>),
    /// Resumes the newest alternative. With an effect, that is what fails.
    Backtrack(Option<EffectId>),
    Return(Slot),

    // What frames that the evaluator makes itself go on with. Each has a fixed address.
    /// The branch has its result.
    Finish,
    /// The frame holds further arguments for the value that has just arrived.
    ApplyRest(Mode),
    /// The frame is a `TryFrame`.
    LeaveHandler,
    /// The frame is the first above a handler of declared operations.
    LeaveSegment,
    /// The frame holds the number of a shared term.
    Remember,
    /// Leaves the loop.
    Pause,
}

pub const FINISH: Address = 0;
pub const LEAVE_HANDLER: Address = 1;
pub const REMEMBER: Address = 2;
pub const BACKTRACK: Address = 3;
pub const PAUSE: Address = 4;
pub const LEAVE_SEGMENT: Address = 5;

pub fn apply_rest(mode: Mode) -> Address {
    6 + mode as Address
}

pub fn preamble() -> Vec<Instruction> {
    use Instruction::*;
    vec![
        Finish,
        LeaveHandler,
        Remember,
        Backtrack(None),
        Pause,
        LeaveSegment,
        ApplyRest(Mode::Compute),
        ApplyRest(Mode::Run),
    ]
}
