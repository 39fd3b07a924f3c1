def split(xs):
    a = b = None
    while xs:
        x, xs = xs
        a, b = (x, b), a
    return a, b


def onto(xs, r):
    while xs:
        x, xs = xs
        r = (x, r)
    return r


def merge(a, b):
    so = None
    while a and b:
        x, xs = a
        y, ys = b
        if x <= y:
            so, a = (x, so), xs
        else:
            so, b = (y, so), ys
    return onto(so, a or b)


def sort(xs):
    match xs:
        case None | (_, None):
            return xs
    left, right = split(xs)
    return merge(sort(left), sort(right))


def main():
    xs, seed = None, 1
    for _ in range(40000):
        xs, seed = (seed, xs), (seed * 1103515245 + 12345) % 2147483648
    xs, h = sort(xs), 0
    while xs:
        x, xs = xs
        h = (h * 31 + x) % 1000003
    print(h)


main()
