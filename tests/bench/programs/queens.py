def safe(column, placed):
    distance = 1
    while placed:
        if placed[0] == column or abs(placed[0] - column) == distance: return False
        distance, placed = distance + 1, placed[1]
    return True
def queens(size, rows):
    if rows == 0:
        yield None
        return
    for placed in queens(size, rows - 1):
        for column in range(1, size + 1):
            if safe(column, placed): yield (column, placed)
print(sum(1 for _ in queens(11, 11)))
