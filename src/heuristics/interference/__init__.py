"""Our search for the objectives that are sums of costs."""
