//! `:laws`: whether a declared monad keeps the three laws.

use super::turn::Done;
use super::{Error, Misuse, Turn};
use crate::calculus::{Monad, Primitive, Type};
use crate::reasoning::{Difference, Finding, Trial, Verdict, compare, monad_laws};
use crate::syntax::Word;
use crate::typing::Subtyping;

/// How a law of a declared monad stands.
pub enum Standing {
    Proved,
    /// With the number of tests.
    Tested(usize),
    Fails(Box<Difference>),
}

impl Turn<'_> {
    pub(super) fn show_laws(&mut self, name: &Word) -> Done {
        if name.item.is_empty() {
            return Err(Misuse::MissingArgument("the name of a monad").into());
        }
        let monad = self.resolver().monad_named(name)?;
        if !self.session.evaluates {
            return Ok(());
        }
        for (law, standing) in self.laws(&monad)? {
            let (answer, details) = match standing {
                Standing::Proved => ("proved".into(), Vec::new()),
                Standing::Tested(0) => ("undecided: no test could be run".into(), Vec::new()),
                Standing::Tested(tests) => (format!("holds in {tests} tests"), Vec::new()),
                Standing::Fails(difference) => ("fails".into(), self.difference_lines(&difference)),
            };
            self.verdict(&format!("{law}: {answer}"), details)?;
        }
        Ok(())
    }

    /// Each of the three laws by name. It is proved at type variables, or else tested at `Int`.
    pub fn laws(&self, monad: &Monad) -> Result<Vec<(&'static str, Standing)>, Error> {
        let count = monad.parameter_count();
        let variables: Vec<_> = (0..count as u32 + 3)
            .map(|level| Type::variable(&"X".into(), level, Type::top()))
            .collect();
        let general = monad_laws(
            monad,
            &variables[..count],
            [0, 1, 2].map(|number| &variables[count + number]),
        );
        let int = Type::from(Primitive::Int);
        let instances = monad_laws(monad, &vec![int.clone(); count], [&int; 3]);
        let mut bases = self.state().scope.bases.clone();
        bases.open_variables = variables.len() as u32;
        let mut subtyping = Subtyping::new(self.state().settings.rules, &bases, &self.meter);
        let mut standings = Vec::new();
        for (law, instance) in general.iter().zip(&instances) {
            let standing = match compare(law.sides.each_ref(), &law.ty, &mut subtyping)?.verdict {
                Verdict::Equal => Standing::Proved,
                _ => match self.run_trial(&Trial::new(instance.sides.each_ref(), &instance.ty))? {
                    Finding::NoDifference(tests) => Standing::Tested(tests),
                    Finding::Difference(difference) => Standing::Fails(difference),
                },
            };
            standings.push((law.name, standing));
        }
        Ok(standings)
    }
}
