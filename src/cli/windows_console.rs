//! What the console of Windows must be asked or told, and a terminal on Unix need not.

use crossterm_winapi::{Console, ConsoleMode, Handle};

/// Makes the console obey escape sequences. It is opened by name, since standard output may be a file.
pub fn enable_escapes() -> std::io::Result<()> {
    const VIRTUAL_TERMINAL_PROCESSING: u32 = 0x4;
    let screen = ConsoleMode::from(Handle::current_out_handle()?);
    screen.set_mode(screen.mode()? | VIRTUAL_TERMINAL_PROCESSING)
}

/// The terminal of Git Bash or MSYS may be a pipe instead, in which the line editor shows no prompt.
pub fn is_standard_input() -> bool {
    Handle::input_handle().is_ok_and(|input| ConsoleMode::from(input).mode().is_ok())
}

/// Whether more keys are waiting. The console gives a pasted text as keys, and has no other sign of a paste.
pub fn is_pasting() -> bool {
    /// The release of the key that was just read, and of a modifier.
    const RELEASES: u32 = 2;
    Handle::input_handle()
        .and_then(|input| Console::from(input).number_of_console_input_events())
        .is_ok_and(|events| events > RELEASES)
}
