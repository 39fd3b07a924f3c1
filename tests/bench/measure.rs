//! Timing whole processes.

use std::io::{Read, Seek};
use std::process::Command;
use std::time::Instant;

use wait4::Wait4;

const LEAST_ROUNDS: usize = 5;
const MOST_ROUNDS: usize = 200;

/// Quick commands get further rounds until this many seconds have passed.
const SECONDS: u64 = 3;

#[derive(Clone)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    pub output: String,
}

/// A program and its arguments.
pub fn command(words: &[&str]) -> Vec<String> {
    words.iter().map(|word| word.to_string()).collect()
}

/// One run, which must succeed.
pub fn run_once(command: &[String]) -> Cost {
    let mut file = tempfile::tempfile().unwrap();
    let stdout = file.try_clone().unwrap();
    let began = Instant::now();
    let used = Command::new(&command[0])
        .args(&command[1..])
        .stdout(stdout)
        .spawn()
        .and_then(|mut child| child.wait4());
    let seconds = began.elapsed().as_secs_f64();
    let used = used.unwrap_or_else(|error| panic!("{}: {error}", command[0]));
    assert!(used.status.success(), "{command:?} failed");
    let mut output = String::new();
    file.rewind().unwrap();
    file.read_to_string(&mut output).unwrap();
    Cost {
        seconds,
        megabytes: used.rusage.maxrss as f64 / 1e6,
        output,
    }
}

/// The least cost of each command. Their runs take turns, so that a slow spell of the machine hits them all.
pub fn measure(commands: &[Vec<String>]) -> Vec<Cost> {
    let began = Instant::now();
    let mut least: Vec<_> = commands.iter().map(|command| run_once(command)).collect();
    for round in 1..MOST_ROUNDS {
        if round >= LEAST_ROUNDS && began.elapsed().as_secs() >= SECONDS {
            break;
        }
        for (command, least) in commands.iter().zip(&mut least) {
            let cost = run_once(command);
            least.seconds = least.seconds.min(cost.seconds);
            least.megabytes = least.megabytes.min(cost.megabytes);
        }
    }
    least
}
