"""SPA and the model confidence set. Two of the peers are optional:

pip install model-confidence-set bankai-fast-mcs
"""

from functools import partial
from importlib.util import find_spec

import numpy as np
from arch.bootstrap import MCS, SPA
from harness import Case, Peer, Work

from outofsample.inference.multiple import mcs, spa

ROWS, REPS, BLOCK = 5580, 5000, 4


def losses(scale, models):
    """Absolute errors of forecasts that share a shock, and that are hard to tell apart."""
    rng = np.random.default_rng(0)
    shape = (ROWS * scale, models)
    spread = 1 + np.linspace(0, 0.08, models)[::-1] / scale**0.5
    return np.abs(rng.normal(size=(shape[0], 1)) + spread * rng.normal(size=shape))


def close(reps):
    """Within four standard errors of the difference between two bootstrap p-values near 0.5."""
    return partial(np.testing.assert_allclose, atol=2 * np.sqrt(1 / REPS + 1 / reps))


def superiority(scale):
    table = losses(scale, 5)

    def arch():
        test = SPA(table[:, 2], np.delete(table, 2, axis=1), BLOCK, REPS, seed=0)
        test.compute()
        return test.pvalues.to_numpy()

    def ours():
        return list(spa(table, 2, reps=REPS, block_size=BLOCK).pvalues.values())

    return Work(ours, [Peer("arch", arch, close(REPS))])


def confidence_set(models, share, scale):
    """With many models the peers take a share of the draws, for want of memory and patience."""
    table, reps = losses(scale, models), round(REPS * share)

    def arch():
        test = MCS(table, 0.1, reps, BLOCK, seed=0)
        test.compute()
        return test.pvalues["Pvalue"].to_numpy()

    def model_confidence_set():
        from model_confidence_set import ModelConfidenceSet

        test = ModelConfidenceSet(table, n_boot=reps, alpha=0.1, block_len=BLOCK)
        test.compute()
        return test.pvalues

    def bankai():
        from bankai_fast_mcs import ModelConfidenceSet

        test = ModelConfidenceSet(table, seed=0, verbose=False)
        test.run(B=reps, b=BLOCK, bootstrap="stationary", algorithm="2-pass")
        test.get_mcs(alpha=0.1)
        return test.p_values

    def same_steps(ours, theirs):
        """Noise in the standard errors reorders nearly tied models: compare steps, on average."""
        close(reps)(np.abs(np.sort(ours) - np.sort(theirs)).mean(), 0)

    def same_first_step(ours, theirs):
        """Its rule for which model leaves is another, so later steps test other sets."""
        close(reps)(ours.min(), theirs[0])

    peers = [Peer("arch", arch, same_steps, share)]
    if find_spec("model_confidence_set"):
        peers.append(Peer("model-confidence-set", model_confidence_set, same_first_step, share))
    if find_spec("bankai_fast_mcs"):
        peers.append(Peer("bankai-fast-mcs", bankai, same_steps, share))
    return Work(lambda: mcs(table, reps=REPS, block_size=BLOCK).pvalues.to_numpy(), peers)


CASES = [
    Case("SPA, 5,580 × 5 losses, 5,000 draws", superiority, 20),
    Case("Model confidence set, the same", partial(confidence_set, 5, 1.0), 10),
    Case("Model confidence set, 100 models", partial(confidence_set, 100, 0.2), 10),
]
