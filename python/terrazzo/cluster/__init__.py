"""The command `terrazzo cluster`, which docs/reference/clusters.md describes. Nothing here is a public interface."""
