//! A quick, seeded form of the fuzzer: the transcripts' entries, damaged at random.

use fastrand::Rng;

use crate::{Folder, files_in};

fn sessions() -> Vec<Vec<String>> {
    let pages = [
        files_in("docs".as_ref()),
        files_in("tests/transcripts".as_ref()),
    ]
    .concat();
    let texts: Vec<_> = pages
        .iter()
        .filter_map(|page| std::fs::read_to_string(page).ok())
        .collect();
    let entry = |line: &str| {
        line.strip_prefix("> ")
            .or(line.strip_prefix("| "))
            .map(str::to_owned)
    };
    let blocks = texts
        .iter()
        .flat_map(|text| text.split("```moggi\n").skip(1))
        .filter_map(|block| block.split("```").next());
    blocks
        .map(|block| block.lines().filter_map(entry).take(25).collect())
        .collect()
}

fn damaged(line: &str, donors: &[&str], rng: &mut Rng) -> String {
    let mut pieces: Vec<_> = line
        .split_inclusive([' ', '(', ')', '.', '[', ']'])
        .map(str::to_owned)
        .collect();
    for _ in 0..rng.u32(..3) {
        let at = rng.usize(..=pieces.len());
        let donor = donors[rng.usize(..donors.len())].to_owned() + " ";
        match rng.u32(..5) {
            0 if at < pieces.len() => drop(pieces.remove(at)),
            1 | 2 if at < pieces.len() => pieces[at] = donor,
            3 => pieces.insert(at, rng.char(..'\u{3000}').into()),
            _ => pieces.insert(at, donor),
        }
    }
    pieces.concat()
}

#[test]
fn damaged_entries_never_panic() {
    let sessions = sessions();
    let mut counts = [0; 2];
    let donors: Vec<_> = sessions
        .iter()
        .flatten()
        .flat_map(|line| line.split(' '))
        .collect();
    let mut moggi = moggi::Interpreter::new();
    moggi.set_budget(20_000);
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let _ = moggi.run(":reset");
        for line in &sessions[rng.usize(..sessions.len())] {
            let entry = damaged(line, &donors, rng);
            let printed = moggi.run(&entry);
            assert!(
                !printed.text.contains("[bug] Error"),
                "{entry}\n{}",
                printed.text
            );
            counts[usize::from(printed.errors == 0)] += 1;
        }
    }
    assert!(counts.iter().all(|count| *count > 300), "{counts:?}");
}

#[test]
fn any_call_ends_with_a_known_status() {
    let words = "run check test lab list start grade verify completions zsh -e 1 :quit --set steps=0 = \
                 --effects none --timeout -1 1e99 nan --json --color never --exercise 99 state . a.mog é \
                 \u{1b} -- --csv";
    let folder = Folder::new();
    let words = words.split(' ').collect::<Vec<_>>();
    folder.write("a.mog", "1");
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let arguments: Vec<_> = (0..rng.u32(1..6))
            .map(|_| words[rng.usize(..words.len())])
            .collect();
        let ran = folder.run(&arguments);
        assert!(
            (0..=2).contains(&ran.status) && !ran.err.contains("[bug]"),
            "{arguments:?}: {ran:?}"
        );
    }
}
