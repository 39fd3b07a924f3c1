def one_round(n):
    xs = list(range(1, n + 1))
    squares = [x * x for x in xs]
    evens = [x for x in squares if x % 2 == 0]
    both = evens[::-1] + xs
    products = [a * b % 1009 for a, b in zip(both, squares)]
    return sum(products[: n // 2])


print(sum(one_round(n) for n in range(1000, 2500)))
