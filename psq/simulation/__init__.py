"""The one simulator, for times that need not be exponential, and its estimates."""
