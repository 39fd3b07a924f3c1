//! The bytecode. Operands are slots of the current frame, and a result goes into the lowest slot that is not in use,
//! which is the first slot that an instruction names. A frame begins with the arguments, and then the captured values.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::building::Building;
use super::clauses::HandlerCode;
use super::equality::Equality;
use super::fault::{Address, PROGRESS};
use super::frames::{CallSite, Mode};
use super::operate::{Comparison, Operands, Words};
use super::passing::Passing;
use super::slots::{Slot, Source};
use super::tagging::Tagging;
use super::tags::{Tags, Unpacking};
use super::versions::Version;
use crate::calculus::{Builtin, Constant, EffectId, Literal, Operator};
use crate::values::{Datum, Field, Layout, Template};

/// The instructions of a session.
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// For each instruction: how many slots of the frame are in use before it.
    pub heights: Vec<Slot>,
    /// The most slots that any frame needs.
    pub largest_frame: Slot,
}

/// An effect's operation with just its arguments. If it takes control, it is in tail position.
pub struct Performance {
    pub constant: Rc<Constant>,
    pub ty: Source,
    pub arguments: Box<[Slot]>,
    /// A call without arguments, for what the operation may go on with.
    pub site: CallSite,
}

/// A declared operation with just its arguments.
pub struct Request {
    /// The operation as a value.
    pub operation: Datum,
    pub constant: Rc<Constant>,
    pub type_parameters: usize,
}

impl Request {
    pub fn new(constant: &Rc<Constant>, operation: Datum) -> Request {
        let type_parameters = constant.signature().expect(PROGRESS).type_parameters;
        Request {
            operation,
            constant: constant.clone(),
            type_parameters,
        }
    }
}

/// A `try t catch {...}`.
pub struct Handling {
    pub body: Slot,
    pub code: Rc<HandlerCode>,
    pub captured: Box<[Slot]>,
    /// It has no arguments.
    pub site: CallSite,
}

#[repr(u8)]
pub enum Instruction {
    Constant(Slot, Datum),
    Copy(Slot, Slot),
    // The commonest operators spare a second dispatch, and have their right operand at hand.
    Add(Slot, Operands),
    Subtract(Slot, Operands),
    Multiply(Slot, Operands),
    AddConstant(Operands, Datum),
    SubtractConstant(Operands, Datum),
    MultiplyConstant(Operands, Datum),
    Divide(Operands),
    Remainder(Operands),
    OnFloats(Operator, Operands),
    Concatenate(Operands),
    Operate(Operator, Operands),
    /// A comparison of data.
    Compare(Operator, Operands, Box<Equality>),
    Builtin(Slot, Builtin, Box<[Slot]>),

    Record(Slot, &'static Layout, Box<[Slot]>),
    Tag(Tagging),
    /// The same before a `Return` of the value, which it may do too.
    TagResult(Tagging),
    /// With `true`, it is the head of what is being run, so a `fix` may be unrolled.
    Project(bool, Slot, Slot, Field),

    /// `[t]`, as a value.
    Wrap(Slot, Slot),

    Close(Slot, Rc<Template>, Box<[Slot]>),
    /// A name with arguments, outside an evaluation context. The template, if there is one, runs it with just these.
    Suspend(Slot, Datum, Option<Rc<Template>>, Box<[Slot]>),
    Build(Slot, Building),

    Jump(Address),
    JumpIfHolds(Comparison, Address, Operands),
    /// The same for a comparison with a constant, which holds of just these words.
    JumpIfWithin(Comparison, Address, Operands, Words),
    /// Unpacks the tagged value in the slot if it has the tag, and otherwise jumps.
    Unpack(Slot, Address, Unpacking),
    /// Goes to the arm for the tag, or else to the address.
    SwitchOnTag(Slot, Address, Tags<Address>),
    SwitchOnLiteral(Slot, Address, Box<FxHashMap<Literal, Address>>),
    /// Ends a branch: the slots from `to` up to `height` give way to the result, and the code goes on at the target.
    Merge {
        to: Slot,
        height: Slot,
        target: Address,
        result: Source,
    },

    /// A function whose code is known.
    Call(CallSite, Rc<Version>),
    TailCall(CallSite, Rc<Version>),
    /// A function that is known only at run time. Without arguments, it is a computation that is run.
    Apply(Slot, CallSite),
    /// The slot is the height of the frame.
    Return(Slot, Source),

    New {
        to: Slot,
        ty: Source,
        contents: Source,
    },
    Deref(Slot, Source),
    /// A location, and its new contents.
    Update(Source, Source),
    /// A declared operation. It is never in tail position.
    Request(CallSite, Box<Request>),
    PassState(Box<Passing>),
    /// The built-in `choose`, in tail position, with the slots of its two computations.
    Choose(Slot, Slot, Box<Performance>),
    /// The failure of an effect. The slot is the height of the frame.
    Fail(Slot, EffectId),
    Control(Control),
}

/// The instructions that work on the whole stack, and not just on the frame.
pub enum Control {
    Perform(Box<Performance>),
    /// An effect's constant that needs its arguments as a frame.
    PerformOnFrame(Rc<Constant>, Box<(Datum, CallSite)>),

    Handle(Box<Handling>),

    // What frames that the evaluator makes itself go on with. Each has a fixed address, given in `frames.rs`.
    /// The branch has its result.
    Finish,
    /// Resumes the newest alternative.
    Backtrack,
    /// The frame holds further arguments for the value that has just arrived.
    ApplyRest(Mode),
    /// The frame is a `TryFrame`.
    LeaveHandler,
    /// The frame is the first above a handler of declared operations.
    LeaveSegment,
    /// The frame is a `ClauseFrame`.
    LeaveClause,
    /// The frame waits under a handler that passes a state.
    ApplyToState,
    /// The frame holds the number of a shared term.
    Remember,
    /// The frame holds the `fix` whose unrolling has just arrived.
    RememberUnrolling,
    /// Leaves the loop.
    Pause,
}

const PREAMBLE_LENGTH: usize = 11;

/// The code that every program begins with. Its frames have no fixed height.
const PREAMBLE: [Control; PREAMBLE_LENGTH] = [
    Control::Finish,
    Control::LeaveHandler,
    Control::Remember,
    Control::Backtrack,
    Control::Pause,
    Control::LeaveSegment,
    Control::RememberUnrolling,
    Control::LeaveClause,
    Control::ApplyToState,
    Control::ApplyRest(Mode::Compute),
    Control::ApplyRest(Mode::Run),
];

impl Default for Code {
    fn default() -> Code {
        Code {
            instructions: PREAMBLE.map(Instruction::Control).into(),
            heights: vec![0; PREAMBLE_LENGTH],
            largest_frame: 0,
        }
    }
}

impl Code {
    /// The address of the next instruction to be emitted.
    pub fn end(&self) -> Address {
        self.instructions.len() as Address
    }

    /// How many slots of the frame are in use before this instruction, if the compiler knows.
    #[inline(always)]
    pub fn height_at(&self, address: Address) -> Option<Slot> {
        let address = address as usize;
        (address >= PREAMBLE_LENGTH).then(|| self.heights[address])
    }
}
