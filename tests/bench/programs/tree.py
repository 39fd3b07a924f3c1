from dataclasses import dataclass


@dataclass
class Node:
    left: "Node | None"
    key: int
    count: int
    right: "Node | None"


def insert(key, n):
    if n is None:
        return Node(None, key, 1, None)
    if key < n.key:
        return Node(insert(key, n.left), n.key, n.count, n.right)
    if key > n.key:
        return Node(n.left, n.key, n.count, insert(key, n.right))
    return Node(n.left, n.key, n.count + 1, n.right)


def weight(depth, n):
    if n is None:
        return 0
    return weight(depth + 1, n.left) + depth * n.count + weight(depth + 1, n.right)


def main():
    tree, seed = None, 1
    for _ in range(60000):
        tree = insert(seed % 50021, tree)
        seed = (seed * 1103515245 + 12345) % 2147483648
    print(weight(1, tree))


main()
