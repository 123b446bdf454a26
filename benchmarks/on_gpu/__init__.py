"""The parts of the suite gpu."""
