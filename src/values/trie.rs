//! A persistent map from numbers. Its nodes are small, so changing an entry of a saved store copies
//! little; and a small store is one node, so reading it is one step.

use std::rc::Rc;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
enum TrieNode<T> {
    Leaves([Option<T>; WIDTH]),
    Branches([Option<Rc<TrieNode<T>>>; WIDTH]),
}

#[derive(Clone)]
pub struct Trie<T> {
    root: TrieNode<T>,
    /// The lowest bit of a key that the root looks at.
    shift: u32,
}

#[inline(always)]
fn digit(key: usize, shift: u32) -> usize {
    (key >> shift) % WIDTH
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Trie {
            root: TrieNode::empty(0),
            shift: 0,
        }
    }
}

impl<T> TrieNode<T> {
    fn empty(shift: u32) -> TrieNode<T> {
        if shift == 0 {
            TrieNode::Leaves(Default::default())
        } else {
            TrieNode::Branches(Default::default())
        }
    }
}

impl<T: Clone> TrieNode<T> {
    /// Says whether that leaves it empty.
    fn remove(&mut self, key: usize, shift: u32) -> bool {
        match self {
            TrieNode::Leaves(leaves) => {
                leaves[digit(key, 0)] = None;
                leaves.iter().all(Option::is_none)
            }
            TrieNode::Branches(branches) => {
                branches[digit(key, shift)]
                    .take_if(|branch| Rc::make_mut(branch).remove(key, shift - BITS));
                branches.iter().all(Option::is_none)
            }
        }
    }
}

impl<T: Clone> Trie<T> {
    #[inline(always)]
    fn has_room_for(&self, key: usize) -> bool {
        key >> self.shift < WIDTH
    }

    #[inline(always)]
    pub fn get(&self, key: usize) -> Option<&T> {
        if !self.has_room_for(key) {
            return None;
        }
        let mut node = &self.root;
        let mut shift = self.shift;
        loop {
            match node {
                TrieNode::Leaves(leaves) => return leaves[digit(key, 0)].as_ref(),
                TrieNode::Branches(branches) => {
                    (node, shift) = (branches[digit(key, shift)].as_ref()?, shift - BITS)
                }
            }
        }
    }

    /// The value for `key`, in nodes that no copy of the map shares.
    #[inline(always)]
    pub fn get_mut(&mut self, key: usize) -> Option<&mut T> {
        if !self.has_room_for(key) {
            return None;
        }
        let mut node = &mut self.root;
        let mut shift = self.shift;
        loop {
            match node {
                TrieNode::Leaves(leaves) => return leaves[digit(key, 0)].as_mut(),
                TrieNode::Branches(branches) => {
                    node = Rc::make_mut(branches[digit(key, shift)].as_mut()?);
                    shift -= BITS;
                }
            }
        }
    }

    /// The place for `key`, in nodes that no copy of the map shares.
    #[inline]
    pub fn entry(&mut self, key: usize) -> &mut Option<T> {
        while !self.has_room_for(key) {
            self.deepen();
        }
        let mut node = &mut self.root;
        let mut shift = self.shift;
        loop {
            match node {
                TrieNode::Leaves(leaves) => return &mut leaves[digit(key, 0)],
                TrieNode::Branches(branches) => {
                    let branch = &mut branches[digit(key, shift)];
                    shift -= BITS;
                    node =
                        Rc::make_mut(branch.get_or_insert_with(|| Rc::new(TrieNode::empty(shift))));
                }
            }
        }
    }

    #[cold]
    fn deepen(&mut self) {
        let mut branches: [_; WIDTH] = Default::default();
        branches[0] = Some(Rc::new(self.root.clone()));
        (self.root, self.shift) = (TrieNode::Branches(branches), self.shift + BITS);
    }

    pub fn remove(&mut self, key: usize) {
        if self.has_room_for(key) {
            self.root.remove(key, self.shift);
        }
    }

    /// The values whose keys are `first` or higher, in order.
    pub fn values_from(&self, first: usize) -> Vec<&T> {
        let mut values = Vec::new();
        let mut waiting = vec![(&self.root, self.shift, 0)];
        while let Some((node, shift, lowest)) = waiting.pop() {
            let wanted = (0..WIDTH).filter(|digit| lowest + ((digit + 1) << shift) > first);
            match node {
                TrieNode::Leaves(leaves) => {
                    values.extend(wanted.filter_map(|digit| leaves[digit].as_ref()))
                }
                TrieNode::Branches(branches) => {
                    let below = |digit: usize| {
                        Some((
                            branches[digit].as_deref()?,
                            shift - BITS,
                            lowest + (digit << shift),
                        ))
                    };
                    waiting.extend(wanted.rev().filter_map(below));
                }
            }
        }
        values
    }
}

#[test]
fn it_agrees_with_an_ordered_map_and_its_copies_stay_as_they_were() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut copies = Vec::new();
    let mut trie = Trie::default();
    let mut model = std::collections::BTreeMap::new();
    for step in 0..3000 {
        let key = rng.usize(..=step);
        assert_eq!(trie.get(key * 9), model.get(&(key * 9)));
        if step % 5 == 0 {
            for value in [trie.get_mut(key), model.get_mut(&key)]
                .into_iter()
                .flatten()
            {
                *value += 1;
            }
        } else if rng.bool() {
            *trie.entry(key) = Some(step);
            model.insert(key, step);
        } else {
            trie.remove(key);
            model.remove(&key);
        }
        copies.extend((step % 30 == 0).then(|| (trie.clone(), model.clone(), key)));
    }
    for (trie, model, first) in copies {
        assert_eq!(
            trie.values_from(first),
            model
                .range(first..)
                .map(|(_, value)| value)
                .collect::<Vec<_>>()
        );
    }
}
