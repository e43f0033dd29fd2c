"""Kenneth French's ten industries, and the SIC codes in each."""

import pandas as pd

#: Kenneth French's ten industries: his code for each, and its name.
INDUSTRIES = {
    "NoDur": "Consumer non-durables",
    "Durbl": "Consumer durables",
    "Manuf": "Manufacturing",
    "Enrgy": "Energy",
    "HiTec": "High tech",
    "Telcm": "Telecom",
    "Shops": "Wholesale and retail",
    "Hlth": "Health",
    "Utils": "Utilities",
    "Other": "Other",
}

# The ranges of his definitions. Every other code is "Other".
_RANGES = {
    "NoDur": "100-999 2000-2399 2700-2749 2770-2799 3100-3199 3940-3989",
    "Durbl": "2500-2519 2590-2599 3630-3659 3710-3711 3714 3716 3750-3751 3792 3900-3939 3990-3999",
    "Manuf": "2520-2589 2600-2699 2750-2769 2800-2829 2840-2899 3000-3099 3200-3569 3580-3621 "
    "3623-3629 3700-3709 3712-3713 3715 3717-3749 3752-3791 3793-3799 3860-3899",
    "Enrgy": "1200-1399 2900-2999",
    "HiTec": "3570-3579 3622 3660-3692 3694-3699 3810-3839 7370-7379 7391 8730-8734",
    "Telcm": "4800-4899",
    "Shops": "5000-5999 7200-7299 7600-7699",
    "Hlth": "2830-2839 3693 3840-3859 8000-8099",
    "Utils": "4900-4949",
}


def french_industry(codes: pd.Series) -> pd.Series:
    """The industry of each four-digit code. A missing code stays missing."""
    names = {
        code: name
        for name, ranges in _RANGES.items()
        for ends in (each.split("-") for each in ranges.split())
        for code in range(int(ends[0]), int(ends[-1]) + 1)
    }
    return codes.map(lambda code: names.get(code, "Other"), na_action="ignore").astype(object)
