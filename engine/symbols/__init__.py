"""M-PAM symbols sent through the link, one by one, on the true gain."""
