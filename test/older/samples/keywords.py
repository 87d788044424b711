class Table(dict, metaclass=type):
    def add(self, key: str, size=1, *, strict: bool = size) -> int:
        try:
            head, *tail = super().get(key, strict=strict)
        except KeyError as error:
            raise ValueError(key) from error
        return {x: {y for y in tail} for x in head}
