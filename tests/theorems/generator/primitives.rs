//! Numbers, truth values and strings, and the operations on data that give them.

use super::introductions::record_text;
use super::types::{element_of, int, string};
use super::{Generator, pick};
use crate::calculus::{Primitive, Type, TypeKind};

const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator<'_> {
    pub(super) fn primitive(&mut self, primitive: Primitive, fuel: u32) -> String {
        use Primitive::{Bool, Float, Int, String};
        if fuel == 0 {
            return self.literal(primitive);
        }
        let forms = if self.features.programs { 7 } else { 4 };
        match (primitive, self.rng.u32(..forms)) {
            (_, 0) => self.literal(primitive),
            (Int, 4) => self.call("size", &[string()], fuel),
            (Int, 5) => format!("(orElse {} 9)", self.call("toInt", &[string()], fuel)),
            (Int, _) => self.operation(&["+", "-", "*", "/", "%"], Int, fuel),
            (Float, _) => self.operation(&["+.", "-.", "*.", "/."], Float, fuel),
            (Bool, 1) => self.operation(&["&&", "||", "=="], Bool, fuel),
            (Bool, 2) => self.operation(&COMPARISONS, Int, fuel),
            (Bool, 3) => self.call("not", &[Bool.into()], fuel),
            (Bool, 4) => {
                let operand = pick(&mut self.rng, &[Float, String]);
                self.operation(&COMPARISONS, operand, fuel)
            }
            (Bool, _) => self.equation(fuel),
            (String, 1) if self.features.programs && self.one_in(2) => {
                let middle = self.term(&string(), fuel);
                pick(
                    &mut self.rng,
                    &["((line ++ _) ++ line)", "(line ++ (line ++ _))"],
                )
                .replace('_', &middle)
            }
            (String, 1) => self.operation(&["++"], String, fuel),
            (String, 2) => self.call("show", &[int()], fuel),
            (String, 3) => self.call("showFloat", &[Float.into()], fuel),
            (String, 4) if self.one_in(2) => self.call("slice", &[int(), int(), string()], fuel),
            (String, 4) => format!(
                "(case {} of [] => \"\" | letter :: _ => letter)",
                self.call("chars", &[string()], fuel)
            ),
            (String, _) => self.display(fuel),
        }
    }

    fn literal(&mut self, primitive: Primitive) -> String {
        let literals: &[&str] = match primitive {
            Primitive::Int => &["(-3)", "0", "1", "2", "7", "4611686018427387904"],
            Primitive::Float => &["0.5", "1.5", "2.0"],
            Primitive::Bool => &["true", "false"],
            Primitive::String => &["\"\"", "\"a\"", "\"-12\"", "\"λ\\n\\\"\""],
        };
        format!("({})", pick(&mut self.rng, literals))
    }

    fn operation(&mut self, symbols: &[&str], operand: Primitive, fuel: u32) -> String {
        let [left, right] = [(); 2].map(|()| self.term(&operand.into(), fuel));
        format!("({left} {} {right})", pick(&mut self.rng, symbols))
    }

    fn call(&mut self, function: &str, parameters: &[Type], fuel: u32) -> String {
        let arguments: Vec<_> = parameters.iter().map(|ty| self.term(ty, fuel)).collect();
        format!("({function} {})", arguments.join(" "))
    }

    /// A term for a data type may have hidden fields that are no data, so one side says the type.
    fn equation(&mut self, fuel: u32) -> String {
        let ty = self.data_type(2);
        let symbol = pick(&mut self.rng, &["==", "!="]);
        if self.one_in(4) {
            return format!("({} {symbol} {})", self.datum(&ty, 2), self.datum(&ty, 2));
        }
        let left = self.term(&ty, fuel);
        let right = if self.one_in(3) {
            left.clone()
        } else {
            self.term(&ty, fuel)
        };
        match self.rng.u32(..3) {
            0 => format!("(({left} as {ty}) {symbol} {right})"),
            1 => format!("({left} {symbol} ({right} as {ty}))"),
            _ => format!("((/\\V <: {ty}. \\l: V. \\r: V. l {symbol} r) {left} {right})"),
        }
    }

    fn display(&mut self, fuel: u32) -> String {
        let ty = self.data_type(2);
        if self.one_in(4) {
            return format!("(display {})", self.datum(&ty, 2));
        }
        let shown = self.term(&ty, fuel);
        match self.rng.u32(..3) {
            0 => format!("(display ({shown} as {ty}))"),
            1 => format!("(display @({ty}) {shown})"),
            _ => format!("((/\\V <: {ty}. \\shown: V. display shown) {shown})"),
        }
    }

    /// A value of a data type, written out, with no hidden fields.
    pub(super) fn datum(&mut self, ty: &Type, depth: u32) -> String {
        if let Some(element) = element_of(ty) {
            let items = (0..self.rng.u32(..4)).map(|_| self.datum(element, 0) + ",");
            return format!("[{}]", items.collect::<String>());
        }
        match ty.shape() {
            TypeKind::Primitive(primitive) => self.literal(*primitive),
            TypeKind::Record(fields) => record_text(&fields.map(|field| self.datum(field, depth))),
            TypeKind::Variant(tags) => {
                // The first tag of a tree is its leaf.
                let choices = if depth == 0 { 1 } else { tags.len() };
                let position = self.rng.usize(..choices);
                let payload = self.datum(&tags.items[position], depth.saturating_sub(1));
                format!("({} {payload})", tags.names()[position])
            }
            TypeKind::Mu { body, .. } => {
                format!("(fold @({ty}) {})", self.datum(&body.open(ty), depth))
            }
            _ => unreachable!("{ty} is no data"),
        }
    }
}
