"""The sweep reads the walk's log, in order of time, for head counts, air and contagion.

Nothing here changes where anyone goes, so one walk can serve many sweeps. Nothing depends on the
order of the entries within one instant.
"""
