"""CO2 with 12.5 % nitrogen and its dry ice: python examples/dry_ice.py [picture.png [points]]

These are the three diagrams of Hammer (2024), Figure 1. Vapor, liquid and solid meet along a line
in T and p, which opens into a region in u and v, and in p and s.
"""

import functools
import sys

import numpy as np
from matplotlib.figure import Figure

import tieline
from tieline import plot

picture = sys.argv[1] if len(sys.argv) > 1 else "dry_ice.png"
points = int(sys.argv[2]) if len(sys.argv) > 2 else 300

fluid = tieline.example("co2_n2")
flash = functools.partial(fluid.flash, max_phases=3, solids=["CO2"])
p = np.geomspace(1e5, 200e5, points)[:, None]
by_T_p = flash(T=np.linspace(180, 320, points), p=p)
by_u_v = flash(u=np.linspace(-25.5e3, -2e3, points)[:, None], v=np.geomspace(4e-5, 1e-2, points))
by_p_s = flash(p=p, s=np.linspace(-135, -10, points))

figure = Figure((8, 12), layout="constrained")
top, middle, bottom = figure.subplots(3)
plot.envelope(fluid.envelope(solids=["CO2"]), ax=top)
plot.phase_map(by_T_p, mark_unstable=False, ax=top)
plot.phase_map(by_u_v, x="v", y="u", mark_unstable=False, ax=middle)
plot.phase_map(by_p_s, x="s", y="p", mark_unstable=False, ax=bottom)
top.set_title("87.5 % CO2 and 12.5 % N2")
figure.savefig(picture)
