//! The language server, while a file of 1,000 definitions is typed in.

#[path = "../program/lsp/connection.rs"]
mod connection;

use std::process::Command;
use std::time::Instant;

use serde_json::json;

use super::{Bench, MOGGI, repeated};
use connection::Connection;

const URI: &str = "untitled:definitions";

/// Each definition uses the one before it, so a change to the first concerns them all.
fn definitions(count: usize) -> String {
    let definition = |n: usize| {
        let call = format!("d{} ", n - 1);
        let body = match n % 4 {
            0 => format!("let r <= new n in update r (n + {n}); let m <= deref r in {call}m"),
            1 => format!("case Some n as Option Int of None => [0] | Some m => {call}(m * 2)"),
            2 => format!("let p = {{x = n, y = \"{n}\"}} in if p.x < 0 then [0] else {call}p.x"),
            _ => format!("let xs <= map (\\x. x + n) [1, 2] in let s <= sum xs in {call}s"),
        };
        format!("def d{n} (n: Int) : T Int =\n  {body}\n")
    };
    format!("def d0 (n: Int) = [n]\n{}", repeated(count - 1, definition))
}

struct Typist {
    connection: Connection,
    version: i64,
}

impl Typist {
    fn new() -> Typist {
        let mut connection = Connection::start(&mut Command::new(&*MOGGI));
        connection.request("initialize", json!({"capabilities": {}}));
        connection.open(URI, 0, &definitions(1000));
        assert!(connection.diagnostics(URI, 0).is_empty());
        Typist {
            connection,
            version: 0,
        }
    }

    /// Makes a slip in the first definition, or mends it. Gives the seconds until the diagnostics have come.
    fn change(&mut self) -> f64 {
        self.version += 1;
        let is_slip = self.version % 2 == 1;
        let at = |character| json!({"line": 0, "character": character});
        let range = json!({"start": at(19), "end": at(20)});
        let changes = json!([{"range": range, "text": if is_slip { "m" } else { "n" }}]);
        let began = Instant::now();
        self.connection.change(URI, self.version, changes);
        let diagnostics = self.connection.diagnostics(URI, self.version);
        assert_eq!(diagnostics.is_empty(), !is_slip);
        began.elapsed().as_secs_f64()
    }

    /// Resident, as `ps` tells it.
    fn megabytes(&self) -> f64 {
        let id = self.connection.server.id().to_string();
        let listed = Command::new("ps").args(["-o", "rss=", "-p", &id]).output();
        let kibibytes = String::from_utf8(listed.unwrap().stdout).unwrap();
        kibibytes.trim().parse::<f64>().unwrap() * 1024.0 / 1e6
    }
}

pub fn rows(bench: &Bench) {
    bench.row(
        "`moggi lsp`: diagnostics after a change, in 1,000 definitions",
        || {
            let mut typist = Typist::new();
            let mut times: Vec<_> = (0..40).map(|_| typist.change() * 1e3).collect();
            times.sort_by(f64::total_cmp);
            format!(
                "{:.0} ms in the median of 40, and {:.0} ms at worst",
                times[20], times[39]
            )
        },
    );
    // A slow build can try the row with fewer.
    let changes = std::env::var("MOGGI_CHANGES").map_or(10_000, |count| count.parse().unwrap());
    bench.row(
        &format!("`moggi lsp`: memory over {changes} changes to them"),
        || {
            let mut typist = Typist::new();
            let [early, late] = [changes / 10, changes].map(|version| {
                while typist.version < version {
                    typist.change();
                }
                typist.megabytes()
            });
            format!("{late:.0} MB, and {early:.0} MB after a tenth of them")
        },
    );
}
