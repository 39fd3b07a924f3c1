def build(depth):
    if depth == 0:
        return ("num", 1)
    e = build(depth - 1)
    return ("or", ("div", e, ("num", 0)), e) if depth % 4 == 1 else ("add", e, e)


def evaluate(e):
    match e:
        case ("num", n):
            return n
        case ("add", left, right):
            return evaluate(left) + evaluate(right)
        case ("div", left, right):
            return evaluate(left) // evaluate(right)
        case ("or", first, second):
            try:
                return evaluate(first)
            except ZeroDivisionError:
                return evaluate(second)


print(evaluate(build(20)))
