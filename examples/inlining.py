def small(i):
    return i < 10


def select(xs):
    return [i for i in xs if small(i)]


if __name__ == "__main__":
    print(select(range(5, 15)))
