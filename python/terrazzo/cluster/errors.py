"""Failures that a user can cause or mend. Each is one line, fit to show as it is."""


class ClusterError(Exception):
    status = 1


class UsageError(ClusterError):
    status = 2
