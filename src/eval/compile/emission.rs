//! Adding instructions to the code, and keeping count of the slots that they use.

use super::{Compiler, Place};
use crate::eval::fault::Address;
use crate::eval::instruction::Instruction;
use crate::eval::operands::Operand;
use crate::eval::slots::{Slot, Source};

impl Compiler<'_> {
    /// Gives a result. In tail position the code returns it.
    pub(super) fn give(&mut self, result: Operand, place: Place) -> Operand {
        if place.is_tail {
            let result = self.source(&result);
            self.fuse_with_return(&result);
            self.emit(Instruction::Return(self.height, result));
        }
        result
    }

    /// If the last instruction has built the result as a tagged value, it may return that itself.
    fn fuse_with_return(&mut self, result: &Source) {
        let instructions = &mut self.program.code.instructions;
        let builds_result = |last: &mut Instruction| {
            matches!((last, result), (Instruction::Tag(tagging), Source::Slot(slot))
                if tagging.to == *slot && tagging.has_distinct_parts())
        };
        if let Some(Instruction::Tag(tagging)) = instructions.pop_if(builds_result) {
            instructions.push(Instruction::TagResult(tagging));
        }
    }

    pub(super) fn emit(&mut self, instruction: Instruction) -> Address {
        // It may have a result.
        self.need_slots(self.height + 1);
        let code = &mut self.program.code;
        code.instructions.push(instruction);
        code.heights.push(self.height);
        code.end() - 1
    }

    /// For an instruction that could not be written before the code after it.
    pub(super) fn replace(&mut self, address: Address, instruction: Instruction) {
        self.program.code.instructions[address as usize] = instruction;
    }

    pub(super) fn need_slots(&mut self, count: Slot) {
        let code = &mut self.program.code;
        code.largest_frame = code.largest_frame.max(count);
    }

    /// Emits an instruction that puts a result in the next slot, and gives that.
    pub(super) fn fill(&mut self, instruction: impl FnOnce(Slot) -> Instruction) -> Slot {
        self.emit(instruction(self.height));
        self.height += 1;
        self.height - 1
    }

    pub(super) fn push(&mut self, instruction: impl FnOnce(Slot) -> Instruction) -> Operand {
        Operand::Slot(self.fill(instruction))
    }
}
