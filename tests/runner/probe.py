# %% [markdown]
# # A notebook that does as it is told, for testing what runs notebooks

# %% tags=["parameters"]
x = 1.0  # echoed
pair = [1, 2]  # echoed
label = ""  # echoed
act = ""  # fail, die, exit or hang
data = ""  # a table with a column v
value = "v"  # its column
log = ""  # a file that gets a line for each run
gate = ""  # runs with x above 2 wait until this file exists
seed = 1  # of one random number

# %%
import os
import time
from pathlib import Path

import numpy as np

import compstat as cs

report = cs.Report(
    "probe", globals(), x=cs.Number(below=100), pair=cs.Number(shape=(2,)), label=cs.Text(), value=cs.Text()
)
if log:
    with open(log, "a") as file:
        print(x, os.getpid(), file=file)
if log and act == "hang":
    Path(log + ".hung").touch()
while act == "hang" or (gate and x > 2 and not Path(gate).exists()):
    time.sleep(0.05)
if act == "die":
    os._exit(7)
if act == "exit":
    raise SystemExit
report.check_that("It was not told to fail", act != "fail")

# %%
leaked = hasattr(np, "left_behind") or "LEFT_BEHIND" in os.environ or "left_behind" in globals()
np.left_behind = left_behind = os.environ["LEFT_BEHIND"] = "yes"
total = report.read("probe.csv", value="number")["value"].sum()
report.record(
    double=2 * x, pair=pair, leaked=leaked, total=total, noise=np.random.default_rng(seed).normal(), none=None
)
print("printed", label)
6 * 7  # noqa: B018

# %%
report.finish()
