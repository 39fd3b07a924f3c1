def onto(xs, r):
    while xs: r, xs = (xs[0], r), xs[1]
    return r
def merge(a, b):
    so = None
    while a and b:
        if a[0] <= b[0]: so, a = (a[0], so), a[1]
        else: so, b = (b[0], so), b[1]
    return onto(so, a or b)
def sort(xs):
    if not xs or not xs[1]: return xs
    a = b = None
    while xs: a, b, xs = (xs[0], b), a, xs[1]
    return merge(sort(a), sort(b))
def main():
    xs, seed, h = None, 1, 0
    for _ in range(40000): xs, seed = (seed, xs), (seed * 1103515245 + 12345) % 2147483648
    xs = sort(xs)
    while xs: h, xs = (h * 31 + xs[0]) % 1000003, xs[1]
    print(h)
main()
