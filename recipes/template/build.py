"""A cascade of your own: here, the phrase model with one more language model.

The recipe gives it the folder to save in, and then the arguments that conf.yaml lists.
"""

import sys

import cascade
from cascade import graphs

output, phrase, arpa = sys.argv[1:]
bigram = graphs.language_model(arpa, name="bigram", weight=0.1)
cascade.load(phrase).insert(bigram, after="target_lm").save(output)
