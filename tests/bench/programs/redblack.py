RED, BLACK = 0, 1
def balance(c, l, v, r):
    if c == BLACK:
        if l and l[0] == RED:
            _, ll, lv, lr = l
            if ll and ll[0] == RED: return (RED, (BLACK, ll[1], ll[2], ll[3]), lv, (BLACK, lr, v, r))
            if lr and lr[0] == RED: return (RED, (BLACK, ll, lv, lr[1]), lr[2], (BLACK, lr[3], v, r))
        if r and r[0] == RED:
            _, rl, rv, rr = r
            if rl and rl[0] == RED: return (RED, (BLACK, l, v, rl[1]), rl[2], (BLACK, rl[3], rv, rr))
            if rr and rr[0] == RED: return (RED, (BLACK, l, v, rl), rv, (BLACK, rr[1], rr[2], rr[3]))
    return (c, l, v, r)
def ins(x, t):
    if t is None: return (RED, None, x, None)
    c, l, v, r = t
    if x < v: return balance(c, ins(x, l), v, r)
    if x > v: return balance(c, l, v, ins(x, r))
    return t
def insert(x, t):
    _, l, v, r = ins(x, t)
    return (BLACK, l, v, r)
def count(t): return 0 if t is None else count(t[1]) + 1 + count(t[3])
def height(t): return 0 if t is None else 1 + max(height(t[1]), height(t[3]))
def main():
    t, seed = None, 1
    for _ in range(45000):
        t = insert(seed, t)
        seed = (seed * 1103 + 12345) % 1000003
    print((count(t), height(t)))
main()
