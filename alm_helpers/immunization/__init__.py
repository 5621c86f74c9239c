"""The linear programs, and the one module that talks to a solver."""
