"""All that leans on numba's private parts. If a new numba breaks something, it is here."""
