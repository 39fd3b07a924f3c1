from collections import deque
def worker(shared, me, n):
    for _ in range(n):
        shared[0] = (shared[0] * 3 + me) % 65521
        yield
def main():
    shared = [1]
    queue = deque(worker(shared, i, 28000 + i) for i in range(1, 51))
    while queue:
        t = queue.popleft()
        try: next(t)
        except StopIteration: continue
        queue.append(t)
    print(shared[0])
main()
