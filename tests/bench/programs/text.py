def main():
    so = ""
    for n in range(2000000, 0, -1): so += str(n) + ","
    print(len(so))
main()
