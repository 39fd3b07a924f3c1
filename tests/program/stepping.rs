//! Hiding steps changes how a reduction is shown, and not where it ends.

use crate::piped;

const DEFINITIONS: &str = "\
:effects exceptions, state, nondeterminism, output, continuations
def double (n: Int) = n + n
def twice = compose double double
def rec fact (n: Int) : T Int = if n == 0 then [1] else let r <= fact (n - 1) in [n * r]
def rec total (l: List Int) : Int = case unfold l of Nil => 0 | Cons c => max c.1 (total c.2) + 1
";

const TERMS: [&str; 8] = [
    "double (double (twice (max 1 2)))",
    "fact (total (cons (double 1) (cons 5 nil)))",
    "let xs <= map twice [1, 2] in println (show (total xs)); sum xs",
    "let r <= new 0 in let x <= between 1 3 in modify r double; guard (odd x); [double x]",
    "try (let q <= divide (double 2) 0 in [q]) catch e => println e; fact 1",
    "let n <= callcc (\\k: Int -> T Bot. forEach [1, 2] k; [0]) in [double n]",
    "let rec down (n: Int) : T Int = if n == 0 then [0] else down (abs (n - 1)) in down (double 1)",
    "(\\f: Int -> Int. f (f 1)) (flip max (double 3))",
];

/// The last lines of a session that ends in `state`.
fn ending(strategy: &str, term: &str, requests: &str) -> String {
    let entries = format!(":set strategy {strategy}\n:step {term}\nstate on\n{requests}state\n");
    let printed = piped(&format!("{DEFINITIONS}{entries}")).ok();
    let (_, last) = printed.rsplit_once("\n  type: ").unwrap();
    last.split_once('\n').unwrap().1.to_owned()
}

#[test]
fn any_mix_of_requests_reaches_the_same_end() {
    let requests = [
        "",
        "",
        "",
        "over",
        "back",
        "hide",
        "hide calls",
        "hide prelude",
        "0",
    ];
    let mut random = fastrand::Rng::with_seed(17);
    for strategy in ["value", "name"] {
        for term in TERMS {
            let expected = ending(strategy, term, "end\n");
            assert!(expected.contains("outcome"), "{term}: {expected}");
            let mixed: String = (0..30)
                .flat_map(|_| [random.choice(requests).unwrap(), "\n"])
                .collect();
            for start in ["", "\nover\nback\n", &mixed] {
                let requests = format!("hide all\n{start}9999\n");
                let reached = ending(strategy, term, &requests);
                assert_eq!(reached, expected, "{term} by {strategy}: {requests:?}");
            }
        }
    }
}
