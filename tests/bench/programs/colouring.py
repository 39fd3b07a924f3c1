class Vertex:
    def __init__(self, earlier): self.colour, self.earlier = 0, earlier
def paint(vertices, i):
    if i == len(vertices):
        code = 0
        for v in vertices: code = code * 5 + v.colour
        if code % 5003 == 179: print(code)
        return
    v = vertices[i]
    for c in range(1, 5):
        for other in v.earlier:
            if other.colour == c: break
        else:
            v.colour = c
            paint(vertices, i + 1)
            v.colour = 0
def main():
    vertices = []
    for _ in range(18):
        back = vertices[::-1]
        vertices.append(Vertex(back[:2] + back[4:5]))
    paint(vertices, 0)
main()
