//! The right sides of the table's rules, and the conversions that they can name.

use super::blocks;
use super::names::our_type;
use super::pattern::Match;
use super::pieces::{Pieces, Sort, argument, is_among};
use crate::languages::with_lower_initial;

/// Puts in the captures. `$name` is one as it stands, and `$f(name)` one that is converted.
pub fn fill(template: &str, pieces: &Pieces, found: &Match) -> String {
    let captured = |name: &str| found.get(name).map(|range| pieces.slice(range));
    let mut parts = template.split('$');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let length = part.find(|c: char| !c.is_ascii_alphanumeric());
        let (word, rest) = part.split_at(length.unwrap_or(part.len()));
        let call = rest.strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let (text, rest) = match call.and_then(|(name, rest)| Some((captured(name)?, rest))) {
            Some((text, rest)) => (convert(word, text), rest),
            None => captured(word).map_or(("$".into(), part), |text| (text.to_owned(), rest)),
        };
        if text.is_empty() && filled.ends_with(' ') && rest.starts_with([' ', ')']) {
            filled.pop();
        }
        filled += &text;
        filled += rest;
    }
    filled
}

fn convert(conversion: &str, text: &str) -> String {
    let pieces = Pieces::of(text);
    let each = |separators: &str, convert: fn(&str) -> String, joiner: &str| {
        let parts: Vec<_> = pieces.split(separators).into_iter().map(convert).collect();
        parts.join(joiner)
    };
    match conversion {
        "arg" => argument(text),
        "operand" => operand(text),
        "args" => each(",", argument, " "),
        "params" if text.is_empty() => "()".into(),
        "params" => each(",", parameter, " "),
        "generics" => Pieces::of(inside(text))
            .split(",")
            .into_iter()
            .map(type_parameter)
            .collect::<Vec<_>>()
            .join(" "),
        "typeargs" => each(",", |ty| format!("@{}", argument(ty)), " "),
        "commas" => each(", ;", str::to_owned, ", "),
        "fields" => each(", ;", typed_name, ", "),
        "operations" => each(",", operation, ", "),
        "product" => each(",", operand, " * "),
        "arrows" => each(",", operand, " -> "),
        "variant" => format!("<{}>", each("| , ;", alternative, " | ")),
        "list" => list(&pieces.split(", ;")),
        "items" => list(&atoms(&pieces)),
        "bindings" => atoms(&pieces).into_iter().map(binding).collect(),
        "clauses" => atoms(&pieces).into_iter().map(clause).collect(),
        "signature" => signature(&pieces.split("->")),
        "capital" => capitalised(text.trim_start_matches('\'')),
        "lower" => uncapitalised(text.trim_start_matches('\'')),
        "string" => format!("\"{}\"", text[1..text.len() - 1].replace('"', "\\\"")),
        "label" => text[1..text.len() - 1].to_owned(),
        "spread" => atoms(&pieces).join(", "),
        "printf" if text.contains("\",") => formatted(&pieces.split(",")),
        "printf" => formatted(&atoms(&pieces)),
        "format" => interpolated(&text[1..text.len() - 1]),
        "lets" => blocks::term(&format!("{text}; _"), false)
            .trim_end_matches('_')
            .to_owned(),
        "block" => blocks::term(text, true),
        "body" => blocks::term(text, false),
        _ => unreachable!("the table names only conversions that exist"),
    }
}

fn operand(text: &str) -> String {
    if Pieces::of(text).is_call() {
        text.to_owned()
    } else {
        argument(text)
    }
}

pub fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    match letters.next() {
        Some(initial) => initial.to_uppercase().chain(letters).collect(),
        None => String::new(),
    }
}

/// A word that is all in capitals loses them all.
pub fn uncapitalised(word: &str) -> String {
    if word.contains(char::is_lowercase) {
        with_lower_initial(word)
    } else {
        word.to_lowercase()
    }
}

fn atoms<'a>(pieces: &Pieces<'a>) -> Vec<&'a str> {
    pieces
        .level(0)
        .map(|at| pieces.slice(at..pieces.after(at)))
        .collect()
}

/// What is between the brackets that a text is in.
fn inside(text: &str) -> &str {
    let pieces = Pieces::of(text);
    if pieces.len() > 1 && pieces.after(0) == pieces.len() {
        pieces.slice(1..pieces.len() - 1)
    } else {
        text
    }
}

fn list(elements: &[&str]) -> String {
    let comma = if elements.len() == 1 { "," } else { "" };
    format!("[{}{comma}]", elements.join(", "))
}

/// `x: A`, from that or from `A x`, without modifiers.
fn typed_name(text: &str) -> String {
    let pieces = Pieces::of(text);
    let modifiers = "mut mutable final val var pub public private";
    let start = (0..pieces.len())
        .take_while(|at| is_among(pieces.word(*at), modifiers))
        .count();
    let last = pieces.len().saturating_sub(1);
    let has_colon = pieces.level(0).any(|at| pieces.word(at) == ":");
    if !has_colon && start < last && pieces.is(last, Sort::Name) {
        let ty = pieces.slice(start..last);
        return format!("{}: {}", pieces.word(last), our_type(ty).unwrap_or(ty));
    }
    pieces.slice(start..pieces.len()).to_owned()
}

/// `op : A -> T B`, from that or from `op : A -> B`.
fn operation(text: &str) -> String {
    let pieces = Pieces::of(text);
    let signs = pieces
        .level(0)
        .filter(|at| is_among(pieces.word(*at), ": . ->"));
    match signs.last() {
        Some(sign) if pieces.word(sign + 1) != "T" => {
            let result = argument(pieces.slice(sign + 1..pieces.len()));
            format!("{} T {result}", pieces.slice(0..sign + 1))
        }
        _ => text.to_owned(),
    }
}

fn parameter(text: &str) -> String {
    argument(&typed_name(text))
}

fn type_parameter(text: &str) -> String {
    let bounded = text.replace(" extends ", " <: ");
    format!("@{}", argument(&capitalised(&bounded)))
}

/// `Tag: A * B`, from `Tag A B`, `Tag of A * B` or `Tag(A, B)`.
fn alternative(text: &str) -> String {
    let pieces = Pieces::of(text);
    let tag = capitalised(pieces.word(0));
    let rest = |start: usize| pieces.slice(start.min(pieces.len())..pieces.len());
    let factors: Vec<String> = match pieces.word(1) {
        "" => return tag,
        "of" | ":" => vec![rest(2).to_owned()],
        "(" if pieces.after(1) == pieces.len() => Pieces::of(inside(rest(1)))
            .split(",")
            .into_iter()
            .map(operand)
            .collect(),
        _ => atoms(&Pieces::of(rest(1)))
            .into_iter()
            .map(without_parentheses)
            .collect(),
    };
    format!("{tag}: {}", factors.join(" * "))
}

fn without_parentheses(factor: &str) -> String {
    if factor.starts_with('(') {
        operand(inside(factor))
    } else {
        factor.to_owned()
    }
}

/// Racket's `[x t]`, in a `let`.
fn binding(text: &str) -> String {
    let (name, value) = head_and_rest(text);
    format!("let {name} = {value} in ")
}

/// Racket's `[test t]`, in a `cond`.
fn clause(text: &str) -> String {
    match head_and_rest(text) {
        ("else", value) => value.to_owned(),
        (test, value) => format!("if {test} then {value} else "),
    }
}

fn head_and_rest(text: &str) -> (&str, &str) {
    let pieces = Pieces::of(inside(text));
    let cut = pieces.after(0).min(pieces.len());
    (pieces.slice(0..cut), pieces.slice(cut..pieces.len()))
}

/// `(x: A) (y: B) : C`, from `A -> B -> C`.
fn signature(types: &[&str]) -> String {
    let Some((result, parameters)) = types.split_last() else {
        return String::new();
    };
    let names = "xyzuvw".chars().cycle();
    let parameters = parameters
        .iter()
        .zip(names)
        .map(|(ty, name)| format!("({name}: {ty}) "));
    format!("{}: {result}", parameters.collect::<String>())
}

/// `"a" ++ display x`, from the inside of `"a{x}"` or `"a${x}"`.
fn interpolated(mut text: &str) -> String {
    let mut parts = Vec::new();
    while let Some((before, after)) = text.split_once('{')
        && let Some((term, after)) = after.split_once('}')
    {
        parts.push(format!("\"{}\"", before.trim_end_matches('$')));
        parts.push(format!("display {}", argument(term)));
        text = after;
    }
    parts.push(format!("\"{text}\""));
    if parts.len() > 1 {
        parts.retain(|part| part != "\"\"");
    }
    parts.join(" ++ ")
}

/// The same, from a format such as `"a%d"` or `"a{}"` and its arguments.
fn formatted(parts: &[&str]) -> String {
    let Some((format, arguments)) = parts.split_first() else {
        return String::new();
    };
    let mut text = format.trim_matches('"').to_owned();
    for place in ["%d", "%s", "%f", "%b", "%i", "{:?}", "~a"] {
        text = text.replace(place, "{}");
    }
    for argument in arguments {
        text = text.replacen("{}", &format!("{{{argument}}}"), 1);
    }
    interpolated(&text)
}
