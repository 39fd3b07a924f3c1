class Counter:
    def __init__(self): self.cell = 0
    def get(self): return self.cell
    def bump(self): self.cell += 1
    def twice(self): self.bump(); self.bump()
def main():
    c = Counter()
    for _ in range(2500000): c.twice()
    print(c.get())
main()
