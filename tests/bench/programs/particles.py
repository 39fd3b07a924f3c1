class Mover:
    def __init__(self, x, y): self.x, self.y, self.dx = x, y, 1
    def norm(self): return self.x * self.x + self.y * self.y
    def step(self):
        self.x = (self.x + self.dx) % 100
        self.y = (self.y + self.x) % 100
        return self.norm()
class Prototype:
    def __init__(self): self.x, self.y = 3, 4
    def clone(self): return Mover(self.x, self.y)
def main():
    prototype = Prototype()
    best, total = prototype.clone(), 0
    for n in range(600000, 0, -1):
        m = prototype.clone()
        m.dx = n % 13
        d = m.step()
        if d > best.norm(): best = m
        prototype.x, prototype.y = m.x, m.y
        total += d
    print(total + best.norm())
main()
