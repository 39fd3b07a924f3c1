//! Which command does what, and those that only show or change settings.

use super::turn::Done;
use super::{Code, Misuse, Reply, Setting, Topic, Turn};

use crate::machine::Note;
use crate::support::Spanned;
use crate::syntax::{
    Command, EquationVerb, Expr, JudgementVerb, Language, TermVerb, TypesVerb, WordsVerb,
    find_command, spelling,
};
use crate::typing::Typed;

impl Turn<'_> {
    pub(super) fn command(&mut self, command: &Command) -> Done {
        match command {
            Command::Words(verb, words) => self.words(*verb, words),
            Command::Term(TermVerb::Type, term) => self.type_of(term),
            Command::Types(TypesVerb::Convert(detail), sub, sup) => {
                self.convert_types(sub, sup, *detail)
            }
            Command::Types(TypesVerb::Coercion(detail), sub, sup) => {
                self.optimal_coercion(sub, sup, *detail)
            }
            Command::Types(TypesVerb::Compile(detail), sub, sup) => {
                self.compile_types(sub, sup, *detail)
            }
            Command::Types(TypesVerb::Equal, left, right) => self.equal_types(left, right),
            Command::Types(TypesVerb::General, general, specific) => {
                self.generality(general, specific)
            }
            Command::Judgement(JudgementVerb::Derive, term, ty)
                if self.state().language == Language::Objects =>
            {
                self.derive_object(&[], term, ty.as_ref())
            }
            Command::Judgement(JudgementVerb::Coherence(detail), term, ty)
                if self.state().language == Language::Ml =>
            {
                self.scheme_coherence(term, ty.as_ref(), *detail)
            }
            Command::Coercion(verb, query) => self.written_coercion(*verb, query),
            Command::Proof(lines) => {
                self.check_proof(lines)?;
                self.verdict("ok", Vec::new())
            }
            Command::Answer => Ok(()),
            Command::Types(verb, left, right) => self.relate(*verb, left, right),
            Command::Judgement(JudgementVerb::Derive, term, ty) => self.derive(term, ty.as_ref()),
            // The commands below evaluate. `moggi check` only checks their terms.
            Command::Term(_, term) if !self.session.evaluates => self.elaborate(term).map(drop),
            Command::Judgement(_, term, ty) if !self.session.evaluates => {
                self.target(ty.as_ref()).and(self.elaborate(term)).map(drop)
            }
            Command::Check(start, steps) if !self.session.evaluates => self
                .elaborate(start)
                .and(self.resolve_steps(steps))
                .map(drop),
            Command::Equation(_, equation) if !self.session.evaluates => {
                self.sides(equation).map(drop)
            }
            Command::Assuming(context, command) => self.assuming(context, command),
            Command::Export { command, .. } if !self.session.evaluates => self.command(command),
            Command::Term(TermVerb::Translate, term) => self.translate(term),
            Command::Term(TermVerb::Step, term) if self.exported.is_none() => {
                self.on_term(term, Turn::open_stepper)
            }
            Command::Term(TermVerb::Trace | TermVerb::Step, term) => {
                self.on_term(term, Turn::trace)
            }
            Command::Term(TermVerb::Count, term) => self.on_term(term, Turn::count),
            Command::Term(TermVerb::Redexes, term) => self.on_term(term, Turn::redexes),
            Command::Term(TermVerb::Graph, term) => self.on_term(term, Turn::graph),
            Command::Term(TermVerb::Normal, term) => self.on_term(term, Turn::normal),
            Command::Term(TermVerb::Convert(detail), term) => self.convert_term(term, *detail),
            Command::Term(TermVerb::Compile, term) => self.compile(term),
            Command::Term(TermVerb::CompileFirst, term) => self.compile_bounds(term),
            Command::Term(TermVerb::Erase, term) => self.erase(term),
            Command::Term(TermVerb::TargetTrace, term) => self.trace_target(term),
            Command::Judgement(JudgementVerb::Coherence(detail), term, ty) => {
                self.coherence(term, ty.as_ref(), *detail)
            }
            Command::Equation(EquationVerb::Equal, equation) => self.equal(equation),
            Command::Equation(EquationVerb::Test, equation) => self.test(equation),
            Command::Check(start, steps) => {
                let start = self.elaborate(start)?;
                self.check_steps(&start, steps, None)?;
                self.verdict("ok", Vec::new())
            }
            Command::Export { path, command } => self.export(path.bare(), command),
        }
    }

    fn on_term(&mut self, written: &Expr, action: fn(&mut Self, &Typed) -> Done) -> Done {
        let typed = self.elaborate(written)?;
        action(self, &typed)
    }

    fn words(&mut self, verb: WordsVerb, words: &Spanned<String>) -> Done {
        use WordsVerb::*;
        match (verb, words.bare()) {
            (Echo, _) => self.reply(Reply::Echo(words.item.trim_end().to_owned())),
            (Effects, "") => {
                let effects = &self.state().effects;
                self.lines([effects.list(), format!("T = {}", effects.monad())])
            }
            (Lang, "") => self.lines([self.state().language.name()]),
            (Effects, list) => {
                self.session.state.effects.restack(list)?;
                self.remember();
                Ok(())
            }
            (Lang, name) => {
                self.session.state.language = Misuse::look_up("language", name, &Language::ALL)?;
                self.remember();
                Ok(())
            }
            (Set, words) => self.set(words),
            (Env, "" | "all") => self.env(words.bare() == "all"),
            (Help, topic) => self.reply(Reply::Help(help_topic(topic, self.state().language)?)),
            (Explain, "") => self.reply(Reply::Help(Topic::Codes)),
            (Explain, name) => self.reply(Reply::Help(Topic::Code(code_named(name)?))),
            (Info, "") => Err(Misuse::MissingArgument("a name").into()),
            (Load | Save { .. }, "") => Err(Misuse::MissingArgument("a file").into()),
            (Info, name) => self.info(&spelling(name), words.span),
            (Laws, name) => self.show_laws(&Spanned {
                item: spelling(name).as_ref().into(),
                span: words.span,
            }),
            (Load, path) => self.load(path),
            (Save { .. }, _) if !self.session.evaluates => Ok(()),
            (Save { overwrite }, path) => self.save(path, overwrite),
            (Lab, _) => Ok(self
                .host
                .lab(words.bare(), self.session)
                .map_err(Misuse::Lab)?),
            (Reload, "") => self.reload(),
            (Store, "") => self.show_store(),
            (Reset, "") => {
                self.session.state = self.session.initial.clone();
                Ok(())
            }
            (Quit, "") => {
                self.summary.has_quit = true;
                Ok(())
            }
            (Env | Reload | Store | Reset | Quit, _) => Err(Misuse::NeedlessArgument.into()),
        }
    }

    fn show_store(&mut self) -> Done {
        let mut lines = Vec::new();
        for line in self.state().effects.view() {
            lines.push(Note::of(&line, &self.meter)?.text(&self.notation));
        }
        self.lines(lines)
    }

    fn set(&mut self, words: &str) -> Done {
        let is_separator = |c: char| c.is_whitespace() || c == '=';
        let (name, value) = words.split_once(is_separator).unwrap_or((words, ""));
        let settings = &mut self.session.state.settings;
        let shown: Vec<_> = match (name, value.trim_start_matches(is_separator)) {
            ("", _) => Setting::all().collect(),
            (name, "") => vec![Setting::named(name)?],
            (name, value) => {
                settings.set(Setting::named(name)?, value)?;
                self.remember();
                return Ok(());
            }
        };
        let lines: Vec<_> = shown
            .iter()
            .map(|setting| format!("{} {}", setting.name(), settings.get(*setting)))
            .collect();
        self.lines(lines)
    }
}

fn code_named(name: &str) -> Result<Code, Misuse> {
    let name = name.trim_matches(['[', ']']);
    let code = Code::ALL.iter().find(|code| code.name() == name);
    code.copied()
        .ok_or_else(|| Misuse::unknown("code", name, Code::ALL.iter().map(|code| code.name())))
}

impl Topic {
    pub const NAMES: [&str; 5] = ["syntax", "keys", "stepper", "settings", "errors"];
}

fn help_topic(name: &str, language: Language) -> Result<Topic, Misuse> {
    match name {
        "" | "commands" => return Ok(Topic::Commands),
        "syntax" => return Ok(Topic::Syntax(language)),
        "keys" => return Ok(Topic::Keys),
        "stepper" => return Ok(Topic::Stepper),
        "settings" | "limits" => return Ok(Topic::Settings),
        "errors" => return Ok(Topic::Codes),
        _ => {}
    }
    if let Ok(command) = find_command(&format!(":{}", name.trim_start_matches(':'))) {
        return Ok(Topic::Command(command));
    }
    if Setting::named(name).is_ok() {
        return Ok(Topic::Settings);
    }
    match code_named(name) {
        Ok(code) => Ok(Topic::Code(code)),
        Err(_) => Err(Misuse::unknown("topic", name, Topic::NAMES)),
    }
}
