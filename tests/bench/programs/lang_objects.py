class Account:
    def __init__(self):
        self.balance = 1000
        self.rate = 3

    def interest(self):
        return self.balance * self.rate // 100 + 1

    def accrue(self):
        self.balance = (self.balance + self.interest()) % 1000003
        return self.balance


class Clock:
    def __init__(self):
        self.days = 0

    def day(self):
        self.days -= 1
        return account.accrue()

    def year(self):
        while self.days != 0:
            self.day()
        return account.balance


class Calendar:
    def __init__(self):
        self.years = 4000

    def run(self):
        while self.years != 0:
            clock.days = 365
            clock.year()
            self.years -= 1
        return account.balance


account = Account()
clock = Clock()
print(Calendar().run())
