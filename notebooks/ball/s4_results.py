# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The model against the analysts
#
# **Can an automatic forecast of earnings beat the professionals?** {cite:t}`ball2014` say yes: at
# the end of the quarter, their model's errors for the median firm are 0.74 times an
# autoregression's and 0.84 times the analysts'. {glue:text}`headline`
#
# :::{admonition} Data
# {glue:text}`data`
# :::

# %% tags=["parameters"]
profile = "book"  # quick, book or paper
scheduler = ""  # address of a Dask cluster; empty means threads on this machine
data_dir = ""  # the data folder; empty means the default one
seed = 0
firms = None  # the most firms to use; None lets the profile choose
analyst_noise = 1.0  # how much simulated analysts err, relative to the unforeseeable
window = None  # R, in quarters; None means 40, or 28 for the SEC's shorter records
lags = 4  # the most own lags
predictor_lags = 2  # the most quarters of a predictor, besides its leads
weighting = "unrestricted"  # or almon
warm_up = 8  # forecasts to be scored before the first combination
max_factors = 3  # the most principal components
size = 0.05  # of each one-sided test

# %% tags=["hide-input"]
from contextlib import suppress
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from outofsample.datasets.earnings_predictors import information_set
from outofsample.datasets.quarterly_panel import INDUSTRIES, load_quarterly_panel
from outofsample.errors import InputError
from outofsample.inference.scaled_errors import maser_by_firm
from outofsample.models.midas_panel import InformationSet, midas_panel_forecasts
from outofsample.report.chapter import Chapter
from outofsample.report.scorecard import published
from outofsample.report.style import BLUE, GREY, ORANGE
from outofsample.simulation.quarterly_panel import simulate_quarterly_panel

chapter = Chapter("ball", profile=profile, scheduler=scheduler)
most = chapter.pick(firms, quick=20, book=None, paper=None)
invented = chapter.pick(firms, quick=20, book=200, paper=1474)

# %% [markdown]
# ## Three benchmarks ask three questions
#
# The model is the [principal-component combination](s3c_combination.py) of one
# [ADL-MIDAS forecast](s3b_midas.py) for each predictor. At each of the
# [four origins](s2_real_time_data.py) it meets three rivals.
#
# | Benchmark | What it is | Beating it shows that |
# |---|---|---|
# | Extrapolative | An autoregression with seasonal dummies | The predictors help |
# | Quarterly ADL | The model, with monthly data averaged by quarter | The monthly detail helps |
# | Analysts | Their median forecast | The model could replace them |
#
# All four forecast the same thing, the level of {term}`EPS`. Each pair is scored by {term}`MASER`,
# the ratio of their median scaled errors, on the quarters for which both have a forecast. A ratio
# below one favours the model.

# %%
panel = load_quarterly_panel(data_dir=data_dir, firms=most)
panel = panel or simulate_quarterly_panel(
    firms=invented, analyst_noise=analyst_noise, seed=seed
)
information = information_set(panel, data_dir=data_dir)
real, sec = panel.origin != "simulated", panel.origin == "publisher"
if window is None:
    window = 28 if sec else 40

END = "End of quarter"
HORIZONS = {END: 3, "Two months in": 2, "One month in": 1, "Quarter ahead": 0}
design = {"window": window, "lags": lags, "predictor_lags": predictor_lags}
rule = {"warm_up": warm_up, "max_factors": max_factors}


def score(run, benchmark, model):
    """Each firm's MASER and Mann-Whitney p-values."""
    actual, change = run.quarters["actual"], run.quarters["change"]
    table = maser_by_firm(actual, benchmark, model, scale=change)
    return table.clip(upper=1e6)  # a mostly exact benchmark makes MASER infinite


runs, adl, models, benchmarks, scores = {}, {}, {}, {}, {}
for horizon, leads in HORIZONS.items():
    run = midas_panel_forecasts(information, leads=leads, weighting=weighting, **design)
    adl[horizon] = midas_panel_forecasts(
        information, leads=leads, weighting="quarterly", **design
    )
    runs[horizon], models[horizon] = run, run.combine(**rule)
    benchmarks[horizon] = {
        "Extrapolative": run.extrapolative,
        "Quarterly ADL": adl[horizon].combine(**rule).forecast,
        "Analysts": panel.consensus(leads=leads),
    }
    for name, benchmark in benchmarks[horizon].items():
        scores[name, horizon] = score(run, benchmark, models[horizon].forecast)

medians = pd.Series({key: table["maser"].median() for key, table in scores.items()})
medians = medians.unstack().loc[list(benchmarks[END]), list(HORIZONS)].dropna(how="all")
has_analysts = "Analysts" in medians.index
print(f"Median MASER across this build's {'real' if real else 'SIMULATED'} firms")
print(medians.round(2).to_string())

# %% tags=["hide-input"]
label = {"simulated": "simulated firms", "user": "firms in the data folder"}.get(
    panel.origin, "firms that file with the SEC"
)
described = panel.source.description
targets = models[END].forecast.dropna().index.get_level_values("quarter_end")
chapter.data(
    panel.source,
    *[]
    if real and not sec
    else ["Results on other firms, which are real, are recorded"],
    more=[
        *information.notes,
        f"Quarters that end from {targets.min():%Y-%m} to {targets.max():%Y-%m} are forecast",
        f"Each regression has {window} quarters",
    ],
)
QUARTILES = {"25th": 0.25, "50th": 0.5, "75th": 0.75}
SIDES = {"Wins": "pvalue_model", "Losses": "pvalue_benchmark"}


def summary(table):
    """Quartiles of MASER across firms, and the percentages of significant wins and losses."""
    quartiles = {name: table["maser"].quantile(q) for name, q in QUARTILES.items()}
    tests = {name: 100 * (table[side] < size).mean() for name, side in SIDES.items()}
    return quartiles | tests


def beside_the_paper(first, tables, about):
    """The paper's pair of tables, from scores that are keyed by row and origin."""
    found = {key: summary(table) for key, table in tables.items()}
    rows = list(dict.fromkeys(row for row, _ in tables))
    for number, names, caption in [
        (first, QUARTILES, f"Quartiles of MASER {about}"),
        (first + 1, SIDES, f"Percentage of firms with a significant result {about}"),
    ]:
        columns = [(horizon, name) for horizon in HORIZONS for name in names]
        table = {
            (h, name): [found[row, h][name] for row in rows] for h, name in columns
        }
        chapter.compare(
            f"Table {number}",
            pd.DataFrame(table, rows),
            caption=caption,
            data=label,
            judged=False,
        )


def in_the_paper(number, name):
    """One statistic of a published table, with a column for each origin."""
    table = published("ball", f"Table {number}")
    return pd.DataFrame({h: table[f"{h} / {name}"] for h in HORIZONS})


results = pd.DataFrame(
    {key: summary(table) for key, table in scores.items()}
).T.dropna()
race = chapter.headline("race", results if real and not sec else None, data=described)
race_sec = chapter.headline("race_sec", results if sec else None, data=described)
race = race or race_sec
paper = in_the_paper(4, "50th")
evidence = race.frame["50th"].unstack().reindex(paper.index)[list(HORIZONS)]
evidence = evidence.dropna(how="all")
chapter.glue(
    gains=bool((1 - evidence >= (1 - paper.loc[evidence.index]) / 2).any(axis=None))
)

# %% [markdown] tags=["unless-gains"]
# ## On real firms the paper's gains do not appear

# %% [markdown] tags=["if-gains"]
# ## On these firms at least part of the paper's gain appears

# %% [markdown]
# The paper's firms and forecasts are licensed, so we cannot reproduce its numbers. We can ask
# whether its pattern appears on other real firms: ratios well below one, against every benchmark.


# %% tags=["hide-input"]
TITLES = {
    "Extrapolative": "Against an autoregression",
    "Quarterly ADL": "Against quarterly data",
    "Analysts": "Against the analysts",
}


def draw(result, name, caption):
    """Our quartiles and the paper's, against each benchmark that the firms have."""
    rivals = result.frame.index.unique(0)
    figure, axes = plt.subplots(1, len(rivals), sharey=True, figsize=(7.5, 2.8))
    for axis, rival in zip(axes, rivals, strict=True):
        theirs = pd.DataFrame({q: in_the_paper(4, q).loc[rival] for q in QUARTILES})
        axis.axvline(1, color="black", linewidth=0.8)
        for values, shift, marker, colour, who in [
            (result.frame.loc[rival].reindex(HORIZONS), -0.13, "o", BLUE, "Real firms"),
            (theirs, 0.13, "D", ORANGE, "The paper"),
        ]:
            places = np.arange(4) + shift
            axis.hlines(places, values["25th"], values["75th"], color=colour)
            axis.plot(values["50th"], places, marker, color=colour, label=who)
        axis.set_title(TITLES[rival], fontsize=9)
    axes[0].set_yticks(range(4), HORIZONS)
    figure.supxlabel(
        "Ratio of median errors (MASER): the model wins to the left of 1", fontsize=10
    )
    keys = axes[0].get_legend_handles_labels()
    figure.legend(*keys, loc="outside upper left", ncols=2)
    chapter.figure(
        figure,
        caption=f"{caption}: the median firm, and the range of the middle half.",
        alt="Panels of medians and interquartile ranges at four origins, ours and the paper's.",
        name=name,
        source=result,
    )


def span(values):
    low, high = f"{values.min():.2f}", f"{values.max():.2f}"
    return f"{low} at every origin" if low == high else f"between {low} and {high}"


draw(race, "race", "The model against each benchmark")
at_end = race.frame.xs(END, level=1)
short = {
    ("Median MASER", "Ours"): at_end["50th"],
    ("Median MASER", "Paper"): paper[END],
}
for side in SIDES:
    short[f"{side}, % of firms", "Ours"] = at_end[side]
    short[f"{side}, % of firms", "Paper"] = in_the_paper(5, side)[END]
chapter.table(
    pd.DataFrame(short).loc[at_end.index].rename_axis(None),
    caption="The race at the end of the quarter, on real firms",
    digits={"Median MASER": 2, ...: 0},
    note=f"Wins and losses are the model's, and significant at {100 * size:g}%.",
    source=race,
)
where = "In our recorded run on other real firms" if race.recorded else "On real firms"
headline = f"{where} we find {evidence.at['Extrapolative', END]:.2f}"
if "Analysts" not in evidence.index:
    headline += " against the autoregression, and have no analysts to race."
    against = "These firms come with no analysts' forecasts."
else:
    headline += f" and {evidence.at['Analysts', END]:.2f}"
    against = f"Against the analysts the median is {span(evidence.loc['Analysts'])}."
    if race.recorded or panel.estimates is None:
        headline += ", though our analysts probably had a head start."
        against += (
            " But these firms have one undated consensus a quarter, probably the last before the "
            "announcement. That is later than all four origins and favours the analysts, so read "
            "only the end of the quarter, where their head start is smallest."
        )
    else:
        headline += "."
chapter.glue(
    headline=headline,
    against=against,
    plain_span=span(evidence.loc["Extrapolative"]),
    adl_span=span(evidence.loc["Quarterly ADL"]),
    has_sec=race_sec is not None,
)

# %% [markdown]
# Against the extrapolative model the median is {glue:text}`plain_span`, where the paper's runs from
# 0.74 to 0.76. Against the quarterly {term}`ADL` model it is {glue:text}`adl_span`. These two
# comparisons involve no analysts, so they test the method itself, whatever the quality of the
# {term}`consensus`. {glue:text}`against`

# %% tags=["hide-input"]
if race_sec:
    draw(race_sec, "race_sec", "The same race on firms that file with the SEC")
    chapter.glue(sec_span=span(race_sec.frame.loc["Extrapolative", "50th"]))

# %% [markdown] tags=["if-has_sec"]
# The second figure is a check that anyone can repeat, on [free filings](../../book/guide/sec.md)
# from the {term}`SEC`. These firms are smaller and their years later. They have all five accounting
# predictors, but no share prices or analysts. Against the extrapolative model their median is
# {glue:text}`sec_span`.

# %% [markdown]
# We count a claim as confirmed if the median firm shows at least half of the paper's gain at every
# origin. Simulated firms cannot decide one, since we chose what drives their earnings.

# %% tags=["hide-input"]
for rival, claim in {
    "Extrapolative": "The combined MIDAS model has errors about a quarter smaller than an autoregression's.",
    "Quarterly ADL": "Monthly predictors forecast earnings better than their quarterly averages.",
    "Analysts": "The model beats the analysts' consensus, by 15% to 30%.",
}.items():
    holds = None
    if not real:
        words = "The firms are simulated."
    elif rival not in medians.index:
        words = "These firms come with no analysts' forecasts."
    else:
        holds = (1 - medians.loc[rival] >= (1 - paper.loc[rival]) / 2).all()
        words = (
            f"The median ratio of errors is {span(medians.loc[rival])}, and the paper's is "
            f"{span(paper.loc[rival])}."
        )
        if rival == "Analysts" and panel.estimates is None:
            words += " Our consensus is undated, and probably has a head start."
    chapter.claim(claim, holds, evidence=words)
beside_the_paper(4, scores, "against each benchmark")

# %% [markdown]
# The paper's own table holds a surprise. A quarter ahead, its model scores 0.76 against the
# extrapolative model and 0.72 against the analysts. Medians do not divide exactly, but this
# suggests that a bare autoregression was about as accurate as the analysts, contrary to the earlier
# research that the paper reports. [Exercise #](#exercise-1) tries one possible reason.
#
# ## No unstated setting closes the gap
#
# The paper does not give its window, its longest lags, its warm-up or its cap on components.
# Perhaps ours are poor. So on real firms we change one at a time, at the quarter's end.

# %% tags=["hide-input"]
settings = {}
changes = [
    {},
    {"window": 24 if sec else 28},
    {"window": 40 if sec else 60},
    {"predictor_lags": 1},
    {"warm_up": 20},
    {"max_factors": 1},
    {"max_factors": 13},
]
for change in changes if real else []:
    with suppress(InputError):  # the records may be too short for a setting
        run, options = runs[END], design | rule | change
        if change.keys() & design.keys():
            run = midas_panel_forecasts(
                information, leads=3, weighting=weighting, **design | change
            )
        model = run.combine(**{key: options[key] for key in rule}).forecast
        rivals = {
            "Extrapolative": run.extrapolative,
            "Analysts": panel.consensus(leads=3),
        }
        name = "".join(f"{key} = {value}" for key, value in change.items())
        settings[name or "As above"] = {
            key: score(run, rival, model)["maser"].median()
            for key, rival in rivals.items()
        }
settings = pd.DataFrame(settings).T.dropna(how="all").dropna(axis=1, how="all")
settings = chapter.headline("settings", settings if real else None, data=described)
chapter.table(
    settings.frame,
    caption="Median MASER against two benchmarks, with one parameter changed",
    digits=2,
    note="The window and the warm-up also change which quarters are scored.",
    source=settings,
)
chapter.glue(best_setting=settings.frame["Extrapolative"].min())

# %% [markdown]
# Even the best of these, picked with hindsight, scores {glue:text}`best_setting` against the
# extrapolative model. The setting that can do real harm is a high cap on components.
#
# ## A weak benchmark or a leak could give the gain
#
# When a result will not replicate, the first suspect is one's own code. Three experiments at the
# quarter's end probe it:
#
# - **Plant a signal.** Add a predictor that is next quarter's change in EPS plus a little noise. If
#   our quarters were misaligned or our combination broken, the model would fail to profit from it.
#   (The monthly dates are checked by hand in [Chapter #](s3b_midas.py).)
# - **Weaken the benchmark.** Perhaps our autoregression is a harder rival than the paper's.
# - **Leak one number.** Let the regression that sets the weights include the quarter being
#   forecast. This is {term}`look-ahead`, of the kind that an index off by one commits silently.

# %%
run, model = runs[END], models[END].forecast
change, plain = run.quarters["change"], run.extrapolative
eps = {"target": information.target, "announced": information.announced}

typical = (run.quarters["actual"] - plain).abs().groupby("firm").transform("median")
noise = typical / 2 * np.random.default_rng(seed).normal(size=len(change))
tip = (change + noise).groupby("firm").shift(-1).to_frame("Tip")
tipped = midas_panel_forecasts(InformationSet(**eps, quarterly=tip), leads=3, **design)
planted = run.combine(run.forecasts.join(tipped.forecasts), **rule).forecast

stale = runs["Quarter ahead"].extrapolative
crude = midas_panel_forecasts(
    InformationSet(**eps), leads=3, window=window, lags=1, seasonal=False
)


def with_leak(run, cap):
    """The combination, if each outcome counted as known at its own origin."""
    leaky = replace(run, quarters=run.quarters.assign(gap=0))
    return leaky.combine(warm_up=warm_up, max_factors=cap).forecast.where(model.notna())


leaks = {cap: with_leak(run, cap) for cap in (3, 6, 13)}
races = {
    "The fair race": (plain, model),
    "A planted signal": (plain, planted),
    "Benchmark not updated in the quarter": (stale, model),
    "Benchmark with one lag, no seasons": (crude.extrapolative, model),
    "Benchmark of no change": (run.quarters["latest"], model),
    **{f"Leak, at most {cap} components": (plain, leaks[cap]) for cap in leaks},
}
probes = {name: score(run, *pair) for name, pair in races.items()}
print(f"Median MASER across this build's {'real' if real else 'SIMULATED'} firms")
for name, table in probes.items():
    print(f"{table['maser'].median():.2f}  {name}")

# %% tags=["hide-input"]
found = pd.DataFrame({name: summary(table) for name, table in probes.items()}).T
experiments = chapter.headline("experiments", found if real else None, data=described)
found = experiments.frame
figure, axis = plt.subplots(figsize=(7.5, 3.2))
axis.axvline(1, color="black", linewidth=0.8)
theirs = paper.at["Extrapolative", END]
axis.axvline(theirs, color=ORANGE, linestyle="--", label="The paper's median")
axis.hlines(found.index, found["25th"], found["75th"], color=BLUE)
axis.plot(found["50th"], found.index, "o", color=BLUE, label="Real firms")
axis.invert_yaxis()
axis.set_xlabel("MASER against the autoregression, or its replacement")
figure.legend(loc="outside upper left", ncols=2)
chapter.figure(
    figure,
    caption="Ways to make the model look good: the median firm, and the range of the middle half.",
    alt="A dot and a range for each experiment, with a dashed line at the paper's result.",
    name="experiments",
    source=experiments,
)
chapter.glue(
    honest=found.at["The fair race", "50th"],
    planted=found.at["A planted signal", "50th"],
    stale=found.at["Benchmark not updated in the quarter", "50th"],
    no_change=found.at["Benchmark of no change", "50th"],
    leak=found.at["Leak, at most 6 components", "50th"],
)

# %% [markdown]
# On the real firms, the planted signal takes the median from {glue:text}`honest` to
# {glue:text}`planted`. So the machinery uses information when there is some. Against a forecast of
# no change the model scores {glue:text}`no_change`; but that and the one-lag model ignore the
# seasons, and the paper's benchmark has seasonal dummies. A benchmark that is not updated gives
# {glue:text}`stale`, which credits the predictors with the news in last quarter's earnings.
#
# The leak, with six components, scores {glue:text}`leak` without any new predictor. Its outcome is
# one of only a few dozen in the regression, so each extra component pulls the "forecast" further
# towards the answer.
#
# ## The leak matches only one of the paper's three results
#
# It is tempting to stop there and call the gap explained. But an explanation must fit the other
# results too. The quarterly ADL benchmark is combined by the same program, so it would have had
# the same leak.

# %% tags=["hide-input"]
leaked = None
if real:
    leaked = {}
    for cap, cheat in leaks.items():
        rivals = benchmarks[END] | {"Quarterly ADL": with_leak(adl[END], cap)}
        leaked[f"Leak, at most {cap} components"] = {
            name: score(run, rivals[name], cheat)["maser"].median()
            for name in medians.index
        }
    leaked = pd.DataFrame(leaked).T
leaked = chapter.headline("leak", leaked, data=described)
chapter.table(
    pd.concat([leaked.frame, paper[END].to_frame("The paper").T], join="inner"),
    caption="Median MASER at the quarter's end, when every combination has the leak",
    digits=2,
    source=leaked,
)
chapter.glue(
    leak_adl=span(leaked.frame["Quarterly ADL"]).replace(
        "at every origin", "throughout"
    )
)

# %% [markdown]
# Against that benchmark the leaky model scores {glue:text}`leak_adl`, where the paper has 0.79. A
# leak that both sides share cancels. So look-ahead can imitate the paper's result against the
# extrapolative model, and does not account for the rest.
#
# We devised these experiments knowing the gap, and they are no evidence of what the authors did:
# the paper ends its regression at the right date. They show how easily a spurious gain arises, and
# so why a forecasting program needs a test that changing later data leaves its earlier forecasts
# unchanged.
#
# ## Size and industry change the margin, not the winner
#
# Analysts give most attention to large firms, so a model should do best among small ones; and
# macroeconomic predictors should help most in cyclical industries. The paper finds both. Size is a
# firm's typical quarterly sales, in five equal groups.

# %% tags=["hide-input"]
SIZES = ["Smallest", "Small", "Medium", "Large", "Largest"]
rank = panel.quarters["sales"].groupby("firm").median().rank(pct=True, method="first")
sizes = pd.cut(rank, np.linspace(0, 1, 6), labels=SIZES)
industry = panel.quarters["industry"].groupby("firm").first().astype(object)
industry = industry.map(INDUSTRIES).fillna("Other")
by_group, grouped = {}, {}
for kind, groups, names in [
    ("Size", sizes, SIZES),
    ("Industry", industry, INDUSTRIES.values()),
]:
    by_group[kind] = {("All firms", h): scores["Analysts", h] for h in HORIZONS}
    for name in names:
        for horizon in HORIZONS:
            table = scores["Analysts", horizon]
            by_group[kind][name, horizon] = table[groups[table.index] == name]
        ratios = by_group[kind][name, END]["maser"]
        grouped[kind, name] = {"Median": ratios.median(), "Firms": len(ratios)}
grouped = pd.DataFrame(grouped).T.dropna()
groups = chapter.headline(
    "groups", grouped if real and has_analysts else None, data=described
)

if groups:
    figure, axes = plt.subplots(1, 2, sharex=True, figsize=(7.5, 3.2))
    for axis, kind, number in zip(axes, by_group, (6, 8), strict=True):
        part = groups.frame[groups.frame.index.get_level_values(0) == kind].droplevel(0)
        part = part.sort_values("Median") if kind == "Industry" else part
        names = [f"{name} ({count:.0f})" for name, count in part["Firms"].items()]
        axis.axvline(1, color="black", linewidth=0.8)
        axis.plot(part["Median"], names, "o", color=BLUE, label="Real firms")
        marks = in_the_paper(number, "50th")[END][part.index]
        axis.plot(marks, names, "D", color=ORANGE, label="The paper")
        axis.set(title=kind)
        axis.invert_yaxis()
    figure.supxlabel("Median MASER against the analysts", fontsize=10)
    figure.legend(
        *axes[1].get_legend_handles_labels(), loc="outside upper left", ncols=2
    )
    chapter.figure(
        figure,
        caption="The model against the analysts at the quarter's end. In brackets is the number of "
        "firms: read the small groups with care, for their members share their shocks.",
        alt="Dots for each size group and industry, ours and the paper's, about a line at one.",
        name="groups",
        source=groups,
    )
small, large = (
    by_group["Size"][name, END]["maser"] for name in ("Smallest", "Largest")
)
holds, words = None, "It needs real firms with sales and analysts' forecasts."
if real and len(small) and len(large):
    pvalue = mannwhitneyu(small, large, alternative="less").pvalue
    holds = pvalue < size
    words = (
        f"At the quarter's end the median ratio is {small.median():.2f} for the smallest fifth and "
        f"{large.median():.2f} for the largest. A rank test of that ordering has a p-value of "
        f"{pvalue:.2f}, treating firms as independent."
    )
    if min(small.median(), large.median()) > 1:
        words += " But the analysts win in both groups."
chapter.claim(
    "Against the analysts, the model does better for small firms than for large ones.",
    holds,
    evidence=words,
)
chapter.glue(has_analysts=has_analysts, has_groups=bool(groups))
if groups:
    by_kind = groups.frame["Median"]
    chapter.glue(
        worst_size=by_kind["Size"].idxmax().lower(),
        best_industry=by_kind["Industry"].idxmin(),
        worst_industry=by_kind["Industry"].idxmax(),
    )

# %% [markdown] tags=["if-has_groups"]
# That test compares only the two ends. On the real firms in the figure, the model does worst in the
# {glue:text}`worst_size` fifth. By industry it does best in "{glue:text}`best_industry`" and worst in
# "{glue:text}`worst_industry`".

# %% tags=["hide-input", "if-has_analysts"]
beside_the_paper(6, by_group["Size"], "against the analysts, by size")
beside_the_paper(8, by_group["Industry"], "against the analysts, by industry")

# %% [markdown] tags=["unless-has_analysts"]
# To compute this for other firms, bring
# [a panel with analysts' forecasts](../../book/guide/quarterly-panel.md).

# %% [markdown]
# ## A weight is not a measure of importance
#
# What does the model listen to? It is natural to add up the combination's weights within each
# family of predictors. The paper does, and reports that weight moved from the accounts to the
# economy during the financial crisis, and drifted back after 2010.

# %% tags=["hide-input"]
families = {
    "The economy": list(information.common),
    "The share price": list(information.monthly),
    "The accounts": list(information.quarterly),
}
families = {
    title: names
    for title, names in families.items()
    if runs[END].forecasts[names].notna().any(axis=None)
}


def over_time(weights, horizon, family, members=slice(None)):
    """A family's total weight in each calendar quarter, averaged over firms."""
    total = weights[family].sum(axis=1, min_count=1).dropna()
    total = total[total.index.get_level_values("firm").isin(industry[members].index)]
    dates = runs[horizon].quarters["origin"][total.index].dt.to_period("Q")
    means = total.groupby(dates).agg(["mean", "count"])
    return means["mean"][means["count"] >= means["count"].max() / 2]


equal = {horizon: runs[horizon].combine(method="equal", **rule) for horizon in HORIZONS}
figure, axes = plt.subplots(
    len(families), sharex=True, squeeze=False, figsize=(7.5, 0.6 + 1.6 * len(families))
)
for axis, (title, family) in zip(axes.flat, families.items(), strict=True):
    for weights, horizon, style, colour, name in [
        (models[END].weights, END, "-", BLUE, END),
        (
            models["Quarter ahead"].weights,
            "Quarter ahead",
            "-.",
            ORANGE,
            "Quarter ahead",
        ),
        (equal[END].weights, END, "--", GREY, "Equal weights"),
    ]:
        line = over_time(weights, horizon, family).iloc[3:].to_timestamp()
        axis.plot(line, style, color=colour, label=name)
    limits = axis.get_xlim()
    recession = pd.to_datetime(["2008-01-01", "2009-06-30"])
    if targets.min() < recession[1]:
        axis.axvspan(*recession, color=GREY, alpha=0.15, linewidth=0, label="Recession")
    axis.set(title=title, ylabel="Total weight", xlim=limits)
figure.legend(*axis.get_legend_handles_labels(), loc="outside upper left", ncols=4)
chapter.figure(
    figure,
    caption=f"The weight on each family of predictors by date of origin, averaged over the {label}. "
    "Left out are dates with fewer than half the firms, and the first three, when some "
    "predictors are still warming up.",
    alt="Panels of weights over time, each with a dashed line for equal weighting.",
)

economy = list(information.common)
groups = {"All firms": slice(None)} | {
    name: industry == name for name in INDUSTRIES.values()
}
table_10 = {
    horizon: {
        name: over_time(model.weights, horizon, economy, members).mean()
        for name, members in groups.items()
    }
    for horizon, model in models.items()
}
chapter.compare(
    "Table 10",
    pd.DataFrame(table_10),
    caption="Mean total weight on the seven macroeconomic predictors",
    data=label,
    judged=False,
)
macro = over_time(models[END].weights, END, economy)
before, after = macro[:"2008Q2"].tail(4).mean(), macro["2009Q1":"2009Q4"].mean()
chapter.glue(
    weight_sum=models[END].weights.sum(axis=1, min_count=1).mean(),
    crisis=f"For the {label}, the economy's weight averages {before:.2f} in the year to mid-2008 "
    f"and {after:.2f} in 2009."
    if np.isfinite(before + after)
    else "Our forecasts do not span the crisis.",
)

# %% [markdown]
# {glue:text}`crisis` Do not read much into such lines. Nothing makes the weights sum to one (here
# their sum averages {glue:text}`weight_sum`), because the regression also rescales the forecasts.
# And since the forecasts are so alike, weight can move between them with little effect.
#
# ## The model has little to add to the analysts
#
# A forecast can lose a race and yet know something that the winner does not. So we also combine the
# model with the consensus, by equal weights and by discounted {term}`MSPE`. That needs a second
# warm-up, and every row below is scored on the quarters that remain.

# %% tags=["hide-input"]
others = {}
for horizon, run in runs.items() if real and has_analysts else []:
    model, consensus = models[horizon].forecast, benchmarks[horizon]["Analysts"]
    pair = pd.concat({"model": model, "analysts": consensus}, axis=1).dropna()
    forecasts = {"The model alone": model}
    for name, method in [("equal weights", "equal"), ("discounted MSPE", "discounted")]:
        both = run.combine(pair, method=method, **rule).forecast
        forecasts[f"With the analysts, {name}"] = both
    others[horizon] = {
        name: score(run, consensus, forecast.where(both.notna()))["maser"].median()
        for name, forecast in forecasts.items()
    }
others = pd.DataFrame(others).dropna()
joint = chapter.headline("joint", others if len(others) else None, data=described)
if joint:
    chapter.table(
        joint.frame,
        caption="Median MASER against the analysts alone, on real firms",
        digits=2,
        source=joint,
    )
    ratio = joint.frame.at["With the analysts, discounted MSPE", END]
    chapter.glue(
        joint=ratio, helps="improves" if round(ratio, 2) < 1 else "does not improve"
    )

# %% [markdown]
# At the quarter's end the discounted combination scores {glue:text}`joint`, so for the median firm
# adding the model {glue:text}`helps` on the analysts alone.
#
# ## The model wins if the analysts are noisy enough
#
# A simulation cannot say whether a model beats real analysts, because we choose their skill. It can
# say how bad they would have to be. Our simulated analysts know the firm's true trend, seasons and
# business conditions, and then add a shared error. Its size, `analyst_noise`, is measured against
# the part of earnings that nobody could foresee. Changing it leaves the firms as they are.

# %%
levels = np.linspace(0, 3, chapter.pick(None, quick=4, book=7, paper=7))
few = min(invented, 100)
worlds = [
    simulate_quarterly_panel(firms=few, analyst_noise=x, seed=seed) for x in levels
]
known = information_set(worlds[0], data_dir=data_dir)
curves = {}
for horizon in (END, "Quarter ahead"):
    leads = HORIZONS[horizon]
    run = midas_panel_forecasts(known, leads=leads, weighting=weighting, **design)
    model = run.combine(**rule).forecast
    curves[horizon] = [
        score(run, world.consensus(leads=leads), model)["maser"].median()
        for world in worlds
    ]

# %% tags=["hide-input"]
figure, axis = plt.subplots(figsize=(7.5, 3.2))
axis.axhline(1, color="black", linewidth=0.8)
for (horizon, curve), style, colour in zip(
    curves.items(), ["o-", "s-."], [BLUE, ORANGE], strict=True
):
    axis.plot(levels, curve, style, color=colour, label=horizon)
theirs = paper.at["Analysts", END]
axis.axhline(theirs, color=GREY, linestyle="--", label="The paper, end of quarter")
axis.set(
    xlabel="Analysts' own error, relative to the unforeseeable", ylabel="Median MASER"
)
figure.legend(loc="outside upper left", ncols=3)
chapter.figure(
    figure,
    caption=f"The same model and the same {few} simulated firms, against worse and worse analysts.",
    alt="Two curves that fall as the analysts' error grows.",
)


def noise_for(ratio):
    curve = np.minimum.accumulate(curves[END])
    if ratio < curve[-1]:
        return f"more than {levels[-1]:g}"
    return f"about {np.interp(-ratio, -curve, levels):.1f}"


chapter.glue(break_even=noise_for(1), as_paper=noise_for(theirs))

# %% [markdown]
# At the quarter's end the model draws level when the analysts' own error is {glue:text}`break_even`
# times the unforeseeable part, and reaches the paper's ratio when it is {glue:text}`as_paper` times.
#
# ## Where we depart from the paper
#
# - **Data.** Other firms, other years and other analysts could all change the result, so a gap
#   between our numbers and the paper's is a failure to confirm it, not a refutation.
# - **The recorded panel with analysts** holds large US firms that survived to 2019, and large firms
#   are where the paper finds its smallest gains. The panel's earnings and consensus are from Alpha
#   Vantage, its accounts from Stockpup and its prices from Yahoo Finance, and it may not be
#   redistributed. It lacks four of the five accounting predictors.
# - **Settings.** Ours are the parameters at the top, and were not tuned on any result.
# - **Size** is median rather than mean sales, so that one bad entry cannot move a firm. A firm with
#   no recognised industry counts as "Other".
# - **Labels.** "Wins" and "Losses" are the columns that the paper calls OPF and UPF. We keep the
#   industries in one order, where it ranks them in each table.

# %% [markdown]
# ## Takeaways
#
# - Race a model against a simple benchmark as well as the experts. That comparison tests the method
#   whatever is wrong with the experts' data.
# - On the two real panels that we recorded, the predictors add next to nothing to a seasonal
#   autoregression.
# - When a result will not replicate, plant a signal to test your own code first.
# - A benchmark without seasons, or one leaked outcome, can be worth most or all of the paper's gain.
#   But an explanation that fits one result and not the others is not the explanation.

# %% [markdown]
# ## Exercises
#
# **1.** A quarter ahead, last quarter's EPS is not yet known. Suppose the model is scored on the
# one-quarter *change*, as the paper's equations are written, while its rivals are scored on the
# level. Does that help the model?

# %% [markdown] tags=["solution"]
# Scoring a forecast of the change is the same as adding it to last quarter's true EPS, which the
# analysts did not have. The model's forecast of the change is its quarter-ahead forecast less its
# nowcast of the quarter just ended, made on the same day. The gift helps if surprises persist. If
# they are one-off items, it passes last quarter's noise into the forecast and can hurt. Either way
# the two sides are no longer forecasting the same thing. We do not know how the paper scored them.

# %% tags=["solution"]
run, ahead = runs["Quarter ahead"], models["Quarter ahead"].forecast
nowcast = models[END].forecast.groupby("firm").shift()
previous = run.quarters["actual"].groupby("firm").shift()
versions = {
    "Scored on the level": ahead,
    "Scored on the change": previous + ahead - nowcast,
}
ratios = {
    version: {
        name: score(run, rival, forecast)["maser"].median()
        for name, rival in benchmarks["Quarter ahead"].items()
    }
    for version, forecast in versions.items()
}
chapter.table(
    pd.DataFrame(ratios).dropna().T,
    caption=f"Median MASER a quarter ahead, for {label}",
    digits=2,
)

# %% [markdown]
# **2.** Would the verdict survive a change of loss? For each benchmark, find the share of firms for
# which the model has the lower median scaled error, mean absolute error and MSPE at the quarter's
# end. Which loss would an investor care about?

# %% [markdown] tags=["solution"]
# A median ignores the worse half of the errors entirely, so a model that is usually close and
# occasionally absurd looks good under it. Regressions on fat-tailed predictors can be that kind of
# model. Real firms' accounts and share prices are fat-tailed, and the simulated firms' are much tamer
# ([Exercise #](s2_real_time_data.py#exercise-2)). An investor who trades on every forecast pays for the absurd ones too.

# %% tags=["solution"]
actual, wins = runs[END].quarters["actual"], {}
for name, rival in benchmarks[END].items():
    errors = pd.concat(
        {"model": actual - models[END].forecast, "rival": actual - rival}, axis=1
    )
    wins[name] = {"Median scaled error": 100 * (scores[name, END]["maser"] < 1).mean()}
    for loss, power in [("Mean absolute error", 1), ("MSPE", 2)]:
        means = (errors.dropna().abs() ** power).groupby("firm").mean()
        wins[name][loss] = 100 * (means["model"] < means["rival"]).mean()
chapter.table(
    pd.DataFrame(wins)[medians.index],
    caption=f"Percentage of {label} where the model is ahead",
    digits=0,
)
