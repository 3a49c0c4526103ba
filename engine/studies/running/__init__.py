"""Where a study's points are computed: threads, processes or a cluster."""
