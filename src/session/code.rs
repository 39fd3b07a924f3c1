//! The codes that diagnostics begin with.

macro_rules! codes {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax",
    Unbound "unbound",
    Mismatch "mismatch",
    NotAFunction "not-a-function",
    NotARecord "not-a-record",
    NoField "no-field",
    NotAComputation "not-a-computation",
    DuplicateLabel "duplicate-label",
    NeedsAnnotation "needs-annotation",
    NotPointed "not-pointed",
    EffectOff "effect-off",
    NotExhaustive "not-exhaustive",
    NotContractive "not-contractive",
    Undecided "undecided",
    Ambiguous "ambiguous",
    NoInstance "no-instance",
    WrongStep "wrong-step",
    NoResult "no-result",
    Limit "limit",
    Command "command",
    Encoding "encoding",
    Hole "hole",
    Unreachable "unreachable",
    NotRun "not-run",
    Surprise "surprise",
    Interrupted "interrupted",
    Bug "bug",
}
