"""What the paper leaves open: waiting-time percentiles, larger shops and simulation."""
