def run(action, state):
    answer = None
    try:
        while True:
            operation, argument = action.send(answer)
            if operation == "get":
                answer = state
            else:
                state, answer = argument, None
    except StopIteration as stop:
        return stop.value


def count(n):
    while n != 0:
        s = yield ("get", None)
        yield ("put", s + n)
        n -= 1
    return (yield ("get", None))


print(run(count(1500000), 0))
