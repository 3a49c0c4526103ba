"""The compiled solver of the rate equations (docs/laser.md).

The spectrum is a comb of lines that moves with the first beam, so the Doppler step blurs nothing. `comb`
keeps it just wide and fine enough. `loop` runs `frames`, one at a time and in slices, wherever the gain
changes quickly, and `strides` over the rest. `record` keeps a fixed amount of what they find.

SciPy's integrators do not serve here: within a frame the equations have a delay, the unknowns come and go
with the comb, and one step from Python costs more than ten of these. The tests use them as a check.
"""
