from psq.build import spare_the_grammar

spare_the_grammar()
