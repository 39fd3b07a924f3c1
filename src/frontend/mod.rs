//! What every front end shares: a console over any screen and files, completion, highlighting,
//! and the `Interpreter` for other programs. Nothing here touches the outside world.

mod completion;
mod console;
mod devices;
mod highlight;
mod interpreter;
mod labs;
mod paths;
mod prompt_lab;

pub use completion::{Candidate, Completion, complete};
pub use console::Console;
pub use devices::{Buffer, Files, NoFiles, Screen};
pub use highlight::highlight;
pub use interpreter::{Interpreter, Printed};
pub use labs::{LARGEST_FILE, lab_source, list_labs, located, open_lab, prepare_lab, read_for_lab};
pub use paths::{FolderEntry, complete_path};
pub use prompt_lab::Opening;
