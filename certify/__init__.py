"""Find, prove and certify periodic orbits of differential equations."""

__version__ = "1.0.0"
