//! The commands: one table that the lexer, the parser, completion and `:help` all read.

use super::{CoercionExpr, Expr, Inference, Parameter, TypeExpr};
use crate::support::{Name, Span, Spanned};

pub enum Command {
    Term(TermVerb, Expr),
    Types(TypesVerb, TypeExpr, TypeExpr),
    /// `t`, or `t : A`.
    Judgement(JudgementVerb, Expr, Option<TypeExpr>),
    /// `c : A <: B`
    Coercion(CoercionVerb, Box<CoercionQuery>),
    /// Each conclusion comes before its premises.
    Proof(Vec<Inference>),
    /// A lab reads the entry's text.
    Answer,
    /// `t === u`, or `t === u : A`.
    Equation(EquationVerb, Box<Equation>),
    /// `x: A, X <: B |- ...`
    Assuming(Vec<Parameter>, Box<Command>),
    /// `t ~rule~> u ...`
    Check(Expr, Vec<(Spanned<WrittenStep>, Expr)>),
    Export {
        path: Spanned<String>,
        command: Box<Command>,
    },
    Words(WordsVerb, Spanned<String>),
}

/// A term, and the steps from it.
pub type Reduction = (Expr, Vec<(Spanned<WrittenStep>, Expr)>);

/// Two terms, and perhaps the type to compare them at.
pub struct Equation {
    pub left: Expr,
    pub right: Expr,
    pub ty: Option<TypeExpr>,
}

/// How the sides of an equation are compared: by the laws, or by running them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EquationVerb {
    Equal,
    Test,
}

pub struct CoercionQuery {
    /// One, or the two sides of an equation.
    pub coercions: Vec<CoercionExpr>,
    pub sub: TypeExpr,
    pub sup: TypeExpr,
    pub argument: Option<Expr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WrittenStep {
    /// `~rule~>`
    By(Name),
    /// `~>`
    Any,
    /// `~*~>`
    Many,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermVerb {
    Type,
    Trace,
    Step,
    Count,
    Redexes,
    Graph,
    Normal,
    Translate,
    Convert(Detail),
    Compile,
    CompileFirst,
    Erase,
    TargetTrace,
}

/// Whether a command was given with `!`, and so leaves nothing out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Brief,
    Full,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypesVerb {
    Sub,
    Why,
    Join,
    Meet,
    General,
    Convert(Detail),
    Coercion(Detail),
    Compile(Detail),
    /// `:why A === B`
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JudgementVerb {
    Derive,
    Coherence(Detail),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CoercionVerb {
    Check,
    Normal,
    Equal,
    Term,
    Run,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordsVerb {
    Effects,
    Store,
    Set,
    Env,
    Info,
    Load,
    Reload,
    Save { overwrite: bool },
    Reset,
    Echo,
    Explain,
    Help,
    Quit,
    Lang,
    Lab,
    Laws,
}

/// How the arguments of a command are written.
pub enum Syntax {
    Term(TermVerb),
    /// `A <: B`
    Subtyping(TypesVerb),
    /// `A, B`
    TwoTypes(TypesVerb),
    Judgement(JudgementVerb),
    /// `t`, or `A <: B`.
    Conversion(Detail),
    Coercion(CoercionVerb),
    Proof,
    Answer,
    Equation(EquationVerb),
    Reduction,
    Export,
    /// The rest of the line, as it stands.
    Words(WordsVerb),
}

pub struct CommandInfo {
    pub name: &'static str,
    pub arguments: &'static str,
    pub summary: &'static str,
    pub syntax: Syntax,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    syntax: Syntax,
    summary: &'static str,
) -> CommandInfo {
    CommandInfo {
        name,
        arguments,
        summary,
        syntax,
    }
}

#[rustfmt::skip]
pub static COMMANDS: &[CommandInfo] = {
    use {Detail::*, Syntax::*, CoercionVerb as C, JudgementVerb as J, TermVerb as T, TypesVerb as Y, WordsVerb as W};
    &[
        command(":type", "t", Term(T::Type), "the strong (least) type of a term"),
        command(":sub", "A <: B", Subtyping(Y::Sub), "whether A is a subtype of B, and if not, why not"),
        command(":join", "A, B", TwoTypes(Y::Join), "the least common supertype"),
        command(":meet", "A, B", TwoTypes(Y::Meet), "the greatest common subtype"),
        command(":derive", "t [: A]", Judgement(J::Derive), "the strong typing derivation, or the weak one for A"),
        command(":why", "A <: B | A === B", Subtyping(Y::Why), "the derivation of a subtyping, or of an equality of types"),
        command(":proof", "LINES", Proof, "check a derivation that you wrote, laid out as :derive prints it in a pipe"),
        command(":trace", "t", Term(T::Trace), "every step of the reduction, with its rule"),
        command(":step", "t", Term(T::Step), "step through the reduction, forwards and back"),
        command(":count", "t", Term(T::Count), "how many steps the reduction takes, by each rule"),
        command(":redexes", "t", Term(T::Redexes), "every redex that the reduction relation allows"),
        command(":graph", "t", Term(T::Graph), "all reductions, up to renaming"),
        command(":check", "t ~rule~> u ...", Reduction, "check a reduction that you wrote"),
        command(":normal", "t", Term(T::Normal), "the normal form under beta, eta and the monad laws"),
        command(":equal", "t === u [: A]", Equation(EquationVerb::Equal), "whether two terms are equal under those laws"),
        command(":test", "t === u [: A]", Equation(EquationVerb::Test), "look for a difference by running both terms"),
        command(":laws", "MONAD", Words(W::Laws), "prove or test the three laws for a declared monad"),
        command(":export", "FILE COMMAND", Export, "write a command's result as .tex, .dot, .html or .json"),
        command(":lang", "[NAME]", Words(W::Lang), "the language of entries: core, objects, cbv, cbn or ml"),
        command(":translate", "t", Term(T::Translate), "the core term for a term of that language"),
        command(":general", "S, S'", TwoTypes(Y::General), "in ml, whether scheme S is at least as general as S'"),
        command(":convert", "t | A <: B", Conversion(Brief), "Schwinghammer's translation of t, or the conversion from A to B"),
        command(":convert!", "t | A <: B", Conversion(Full), "the same, not simplified"),
        command(":coherence", "t [: A]", Judgement(J::Coherence(Brief)), "whether different derivations have equal translations"),
        command(":coherence!", "t [: A]", Judgement(J::Coherence(Full)), "the same, with each rewrite to normal form"),
        command(":coercion", "A <: B", Subtyping(Y::Coercion(Brief)), "Brandt's optimal coercion"),
        command(":coercion!", "A <: B", Subtyping(Y::Coercion(Full)), "the same, with each repeated part named once"),
        command(":ccheck", "c : A <: B", Coercion(C::Check), "check a coercion, and say whether it is optimal"),
        command(":cnormal", "c : A <: B", Coercion(C::Normal), "the normal form of a coercion"),
        command(":cequal", "c === d : A <: B", Coercion(C::Equal), "compare two coercions"),
        command(":cterm", "c : A <: B", Coercion(C::Term), "a coercion as a core term"),
        command(":crun", "c : A <: B, t", Coercion(C::Run), "apply a coercion to a term, and evaluate it"),
        command(":compile", "t | A <: B", Term(T::Compile), "the term in Crary's coercion calculus, or the coercion from A to B"),
        command(":compile!", "t | A <: B", Term(T::CompileFirst), "his first translation, which keeps subsumption"),
        command(":ctrace", "t", Term(T::TargetTrace), "every step of the compiled term"),
        command(":erase", "t", Term(T::Erase), "the compiled term without its types and coercions"),
        command(":effects", "[LIST]", Words(W::Effects), "show or set the stack of effects, outermost first"),
        command(":store", "", Words(W::Store), "the cells of the store"),
        command(":set", "[NAME VALUE]", Words(W::Set), "show the settings, or change one"),
        command(":env", "[all]", Words(W::Env), "your definitions; with `all`, the prelude's too"),
        command(":info", "NAME", Words(W::Info), "the type, documentation and source of a name"),
        command(":load", "FILE", Words(W::Load), "run the entries of a file"),
        command(":reload", "", Words(W::Reload), "load the last file again"),
        command(":save", "FILE", Words(W::Save { overwrite: false }), "write the session to a file for :load"),
        command(":save!", "FILE", Words(W::Save { overwrite: true }), "the same, replacing whatever is there"),
        command(":reset", "", Words(W::Reset), "forget all definitions, cells and changed settings"),
        command(":lab", "[NAME | REQUEST]", Words(W::Lab), "open a lab; then next, N, hint, check, score, solution, restore or close"),
        command(":answer", "NAME TEXT", Answer, "the answer to an exercise of a lab"),
        command(":echo", "TEXT", Words(W::Echo), "print the text"),
        command(":explain", "CODE", Words(W::Explain), "what an error code means"),
        command(":help", "[TOPIC]", Words(W::Help), "this list, or help on a command or a topic"),
        command(":quit", "", Words(W::Quit), "leave (so does Ctrl-D)"),
    ]
};

const ABBREVIATIONS: [(&str, &str); 4] = [
    (":t", ":type"),
    (":s", ":step"),
    (":r", ":reload"),
    (":?", ":help"),
];

/// The command that `word` names or begins, or else all that it begins.
pub fn find_command(word: &str) -> Result<&'static CommandInfo, Vec<&'static str>> {
    let word = ABBREVIATIONS
        .iter()
        .find(|(short, _)| *short == word)
        .map_or(word, |(_, long)| long);
    let begins = |command: &&CommandInfo| {
        command.name.starts_with(word.trim_end_matches('!'))
            && command.name.ends_with('!') == word.ends_with('!')
    };
    if let Some(exact) = COMMANDS.iter().find(|command| command.name == word) {
        return Ok(exact);
    }
    match COMMANDS.iter().filter(begins).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        ref several => Err(several.iter().map(|command| command.name).collect()),
    }
}

impl Spanned<String> {
    /// The words of a command without a closing comment, or the quotes around a path.
    pub fn bare(&self) -> &str {
        let text = self.item.trim();
        if let Some((quoted, _)) = text.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            return quoted;
        }
        for (at, _) in text.match_indices("--") {
            let before = &text[..at];
            if before.is_empty() || before.ends_with(char::is_whitespace) {
                return before.trim_end();
            }
        }
        text
    }

    pub fn words(item: &str, span: Span) -> Self {
        Spanned {
            item: item.to_owned(),
            span,
        }
    }
}
