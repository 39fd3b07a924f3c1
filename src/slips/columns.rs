//! What the layout of an entry shows of its writer's intent.

use crate::syntax::{Expr, Form};

/// How many characters of its line stand before this byte.
pub fn column(text: &str, offset: usize) -> usize {
    line_before(text, offset).chars().count()
}

pub fn line_before(text: &str, offset: usize) -> &str {
    text[..offset].rsplit('\n').next().unwrap_or_default()
}

fn indentation(text: &str, offset: usize) -> usize {
    line_before(text, offset)
        .chars()
        .take_while(|c| c.is_whitespace())
        .count()
}

/// Where an `else` branch would end if it took those of the statements in `rest` that are laid out as its own.
pub fn end_of_branch(branch: &Expr, mut rest: &Expr, text: &str) -> usize {
    let depth = indentation(text, branch.span.bytes().start);
    while let Form::Bind {
        name,
        first,
        rest: later,
    } = rest.form()
    {
        if name.item.is_wildcard() && indentation(text, later.span.bytes().start) < depth {
            return first.span.bytes().end;
        }
        rest = later;
    }
    rest.span.bytes().end
}
