"""The laser in time: rate equations for the beam's spectrum and the medium's gain."""
