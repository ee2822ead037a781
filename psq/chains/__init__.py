"""Any Markov chain: its stationary law, QBDs, and a model as its blocks or as its moves."""
