class Node:
    def __init__(self, value, next): self.value, self.next = value, next
def turn(link):
    done = None
    while link is not None:
        rest = link.next
        link.next = done
        done, link = link, rest
    return done
def running(link, total):
    while link is not None:
        total = (total + link.value) % 9973
        link.value = total
        link = link.next
    return total
def main():
    link, check = None, 0
    for n in range(90000, 0, -1): link = Node(n, link)
    for _ in range(25):
        link = turn(link)
        check += running(link, 1)
    print(check)
main()
