"""One module for each comparison. A suite takes the harness and yields figures."""
