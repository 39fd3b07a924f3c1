def add(a, b): return (a[0] + b[0], a[1] + b[1])
def mul(a, b): return (a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0])
def norm(a): return a[0] * a[0] + a[1] * a[1]
def escape(c):
    z, n = (0.0, 0.0), 0
    while n != 50 and norm(z) <= 4.0:
        z = add(mul(z, z), c)
        n += 1
    return n
def main():
    side = 240
    print(sum(sum(escape((3.0 * x / side - 2.0, 2.5 * y / side - 1.25)) for x in range(side)) for y in range(side)))
main()
