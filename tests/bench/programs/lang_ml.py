class Sum:
    empty = 0

    def combine(self, m, n):
        return (m + n) % 1000003


class Pair:
    def __init__(self, first, second):
        self.first = first
        self.second = second
        self.empty = (first.empty, second.empty)

    def combine(self, p, q):
        a, b = p
        c, d = q
        return (self.first.combine(a, c), self.second.combine(b, d))


def fold_map(monoid, f, xs):
    so = monoid.empty
    for x in xs:
        so = monoid.combine(so, f(x))
    return so


def main():
    monoid = Pair(Sum(), Sum())
    xs = list(range(1, 1001))
    so = monoid.empty
    for n in range(1500, 0, -1):
        so = monoid.combine(so, fold_map(monoid, lambda x: (x * n, x * x), xs))
    print(so)


main()
