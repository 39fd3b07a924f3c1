ZERO, ONE = ("num", 0), ("num", 1)
def derive(x, e):
    tag = e[0]
    if tag == "num": return ZERO
    if tag == "var": return ONE if e[1] == x else ZERO
    _, a, b = e
    if tag == "add": return ("add", derive(x, a), derive(x, b))
    return ("add", ("mul", derive(x, a), b), ("mul", a, derive(x, b)))
def one_pass(e):
    if e[0] == "add":
        _, a, b = e
        if a == ZERO: return one_pass(b)
        if b == ZERO: return one_pass(a)
        if a == b: return ("mul", ("num", 2), one_pass(a))
        return ("add", one_pass(a), one_pass(b))
    if e[0] == "mul":
        _, a, b = e
        if a == ZERO or b == ZERO: return ZERO
        if a == ONE: return one_pass(b)
        if b == ONE: return one_pass(a)
        return ("mul", one_pass(a), one_pass(b))
    return e
def simplify(e):
    while True:
        f = one_pass(e)
        if f == e: return e
        e = f
def nodes(e): return 1 + nodes(e[1]) + nodes(e[2]) if e[0] in ("add", "mul") else 1
def product(n, k):
    return ("var", "y") if n == 0 else ("mul", ("add", ("var", "x"), ("num", (n + k) % 4)), product(n - 1, k))
def main():
    total = 0
    for k in range(1, 20 + 1):
        e = product(7, k)
        for _ in range(4): e = simplify(derive("x", e))
        total += nodes(e)
    print(total)
main()
