"""Short-rate lattices, fitted to a curve by forward induction."""

from .lattice import Lattice
from .models import bdt_lattice, black_karasinski_lattice, ho_lee_lattice, hull_white_lattice

__all__ = ["Lattice", "bdt_lattice", "black_karasinski_lattice", "ho_lee_lattice", "hull_white_lattice"]
