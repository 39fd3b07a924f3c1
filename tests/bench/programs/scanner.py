def skip(test, text, at):
    while at < len(text) and test(text[at]):
        at += 1
    return at


def scan(text):
    tokens = []
    at = 0
    while at < len(text):
        c = text[at]
        if c.isspace():
            at += 1
        elif c.isdigit():
            stop = skip(str.isdigit, text, at)
            tokens.append(("number", int(text[at:stop])))
            at = stop
        elif c.isalpha():
            stop = skip(str.isalpha, text, at)
            tokens.append(("word", text[at:stop]))
            at = stop
        else:
            tokens.append(("sign", c))
            at += 1
    return tokens


def weight(token):
    kind, value = token
    if kind == "number":
        return value
    return len(value) if kind == "word" else 1


def main():
    lines = [f"let total = (count + {n}) * width;" for n in range(1, 40001)]
    h = 0
    for token in scan("\n".join(lines)):
        h = (h * 31 + weight(token)) % 1000003
    print(h)


main()
