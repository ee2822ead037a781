"""What the paper leaves open: larger shops, and the law of the time in the shop."""
