"""Printed against computed; tables; figures. Only the notebooks and the command line use this."""
