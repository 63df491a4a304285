"""Find, prove and certify periodic orbits of differential equations."""
