"""Times one estimate of the NumPy tracing attack in ../shared, on so many seconds of a network like example:nym."""
import sys

sys.path.insert(0, "../shared/reference")

import numpy as np
from links import Net, simulate
from matching import on_the_links

USERS, MESSAGES, LOOPS = 100, 5, 50

rng = np.random.default_rng(1)
net = Net(senders=USERS, rate=MESSAGES, loops=LOOPS, width=20, mean=0.015, link=(0.01, 0.05))
trace = simulate(net, float(sys.argv[1]), rng)
to = np.where(trace.real, rng.integers(USERS, size=len(trace.real)), trace.sender)
on_the_links(trace, to, MESSAGES / (MESSAGES + LOOPS), True, USERS)
