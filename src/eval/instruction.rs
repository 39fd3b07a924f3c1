//! The bytecode. Operands are slots of the current frame, and a result is pushed as a new slot.
//! A frame begins with the arguments, followed by the captured values.

use std::rc::Rc;

use super::clauses::HandlerCode;
use super::decision::{DecisionTree, Tags};
use super::fault::Address;
use super::frames::{CallSite, Mode, Slot};
use super::instantiation::Instantiation;
use super::operate::Comparison;
use crate::calculus::{Builtin, Constant, EffectId, Operator, Type};
use crate::values::{Constructor, Datum, Field, Layout, Template};

/// A type that is passed at run time.
pub enum TypeArgument {
    Closed(Datum),
    In(Slot),
}

/// An effect's operation with just its arguments. If it takes control, it is in tail position.
pub struct Performance {
    pub constant: Rc<Constant>,
    pub ty: TypeArgument,
    pub arguments: Box<[Slot]>,
    /// A call without arguments, for what the operation may go on with.
    pub site: CallSite,
}

#[repr(u8)]
pub enum Instruction {
    Constant(Datum),
    Copy(Slot),
    Operate(Operator, Slot, Slot),
    OperateOnConstant(Operator, Slot, Datum),
    // The commonest operators spare the second dispatch.
    Add(Slot, Slot),
    Subtract(Slot, Slot),
    Multiply(Slot, Slot),
    AddConstant(Slot, Datum),
    SubtractConstant(Slot, Datum),
    Concatenate(Slot, Slot),
    /// A comparison of data, at this type.
    Compare(Operator, Slot, Slot, Type),
    Builtin(Builtin, Box<[Slot]>),

    Record(&'static Layout, Box<[Slot]>),
    /// A tagged value, with the type of any `fold` around it. It takes as many of the slots as the number says.
    Tag(u8, [Slot; 3], &'static Constructor, TypeArgument),
    /// With `true`, it is the head of what is being run, so a `fix` may be unrolled.
    Project(bool, Slot, Field),
    Payload(Slot),
    /// A field of the payload.
    ProjectPayload(Slot, Field),
    /// `[t]`, as a value.
    Wrap(Slot),
    Fold {
        ty: Slot,
        inner: Slot,
    },
    /// The flag is that of `Project`.
    Unfold(bool, Slot),
    Instantiate(Box<Instantiation>),
    Close(Rc<Template>, Box<[Slot]>),
    /// The same for a function of a `let rec`.
    CloseMember(Rc<Template>, Box<[Slot]>),
    /// `fix @A f`
    Fix([Slot; 3]),
    /// A name with arguments, outside an evaluation context. If they are just those of a recursive
    /// definition, the function comes with it.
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
        target: Address,
        right: Datum,
    },
    /// Goes to the arm for the tag, or else to the address.
    Case(Slot, Address, Tags<Address>),
    /// A `case` with nested patterns. Pushes the variables of the arm that it takes, but for each `_`.
    Match(Box<DecisionTree>),
    /// Drops all slots from `height` up.
    Discard {
        height: Slot,
    },
    /// Ends a branch: all slots from `height` up give way to the result, and the code goes on at the target.
    Merge {
        result: Slot,
        height: Slot,
        target: Address,
    },

    Apply(Slot, CallSite),
    /// The same without arguments, for a computation that is run.
    Run(Slot, CallSite),
    /// A function whose code is known, with its arguments and all that it captures.
    Call(Rc<Template>, CallSite),
    Perform(Box<Performance>),
    Deref(Slot),
    Update(Slot, Slot),
    /// A declared operation, as a value, with just its arguments.
    Request(Datum, CallSite),
    /// Runs the computation in the slot, under a handler that captures the other slots. The call has no arguments.
    Handle(Slot, Box<(Rc<HandlerCode>, Box<[Slot]>, CallSite)>),
    /// Resumes the newest alternative. With an effect, that is what fails.
    Backtrack(Option<EffectId>),
    Return(Slot),

    // What frames that the evaluator makes itself go on with. Each has a fixed address, given in `frames.rs`.
    /// The branch has its result.
    Finish,
    /// The frame holds further arguments for the value that has just arrived.
    ApplyRest(Mode),
    /// The frame is a `TryFrame`.
    LeaveHandler,
    /// The frame is the first above a handler of declared operations.
    LeaveSegment,
    /// The frame is a `ClauseFrame`.
    LeaveClause,
    /// The frame holds the number of a shared term.
    Remember,
    /// The frame holds the `fix` whose unrolling has just arrived.
    RememberUnrolling,
    /// Leaves the loop.
    Pause,
}

/// The code that every program begins with.
pub fn preamble() -> Vec<Instruction> {
    use Instruction::*;
    vec![
        Finish,
        LeaveHandler,
        Remember,
        Backtrack(None),
        Pause,
        LeaveSegment,
        RememberUnrolling,
        LeaveClause,
        ApplyRest(Mode::Compute),
        ApplyRest(Mode::Run),
    ]
}
