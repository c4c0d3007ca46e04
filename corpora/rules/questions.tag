# Clauses, and questions on an object however deep it lies: "who does she think he says they saw".
# The question is one tree. The clauses that part "who" from its verb are adjoined into it.
%start S

initial (NP "she")
initial (NP "he")
initial (NP "they")
initial (NP "the" (N "heron"))
initial (NP "the" (N "telescope"))

initial (S NP! (VP (V "saw") NP!))
initial (S_NA (WH "who") (C_OA NP! (VP (V "saw") (NP_NA ε))))

# Each of these needs another above it, up to the one that has "does".
auxiliary (C_NA (AUX "does") NP! (VP (V "think") C_NA*))
auxiliary (C_OA NP! (VP (V "says") C_NA*))

auxiliary (N (A "grey") N_NA*)
auxiliary (VP VP_NA* (PP "with" NP!))
auxiliary (NP NP_NA* (PP "with" NP!))
