"""The command `terrazzo cluster`, which docs/clusters.md describes. Nothing here is a public interface."""
