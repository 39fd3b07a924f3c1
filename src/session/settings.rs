//! What `:set` shows and changes.

use super::Misuse;
use crate::machine::Strategy;
use crate::support::{Limit, Limits, nearest};
use crate::typing::{Quantifiers, RecursiveTypes, Rules, Subsumption};

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub strategy: Strategy,
    pub rules: Rules,
    pub explicit: bool,
    pub unicode: bool,
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Strategy,
    Quantifiers,
    Recursion,
    Subsumption,
    Explicit,
    Unicode,
    Limit(Limit),
}

const UNITS: [(&str, usize); 3] = [("GiB", 1 << 30), ("MiB", 1 << 20), ("KiB", 1 << 10)];

impl Setting {
    pub fn all() -> impl Iterator<Item = Setting> {
        use Setting::{Explicit, Quantifiers, Recursion, Strategy, Subsumption, Unicode};
        [
            Strategy,
            Quantifiers,
            Recursion,
            Subsumption,
            Explicit,
            Unicode,
        ]
        .into_iter()
        .chain(Limit::ALL.map(Setting::Limit))
    }

    pub fn named(name: &str) -> Result<Setting, Misuse> {
        Setting::all()
            .find(|setting| setting.name() == name)
            .ok_or_else(|| Misuse::unknown("setting", name, Setting::all().map(Setting::name)))
    }

    pub fn name(self) -> &'static str {
        match self {
            Setting::Strategy => "strategy",
            Setting::Quantifiers => "quantifiers",
            Setting::Recursion => "recursion",
            Setting::Subsumption => "subsumption",
            Setting::Explicit => "explicit",
            Setting::Unicode => "unicode",
            Setting::Limit(limit) => limit.name(),
        }
    }

    /// In the order of the type's variants. A limit takes a number instead.
    pub fn choices(self) -> Vec<&'static str> {
        match self {
            Setting::Strategy => Strategy::ALL.map(|(name, _)| name).to_vec(),
            Setting::Quantifiers => vec!["kernel", "full"],
            Setting::Recursion => vec!["equi", "iso"],
            Setting::Subsumption => vec!["on", "off"],
            Setting::Explicit | Setting::Unicode => vec!["off", "on"],
            Setting::Limit(_) => Vec::new(),
        }
    }

    /// A limit's bound, as `:set` reads it.
    pub fn amount(limit: Limit, bound: usize) -> String {
        for (name, size) in UNITS {
            if limit.counts_bytes() && bound >= size && bound.is_multiple_of(size) {
                return format!("{} {name}", bound / size);
            }
        }
        bound.to_string()
    }
}

impl Settings {
    pub fn get(&self, setting: Setting) -> String {
        let choice = match setting {
            Setting::Strategy => self.strategy as usize,
            Setting::Quantifiers => self.rules.quantifiers as usize,
            Setting::Recursion => self.rules.recursion as usize,
            Setting::Subsumption => self.rules.subsumption as usize,
            Setting::Explicit => self.explicit.into(),
            Setting::Unicode => self.unicode.into(),
            Setting::Limit(limit) => return Setting::amount(limit, self.limits.get(limit)),
        };
        setting.choices()[choice].to_owned()
    }

    pub fn set(&mut self, setting: Setting, value: &str) -> Result<(), Misuse> {
        let choices = setting.choices();
        let wrong = || Misuse::WrongValue {
            setting,
            value: value.into(),
            nearest: nearest(value, choices.iter().copied()),
        };
        let choice = || {
            choices
                .iter()
                .position(|choice| *choice == value)
                .ok_or_else(wrong)
        };
        match setting {
            Setting::Strategy => self.strategy = Strategy::ALL[choice()?].1,
            Setting::Quantifiers => {
                self.rules.quantifiers = [Quantifiers::Kernel, Quantifiers::Full][choice()?]
            }
            Setting::Recursion => {
                self.rules.recursion = [RecursiveTypes::Equi, RecursiveTypes::Iso][choice()?]
            }
            Setting::Subsumption => {
                self.rules.subsumption = [Subsumption::On, Subsumption::Off][choice()?]
            }
            Setting::Explicit => self.explicit = choice()? == 1,
            Setting::Unicode => self.unicode = choice()? == 1,
            Setting::Limit(limit) => self
                .limits
                .set(limit, bound(limit, value).ok_or_else(wrong)?),
        }
        Ok(())
    }
}

/// Reads `5000`, `5,000`, `64 MiB`, `64MB` or `64m`.
fn bound(limit: Limit, value: &str) -> Option<usize> {
    // Offsets into a source have 32 bits.
    const LARGEST_INPUT: usize = 2 << 30;
    let (digits, unit) = value.split_at(value.find(char::is_alphabetic).unwrap_or(value.len()));
    let mut bound: usize = digits.trim().replace([',', '_'], "").parse().ok()?;
    if !unit.is_empty() {
        if !limit.counts_bytes() {
            return None;
        }
        bound = bound.checked_mul(unit_size(unit)?)?;
    }
    if bound == 0 || limit == Limit::Input && bound > LARGEST_INPUT {
        return None;
    }
    Some(bound)
}

/// `MiB` may also be written `MB` or `M`, in either case.
fn unit_size(unit: &str) -> Option<usize> {
    for (name, size) in UNITS {
        let spellings = [name, &name.replace('i', ""), &name[..1]];
        if spellings.iter().any(|way| way.eq_ignore_ascii_case(unit)) {
            return Some(size);
        }
    }
    None
}
