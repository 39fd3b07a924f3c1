def leap(y): return y % 4 == 0 and (y % 100 != 0 or y % 400 == 0)
def days_in(y, m):
    if m == 2: return 29 if leap(y) else 28
    if m in (4, 6, 9, 11): return 30
    if m < 1 or m > 12: raise ValueError("bad month")
    return 31
def date(y, m, d):
    if y < 1900: raise ValueError("too early")
    last = days_in(y, m)
    if not 1 <= d <= last: raise ValueError("bad day " + str(d))
    return {"year": y, "month": m, "day": d}
def main():
    good = months = others = n = 0
    while n < 450000:
        try:
            good += date(1880 + n % 211, n % 15, n % 37)["day"]
        except ValueError as e:
            if str(e) == "bad month": months += 1
            else: others += len(str(e))
        finally:
            n += 1
    print((good, months, others))
main()
