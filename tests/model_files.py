"""Small made-up files in other toolkits' formats."""

ARPA = """\
\\data\\
ngram 1=4
ngram 2=2

\\1-grams:
-99\t<s>\t-0.5
-1\t</s>
-2\t<unk>
-0.25\tcafé\t-0.125

\\2-grams:
-0.75\t<s> café
-1.5\tcafé </s>

\\end\\
"""

INI = """\
# A made-up model.
[input-factors]
0
[mapping]
0 T 0
[distortion-limit]
0
[feature]
UnknownWordPenalty
WordPenalty
PhrasePenalty
Distortion
PhraseDictionaryMemory name=TM num-features=2 path=table input-factor=0 table-limit=0
KENLM name=LM0 factor=0 path=lm.arpa order=2
[weight]
LM0= 0.5
WordPenalty0= -0.7
PhrasePenalty0= 0.2
Distortion0= 0.3
TM= 0.3 0.1
UnknownWordPenalty0= 1
"""
TABLE = "a ||| x ||| 0.5 0.5 ||| 0-0\na b ||| y z ||| 0.5 0\nc ||| é ||| 1 2.718\n"

# Two phones of one state, whose transitions are a loop and an exit.
TRANSITIONS = """<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
<State> 0 {} <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
</TopologyEntry> </Topology> {} <LogProbs> [ 0 -0.7 -0.7 -0.7 -0.7 ] </LogProbs> </TransitionModel>
"""
PLAIN = TRANSITIONS.format("<PdfClass> 0", "<Triples> 2 1 0 1 2 0 0 </Triples>")
CHAIN = TRANSITIONS.format(
    "<ForwardPdfClass> 0 <SelfLoopPdfClass> 1", "<Tuples> 2 1 0 0 1 2 0 2 3 </Tuples>"
)
