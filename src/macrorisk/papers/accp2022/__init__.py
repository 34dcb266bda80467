"""Andreasen, Caggiano, Castelnuovo and Pellegrino (2022): why risk matters more in recessions."""
