def up_to(n, last):
    while n <= last:
        yield n
        n += 1


def squares_of_odd(source):
    for n in source:
        if n % 2 == 1:
            yield n * n


def main():
    total = 0
    for n in squares_of_odd(up_to(1, 3000000)):
        total = (total + n) % 1000003
    print(total)


main()
