# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Do your forecasts beat the benchmark?
#
# **You have a file with what happened, a benchmark forecast and some rivals. One rival has the
# smallest errors. Is it better, or was it lucky?** One of them had to come first, so the answer
# has to allow both for chance and for how many you tried. This chapter does that for any file,
# beginning with six forecasts of US inflation. It then turns to other losses, and to many series
# and horizons.

# %% [markdown] tags=["report"]
# :::{admonition} Verdict
# {glue:text}`verdict`
#
# {glue:text}`cautions`
# :::
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
seed = 0
reps = None  # random draws; None lets the profile choose
file = ""  # your file; empty means the example
actual = "actual"  # the column of outcomes
benchmark = "past year"  # the forecast to beat
models = []  # the rivals; empty means every other forecast
method = "robust"  # or classic
nested = False  # is each rival the benchmark plus estimated terms?
horizon = None  # periods ahead; None means 1, or every step of a cross-validation
loss = "squared"  # or absolute, qlike, log, pinball:Q or quantile
losses = False  # do the columns hold losses, with no outcome?
scale = ""  # series or none; empty lets the method choose
history = ""  # a file of training data, for MASE and RMSSE
season = 1  # the lag of their naive forecast
size = 0.05  # significance level of the verdict
mcs_size = 0.10  # and of the model confidence set
block_size = None  # the classic bootstrap's mean block; None means twice the horizon, and at least 4
drop_missing = False  # go on even if over 5% of the rows lack a value?
series = []  # the columns that name a series; this and the rest are for a file that is ambiguous
origin = ""  # the column that says when each forecast was made
model_column = ""  # the column of model names
date = ""  # the column of dates
decimal = ""  # a point or a comma
dayfirst = None  # 1 if 01/02/2005 is in February, 0 if it is in January
encoding = ""
sheet = ""

# %% tags=["hide-input", "report"]
import numpy as np
import pandas as pd
from IPython.display import display

import outofsample as oos
from outofsample.report.chapter import Chapter, as_list
from outofsample.verdicts.files import example_file

chapter = Chapter("your_data", profile=profile, scheduler=scheduler)
reps = chapter.pick(reps, quick=1000, book=5000, paper=5000)
texts = {"scale": scale, "history": history, "origin": origin, "date": date}
texts |= {"model_column": model_column, "decimal": decimal}
texts |= {"encoding": encoding, "sheet": sheet}
options = {name: str(value) for name, value in texts.items() if value != ""} | {
    "models": as_list(models, str),
    "series": as_list(series, str),
    "method": method,
    "nested": nested,
    "horizon": horizon,
    "loss": loss,
    "losses": losses,
    "season": season,
    "size": size,
    "mcs_size": mcs_size,
    "block_size": block_size,
    "drop_missing": drop_missing,
    "dayfirst": dayfirst,
    "reps": reps,
    "seed": seed,
}
CAPTIONS = {
    "forecasts": "What happened, beside the benchmark and the leading rival.",
    "running": "The benchmark's loss less each rival's, added up over time. A line climbs while its rival is winning.",
    "gains": "How much of the benchmark's loss each rival saves. With the robust method, each line is an interval that allows for the rivals tried.",
    "horizons": "The gain at each step ahead. The bands allow for the number of steps.",
    "series": "Each series' loss beside the benchmark's loss in that series.",
}
ALTS = {
    "forecasts": "The outcome over time in black, with the benchmark in orange and the leading rival in blue.",
    "running": "A line for each rival, above zero where it has so far beaten the benchmark.",
    "gains": "A marker for each rival's gain, filled if it is significant, on a line for its interval.",
    "horizons": "For each leading rival, a line of gains by step inside a band.",
    "series": "For each rival, the spread over series of its loss relative to the benchmark's.",
}


def show(result, *views):
    for view in views:
        if view in result.views:
            chapter.figure(result.plot(view), caption=CAPTIONS[view], alt=ALTS[view])


# %% [markdown]
# One call reads the table, works out its layout and runs the tests. It takes a path, or a pandas or
# polars frame. To use your own, change the parameters of this notebook, or type
# `outofsample compare FILE --actual COLUMN --benchmark NAME --report page.html`. The
# [guide](../../book/guide/your-data.md) lists the options.

# %% tags=["report"]
result = oos.compare(
    file or example_file("forecasts"),
    actual=None if losses else str(actual),
    benchmark=str(benchmark),
    **options,
)
display(*result.summaries("main"))

# %% tags=["hide-input", "report"]
source = "Your file" if file else "Real data: monthly US inflation, from FRED-MD"
chapter.glue(
    verdict=result.verdict,
    cautions=result.note or " ",
    data=f"{source}; {result.sample}.",
)
show(result, "gains")

# %% [markdown] tags=["report"]
# ## Look at when the gain was made
#
# An average hides its history. A steady climb in the running gain is better evidence than the same
# height won in one jump, which may never recur.

# %% tags=["hide-input", "report"]
show(result, "forecasts", "running", "horizons", "series")
for table in result.summaries("horizons", "series"):
    display(table)

# %% [markdown] tags=["report"]
# ## The tests allow for luck and for the search
#
# Each rival's t is its mean gap to the benchmark over that gap's standard error. Try twenty useless
# rivals, and one will probably pass such a test. The test of superior predictive ability
# {cite:p}`hansen2005` therefore asks how good the *best* rival would look if none were better than
# the benchmark. The model confidence set {cite:p}`hansen2011` drops the forecast that is most clearly
# beaten, again and again, until those left cannot be told apart. What counts there is how reliably a
# forecast loses, so one can leave while a less accurate but more erratic one stays.

# %% tags=["hide-input", "report"]
for table in result.summaries("tests"):
    display(table)

# %% [markdown]
# [Chapter #](trust.py) builds the pairwise test by hand, and measures how often they are wrong.

# %% [markdown] tags=["report"]
# ## Why a forecast wins or loses
#
# A forecast is *biased* if it errs to one side on average. It is *inefficient* if a straight line
# through it would forecast better: a slope below 1 says that it swings too widely, and one above 1
# that it is too timid {cite:p}`mincerzarnowitz1969`. A rival *encompasses* the benchmark if averaging
# the two would not help. For forecasts of quantiles the question is instead *coverage*: whether the
# outcome falls where it was promised to, as often as was promised.

# %% tags=["hide-input", "report"]
for table in result.summaries("why"):
    display(table)

# %% [markdown] tags=["report"]
# The tests know only the columns in the file. A rival that you tried and deleted still belongs to the
# search, and a forecast that used data published after its origin will pass every test. Nor does "not
# established" mean "no better": a small gain takes a long sample to establish.

# %% [markdown]
# ## Judge a forecast by the loss that fits it
#
# From here on we use example files of real forecasts, whatever file you gave above. Squared error
# suits a forecast of a mean. A forecast of something else needs a {term}`loss` that it minimises.
#
# ### A variance: QLIKE
#
# Next week's variance of the S&P 500 can be a hundred times its usual size, so one crash would
# decide a race in squared errors. The QLIKE loss of a forecast $f$ of the variance $y$,
#
# $$
# L = \frac{y}{f} - \ln\frac{y}{f} - 1 ,
# $$ (eq-qlike)
#
# depends only on their ratio, and punishes too low a forecast more than too high a one. It ranks
# forecasts rightly even though $y$ is measured with noise {cite:p}`patton2011`.

# %%
volatility = pd.read_csv(example_file("volatility"), index_col="date")
ratio = volatility.drop(columns="variance").rdiv(volatility["variance"], axis=0)
print((ratio - np.log(ratio) - 1).mean().round(4).to_string())

variance = oos.compare(
    volatility, actual="variance", benchmark="past year", loss="qlike"
)
variance

# %% tags=["hide-input"]
show(variance, "forecasts")

# %% [markdown]
# ### A quantile: the pinball loss
#
# *Value at risk* is a return so bad that it should be undercut only one week in twenty: the quantile
# $q = 0.05$. With the error $e = y - f$, the pinball loss
#
# $$
# L = \begin{cases} q\,e & \text{if } e \ge 0 \\ (q - 1)\,e & \text{if } e < 0 \end{cases}
# $$ (eq-pinball)
#
# charges nineteen times as much for a point of return below the forecast as for one above it. The true
# quantile minimises it. Our benchmark is the 5% quantile of the past five years, and the rivals follow
# recent volatility.

# %%
risk = oos.compare(
    example_file("value_at_risk"),
    actual="return",
    benchmark="historical",
    loss="pinball:0.05",
)
display(risk, *risk.summaries("why"))

# %% tags=["hide-input"]
show(risk, "forecasts")

# %% [markdown]
# Coverage alone would not separate these forecasts. The benchmark is undercut about as often as it
# should be, but in runs, and by a long way.
#
# ### A probability, or a loss of your own
#
# The log loss is minus the logarithm of the probability that was given to what then happened. Here
# the event is a weekly fall of more than 2%. In Python the loss may also be any function of the
# outcomes and one forecast. And if you have only the losses, date by date, they can be tested as they
# stand.

# %%
falls = pd.read_csv(example_file("falls"), index_col="date")


def hedging(fell, chance):
    """Insure, at a cost of 1, when the chance is over 20%. A fall without it costs 5."""
    return np.where(chance > 0.2, 1, 5 * fell)


costs = falls.drop(columns="fell").apply(lambda chance: hedging(falls["fell"], chance))
races = {
    "Log loss": oos.compare(falls, actual="fell", benchmark="base rate", loss="log"),
    "A function": oos.compare(
        falls, actual="fell", benchmark="base rate", loss=hedging
    ),
    "Its table of losses": oos.compare(costs, losses=True, benchmark="base rate"),
}
columns = ["loss", "gain", "pvalue_adjusted"]
rows = {name: race.table.loc["smoothing", columns] for name, race in races.items()}
print(pd.DataFrame(rows, dtype=float).T.round(3))

# %% [markdown]
# ## Many series and horizons need more than one average
#
# The last example is a backtest as forecasting libraries write it. Twelve US series of output and
# employment are forecast one to six months ahead from thirty {term}`origins <origin>`, each forecast
# with an 80% interval. The series are in different units, so each one's losses are divided by their
# usual size. They also share recessions, so the test counts origins, and not rows, as its evidence.

# %%
production = pd.read_csv(example_file("production"))
print(production.iloc[:3, :7].to_string(index=False))

panel = oos.compare(
    production,
    actual="y",
    benchmark="Naive",
    history=example_file("production_history"),
)
panel

# %% [markdown]
# The verdict has a line for each of three questions. Would the rival be better on these series at
# *other dates*? Would it be better on *other series* at these dates? And is it better at every step
# ahead, or only on average {cite:p}`quaedvlieg2021`? They can have different answers: a rival that
# did well in one recession did well in most series at once.

# %% tags=["hide-input"]
show(panel, "horizons", "series")
display(*panel.summaries("series"))

# %% [markdown]
# MASE and RMSSE {cite:p}`hyndmankoehler2006` measure the errors against those of a one-month naive
# forecast in the training data. They exceed 1 here because we look up to six months ahead. To judge the
# intervals, and not the points, ask for the mean pinball loss at their two ends.

# %%
bands = oos.compare(production, actual="y", benchmark="Naive", loss="quantile")
display(*bands.summaries("main", "why"))

# %% tags=["hide-input"]
show(bands, "forecasts")

# %% [markdown]
# ## Takeaways
#
# - Choose the loss before you look at the results, and choose one that the right forecast minimises.
# - Read the interval as well as the verdict. "Not established" with a wide interval means too little
#   data, and not that the rival is no better.
# - Plot the running gain. Much of a long record can come from a few dates.
# - In a panel, a gain that holds across series may still not hold at other dates.
#
# ## Exercises
#
# **1.** Suppose that the author of the inflation example had shown you only the forecast
# `with oil`. What would the p-value be? What if the file held twenty more rivals: near copies of
# `with oil`, the benchmark plus a little noise, or hopeless ones? Guess the order before you compute.

# %% [markdown] tags=["solution"]
# Hiding the other rivals makes the same forecast look more convincing. Near copies cost almost
# nothing, where multiplying the p-value by the number of rivals (Bonferroni's rule) would punish
# them in full. Hopeless rivals never had a chance, and are not counted. Twenty independent variations
# on the benchmark are twenty real chances to be lucky, and cost the most.

# %% tags=["solution"]
example = pd.read_csv(example_file("forecasts"), index_col="date")
noise = np.random.default_rng(seed).normal(size=(len(example), 20))


def with_twenty(name, spread):
    more = pd.DataFrame(spread * noise + example[[name]].to_numpy(), example.index)
    return example.join(more.add_prefix("extra "))


files = {
    "Only the winner": example[["actual", "past year", "with oil"]],
    "All five": example,
    "And 20 near copies": with_twenty("with oil", 0.02),
    "And 20 hopeless ones": with_twenty("past year", 5),
    "And 20 noisy benchmarks": with_twenty("past year", 0.02),
}
pvalues = {
    name: oos.compare(table, actual="actual", benchmark="past year").table.at[
        "with oil", "pvalue_adjusted"
    ]
    for name, table in files.items()
}
chapter.table(pd.Series(pvalues).to_frame("p-value"), caption="One winner, five files")

# %% [markdown]
# **2.** The example `nested_forecasts` has forecasts of monthly US stock returns, from the
# historical mean and from regressions on one predictor each. Compare them with and without
# `nested`. How can a rival with a negative $R^2$ have a positive t-ratio?

# %% [markdown] tags=["solution"]
# The two tests ask different questions. Diebold-Mariano asks whether the forecast was more
# accurate as it stood, and its t-ratio has the sign of $R^2$. Clark-West first hands back the
# noise of estimating the slope, and asks whether the predictor carries any information. It can
# carry some, yet too little to pay for that noise.

# %% tags=["solution"]
plain, adjusted = (
    oos.compare(
        example_file("nested_forecasts"), actual="actual", benchmark="mean", nested=flag
    ).table
    for flag in (False, True)
)
both = {
    "R², %": 100 * plain["r2"],
    "Diebold-Mariano t": plain["statistic"],
    "Clark-West t": adjusted["statistic"],
}
chapter.table(
    pd.DataFrame(both)[1:], caption="Two tests of the same forecasts", digits=2
)

# %% [markdown]
# **3.** Race the volatility forecasts again under squared error. Which dates now carry the gain, and
# what happens to the intervals?

# %% [markdown] tags=["solution"]
# The weeks of the 2008 crash dominate the squared errors, so the test has in effect a handful of
# observations, and its intervals are much wider. The note names the dates.

# %% tags=["solution"]
oos.compare(volatility, actual="variance", benchmark="past year")
