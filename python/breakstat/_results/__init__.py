"""What the procedures return."""
