# What the controller is doing, and why.

std_msgs/Header header

string state               # a word for programs; later releases may add to the list
string reason              # likewise: why it is in that state, or empty
string message             # the same in a sentence, for people

float64 goal_distance      # metres; -1 without a goal or a state

uint64 plans               # solves so far
uint64 certified           # how many of them were certified
float64 margin             # of the latest solve
float64 solve_seconds      # of the latest solve
float64 observed_coverage  # as in Disturbance
