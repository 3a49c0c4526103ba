"""The method `exact` on a link that was strided over. docs/development/strides.md derives it.

From the top down: `solver` cuts the link into parts, by `survey` and at seams, and gives them to a `crew`.
`parts` solves one in windows, each started from its `neighbours`. `window` refines a `mesh`, on which
`barrier` finds the levels and `path` the prices, and `tallies` adds up the nats and the gap. `schedule`
replays any frame. `estimating` gives the estimate.

Brief kernels keep the GIL (`nogil=False`), since winning it back from another thread would cost more.
"""
