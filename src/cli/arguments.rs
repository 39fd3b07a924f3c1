//! The calls and flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ColorChoice, Parser, Subcommand};

/// A REPL, type checker and stepper for Moggi's monadic calculus with records, subtyping and effects.
///
/// Without a call, it loads the files and then reads entries from the prompt or a pipe.
#[derive(Parser)]
#[command(
    name = "moggi",
    version,
    after_help = "Exit status: 0; 1 if an entry had an error; 2 for a wrong call or an unreadable file."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub call: Option<Call>,
    /// Files to load first
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Run this entry and exit (repeatable)
    #[arg(
        short = 'e',
        long = "entry",
        value_name = "ENTRY",
        allow_hyphen_values = true
    )]
    pub entries: Vec<String>,
    #[command(flatten)]
    pub options: Options,
}

impl Arguments {
    #[cfg(not(windows))]
    pub fn of_this_call() -> Arguments {
        Arguments::parse()
    }

    #[cfg(windows)]
    pub fn of_this_call() -> Arguments {
        let mut arguments = Arguments::parse();
        let files = match &mut arguments.call {
            Some(Call::Files(
                FilesCall::Run { files }
                | FilesCall::Check { files }
                | FilesCall::Test { files, .. },
            )) => files,
            _ => &mut arguments.files,
        };
        super::wildcards::expand(files);
        arguments
    }
}

#[derive(Subcommand)]
pub enum Call {
    #[command(flatten)]
    Files(FilesCall),
    /// Work on a lab, write one, or grade a class
    #[command(subcommand)]
    Lab(LabCall),
    /// Serve an editor by the Language Server Protocol, over standard input and output
    Lsp {
        /// Changes nothing; some editors always pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Subcommand)]
pub enum FilesCall {
    /// Run the entries of files, and exit
    Run {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Parse and type-check files, evaluating nothing
    Check {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// Replay the transcripts in Markdown files, and show the differences
    Test {
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// Write what was printed into the files, in place of what they wrongly expect
        #[arg(long)]
        update: bool,
    },
}

/// NAME is a lab that comes with moggi, or a lab file.
#[derive(Subcommand)]
pub enum LabCall {
    /// List the labs that come with moggi
    List,
    /// Write the handout NAME.mog, with holes to fill
    Start { name: String },
    /// Give feedback on each exercise, and a score
    #[command(override_usage = "moggi lab check [OPTIONS] [NAME] <FILE>")]
    Check(CheckCall),
    /// Print the handout with its solutions
    Solution { name: String },
    /// Tell an author whether the solutions pass, and the holes, wrong answers and mutants fail
    Verify { name: String },
    /// Print the lab's file without solutions and hidden checks, for students
    Strip { name: String },
    /// Grade a class, from a folder or a zip such as Canvas, Moodle, Blackboard or GitHub Classroom give
    Grade(GradeCall),
    /// Make FOLDER an autograder for Gradescope, ready to be zipped
    Gradescope { name: String, folder: PathBuf },
}

#[derive(Args)]
pub struct CheckCall {
    /// The lab; it may be left out if FILE shows which it is
    pub name: String,
    /// The answers
    pub file: Option<PathBuf>,
    /// Check only this one, given by name or number
    #[arg(long, value_name = "EXERCISE")]
    pub exercise: Option<String>,
    /// Check again whenever the file changes
    #[arg(long)]
    pub watch: bool,
    /// Show the hints for what is not yet right
    #[arg(long)]
    pub hints: bool,
    /// Write Gradescope's results.json there; FILE may then be the submission's folder
    #[arg(long, value_name = "RESULTS", requires = "file", conflicts_with_all = ["exercise", "watch"])]
    pub gradescope: Option<PathBuf>,
}

#[derive(Args)]
pub struct GradeCall {
    /// The lab, with its solutions and hidden checks
    pub name: String,
    /// The folder or zip of submissions
    pub class: PathBuf,
    /// How to print the marks
    #[arg(long, default_value = "table")]
    pub format: Table,
    /// Short for --format csv
    #[arg(long, conflicts_with = "format")]
    pub csv: bool,
    /// Print how the class did on each exercise, in place of the marks
    #[arg(long, conflicts_with_all = ["format", "csv"])]
    pub summary: bool,
    /// Print this sheet, which the platform exported, with the marks filled in
    #[arg(long, value_name = "FILE", conflicts_with_all = ["format", "csv", "summary"])]
    pub gradebook: Option<PathBuf>,
    /// The gradebook's column for the marks
    #[arg(long, value_name = "TITLE", requires = "gradebook")]
    pub column: Option<String>,
    /// Fill in the lab's own points, even if the column has another maximum
    #[arg(long, requires = "gradebook")]
    pub no_scale: bool,
    /// Write to this file what would be printed
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write each student's feedback into this folder, or this zip
    #[arg(long, value_name = "FOLDER")]
    pub feedback: Option<PathBuf>,
    /// Write the marks, the summary and the feedback as a workbook for Excel
    #[arg(long, value_name = "FILE", visible_alias = "workbook")]
    pub xlsx: Option<PathBuf>,
    /// Grade even if `moggi lab verify` finds fault with the lab
    #[arg(long)]
    pub force: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Table {
    #[value(name = "table")]
    Text,
    Csv,
    Json,
}

#[derive(Args)]
pub struct Options {
    /// The stack of effects, outermost first, or `none`
    #[arg(long, global = true, value_name = "LIST")]
    pub effects: Option<String>,
    /// Change a setting, as `:set` does (repeatable)
    #[arg(long = "set", global = true, value_name = "NAME=VALUE", value_parser = assignment)]
    pub settings: Vec<(String, String)>,
    /// Start without the prelude
    #[arg(long, global = true)]
    pub no_prelude: bool,
    /// Print terms with λ, → and the like
    #[arg(long, global = true)]
    pub unicode: bool,
    /// When to use colour; `auto` also heeds NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Print one JSON object, on one line, for each entry
    #[arg(long, global = true)]
    pub json: bool,
    /// End any entry that takes longer
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.into(), value.into()))
        .ok_or("write it as NAME=VALUE, such as strategy=name")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(duration)) if !duration.is_zero() => Ok(duration),
        _ => Err("it must be a positive number of seconds"),
    }
}
