//! A persistent map from numbers. Its nodes are small, so changing an entry of a saved store copies little. It branches
//! only where its keys differ, so a few cells are few steps away however high their numbers are.

use std::rc::Rc;

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;

#[derive(Clone)]
pub struct Trie<T> {
    /// The lowest bit of the digit by which it tells its keys apart.
    shift: u32,
    /// How many children it has.
    count: u32,
    /// The lowest key that it has a place for. All its keys agree with this above that digit.
    lowest: usize,
    children: Children<T>,
}

#[derive(Clone)]
enum Children<T> {
    Leaves([Option<T>; WIDTH]),
    Branches([Option<Rc<Trie<T>>>; WIDTH]),
}

#[inline(always)]
fn digit(key: usize, shift: u32) -> usize {
    (key >> shift) % WIDTH
}

impl<T> Default for Trie<T> {
    fn default() -> Self {
        Trie::around(0)
    }
}

impl<T> Trie<T> {
    /// An empty one, with a place for this key.
    fn around(key: usize) -> Self {
        Trie {
            shift: 0,
            count: 0,
            lowest: key - key % WIDTH,
            children: Children::Leaves(Default::default()),
        }
    }

    #[inline(always)]
    fn has_place_for(&self, key: usize) -> bool {
        (key ^ self.lowest) >> self.shift < WIDTH
    }

    #[inline(always)]
    pub fn get(&self, key: usize) -> Option<&T> {
        let mut node = self;
        loop {
            match &node.children {
                Children::Leaves(leaves) => return leaves.get(key ^ node.lowest)?.as_ref(),
                Children::Branches(branches) => node = branches[digit(key, node.shift)].as_ref()?,
            }
        }
    }

    /// The values whose keys are `first` or higher, in order.
    pub fn values_from(&self, first: usize) -> Vec<&T> {
        let mut values = Vec::new();
        let mut waiting = vec![self];
        while let Some(node) = waiting.pop() {
            let skipped = (first.saturating_sub(node.lowest) >> node.shift).min(WIDTH);
            match &node.children {
                Children::Leaves(leaves) => values.extend(leaves[skipped..].iter().flatten()),
                Children::Branches(branches) => {
                    waiting.extend(branches[skipped..].iter().rev().flatten().map(Rc::as_ref))
                }
            }
        }
        values
    }
}

impl<T: Clone> Trie<T> {
    /// The value for `key`, in nodes that no copy of the map shares.
    #[inline(always)]
    pub fn get_mut(&mut self, key: usize) -> Option<&mut T> {
        let mut node = self;
        loop {
            match &mut node.children {
                Children::Leaves(leaves) => return leaves.get_mut(key ^ node.lowest)?.as_mut(),
                Children::Branches(branches) => {
                    node = unshared(branches[digit(key, node.shift)].as_mut()?)
                }
            }
        }
    }

    pub fn insert(&mut self, key: usize, value: T) {
        let mut node = self;
        loop {
            if !node.has_place_for(key) {
                node.branch_towards(key);
            }
            match &mut node.children {
                Children::Leaves(leaves) => {
                    node.count += u32::from(leaves[digit(key, 0)].replace(value).is_none());
                    return;
                }
                Children::Branches(branches) => {
                    let branch = &mut branches[digit(key, node.shift)];
                    node.count += u32::from(branch.is_none());
                    node = unshared(branch.get_or_insert_with(|| Rc::new(Trie::around(key))));
                }
            }
        }
    }

    /// Puts a node above this one, at the highest digit in which `key` differs from its keys.
    #[cold]
    fn branch_towards(&mut self, key: usize) {
        let below = std::mem::replace(self, Trie::around(key));
        if below.count == 0 {
            return;
        }
        let shift = (key ^ below.lowest).ilog2() / BITS * BITS;
        let place = digit(below.lowest, shift);
        let mut branches: [_; WIDTH] = Default::default();
        branches[place] = Some(Rc::new(below));
        *self = Trie {
            shift,
            count: 1,
            lowest: ((key >> shift) - digit(key, shift)) << shift,
            children: Children::Branches(branches),
        };
    }

    pub fn remove(&mut self, key: usize) {
        if !self.has_place_for(key) {
            return;
        }
        let branches = match &mut self.children {
            Children::Leaves(leaves) => {
                self.count -= u32::from(leaves[digit(key, 0)].take().is_some());
                return;
            }
            Children::Branches(branches) => branches,
        };
        let place = &mut branches[digit(key, self.shift)];
        let Some(branch) = place.as_mut().map(unshared) else {
            return;
        };
        branch.remove(key);
        if branch.count == 0 {
            *place = None;
            self.count -= 1;
        }
        if self.count == 1
            && let Some(only) = branches.iter_mut().find_map(Option::take)
        {
            *self = Rc::unwrap_or_clone(only);
        }
    }
}

/// As `Rc::make_mut`, but with the common case in line.
#[inline(always)]
fn unshared<T: Clone>(node: &mut Rc<T>) -> &mut T {
    if Rc::get_mut(node).is_none() {
        Rc::make_mut(node);
    }
    Rc::get_mut(node).expect("it has just been copied")
}

#[test]
fn it_agrees_with_an_ordered_map_and_its_copies_stay_as_they_were() {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut copies = Vec::new();
    let mut trie = Trie::default();
    let mut model = std::collections::BTreeMap::new();
    for step in 0..3000 {
        // Some keys are far apart, and the first half of the steps adds more than the second.
        let key = rng.usize(..=step % 300) << [0, 0, 3, 13][step % 4];
        assert_eq!(trie.get(key * 9), model.get(&(key * 9)));
        if step % 5 == 0 {
            for value in [trie.get_mut(key), model.get_mut(&key)]
                .into_iter()
                .flatten()
            {
                *value += 1;
            }
        } else if rng.usize(..3000) > step {
            trie.insert(key, step);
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
