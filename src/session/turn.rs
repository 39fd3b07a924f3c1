//! One entry being run: its meter, its notation, and its way to the host.

use std::rc::Rc;

use super::{Error, ErrorContext, Host, Misuse, Reply, Session, State, Summary};
use crate::calculus::print::{Notation, Text};
use crate::calculus::{Term, Type, TypeKind};
use crate::languages::Core;
use crate::machine::Machine;
use crate::support::{Meter, SourceId};
use crate::syntax::{Answer, CoercionVerb, Command, Entry, RawEntry, TypeExpr, parse};
use crate::typing::{Resolver, RunTime, Subsumption, Typed};

/// One entry being run, with all that it may use.
pub struct Turn<'a> {
    pub(super) session: &'a mut Session,
    pub(super) host: &'a mut dyn Host,
    pub(super) source: SourceId,
    pub meter: Rc<Meter>,
    pub notation: Notation,
    /// Of the entries that this one has loaded.
    pub(super) summary: Summary,
    /// Where replies go instead of to the host, during an `:export`.
    pub(super) exported: Option<Vec<Reply>>,
    /// Warnings that wait until the entry has been checked.
    pub(super) surprises: Vec<Error>,
}

pub(super) type Done = Result<(), Error>;

/// Where nothing is evaluated no cell exists, and none has a known type.
struct Unevaluated;

impl RunTime for Unevaluated {
    fn cell(&self, number: usize) -> Option<Term> {
        Some(Term::opaque(format!("#{number}").into(), Type::bot()))
    }
}

impl<'a> Turn<'a> {
    pub(super) fn new(session: &'a mut Session, host: &'a mut dyn Host, source: SourceId) -> Self {
        session.state.scope.admits_outdated = false;
        session.watcher.begin();
        let meter = Rc::new(Meter::new(
            session.state.settings.limits,
            session.watcher.clone(),
        ));
        let notation = session.state.notation(&meter);
        Turn {
            session,
            host,
            source,
            meter,
            notation,
            summary: Summary::default(),
            exported: None,
            surprises: Vec::new(),
        }
    }

    pub fn state(&self) -> &State {
        &self.session.state
    }

    pub(super) fn parse(&self, raw: &RawEntry) -> Result<Entry, Error> {
        // However tight the limits have been set, they can be set back.
        let meter = if raw.is_plain_command() {
            &Meter::default()
        } else {
            &*self.meter
        };
        parse(raw, self.source, self.state().language, meter).map_err(Error::Syntax)
    }

    /// The text after `:answer NAME`, which is this entry.
    pub fn answer(&self, raw: &RawEntry) -> Answer<'_> {
        Answer::new(raw, self.source, self.state().language, &self.meter)
    }

    pub fn entry(&mut self, entry: &Entry) -> Done {
        // An entry that may be saved cannot use a spelling such as `f'old1`.
        self.session.state.scope.admits_outdated = match entry {
            Entry::Command(command) => !matches!(command, Command::Coercion(CoercionVerb::Run, _)),
            _ => matches!(entry, Entry::Term(_)),
        };
        match entry {
            Entry::Term(term) => return self.evaluate(term),
            Entry::Command(Command::Answer) => {}
            Entry::Command(command) => return self.command(command),
            Entry::Let { name, computation } => self.name_result(name, computation)?,
            Entry::Unpack { names, computation } => self.name_parts(names, computation)?,
            Entry::Def(binding) => self.define(binding)?,
            Entry::Alias {
                name,
                parameters,
                body,
            } => self.declare_alias(name, parameters, body)?,
            Entry::Base { name, parents } => self.declare_base(name, parents)?,
            Entry::Const { name, ty } => self.declare_constant(name, ty)?,
            Entry::Effect { name, operations } => self.declare_effect(name, operations)?,
            Entry::Monad(declaration) => self.declare_monad(declaration)?,
            Entry::Class { head, methods } => self.declare_class(head, methods)?,
            Entry::Instance { head, methods } => self.declare_instance(head, methods)?,
        }
        self.remember();
        if self.session.loading.is_empty()
            && matches!(entry, Entry::Def(_) | Entry::Monad(_) | Entry::Command(_))
        {
            self.host.offer(self.session).map_err(Misuse::Lab)?;
        }
        Ok(())
    }

    /// Notes that this entry changed the session, for `:save`.
    pub(super) fn remember(&mut self) {
        self.session
            .state
            .journal
            .push(self.session.sources.get(self.source).clone());
    }

    pub(super) fn reply(&mut self, reply: Reply) -> Done {
        self.reply_in(self.notation.clone(), reply)
    }

    pub(super) fn reply_in(&mut self, notation: Notation, reply: Reply) -> Done {
        self.meter.status()?;
        match &mut self.exported {
            Some(replies) => replies.push(reply),
            None => self.host.reply(reply, &notation),
        }
        Ok(self.meter.status()?)
    }

    pub(super) fn lines(&mut self, lines: impl IntoIterator<Item = impl Into<Text>>) -> Done {
        self.reply(Reply::Lines(lines.into_iter().map(Into::into).collect()))
    }

    pub(super) fn verdict(&mut self, answer: &str, details: Vec<Text>) -> Done {
        self.reply(Reply::Verdict {
            answer: answer.into(),
            details,
        })
    }

    pub(super) fn report(&mut self, error: &Error) {
        let notation = if matches!(error.plain(), Error::Source(_)) {
            self.core().notation(&self.notation)
        } else {
            self.notation.clone()
        };
        let Session { state, sources, .. } = &*self.session;
        let context = ErrorContext {
            entry: sources.whole(self.source),
            sources,
            effects: &state.effects,
            language: state.language,
            rules: state.settings.rules,
            notation: Notation {
                meter: None,
                ..notation
            },
        };
        self.host.report(error, &context);
    }

    pub(super) fn resolver(&self) -> Resolver<'_> {
        let mut resolver = self.state().resolver(&self.meter);
        if !self.session.evaluates {
            resolver.run_time = Some(&Unevaluated);
        }
        resolver
    }

    /// The core, as the current language sees it.
    pub(super) fn core(&self) -> Core<'_> {
        self.state().core(&self.meter)
    }

    /// A type of the current language, as the core's subtyping sees it.
    pub fn ty(&self, written: &TypeExpr) -> Result<Type, Error> {
        Ok(self.core().ty(&[], written)?)
    }

    /// An entry runs its effects only if its strong type is `T A`.
    pub(super) fn is_computation(&self, ty: &Type) -> Result<bool, Error> {
        Ok(matches!(
            self.state().subtyping(&self.meter).expose(ty)?.shape(),
            TypeKind::Monad(_)
        ))
    }

    pub fn machine(&self, typed: &Typed) -> Result<Machine, Error> {
        let mut machine = Machine::new(
            typed.term.clone(),
            self.is_computation(&typed.ty)?,
            &self.state().effects,
        );
        machine.cursor.subsumes = self.state().settings.rules.subsumption == Subsumption::On;
        Ok(machine)
    }

    /// A machine for the whole relation, which does not depend on the type that a term began with. A term of type
    /// `Top` may step to a computation, and from there on it has a computation's steps.
    pub fn relation(&self, typed: &Typed) -> Result<Machine, Error> {
        let mut machine = self.machine(typed)?;
        let exposed = self.state().subtyping(&self.meter).expose(&typed.ty)?;
        if matches!(exposed.shape(), TypeKind::Top) {
            let state = self.state().clone();
            let meter = self.meter.clone();
            machine.has_become_computation = Some(Rc::new(move |term| {
                let mut checker = state.checker(&meter);
                let Ok(typed) = checker.type_of(term) else {
                    return false;
                };
                let exposed = checker.subtyping.expose(&typed.ty);
                exposed.is_ok_and(|ty| ty.result().is_some())
            }));
        }
        Ok(machine)
    }
}
