"""A small study with every kind of panel, and ways to run studies from their text."""

from refugia.jobs.local import run_locally
from refugia.kinds.request import Sources
from refugia.kinds.study.reader import read_study

HEAD = 'format = 1\ntitle = "A manuscript"\nmodel = "bazykin-refuge"\n'

MANUSCRIPT = """\
format = 1
title = "Spots <b>in</b> a manuscript"
model = "bazykin-refuge"
parameters = { m = 0.2 }
choices = ["The seed."]

[simulation]
grid = { nx = 40, ny = 40, dx = 1 }
t_end = 300
snapshots = [100]
initial = { type = "perturbed-equilibrium", seed = 1 }

[jobs.field]
kind = "simulation"
title = "No refuge"
parameters = { m = 0 }

[jobs.long-step]
kind = "simulation"
solver = { method = "euler", dt = 1 }
may_fail = true

[jobs.waves]
kind = "curves"
x = { name = "k", min = 0, max = 1.2, n = 40 }
curves = [{ parameters = { d2 = 5 } }, { parameters = { d2 = 40 } }]

[jobs.along]
kind = "thresholds"
vary = "d2"
range = [1, 40]

[jobs.orbit]
kind = "trajectory"
starts = [[0.3, 0.3]]
t_end = 100

[jobs.plane]
kind = "map"
x = { name = "d1", min = 0.05, max = 0.5, n = 12 }
y = { name = "d2", min = 1, max = 40, n = 12 }

[[figures]]
label = 1
caption = "Fields <script>alert(1)</script>"
panels = [
  { label = "a", job = "field" },
  { label = "b", job = "field", time = 100, species = "v" },
  { label = "c", job = "long-step", settings = "printed" },
]

[[figures]]
label = 2
caption = "Analysis"
panels = [
  { job = "waves" },
  { job = "along", species = "v" },
  { job = "orbit" },
  { job = "orbit", time_series = true },
  { job = "plane", annotations = [{ x = 0.1, y = 30, text = "$II" }] },
]

[[claims]]
id = "threshold"
place = "Eq. 3"
statement = "Waves grow above this d2."
printed = 6.93
job = "along"
read = "thresholds[kind=turing].value"

[[claims]]
id = "prey"
place = "Table 1"
statement = "The prey's equilibrium."
printed = 0.1170
formula = "u"
if_differs = "Three digits would agree."
"""


def run_text(text):
    study, _ = read_study(text, Sources())
    return run_locally({"kind": "study", "study": study.model_dump(mode="json")})


def claims_of(job):
    return {claim["id"]: claim for claim in job.result["claims"]}


def one_claim(body, tables=""):
    """The text of a study whose only claim starts on line 4, and has `body` from line 8."""
    return f'{HEAD}[[claims]]\nid = "c"\nplace = "Eq. 1"\nstatement = "It holds."\n{body}\n{tables}'
