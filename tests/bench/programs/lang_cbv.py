def following(n):
    return n // 2 if n % 2 == 0 else 3 * n + 1


def steps(n):
    so = 0
    while n != 1:
        n = following(n)
        so += 1
    return so


def main():
    longest = 0
    for n in range(1, 40001):
        s = steps(n)
        if s > longest:
            longest = s
    print(longest)


main()
