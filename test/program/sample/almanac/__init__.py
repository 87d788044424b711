from .reading import read_tides

__all__ = ["read_tides"]
