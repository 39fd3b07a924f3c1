//! Any text, as entries and commands: the lexer, the parser, the checker and all that follows them.
//! The entries of the transcripts make a good first corpus.

#![no_main]

use std::cell::RefCell;

#[global_allocator]
static ALLOCATOR: moggi::Allocator = moggi::Allocator;

thread_local! {
    /// With the number of inputs that it has run. A session keeps every entry's text, so it is renewed.
    static SESSION: RefCell<(moggi::Interpreter, usize)> = RefCell::default();
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    SESSION.with_borrow_mut(|(moggi, runs)| {
        *runs += 1;
        if runs.is_multiple_of(1000) {
            *moggi = moggi::Interpreter::new();
        }
        moggi.set_budget(20_000);
        moggi.run(":reset");
        assert!(!moggi.run(text).text.contains("[bug] Error") || text.contains("bug"));
    });
});
