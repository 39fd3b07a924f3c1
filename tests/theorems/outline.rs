//! Reading back a derivation that was printed as an outline.

pub struct Node {
    pub rule: String,
    pub judgement: String,
    pub premises: Vec<Node>,
}

impl Node {
    pub fn parse(printed: &str) -> Node {
        let mut roots: Vec<Node> = Vec::new();
        for line in printed.lines() {
            let text = line.trim_start();
            let (rule, judgement) = text.split_once("  ").expect("a rule, and its conclusion");
            let mut siblings = &mut roots;
            for _ in 0..(line.len() - text.len()) / 2 {
                siblings = &mut siblings
                    .last_mut()
                    .expect("a conclusion comes first")
                    .premises;
            }
            siblings.push(Node {
                rule: rule.into(),
                judgement: judgement.into(),
                premises: Vec::new(),
            });
        }
        assert_eq!(roots.len(), 1, "{printed}");
        roots.remove(0)
    }
}
