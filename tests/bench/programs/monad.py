def unit(a):
    return lambda s: (a, s)


def bind(m, f):
    def run(s):
        a, t = m(s)
        return f(a)(t)

    return run


def fresh(n):
    return (n, n + 1)


def label(tree):
    if tree[0] == "leaf":
        return bind(fresh, lambda n: unit(("leaf", n)))
    _, left, right = tree
    return bind(label(left), lambda l: bind(label(right), lambda r: unit(("node", l, r))))


def total(tree):
    return tree[1] if tree[0] == "leaf" else total(tree[1]) + total(tree[2])


def full(depth):
    if depth == 0:
        return ("leaf", 0)
    t = full(depth - 1)
    return ("node", t, t)


tree = full(10)
print(sum(total(label(tree)(n)[0]) for n in range(200, 0, -1)))
